CS    SUBROUTINE SSCAL(N, A, X, INCX)
CD    SUBROUTINE DSCAL(N, A, X, INCX)
C     X = A X.
      IMPLICIT NONE
      INTEGER N, INCX, I
CS    REAL             A, X(INCX,*)
CD    DOUBLE PRECISION A, X(INCX,*)
      IF (INCX .LT. 1) RETURN
      DO I = 1, N
         X(1,I) = A*X(1,I)
      END DO
      END
