      LOGICAL FUNCTION STM_HALTED(HALT)
C     Whether some thread has asked the factorization to stop.  This is
C     compiled apart from its callers so that each call reads HALT anew.
      IMPLICIT NONE
      INTEGER*8 HALT

      STM_HALTED = HALT .NE. 0
      END
