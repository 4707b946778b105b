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
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), AGE, K, S, Y
      PARAMETER (S = 1, Y = 2)
CS    REAL             RS(LEN_RS), PAIRS(N, 2, MOST_PAIRS), X(N)
CD    DOUBLE PRECISION RS(LEN_RS), PAIRS(N, 2, MOST_PAIRS), X(N)
      DOUBLE PRECISION STM_DOT, ALPHA(MOST_PAIRS), BETA

      DO AGE = 0, IS(I_PAIRS) - 1
         K = MOD(IS(I_NEWEST) - 1 - AGE + MOST_PAIRS, MOST_PAIRS) + 1
         ALPHA(K) = STM_DOT(N, PAIRS(1, S, K), X) / RS(R_PAIR_SY + K)
         CALL STM_ADD_TIMES(N, -ALPHA(K), PAIRS(1, Y, K), X)
      END DO
      CALL STM_RESCALE(N, DBLE(RS(R_PAIR_SCALE)), X)
      DO AGE = IS(I_PAIRS) - 1, 0, -1
         K = MOD(IS(I_NEWEST) - 1 - AGE + MOST_PAIRS, MOST_PAIRS) + 1
         BETA = STM_DOT(N, PAIRS(1, Y, K), X) / RS(R_PAIR_SY + K)
         CALL STM_ADD_TIMES(N, ALPHA(K) - BETA, PAIRS(1, S, K), X)
      END DO
      END
