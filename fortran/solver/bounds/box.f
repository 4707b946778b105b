C     With bounds, the Newton step is the minimizer of the quadratic
C     model over the box.  That takes more factorizations, but no more
C     of the caller's functions.  Each round holds the variables that
C     the model presses against a bound, solves for the others, and
C     searches along the projection, so the model never rises.
C     Reads   g, V_NEWTON, the shift, the bounds and the operator
C     Writes  V_NEWTON, and which variables the operator holds

      SUBROUTINE STM_STEP_IN_BOX(N, IS, RS, V, OUTCOME)
C     V_NEWTON is the direction of each round, and in the end the step.
C     READY, or LANDS if that puts a variable on a bound.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER OUTCOME
      INTEGER N, IS(LEN_IS), STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      OUTCOME = WAITING
      STAGE = IS(I_BOX_STAGE)
      IF (STAGE .EQ. BOX_OPENING) THEN
         CALL STM_OPEN_BOX(N, IS, RS, V)
         CALL STM_OPEN_ROUND(IS, RS)
      ELSE IF (STAGE .EQ. BOX_TO_TRY) THEN
         IS(I_BOX_STAGE) = BOX_TRIED
         CALL STM_CLIP_MOVE(N, IS, RS, V)
         IS(I_REQUEST) = OP_MULTIPLY
      ELSE IF (STAGE .EQ. BOX_TRIED) THEN
         CALL STM_JUDGE_MOVE(N, IS, RS, V)
      ELSE IF (STAGE .EQ. BOX_PREPARED .AND. IS(I_DEFINITE) .EQ. 1) THEN
         IS(I_BOX_STAGE) = BOX_SOLVED
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_INSIDE_G)
      ELSE IF (STAGE .EQ. BOX_PREPARED) THEN
C        The model is not convex in what was let go.
         IS(I_BOX_STAGE) = BOX_CLOSING
         IS(I_TRUE_STEP) = 0
         CALL STM_HOLD_FOR_STEP(N, IS, RS, V)
         CALL STM_ASK_PREPARE(IS, RS, RS(R_MU))
      ELSE IF (STAGE .EQ. BOX_SOLVED) THEN
         CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_NEWTON))
         CALL STM_OPEN_ROUND(IS, RS)
      ELSE IF (STAGE .EQ. BOX_BARRIER) THEN
         CALL STM_BARRIER(N, IS, RS, V, OUTCOME)
         IF (OUTCOME .EQ. READY) CALL STM_OPEN_ROUND(IS, RS)
         IF (OUTCOME .EQ. NOT_FOUND) CALL STM_PREPARE_ROUND(N,IS, RS, V)
         OUTCOME = WAITING
      ELSE
         IS(I_BOX_STAGE) = BOX_OPENING
         OUTCOME = READY
         IF (STAGE .EQ. BOX_CLOSING .AND. IS(I_ROUNDS) .GT. 0)
     &      CALL STM_CLOSE_BOX(N, IS, RS, V, OUTCOME)
      END IF
      END


      SUBROUTINE STM_OPEN_BOX(N, IS, RS, V)
C     Start from z = 0.  A variable that is held for its narrow box
C     takes a step of its own in the first round, if need be beyond it.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), G
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), G
      DO I = 1, N
         V(I, V_INSIDE) = 0
         V(I, V_INSIDE_G) = V(I, V_FULL_G)
         G = V(I, V_SCALED_G)
         IF (V(I, V_ADDED) .EQ. HUGE(G) .AND. G .NE. 0) V(I, V_NEWTON)
     &      = -G / MAX(ABS(V(I, V_DIAGONAL)), ABS(G) / RS(R_RADIUS))
      END DO
      IS(I_ROUNDS) = 0
      RS(R_BOX_GAIN) = 0
      END


      SUBROUTINE STM_OPEN_ROUND(IS, RS)
C     Search along V_NEWTON, from the whole of it.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      IS(I_BOX_STAGE) = BOX_TO_TRY
      IS(I_BOX_TRIALS) = 0
      RS(R_BOX_LAMBDA) = 1
      END


      SUBROUTINE STM_CLIP_MOVE(N, IS, RS, V)
C     Put in V_OPERAND the move on trial, clipped to the box.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), WANTED, CLIPPED
CS    REAL             STM_ROOM
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), WANTED, CLIPPED
CD    DOUBLE PRECISION STM_ROOM

      IS(I_CLIPPED) = 0
      IS(I_BOX_TRIALS) = IS(I_BOX_TRIALS) + 1
      DO I = 1, N
         WANTED = V(I, V_INSIDE) + RS(R_BOX_LAMBDA) * V(I, V_NEWTON)
         CLIPPED = MIN(MAX(WANTED, STM_ROOM(N, V, I, 0)),
     &                 STM_ROOM(N, V, I, 1))
         IF (CLIPPED .NE. WANTED) IS(I_CLIPPED) = IS(I_CLIPPED) + 1
         V(I, V_OPERAND + 1) = CLIPPED
         V(I, V_OPERAND) = CLIPPED - V(I, V_INSIDE)
      END DO
      END


      SUBROUTINE STM_JUDGE_MOVE(N, IS, RS, V)
C     Take the move if the model gains by it, or try a shorter.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION SLOPE, GAIN, STM_DOT

      CALL STM_ADD_TIMES(N, DBLE(RS(R_MU)), V(1, V_OPERAND),
     &                   V(1, V_PRODUCT))
      SLOPE = STM_DOT(N, V(1, V_INSIDE_G), V(1, V_OPERAND))
      GAIN = -SLOPE - STM_DOT(N, V(1, V_OPERAND), V(1, V_PRODUCT)) / 2
C     With no factor the model may not be convex, and may fall far
C     uphill, where no search on f could follow.
      IF (GAIN .GT. 0 .AND.
     &    STM_DOT(N, V(1, V_FULL_G), V(1, V_OPERAND + 1)) .LT. 0) THEN
         CALL STM_COPY(N, V(1, V_OPERAND + 1), V(1, V_INSIDE))
         CALL STM_ADD_TIMES(N, 1D0, V(1, V_PRODUCT), V(1, V_INSIDE_G))
         RS(R_BOX_GAIN) = RS(R_BOX_GAIN) + STM_REAL(GAIN)
         IS(I_ROUNDS) = IS(I_ROUNDS) + 1
         CALL STM_NEXT_ROUND(N, IS, RS, V, GAIN)
      ELSE IF ((IS(I_CLIPPED) .GT. 0 .OR. MAX(SLOPE, GAIN) .LT. 0)
     &         .AND. IS(I_BOX_TRIALS) .LT. BOX_TRIALS) THEN
         IS(I_BOX_STAGE) = BOX_TO_TRY
         RS(R_BOX_LAMBDA) = RS(R_BOX_LAMBDA) / 2
      ELSE
         IS(I_BOX_STAGE) = BOX_CLOSING
      END IF
      END


      SUBROUTINE STM_NEXT_ROUND(N, IS, RS, V, GAIN)
C     After a move: stop if z minimizes the model, or go on.  Rounds
C     free only one layer of a mesh each, so if a few have not found
C     the bounds that bind, a barrier does.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS), I, CHANGES
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_MODEL_HOLD
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_MODEL_HOLD
      DOUBLE PRECISION GAIN

      CHANGES = 0
      DO I = 1, N
         IF (STM_MODEL_HOLD(N, V, I) .NE. V(I, V_ADDED))
     &      CHANGES = CHANGES + 1
      END DO
      IF (CHANGES + IS(I_CLIPPED) + IS(I_BOX_TRIALS) .EQ. 1) THEN
         IS(I_BOX_STAGE) = BOX_CLOSING
C        The bounds have not touched the first step, so both stand.
C        The tensor step saves 6% of the iterations on bounded CUTEst.
         IF (IS(I_ROUNDS) .EQ. 1) IS(I_BOX_STAGE) = BOX_UNTOUCHED
      ELSE IF (IS(I_ROUNDS) .GE. MERGE(2, 1, IS(I_BY) .EQ. BY_FACTOR)
     &         * FEW_ROUNDS .OR. GAIN .LE. BOX_ACCURACY
     &         * RS(R_BOX_GAIN)) THEN
         IS(I_BOX_STAGE) = BOX_CLOSING
      ELSE IF (IS(I_ROUNDS) .EQ. FEW_ROUNDS .AND. RS(R_MU) .EQ. 0) THEN
         IS(I_BOX_STAGE) = BOX_BARRIER
      ELSE
         CALL STM_PREPARE_ROUND(N, IS, RS, V)
      END IF
      END


      FUNCTION STM_MODEL_HOLD(N, V, I)
C     V_ADDED for variable I: held if the model presses it on a bound.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, I
CS    REAL             STM_MODEL_HOLD, V(N, LEN_V), STM_ROOM
CD    DOUBLE PRECISION STM_MODEL_HOLD, V(N, LEN_V), STM_ROOM
      LOGICAL LOW, HIGH
      LOW = V(I, V_INSIDE) .LE. STM_ROOM(N, V, I, 0)
      HIGH = V(I, V_INSIDE) .GE. STM_ROOM(N, V, I, 1)
      STM_MODEL_HOLD = 0
      IF (LOW .AND. (HIGH .OR. V(I, V_INSIDE_G) .GT. 0) .OR.
     &    HIGH .AND. V(I, V_INSIDE_G) .LT. 0) STM_MODEL_HOLD = HUGE(V)
      END


      SUBROUTINE STM_PREPARE_ROUND(N, IS, RS, V)
C     Hold what the model presses, and get ready to solve for the rest.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_MODEL_HOLD
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_MODEL_HOLD
      DO I = 1, N
         V(I, V_ADDED) = STM_MODEL_HOLD(N, V, I)
      END DO
      IS(I_BOX_STAGE) = BOX_PREPARED
      CALL STM_ASK_PREPARE(IS, RS, RS(R_MU))
      END


      SUBROUTINE STM_CLOSE_BOX(N, IS, RS, V, OUTCOME)
C     Make z the Newton step, a hair too long where it ends on a bound,
C     so that the projection puts it there exactly.  Such a step is
C     taken however short it is, before any claim: a run with no verdict
C     would otherwise end just off the bound.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), Z, STM_ROOM
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), Z, STM_ROOM
      LOGICAL MEETS

      MEETS = .FALSE.
      DO I = 1, N
         Z = V(I, V_INSIDE)
         IF (Z .NE. 0 .AND. (Z .LE. STM_ROOM(N, V, I, 0)
     &                       .OR. Z .GE. STM_ROOM(N, V, I, 1))) THEN
            Z = Z * (1 + ROUNDINGS * EPSILON(Z))
            MEETS = .TRUE.
         END IF
         V(I, V_NEWTON) = Z
      END DO
      IS(I_HAS_TENSOR) = 0
      CALL STM_AIM(N, IS, RS, V, V_NEWTON)
      RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
      IF (MEETS .AND. IS(I_STALLS) .EQ. 0
     &    .AND. IS(I_ITERATION) .LT. IS(I_MAX_ITERATIONS))
     &   OUTCOME = LANDS
      END
