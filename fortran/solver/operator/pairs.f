C     Limited-memory BFGS (Nocedal, 1980): an inverse of H from the last
C     few steps s and their changes y in the gradient.

      SUBROUTINE STM_ADD_PAIR(N, IS, RS, V, W)
C     Keep the last step, in place of the oldest, if f curves up on it.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), K
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
      DOUBLE PRECISION STM_DOT, SY, YY, LENGTH, MISFIT

      IF (IS(I_HAS_PAST) .EQ. 0
     &    .OR. IS(I_PAIR_ITERATION) .EQ. IS(I_ITERATION)) RETURN
      IS(I_PAIR_ITERATION) = IS(I_ITERATION)
      LENGTH = RS(R_STEP_NORM)
      SY = STM_DOT(N, V(1, V_BACK), V(1, V_G_CHANGE))
      YY = STM_DOT(N, V(1, V_G_CHANGE), V(1, V_G_CHANGE))
C     On a parabola the trapezoidal rule gives the change in f exactly.
      MISFIT = RS(R_PAST_F) - RS(R_F) - SY / 2
     &         - STM_DOT(N, V(1, V_BACK), V(1, V_SCALED_G))
      IS(I_PARABOLAS) = IS(I_PARABOLAS) + 1
      IF (.NOT. ABS(MISFIT) .LT. PARABOLIC * SY) IS(I_PARABOLAS) = 0
      IF (.NOT. SY .GT. SQRT(RS(R_NOISE) * YY) * LENGTH) RETURN

C     Pairs are stored for a step of length one, to stay within range.
      K = MOD(IS(I_NEWEST), MOST_PAIRS) + 1
      IS(I_NEWEST) = K
      IS(I_CURVED_UP) = 1
      IS(I_PAIRS) = MAX(IS(I_PAIRS), K)
      CALL STM_COPY_TIMES(N, 1 / LENGTH, V(1, V_BACK),
     &                    W(1, W_PAIRS + 2 * K - 2))
      CALL STM_COPY_TIMES(N, 1 / LENGTH, V(1, V_G_CHANGE),
     &                    W(1, W_PAIRS + 2 * K - 1))
      RS(R_PAIR_SY + K) = STM_REAL(SY / LENGTH**2)
      RS(R_PAIR_SCALE) = STM_REAL(SY / YY)
      END


      SUBROUTINE STM_APPLY_PAIRS(N, IS, RS, PAIRS, X)
C     Multiply X by that inverse, in place, by the two-loop recursion.
C     Each pass over X also takes the product that the next one needs.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), AGE, K, NEXT, LAST, S, Y
      PARAMETER (S = 1, Y = 2)
CS    REAL             RS(LEN_RS), PAIRS(N, 2, MOST_PAIRS), X(N)
CD    DOUBLE PRECISION RS(LEN_RS), PAIRS(N, 2, MOST_PAIRS), X(N)
      DOUBLE PRECISION STM_DOT, ALPHA(MOST_PAIRS), DOT

      LAST = IS(I_PAIRS)
      IF (LAST .EQ. 0) THEN
         CALL STM_RESCALE(N, DBLE(RS(R_PAIR_SCALE)), X)
         RETURN
      END IF
      K = IS(I_NEWEST)
      DOT = STM_DOT(N, PAIRS(1, S, K), X)
      DO AGE = 1, LAST
         ALPHA(K) = DOT / RS(R_PAIR_SY + K)
         IF (AGE .EQ. LAST) THEN
            CALL STM_UPDATE_DOT(N, DBLE(RS(R_PAIR_SCALE)), -ALPHA(K),
     &                          PAIRS(1, Y, K), X, PAIRS(1, Y, K), DOT)
         ELSE
            NEXT = MOD(K - 2 + MOST_PAIRS, MOST_PAIRS) + 1
            CALL STM_UPDATE_DOT(N, 1D0, -ALPHA(K), PAIRS(1, Y, K), X,
     &                          PAIRS(1, S, NEXT), DOT)
            K = NEXT
         END IF
      END DO
      DO AGE = LAST, 1, -1
         NEXT = K
         IF (AGE .GT. 1) NEXT = MOD(K, MOST_PAIRS) + 1
         CALL STM_UPDATE_DOT(N, 1D0, ALPHA(K) - DOT / RS(R_PAIR_SY + K),
     &                       PAIRS(1, S, K), X, PAIRS(1, Y, NEXT), DOT)
         K = NEXT
      END DO
      END


      SUBROUTINE STM_UPDATE_DOT(N, SCALE, FACTOR, U, X, Z, DOT)
C     X = SCALE * (X + FACTOR * U), and then DOT = Z'X.  Several partial
C     sums keep the additions from waiting for each other.
      IMPLICIT NONE
      INTEGER N, I, J, LANES
      PARAMETER (LANES = 8)
CS    REAL             U(N), X(N), Z(N), A, B, STM_REAL
CD    DOUBLE PRECISION U(N), X(N), Z(N), A, B, STM_REAL
      DOUBLE PRECISION SCALE, FACTOR, DOT, PARTS(LANES)
      A = STM_REAL(SCALE)
      B = STM_REAL(FACTOR)
      PARTS = 0
      DO I = 0, N - LANES, LANES
         DO J = 1, LANES
            X(I + J) = A * (X(I + J) + B * U(I + J))
            PARTS(J) = PARTS(J) + DBLE(X(I + J)) * Z(I + J)
         END DO
      END DO
      DOT = SUM(PARTS)
      DO I = N - MOD(N, LANES) + 1, N
         X(I) = A * (X(I) + B * U(I))
         DOT = DOT + DBLE(X(I)) * Z(I)
      END DO
      END
