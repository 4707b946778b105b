CS    FUNCTION SDOT(N, X, INCX, Y, INCY)
CD    FUNCTION DDOT(N, X, INCX, Y, INCY)
C     The inner product of X and Y.
      IMPLICIT NONE
      INTEGER N, INCX, INCY, I, IX, IY, STM_STRIDE
CS    REAL             SDOT, X(*), Y(*)
CD    DOUBLE PRECISION DDOT, X(*), Y(*)
CS    SDOT = 0
CD    DDOT = 0
      DO I = 1, N
         IX = STM_STRIDE(I, N, INCX)
         IY = STM_STRIDE(I, N, INCY)
CS       SDOT = SDOT + X(IX)*Y(IY)
CD       DDOT = DDOT + X(IX)*Y(IY)
      END DO
      END
