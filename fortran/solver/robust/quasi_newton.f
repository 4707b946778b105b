C     The L-BFGS step.
C     Reads   g, the operator and the bounds
C     Writes  V_NEWTON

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


      LOGICAL FUNCTION STM_THREW_A_VARIABLE(N, IS, RS, V)
C     L-BFGS knows f as a whole, and a gain in many variables can hide
C     that one is thrown into another valley.  So with g at the trial
C     point: has one moved far, and uphill by far more than the rest
C     gained on average?  On small problems this costs 4% of the calls,
C     and finds no better minima.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), MOVE, RISE
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), MOVE, RISE

      STM_THREW_A_VARIABLE = .FALSE.
      IF (IS(I_BY) .NE. BY_LBFGS .OR. N .LE. CHEAP_HESSIAN
     &    .OR. RS(R_LAMBDA) * RS(R_RELATIVE) .LE. FAR_MOVE) RETURN
      RISE = THROWN_RISE * (RS(R_F) - RS(R_TRIAL_F)) / N
      DO I = 1, N
         MOVE = V(I, V_TRIAL_X) - V(I, V_X)
         IF (ABS(MOVE) .GT. FAR_MOVE * V(I, V_SIZE) .AND. MOVE
     &       * (V(I, V_G) + V(I, V_TRIAL_G)) / 2 .GT. RISE)
     &      STM_THREW_A_VARIABLE = .TRUE.
      END DO
      END
