      SUBROUTINE STM_COPY(N, FROM, TO)
C     TO = FROM, for vectors that do not overlap.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             FROM(N), TO(N)
CD    DOUBLE PRECISION FROM(N), TO(N)
      DO I = 1, N
         TO(I) = FROM(I)
      END DO
      END


      SUBROUTINE STM_COPY_INDICES(N, FROM, TO)
C     Copy N integers.
      IMPLICIT NONE
      INTEGER N, FROM(N), TO(N)
      INTEGER J

      DO J = 1, N
         TO(J) = FROM(J)
      END DO
      END
