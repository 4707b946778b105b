C     Limited-memory BFGS (Nocedal, 1980): an inverse of H from the last
C     few steps s and their changes y in the gradient.  It starts from
C     the last factor, or else from a diagonal B, which remembers the
C     pairs (s, y) that have been dropped.

      SUBROUTINE STM_ADD_PAIR(N, IS, RS, V, W)
C     Learn from the last step, if f curves up on it.  Conjugate
C     gradients on an assembled H have no use for that.  Variables that
C     stay on a bound are left out, so that y is that of their face.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), NEW, LAST, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
      DOUBLE PRECISION SUMS(LEN_SUMS), LENGTH, SY, ALPHA, BETA
      LOGICAL CONJUGATE, STM_MADE_CONJUGATE

      IF (IS(I_HAS_PAST) .EQ. 0
     &    .OR. IS(I_ASSEMBLED) .EQ. 1 .AND. IS(I_BY) .EQ. BY_CG
     &    .OR. IS(I_PAIR_ITERATION) .EQ. IS(I_ITERATION)) RETURN
      IS(I_PAIR_ITERATION) = IS(I_ITERATION)
      LENGTH = RS(R_STEP_NORM)
      LAST = MOST_PAIRS
      IF (IS(I_PAIRS) .GT. 0) THEN
         LAST = IS(I_PAIR_PLACE + IS(I_PAIRS))
      ELSE
         CALL STM_FILL(N, STM_REAL(1D0), W(1, W_DIAGONAL))
      END IF
      IF (IS(I_BOUNDED) .EQ. 1) THEN
         DO I = 1, N
            IF (V(I, V_BACK) .EQ. 0 .AND. V(I, V_ADDED) .NE. 0)
     &         V(I, V_G_CHANGE) = 0
         END DO
      END IF
      CALL STM_PAIR_SUMS(N, V(1, V_BACK), V(1, V_G_CHANGE),
     &   W(1, W_PAIRS + 2 * LAST - 2), W(1, W_DIAGONAL), SUMS)
      SY = SUMS(S_Y)
      IS(I_FLAT_STEPS) = IS(I_FLAT_STEPS) + 1
      IF (.NOT. SY .GT. SQRT(RS(R_NOISE) * SUMS(Y_Y)) * LENGTH) RETURN

      ALPHA = 0
      BETA = 0
      CONJUGATE = .FALSE.
      IF (IS(I_PAIRS) .GT. 0) CONJUGATE = STM_MADE_CONJUGATE(SUMS,
     &   DBLE(RS(R_PAIR_SY + LAST)), ALPHA, BETA, SY)
      CALL STM_PLACE_PAIR(IS, RS, CONJUGATE, NEW)
      CALL STM_STORE_PAIR(N, V(1, V_BACK), V(1, V_G_CHANGE),
     &   W(1, W_PAIRS + 2 * LAST - 2), ALPHA, BETA, LENGTH, SUMS,
     &   W(1, W_PAIRS + 2 * NEW - 2), W(1, W_DIAGONAL))
      IS(I_FLAT_STEPS) = 0
      RS(R_PAIR_SY + NEW) = STM_REAL(SY / LENGTH**2)
      RS(R_STIFFNESS + NEW) = STM_REAL(SUMS(Y_Y) / SUMS(S_Y))
      END


      SUBROUTINE STM_PAIR_SUMS(N, S, Y, LAST, B, SUMS)
C     The products that krylov.inc lists, of S, Y and the LAST pair.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, I
CS    REAL             S(N), Y(N), LAST(N, 2), B(N)
CD    DOUBLE PRECISION S(N), Y(N), LAST(N, 2), B(N)
      DOUBLE PRECISION SUMS(LEN_SUMS), SI, YI, SY, YY, SBS, YDY, SL, YL

      SY = 0
      YY = 0
      SBS = 0
      YDY = 0
      SL = 0
      YL = 0
C$OMP SIMD PRIVATE(SI, YI) REDUCTION(+: SY, YY, SBS, YDY, SL, YL)
      DO I = 1, N
         SI = S(I)
         YI = Y(I)
         SY = SY + SI * YI
         YY = YY + YI * YI
         SBS = SBS + SI * SI * B(I)
         YDY = YDY + YI * YI / B(I)
         SL = SL + SI * LAST(I, 2)
         YL = YL + YI * LAST(I, 1)
      END DO
      SUMS(S_Y) = SY
      SUMS(Y_Y) = YY
      SUMS(S_B_S) = SBS
      SUMS(Y_OVER_B_Y) = YDY
      SUMS(S_LAST_Y) = SL
      SUMS(Y_LAST_S) = YL
      END


      LOGICAL FUNCTION STM_MADE_CONJUGATE(SUMS, LAST_SY, ALPHA, BETA,SY)
C     Where f is quadratic, s less ALPHA times the last s is conjugate
C     to it.  That is the step which an exact line search would have
C     made, so L-BFGS then matches conjugate gradients at one gradient
C     a step.  BETA does the same for y, and equals ALPHA if f is
C     quadratic.  If it nearly does, set both, and SY for the new pair.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      DOUBLE PRECISION SUMS(LEN_SUMS), LAST_SY, ALPHA, BETA, SY, A, B
      DOUBLE PRECISION LEFT

      A = SUMS(S_LAST_Y) / LAST_SY
      B = SUMS(Y_LAST_S) / LAST_SY
      LEFT = SUMS(S_Y) - A * B * LAST_SY
      STM_MADE_CONJUGATE = LEFT .GT. LEAST_LEFT * SUMS(S_Y)
     &   .AND. (A - B)**2 * LAST_SY .LT. ASYMMETRY * LEFT
      IF (.NOT. STM_MADE_CONJUGATE) RETURN
      ALPHA = A
      BETA = B
      SY = LEFT
      END


      SUBROUTINE STM_PLACE_PAIR(IS, RS, QUADRATIC, NEW)
C     Find a place for a new pair.  It is that of the oldest, unless f
C     is QUADRATIC and that pair is far the stiffest, as one penalty
C     term makes it.  Without it every step would overshoot that way.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER IS(LEN_IS), NEW, K, DROPPED
CS    REAL             RS(LEN_RS), LEAST, MOST, OLDEST
CD    DOUBLE PRECISION RS(LEN_RS), LEAST, MOST, OLDEST
      LOGICAL QUADRATIC

      IF (IS(I_PAIRS) .LT. MOST_PAIRS) THEN
         IS(I_PAIRS) = IS(I_PAIRS) + 1
         NEW = IS(I_PAIRS)
      ELSE
         LEAST = HUGE(RS)
         MOST = 0
         DO K = 1, MOST_PAIRS
            LEAST = MIN(LEAST, RS(R_STIFFNESS + K))
            MOST = MAX(MOST, RS(R_STIFFNESS + K))
         END DO
         OLDEST = RS(R_STIFFNESS + IS(I_PAIR_PLACE + 1))
         DROPPED = MERGE(2, 1, QUADRATIC .AND. OLDEST .EQ. MOST
     &                         .AND. OLDEST / STIFF .GT. LEAST)
         NEW = IS(I_PAIR_PLACE + DROPPED)
         DO K = DROPPED, MOST_PAIRS - 1
            IS(I_PAIR_PLACE + K) = IS(I_PAIR_PLACE + K + 1)
         END DO
      END IF
      IS(I_PAIR_PLACE + IS(I_PAIRS)) = NEW
      END


      SUBROUTINE STM_STORE_PAIR(N, S, Y, LAST, ALPHA, BETA, LENGTH,
     &                          SUMS, NEW, B)
C     NEW is S and Y less ALPHA and BETA times the LAST pair, for a step
C     of length one, to stay within range.  B is scaled to fit S and Y,
C     and becomes the diagonal of its own BFGS update (Gilbert and
C     Lemarechal, 1989).  So each variable finds its own curvature.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, I
CS    REAL             S(N), Y(N), LAST(N, 2), NEW(N, 2), B(N), STM_REAL
CS    REAL             UNIT, OFF_S, OFF_Y, FIT, LOSS, GAIN, LOW, HIGH
CS    REAL             SI, YI
CD    DOUBLE PRECISION S(N), Y(N), LAST(N, 2), NEW(N, 2), B(N), STM_REAL
CD    DOUBLE PRECISION UNIT, OFF_S, OFF_Y, FIT, LOSS, GAIN, LOW, HIGH
CD    DOUBLE PRECISION SI, YI
      DOUBLE PRECISION ALPHA, BETA, LENGTH, SUMS(LEN_SUMS), STIFFNESS

      UNIT = STM_REAL(1 / LENGTH)
      OFF_S = STM_REAL(ALPHA / LENGTH)
      OFF_Y = STM_REAL(BETA / LENGTH)
      FIT = STM_REAL(SUMS(Y_OVER_B_Y) / SUMS(S_Y))
      LOSS = STM_REAL(LENGTH**2 / SUMS(S_B_S))
      GAIN = STM_REAL(LENGTH**2 / SUMS(S_Y))
C     A variable that never moves is only ever scaled.
      STIFFNESS = SUMS(Y_Y) / SUMS(S_Y)
      LOW = STM_REAL(MAX(STIFFNESS * EPSILON(B)**2, DBLE(TINY(B))))
      HIGH = STM_REAL(MIN(STIFFNESS / EPSILON(B)**2, DBLE(HUGE(B))))
      DO I = 1, N
         SI = UNIT * S(I)
         YI = UNIT * Y(I)
         NEW(I, 1) = SI - OFF_S * LAST(I, 1)
         NEW(I, 2) = YI - OFF_Y * LAST(I, 2)
         B(I) = MIN(HIGH, MAX(LOW, FIT * B(I) * (1 - LOSS*B(I)*SI*SI)
     &                             + GAIN * YI * YI))
      END DO
      END


      SUBROUTINE STM_APPLY_PAIRS(N, IS, RS, PAIRS, B, X, FHEAD, ISYM,
     &                           IFAC, RFAC)
C     Multiply X by that inverse, in place, by the two-loop recursion.
C     Each pass over X also takes the product that the next one needs.
C     With neither a pair nor a factor, the step is a short one.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), AGE, K, NEXT, LAST, S, Y, I
      PARAMETER (S = 1, Y = 2)
      INTEGER ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), PAIRS(N, 2, MOST_PAIRS), B(N), X(N)
CS    REAL             STM_REAL, A, RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), PAIRS(N, 2, MOST_PAIRS), B(N), X(N)
CD    DOUBLE PRECISION STM_REAL, A, RFAC(*)
      DOUBLE PRECISION STM_DOT, ALPHA(MOST_PAIRS), DOT

      LAST = IS(I_PAIRS)
      IF (LAST .EQ. 0 .AND. IS(I_HAS_FACTOR) .EQ. 1) THEN
         CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, 1, X)
         RETURN
      ELSE IF (LAST .EQ. 0) THEN
         CALL STM_RESCALE(N, 1D0 / FIRST_BELOW
     &                       / MAX(RS(R_H_NORM), TINY(RS)), X)
         RETURN
      END IF
      K = IS(I_PAIR_PLACE + LAST)
      DOT = STM_DOT(N, PAIRS(1, S, K), X)
      DO AGE = LAST, 2, -1
         ALPHA(K) = DOT / RS(R_PAIR_SY + K)
         NEXT = IS(I_PAIR_PLACE + AGE - 1)
         CALL STM_UPDATE_DOT(N, -ALPHA(K), PAIRS(1, Y, K), X,
     &                       PAIRS(1, S, NEXT), DOT)
         K = NEXT
      END DO
      ALPHA(K) = DOT / RS(R_PAIR_SY + K)
      A = STM_REAL(ALPHA(K))
      IF (IS(I_HAS_FACTOR) .EQ. 1) THEN
         CALL STM_ADD_TIMES(N, -ALPHA(K), PAIRS(1, Y, K), X)
         CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, 1, X)
         DOT = STM_DOT(N, X, PAIRS(1, Y, K))
      ELSE
         DOT = 0
C$OMP    SIMD REDUCTION(+: DOT)
         DO I = 1, N
            X(I) = (X(I) - A * PAIRS(I, Y, K)) / B(I)
            DOT = DOT + DBLE(X(I)) * PAIRS(I, Y, K)
         END DO
      END IF
      DO AGE = 2, LAST
         NEXT = IS(I_PAIR_PLACE + AGE)
         CALL STM_UPDATE_DOT(N, ALPHA(K) - DOT / RS(R_PAIR_SY + K),
     &                       PAIRS(1, S, K), X, PAIRS(1, Y, NEXT), DOT)
         K = NEXT
      END DO
      CALL STM_ADD_TIMES(N, ALPHA(K) - DOT / RS(R_PAIR_SY + K),
     &                   PAIRS(1, S, K), X)
      END


      SUBROUTINE STM_UPDATE_DOT(N, FACTOR, U, X, Z, DOT)
C     X = X + FACTOR * U, and then DOT = Z'X.  Several partial sums keep
C     the additions from waiting for each other.
      IMPLICIT NONE
      INTEGER N, I, J, LANES
      PARAMETER (LANES = 8)
CS    REAL             U(N), X(N), Z(N), BY, STM_REAL
CD    DOUBLE PRECISION U(N), X(N), Z(N), BY, STM_REAL
      DOUBLE PRECISION FACTOR, DOT, PARTS(LANES)
      BY = STM_REAL(FACTOR)
      DO J = 1, LANES
         PARTS(J) = 0
      END DO
      DO I = 0, N - LANES, LANES
         DO J = 1, LANES
            X(I + J) = X(I + J) + BY * U(I + J)
            PARTS(J) = PARTS(J) + DBLE(X(I + J)) * Z(I + J)
         END DO
      END DO
      DOT = 0
      DO J = 1, LANES
         DOT = DOT + PARTS(J)
      END DO
      DO I = N - MOD(N, LANES) + 1, N
         X(I) = X(I) + BY * U(I)
         DOT = DOT + DBLE(X(I)) * Z(I)
      END DO
      END
