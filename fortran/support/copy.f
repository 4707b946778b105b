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
