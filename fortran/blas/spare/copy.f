CS    SUBROUTINE SCOPY(N, X, INCX, Y, INCY)
CD    SUBROUTINE DCOPY(N, X, INCX, Y, INCY)
C     Y = X.
      IMPLICIT NONE
      INTEGER N, INCX, INCY, I, IX, IY, STM_STRIDE
CS    REAL             X(*), Y(*)
CD    DOUBLE PRECISION X(*), Y(*)
      DO I = 1, N
         IX = STM_STRIDE(I, N, INCX)
         IY = STM_STRIDE(I, N, INCY)
         Y(IY) = X(IX)
      END DO
      END
