CS    SUBROUTINE SROT(N, X, INCX, Y, INCY, C, S)
CD    SUBROUTINE DROT(N, X, INCX, Y, INCY, C, S)
C     (X, Y) = (C X + S Y, C Y - S X).
      IMPLICIT NONE
      INTEGER N, INCX, INCY, I, IX, IY, STM_STRIDE
CS    REAL             X(*), Y(*), C, S, OLD
CD    DOUBLE PRECISION X(*), Y(*), C, S, OLD
      DO I = 1, N
         IX = STM_STRIDE(I, N, INCX)
         IY = STM_STRIDE(I, N, INCY)
         OLD = X(IX)
         X(IX) = C*OLD + S*Y(IY)
         Y(IY) = C*Y(IY) - S*OLD
      END DO
      END
