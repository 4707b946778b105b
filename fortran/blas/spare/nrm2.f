CS    FUNCTION SNRM2(N, X, INCX)
CD    FUNCTION DNRM2(N, X, INCX)
C     The Euclidean length of X.  Scaling keeps its squares in range.
      IMPLICIT NONE
      INTEGER N, INCX, I, STM_STRIDE
CS    REAL             SNRM2, X(*), UNIT, SQUARES
CD    DOUBLE PRECISION DNRM2, X(*), UNIT, SQUARES
      UNIT = TINY(UNIT)
      DO I = 1, N
         UNIT = MAX(UNIT, ABS(X(STM_STRIDE(I, N, INCX))))
      END DO
      UNIT = MIN(UNIT, HUGE(UNIT))
      SQUARES = 0
      DO I = 1, N
         SQUARES = SQUARES + (X(STM_STRIDE(I, N, INCX)) / UNIT)**2
      END DO
CS    SNRM2 = UNIT * SQRT(SQUARES)
CD    DNRM2 = UNIT * SQRT(SQUARES)
      END
