      SUBROUTINE STM_CLAMP(M, A, B, Q, V)
C     The nearest positive semidefinite matrix to a small symmetric one.
C     It is left alone if it is one to rounding, or is not finite.
C
C     A     (in/out) (M,M) its lower triangle
C     B, Q  (work)   (M,M)
C     V     (work)   (M,3)
      IMPLICIT NONE
      INTEGER M
CS    REAL             A(M,M), B(M,M), Q(M,M), V(M,3)
CD    DOUBLE PRECISION A(M,M), B(M,M), Q(M,M), V(M,3)
      INTEGER I, J, K
CS    REAL             LARGEST, ROUNDING, T, TOTAL
CD    DOUBLE PRECISION LARGEST, ROUNDING, T, TOTAL
      LOGICAL STM_DENSE_DEFINITE, STM_FINITE

      LARGEST = 0
      TOTAL = 0
      DO J = 1, M
         DO I = J, M
            LARGEST = MAX(LARGEST, ABS(A(I,J)))
            TOTAL = TOTAL + ABS(A(I,J))
         END DO
      END DO
      IF (.NOT.STM_FINITE(TOTAL) .OR. LARGEST.LT.TINY(T)) RETURN

C     Blocks are singular as a rule, since a term does not change when
C     its nodes move together.  Such zeros may have either sign.
      ROUNDING = 16*M*EPSILON(T)
      T = 1/LARGEST
      DO J = 1, M
         DO I = J, M
            B(I,J) = T*A(I,J)
            B(J,I) = B(I,J)
            Q(I,J) = B(I,J)
         END DO
         Q(J,J) = Q(J,J) + ROUNDING
      END DO
      IF (STM_DENSE_DEFINITE(M, Q)) RETURN

      CALL STM_TRIDIAGONALIZE(M, B, Q, V(1,1), V(1,2), V(1,3))
      CALL STM_DIAGONALIZE(M, V(1,1), V(1,2), Q)
      DO K = 1, M
         IF (V(K,1).GE.-ROUNDING) CYCLE
         DO J = 1, M
            T = LARGEST*V(K,1)*Q(J,K)
            DO I = J, M
               A(I,J) = A(I,J) - T*Q(I,K)
            END DO
         END DO
      END DO
      END

      LOGICAL FUNCTION STM_DENSE_DEFINITE(M, A)
C     Whether elimination finds only positive pivots in the lower
C     triangle of A(M,M), which it overwrites.
      IMPLICIT NONE
      INTEGER M
CS    REAL             A(M,M)
CD    DOUBLE PRECISION A(M,M)
      INTEGER I, J, K
CS    REAL             T
CD    DOUBLE PRECISION T

      STM_DENSE_DEFINITE = .FALSE.
      DO K = 1, M
         IF (.NOT.(A(K,K).GT.0)) RETURN
         DO J = K + 1, M
            T = A(J,K)/A(K,K)
            DO I = J, M
               A(I,J) = A(I,J) - T*A(I,K)
            END DO
         END DO
      END DO
      STM_DENSE_DEFINITE = .TRUE.
      END

      SUBROUTINE STM_TRIDIAGONALIZE(M, A, Q, D, E, W)
C     A = Q T Q' with T tridiagonal, by Householder's reflections.
C
C     A     (in/work) (M,M) both triangles, with entries of at most 1
C     Q     (out)     (M,M)
C     D, E  (out)     (M) T(K,K) and T(K+1,K)
C     W     (work)    (M)
      IMPLICIT NONE
      INTEGER M
CS    REAL             A(M,M), Q(M,M), D(M), E(M), W(M)
CD    DOUBLE PRECISION A(M,M), Q(M,M), D(M), E(M), W(M)
      INTEGER I, J, K
CS    REAL             T
CD    DOUBLE PRECISION T

C     Reflection K is I - u u', and u is kept below A(K,K).
      DO K = 1, M
         D(K) = A(K,K)
         CALL STM_REFLECTOR(M - K, A(MIN(K+1,M),K), E(K))
         T = 0
         DO J = K + 1, M
            W(J) = 0
            DO I = K + 1, M
               W(J) = W(J) + A(I,J)*A(I,K)
            END DO
            T = T + W(J)*A(J,K)
         END DO
         DO J = K + 1, M
            W(J) = W(J) - T/2*A(J,K)
         END DO
         DO J = K + 1, M
            DO I = K + 1, M
               A(I,J) = A(I,J) - (A(I,K)*W(J) + W(I)*A(J,K))
            END DO
         END DO
      END DO

      DO K = M, 1, -1
         DO J = K + 1, M
            T = 0
            DO I = K + 1, M
               T = T + A(I,K)*Q(I,J)
            END DO
            DO I = K + 1, M
               Q(I,J) = Q(I,J) - T*A(I,K)
            END DO
            Q(K,J) = 0
            Q(J,K) = 0
         END DO
         Q(K,K) = 1
      END DO
      END

      SUBROUTINE STM_REFLECTOR(N, U, IMAGE)
C     Replace a vector by the U(N) for which I - U U' takes it to IMAGE
C     times the first axis.  A vector far below rounding counts as zero.
      IMPLICIT NONE
      INTEGER N
CS    REAL             U(*), IMAGE
CD    DOUBLE PRECISION U(*), IMAGE
      INTEGER I
CS    REAL             SQUARE, T
CD    DOUBLE PRECISION SQUARE, T

      SQUARE = 0
      DO I = 1, N
         SQUARE = SQUARE + U(I)**2
      END DO
      IMAGE = 0
      T = 0
      IF (SQUARE.GT.EPSILON(T)**3) THEN
         IMAGE = -SIGN(SQRT(SQUARE), U(1))
         T = 1/SQRT(SQUARE - IMAGE*U(1))
         U(1) = U(1) - IMAGE
      END IF
      DO I = 1, N
         U(I) = T*U(I)
      END DO
      END

      SUBROUTINE STM_DIAGONALIZE(M, D, E, Q)
C     The eigenvalues of a tridiagonal matrix of about unit size, by the
C     implicit QR iteration with Wilkinson's shift.
C
C     D  (in/out)  (M) its diagonal, and then the eigenvalues
C     E  (in/work) (M) the entries below the diagonal
C     Q  (in/out)  (M,M) is multiplied by the eigenvectors
      IMPLICIT NONE
      INTEGER M
CS    REAL             D(M), E(M), Q(M,M)
CD    DOUBLE PRECISION D(M), E(M), Q(M,M)
C     Two or three sweeps find an eigenvalue.  This only ends the loop.
      INTEGER MOST_SWEEPS
      PARAMETER (MOST_SWEEPS = 30)
      INTEGER FIRST, I, K, LAST, SWEEP
CS    REAL             BULGE, C, GAP, LEAD, R, S, T
CD    DOUBLE PRECISION BULGE, C, GAP, LEAD, R, S, T

      DO LAST = M, 2, -1
         DO SWEEP = 1, MOST_SWEEPS
            DO FIRST = LAST, 2, -1
               IF (ABS(E(FIRST-1)).LE.EPSILON(T)) EXIT
            END DO
            IF (FIRST.EQ.LAST) EXIT
            GAP = (D(LAST-1) - D(LAST))/2
            T = E(LAST-1)**2
            LEAD = D(FIRST) - D(LAST)
     &             + T/(GAP + SIGN(SQRT(GAP**2 + T), GAP))
            BULGE = E(FIRST)
            DO K = FIRST, LAST - 1
               R = SQRT(LEAD**2 + BULGE**2)
               IF (R.LE.SQRT(TINY(R))) EXIT
               C = LEAD/R
               S = BULGE/R
               IF (K.GT.FIRST) E(K-1) = R
               T = S*(D(K+1) - D(K)) + 2*C*E(K)
               D(K) = D(K) + S*T
               D(K+1) = D(K+1) - S*T
               E(K) = C*T - E(K)
               LEAD = E(K)
               IF (K+1.LT.LAST) THEN
                  BULGE = S*E(K+1)
                  E(K+1) = C*E(K+1)
               END IF
               DO I = 1, M
                  T = Q(I,K)
                  Q(I,K) = C*T + S*Q(I,K+1)
                  Q(I,K+1) = C*Q(I,K+1) - S*T
               END DO
            END DO
         END DO
      END DO
      END
