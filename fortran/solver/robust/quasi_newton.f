C     The L-BFGS step, and the search along it.
C     Reads   g, the operator, the radius, the credit and the bounds
C     Writes  V_NEWTON; the trial point and its f, and the radius

      SUBROUTINE STM_LBFGS_STEP(N, IS, RS, V, OUTCOME)
C     READY with the quasi-Newton step.  With bounds it is that of the
C     two-metric projection (Bertsekas, 1982): a variable that its own
C     slope and curvature would take to a bound goes there, the others
C     get the step of their subspace, and the search projects it.
      IMPLICIT NONE
      INCLUDE 'robust.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_ROOM, G, ROOM
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_ROOM, G, ROOM

      OUTCOME = MERGE(WAITING, READY, IS(I_LBFGS_STAGE) .EQ. 0)
      IS(I_LBFGS_STAGE) = 1 - IS(I_LBFGS_STAGE)
      IS(I_HOLDS) = IS(I_BOUNDED)
      DO I = 1, N * IS(I_BOUNDED)
         G = V(I, V_FULL_G)
         ROOM = STM_ROOM(N, V, I, MERGE(0, 1, G .GT. 0))
         IF (OUTCOME .EQ. WAITING) THEN
            V(I, V_ADDED) = 0
            IF (ABS(ROOM * V(I, V_DIAGONAL)) .LT. ABS(G)
     &          .AND. (ROOM .EQ. 0 .OR. IS(I_HAS_PAST) .EQ. 1))
     &         V(I, V_ADDED) = HUGE(V)
         ELSE IF (V(I, V_ADDED) .NE. 0) THEN
            V(I, V_OPERAND) = ROOM * (1 + ROUNDINGS * EPSILON(G))
         ELSE IF (STM_ROOM(N, V, I,
     &            MERGE(0, 1, V(I, V_OPERAND) .LT. 0)) .EQ. 0) THEN
            V(I, V_OPERAND) = 0
         END IF
      END DO
      IF (OUTCOME .EQ. WAITING) THEN
         RS(R_MU) = 0
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
      ELSE
         CALL STM_HOLD_BINDING(N, IS, V)
         CALL STM_TAKE_STEPS(N, IS, RS, V)
      END IF
      END


      SUBROUTINE STM_LBFGS_SEARCH(N, TASK, IS, RS, V, OUTCOME)
C     FOUND or NOT_FOUND, by backtracking alone: a short step teaches as
C     much as a long one.  With a factor, the search keeps near the
C     radius of the Newton steps, and ends when the credit does.
      IMPLICIT NONE
      INCLUDE 'robust.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V), LENGTH
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LENGTH
      LOGICAL FACTORED, STM_F_CANNOT_JUDGE, STM_ENOUGH_DECREASE
      LOGICAL STM_BELOW_NOISE

      OUTCOME = WAITING
      FACTORED = IS(I_HAS_FACTOR) .EQ. 1
      IF (IS(I_LBFGS_SEARCH_STAGE) .EQ. 0) THEN
         IS(I_LBFGS_SEARCH_STAGE) = 1
         RS(R_SHIFT) = 0
         LENGTH = MERGE(SHIFTED_RADII, SEARCH_RADII, FACTORED)
     &            * RS(R_RADIUS)
         CALL STM_SEARCH(N, TASK, IS, RS, V, MIN(RS(R_MAX_STEP),LENGTH))
      ELSE IF (STM_F_CANNOT_JUDGE(IS, RS)) THEN
         IS(I_FOUND) = 1
      ELSE IF (STM_ENOUGH_DECREASE(RS) .OR. .NOT. STM_BELOW_NOISE(RS)
     &   .AND. (IS(I_TRIALS) .LE. RS(R_CREDIT) .OR. .NOT.FACTORED)) THEN
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      END IF
      IF (TASK .NE. TASK_NONE) RETURN

      IS(I_LBFGS_SEARCH_STAGE) = 0
      OUTCOME = MERGE(FOUND, NOT_FOUND, IS(I_FOUND) .EQ. 1)
      IF (OUTCOME .EQ. NOT_FOUND) RETURN
      IS(I_STEP_KIND) = STEP_LBFGS
      IS(I_WAS_CUT) = MIN(IS(I_TRIALS) - 1, 1)
      LENGTH = RS(R_LAMBDA) * RS(R_LENGTH)
      IF (FACTORED) THEN
         RS(R_RADIUS) = MAX(RS(R_RADIUS), LENGTH)
      ELSE IF (IS(I_WAS_CUT) .EQ. 1) THEN
         RS(R_RADIUS) = MAX(LENGTH, TINY(RS))
      ELSE
         RS(R_RADIUS) = MAX(RADIUS_FACTOR * LENGTH,
     &                      RS(R_RADIUS) / RADIUS_FACTOR)
      END IF
      END


      LOGICAL FUNCTION STM_THREW_A_VARIABLE(N, IS, RS, V)
C     L-BFGS knows f as a whole, and a gain in many variables can hide
C     that one is thrown into another valley.  So with g at the trial
C     point: has one moved far, and uphill by far more than the rest
C     gained on average?
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), MOVE, RISE
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), MOVE, RISE

      STM_THREW_A_VARIABLE = .FALSE.
      IF (IS(I_BY) .NE. BY_LBFGS
     &    .OR. RS(R_LAMBDA) * RS(R_RELATIVE) .LE. THROWN_MOVE) RETURN
      RISE = THROWN_RISE * (RS(R_F) - RS(R_TRIAL_F)) / N
      DO I = 1, N
         MOVE = V(I, V_TRIAL_X) - V(I, V_X)
         IF (ABS(MOVE) .GT. THROWN_MOVE * V(I, V_SIZE) .AND. MOVE
     &       * (V(I, V_G) + V(I, V_TRIAL_G)) / 2 .GT. RISE)
     &      STM_THREW_A_VARIABLE = .TRUE.
      END DO
      END
