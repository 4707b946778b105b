CS    SUBROUTINE SAXPY(N, A, X, INCX, Y, INCY)
CD    SUBROUTINE DAXPY(N, A, X, INCX, Y, INCY)
C     Y = Y + A X.
      IMPLICIT NONE
      INTEGER N, INCX, INCY, I, IX, IY, STM_STRIDE
CS    REAL             A, X(*), Y(*)
CD    DOUBLE PRECISION A, X(*), Y(*)
      IF (A .EQ. 0) RETURN
      DO I = 1, N
         IX = STM_STRIDE(I, N, INCX)
         IY = STM_STRIDE(I, N, INCY)
         Y(IY) = Y(IY) + A*X(IX)
      END DO
      END
