C     Small operations on whole vectors.  Sums are kept in double
C     precision in both versions, so that n does not erode them.

      LOGICAL FUNCTION STM_ALL_FINITE(N, X)
      IMPLICIT NONE
      INTEGER N
CS    REAL             X(N), STM_LARGEST
CD    DOUBLE PRECISION X(N), STM_LARGEST
      STM_ALL_FINITE = STM_LARGEST(N, X) .LE. HUGE(X)
      END


      FUNCTION STM_LARGEST(N, X)
C     The largest |X(i)|, or NaN if any is not finite.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             STM_LARGEST, X(N), LARGEST, ZERO_OR_NAN
CD    DOUBLE PRECISION STM_LARGEST, X(N), LARGEST, ZERO_OR_NAN
      LARGEST = 0
      ZERO_OR_NAN = 0
C$OMP SIMD REDUCTION(MAX: LARGEST) REDUCTION(+: ZERO_OR_NAN)
      DO I = 1, N
         LARGEST = MAX(LARGEST, ABS(X(I)))
         ZERO_OR_NAN = ZERO_OR_NAN + 0 * X(I)
      END DO
      STM_LARGEST = LARGEST + ZERO_OR_NAN
      END


      FUNCTION STM_REAL(X)
C     X in the working precision.
      IMPLICIT NONE
CS    REAL             STM_REAL
CD    DOUBLE PRECISION STM_REAL
      DOUBLE PRECISION X
CS    STM_REAL = REAL(X)
CD    STM_REAL = X
      END


      DOUBLE PRECISION FUNCTION STM_DOT(N, X, Y)
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N), Y(N)
CD    DOUBLE PRECISION X(N), Y(N)
      DOUBLE PRECISION TOTAL
      TOTAL = 0
C$OMP SIMD REDUCTION(+: TOTAL)
      DO I = 1, N
         TOTAL = TOTAL + DBLE(X(I)) * Y(I)
      END DO
      STM_DOT = TOTAL
      END


      SUBROUTINE STM_COPY_TIMES(N, FACTOR, X, Y)
C     Y = FACTOR * X.
      IMPLICIT NONE
      INTEGER N, I
      DOUBLE PRECISION FACTOR
CS    REAL             X(N), Y(N), BY, STM_REAL
CD    DOUBLE PRECISION X(N), Y(N), BY, STM_REAL
      BY = STM_REAL(FACTOR)
      DO I = 1, N
         Y(I) = BY * X(I)
      END DO
      END


      SUBROUTINE STM_RESCALE(N, FACTOR, X)
C     X = FACTOR * X.
      IMPLICIT NONE
      INTEGER N, I
      DOUBLE PRECISION FACTOR
CS    REAL             X(N), BY, STM_REAL
CD    DOUBLE PRECISION X(N), BY, STM_REAL
      BY = STM_REAL(FACTOR)
      DO I = 1, N
         X(I) = BY * X(I)
      END DO
      END


      SUBROUTINE STM_ADD_TIMES(N, FACTOR, X, Y)
C     Y = Y + FACTOR * X.
      IMPLICIT NONE
      INTEGER N, I
      DOUBLE PRECISION FACTOR
CS    REAL             X(N), Y(N), BY, STM_REAL
CD    DOUBLE PRECISION X(N), Y(N), BY, STM_REAL
      BY = STM_REAL(FACTOR)
      DO I = 1, N
         Y(I) = Y(I) + BY * X(I)
      END DO
      END


      SUBROUTINE STM_FILL(N, VALUE, X)
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             VALUE, X(N)
CD    DOUBLE PRECISION VALUE, X(N)
      DO I = 1, N
         X(I) = VALUE
      END DO
      END
