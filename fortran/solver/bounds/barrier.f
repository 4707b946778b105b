C     Mehrotra's predictor-corrector method on the quadratic model in
C     its box.  Its iterations hardly grow as a mesh is refined.  The
C     slacks s are variables of their own, since z - bound rounds to
C     zero, and y are their multipliers.  With no bound, y is 0.

      SUBROUTINE STM_BARRIER(N, IS, RS, V, OUTCOME)
C     From the z of the rounds so far, to a direction for one more:
C     READY, or NOT_FOUND if the model is not convex.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER OUTCOME
      INTEGER N, IS(LEN_IS), STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      INTEGER OPENING, MULTIPLIED, TO_PREPARE, PREPARED, PREDICTED
      PARAMETER (OPENING = 0, MULTIPLIED = 1, TO_PREPARE = 2)
      PARAMETER (PREPARED = 3, PREDICTED = 4)
      DOUBLE PRECISION GAP

      OUTCOME = WAITING
      STAGE = IS(I_BARRIER_STAGE)
      IS(I_BARRIER_STAGE) = STAGE + 1
      IF (STAGE .EQ. OPENING) THEN
         IS(I_BARRIER_STEPS) = 0
         CALL STM_PUSH_INSIDE(N, V)
         IS(I_REQUEST) = OP_MULTIPLY
      ELSE IF (STAGE .EQ. MULTIPLIED) THEN
         CALL STM_FIRST_DUALS(N, V)
      ELSE IF (STAGE .EQ. TO_PREPARE) THEN
         IS(I_BARRIER_STEPS) = IS(I_BARRIER_STEPS) + 1
         CALL STM_BARRIER_DIAGONAL(N, V)
         CALL STM_ASK_PREPARE(IS, RS, RS(R_MU))
      ELSE IF (IS(I_DEFINITE) .EQ. 0) THEN
         OUTCOME = NOT_FOUND
      ELSE IF (STAGE .EQ. PREPARED) THEN
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_CENTRAL_G)
      ELSE IF (STAGE .EQ. PREDICTED) THEN
         CALL STM_ASK_CORRECTOR(N, IS, RS, V)
      ELSE
         CALL STM_TAKE_CORRECTOR(N, RS, V, GAP)
         IS(I_BARRIER_STAGE) = TO_PREPARE
         IF (IS(I_BARRIER_STEPS) .GE. MOST_BARRIER_STEPS .OR. .NOT.
     &       GAP .GT. MAX(BOX_ACCURACY, DBLE(CLEAR * EPSILON(RS)))
     &                * RS(R_BOX_GAIN)) OUTCOME = READY
      END IF
      IF (OUTCOME .EQ. READY) CALL STM_LEAVE_BARRIER(N, V)
      IF (OUTCOME .NE. WAITING) IS(I_BARRIER_STAGE) = OPENING
      END


      SUBROUTINE STM_PUSH_INSIDE(N, V)
C     Start from z, kept off each bound by its own largest entry, and
C     put the move in V_OPERAND.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V), LOW, HIGH, MARGIN, MOST, Z, STM_ROOM
CS    REAL             STM_LARGEST
CD    DOUBLE PRECISION V(N, LEN_V), LOW, HIGH, MARGIN, MOST, Z, STM_ROOM
CD    DOUBLE PRECISION STM_LARGEST

      MOST = STM_LARGEST(N, V(1, V_INSIDE))
      DO I = 1, N
         LOW = STM_ROOM(N, V, I, 0)
         HIGH = STM_ROOM(N, V, I, 1)
         MARGIN = MIN(MOST, HIGH / 4 - LOW / 4)
         Z = MIN(MAX(V(I, V_INSIDE), LOW + MARGIN), HIGH - MARGIN)
         V(I, V_CENTRAL) = Z
         V(I, V_OPERAND) = Z - V(I, V_INSIDE)
         V(I, V_SLACK) = MAX(Z - LOW, MARGIN)
         V(I, V_SLACK + 1) = MAX(HIGH - Z, MARGIN)
      END DO
      END


      SUBROUTINE STM_FIRST_DUALS(N, V)
C     Make every s y the mean of |gradient| times the nearest slack.  A
C     variable with no room at all keeps s = 0, and is held.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, I, SIDE
CS    REAL             V(N, LEN_V), FAR, CENTRE, S
CS    REAL             STM_LARGEST, STM_REAL
CD    DOUBLE PRECISION V(N, LEN_V), FAR, CENTRE, S
CD    DOUBLE PRECISION STM_LARGEST, STM_REAL
      DOUBLE PRECISION TOTAL

      FAR = STM_LARGEST(N, V(1, V_INSIDE))
      TOTAL = 0
      DO I = 1, N
         V(I, V_CENTRAL_G) = V(I, V_INSIDE_G) + V(I, V_PRODUCT)
         TOTAL = TOTAL + ABS(V(I, V_CENTRAL_G))
     &                   * MIN(V(I, V_SLACK), V(I, V_SLACK + 1), FAR)
      END DO
      CENTRE = STM_REAL(TOTAL / N)
      DO SIDE = 0, 1
         DO I = 1, N
            S = V(I, V_SLACK + SIDE)
            V(I, V_DUAL + SIDE) = 0
            IF (S .GT. 0 .AND. S * EPSILON(S) .LT. FAR)
     &         V(I, V_DUAL + SIDE) = CENTRE / S
         END DO
      END DO
      END


      SUBROUTINE STM_BARRIER_DIAGONAL(N, V)
C     V_ADDED = y / s, summed over both sides.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DO I = 1, N
         IF (V(I, V_SLACK) .GT. 0 .AND. V(I, V_SLACK + 1) .GT. 0) THEN
            V(I, V_ADDED) = V(I, V_DUAL) / V(I, V_SLACK)
     &                      + V(I, V_DUAL + 1) / V(I, V_SLACK + 1)
         ELSE
            V(I, V_ADDED) = HUGE(V)
         END IF
      END DO
      END


      SUBROUTINE STM_ASK_CORRECTOR(N, IS, RS, V)
C     The predictor aims at s y = 0.  The share of the gap that it would
C     leave, cubed, sets the target for the corrector.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, IS(LEN_IS), I, SIDE, PAIRS
CS    REAL             RS(LEN_RS), V(N, LEN_V), S, Y, DS, DY, WORST
CS    REAL             STEP, STM_REAL, STM_TARGET
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), S, Y, DS, DY, WORST
CD    DOUBLE PRECISION STEP, STM_REAL, STM_TARGET
      DOUBLE PRECISION GAP, SECOND, LEFT

      CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_PREDICTOR))
      PAIRS = 0
      GAP = 0
      SECOND = 0
      WORST = 1
      DO SIDE = 0, 1
         DO I = 1, N
            Y = V(I, V_DUAL + SIDE)
            IF (Y .EQ. 0) CYCLE
            S = V(I, V_SLACK + SIDE)
            DS = (1 - 2 * SIDE) * V(I, V_PREDICTOR)
            DY = -Y * (1 + DS / S)
            WORST = MAX(WORST, -DS / S, -DY / Y)
            PAIRS = PAIRS + 1
            GAP = GAP + S * Y
            SECOND = SECOND + DS * DY
         END DO
      END DO
      STEP = 1 / WORST
      LEFT = MIN(MAX(1 - STEP + STEP**2 * SECOND / GAP, 0D0), 1D0)
      RS(R_CENTRE) = STM_REAL(LEFT**3 * GAP / MAX(PAIRS, 1))

      CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_CENTRAL_G)
      DO SIDE = 0, 1
         DO I = 1, N
            IF (V(I, V_DUAL + SIDE) .GT. 0) V(I, V_OPERAND)
     &         = V(I, V_OPERAND)
     &           + (1 - 2 * SIDE) * STM_TARGET(N, RS, V, I, SIDE)
         END DO
      END DO
      END


      FUNCTION STM_TARGET(N, RS, V, I, SIDE)
C     The target for s y, less the predictor's ds dy, over s.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, I, SIDE
CS    REAL             STM_TARGET, RS(LEN_RS), V(N, LEN_V), S, SHARE
CD    DOUBLE PRECISION STM_TARGET, RS(LEN_RS), V(N, LEN_V), S, SHARE
      S = V(I, V_SLACK + SIDE)
      SHARE = (1 - 2 * SIDE) * V(I, V_PREDICTOR) / S
      STM_TARGET = RS(R_CENTRE) / S
     &             + V(I, V_DUAL + SIDE) * SHARE * (1 + SHARE)
      END


      SUBROUTINE STM_TAKE_CORRECTOR(N, RS, V, GAP)
C     Step as far as s and y stay positive, and sum the new s y in GAP.
C     The system that was solved gives H dz, so no product is needed.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, I, SIDE
CS    REAL             RS(LEN_RS), V(N, LEN_V), S, Y, DS, DY, WORST
CS    REAL             STEP, STM_REAL, STM_TARGET
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), S, Y, DS, DY, WORST
CD    DOUBLE PRECISION STEP, STM_REAL, STM_TARGET
      DOUBLE PRECISION GAP
      INTEGER MEASURING, MOVING, PASS
      PARAMETER (MEASURING = 1, MOVING = 2)

      WORST = STM_REAL(TO_BOUNDARY)
      GAP = 0
      DO PASS = MEASURING, MOVING
         STEP = STM_REAL(TO_BOUNDARY) / WORST
         IF (PASS .EQ. MOVING)
     &      CALL STM_RESCALE(N, 1D0 - STEP, V(1, V_CENTRAL_G))
         DO SIDE = 0, 1
            DO I = 1, N
               Y = V(I, V_DUAL + SIDE)
               IF (Y .EQ. 0) CYCLE
               S = V(I, V_SLACK + SIDE)
               DS = (1 - 2 * SIDE) * V(I, V_OPERAND)
               DY = STM_TARGET(N, RS, V, I, SIDE) - Y * (1 + DS / S)
               IF (PASS .EQ. MEASURING) THEN
                  WORST = MAX(WORST, -DS / S, -DY / Y)
                  CYCLE
               END IF
               V(I, V_CENTRAL_G) = V(I, V_CENTRAL_G)
     &                             + STEP * (1 - 2 * SIDE) * (Y + DY)
               V(I, V_SLACK + SIDE) = S + STEP * DS
               V(I, V_DUAL + SIDE) = Y + STEP * DY
               GAP = GAP + V(I, V_SLACK + SIDE) * V(I, V_DUAL + SIDE)
            END DO
         END DO
      END DO
      CALL STM_ADD_TIMES(N, DBLE(STEP), V(1, V_OPERAND), V(1,V_CENTRAL))
      END


      SUBROUTINE STM_LEAVE_BARRIER(N, V)
C     Aim the next round at the barrier's z, and beyond the bound where
C     the barrier is stiffer than H, so that those variables land on it.
      IMPLICIT NONE
      INCLUDE 'bounds.inc'
      INTEGER N, I, SIDE
CS    REAL             V(N, LEN_V), Z, STM_ROOM
CD    DOUBLE PRECISION V(N, LEN_V), Z, STM_ROOM

      DO I = 1, N
         Z = V(I, V_CENTRAL) - V(I, V_INSIDE)
         DO SIDE = 0, 1
            IF (V(I, V_DUAL + SIDE) .GT. ABS(V(I, V_DIAGONAL))
     &          * V(I, V_SLACK + SIDE)) Z = (1 + ROUNDINGS * EPSILON(Z))
     &         * (STM_ROOM(N, V, I, SIDE) - V(I, V_INSIDE))
         END DO
         V(I, V_NEWTON) = Z
      END DO
      END
