C     The one place where a run's status and success are written.

      SUBROUTINE STM_FAIL(IS, STATUS)
C     The run is to end.  The first reason stands, unless the host has
C     another.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), STATUS
      IF (IS(I_STATUS) .EQ. 0) IS(I_STATUS) = STATUS
      IF (IS(I_HALT) .NE. 0) IS(I_STATUS) = IS(I_HALT)
      END


      SUBROUTINE STM_SUCCEED(IS, STATUS)
C     The iterate is a solution.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), STATUS
      CALL STM_FAIL(IS, STATUS)
      IS(I_SUCCESS) = 1
      END
