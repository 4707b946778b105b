CS    SUBROUTINE SSWAP(N, X, INCX, Y, INCY)
CD    SUBROUTINE DSWAP(N, X, INCX, Y, INCY)
C     Exchange X and Y.
      IMPLICIT NONE
      INTEGER N, INCX, INCY, I, IX, IY, STM_STRIDE
CS    REAL             X(*), Y(*), OLD
CD    DOUBLE PRECISION X(*), Y(*), OLD
      DO I = 1, N
         IX = STM_STRIDE(I, N, INCX)
         IY = STM_STRIDE(I, N, INCY)
         OLD = X(IX)
         X(IX) = Y(IY)
         Y(IY) = OLD
      END DO
      END
