C     Is x a minimum?  The verdict rests on what it measures at x, and
C     does not care which method arrived there.  docs/stopping.md has
C     its reasoning.
C     Reads   x, f and g; x0 and f there; the tolerances; the claim, and
C             the stalls and failed searches behind it
C     Writes  the status, I_CURVATURE, I_REMARK and the measured errors;
C             or else a lower trial point, or a step in V_NEWTON

      SUBROUTINE STM_VERDICT(N, TASK, IS, RS, V, OUTCOME)
C     ENDED with a minimum or a failure; REFUTED by a lower point; or
C     READY with a Newton step that shows x to be short of the minimum.
C     Each part below is READY for the next, unless it has the answer.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      STAGE = IS(I_VERDICT_STAGE)
      OUTCOME = READY
      IF (STAGE .EQ. TO_OPEN) THEN
         CALL STM_OPEN_VERDICT(IS, RS, STAGE)
      ELSE IF (STAGE .EQ. TO_CHOOSE) THEN
         CALL STM_CHOOSE_SOLVER(N, TASK, IS, RS, OUTCOME)
      ELSE IF (STAGE .EQ. TO_TAKE_H) THEN
         CALL STM_TAKE_HESSIAN(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. TO_MEASURE) THEN
         CALL STM_MEASURE_METRIC(N, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. TO_FACTOR) THEN
         CALL STM_LEAST_CURVATURE(N, IS, RS, V, OUTCOME)
         IF (OUTCOME .EQ. READY) CALL STM_ASK_NEWTON_STEP(N, IS, RS, V)
      ELSE IF (STAGE .EQ. TO_SOLVE) THEN
         CALL STM_JUDGE_NEWTON_STEP(N, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. ON_SLOPES .AND. IS(I_DIFFERENCED_G).EQ.0) THEN
         CALL STM_EXAMINE_SLOPES(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. ON_SLOPES) THEN
         CALL STM_FIND_FLOOR(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. TO_PURIFY) THEN
         CALL STM_ASK_SOFT_PART(N, IS, RS, V)
      ELSE IF (STAGE .LE. ON_STEP) THEN
         CALL STM_EXAMINE_LINE(N, TASK, IS, RS, V, OUTCOME)
         IF (STAGE .EQ. ON_STEP .AND. OUTCOME .EQ. READY)
     &      CALL STM_DROP_SOFT_PART(N, IS, RS, V)
      ELSE IF (STAGE .EQ. TO_WEIGH) THEN
         CALL STM_WEIGH_GRADIENT(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. ON_HORIZON) THEN
         CALL STM_SCAN_HORIZON(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. IN_CORNER) THEN
         CALL STM_SEARCH_CORNER(N, TASK, IS, RS, V, OUTCOME)
      ELSE
         CALL STM_DECIDE(N, IS, RS, V, OUTCOME)
      END IF

      IF (OUTCOME .EQ. READY) THEN
         IS(I_VERDICT_STAGE) = STAGE + 1
         OUTCOME = WAITING
      ELSE IF (OUTCOME .EQ. NEW_MATRIX) THEN
C        The metric was unfit, or a factor has now been paid for.
         IS(I_VERDICT_STAGE) = MERGE(TO_MEASURE, TO_CHOOSE,
     &                               IS(I_BY) .EQ. BY_FACTOR)
         OUTCOME = WAITING
      ELSE IF (OUTCOME .NE. WAITING) THEN
         CALL STM_CLOSE_VERDICT(N, IS, RS, V, OUTCOME)
      END IF
      END


      SUBROUTINE STM_OPEN_VERDICT(IS, RS, STAGE)
C     From here on the matrix is H itself.  STAGE passes over getting it
C     if the operator has it, factored.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), STAGE
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_HAS_TRUE_FACTOR
      IF (STM_HAS_TRUE_FACTOR(IS, RS)) STAGE = TO_TAKE_H
      CALL STM_USE_TRUE_HESSIAN(IS, RS)
      IS(I_PROVING) = 1
      IS(I_SAMPLES) = 0
      IS(I_BY_ROWS) = 0
      IS(I_VANISHING) = 0
      IS(I_STRAIGHT) = 0
      IS(I_OUTRUN) = 0
      IS(I_FLOORED) = 0
      IS(I_UNREPEATED) = 0
      IS(I_REMARK) = REMARK_NONE
      RS(R_H_ERROR) = 0
      RS(R_RESOLUTION) = 0
      RS(R_G_ERROR) = 0
      RS(R_OVERSTATED) = 0
      RS(R_LOOSENESS) = 0
      END


      SUBROUTINE STM_ASK_NEWTON_STEP(N, IS, RS, V)
C     Without a factor, the step's error is the residual over the least
C     curvature.  That is to be a small part of the step.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      RS(R_TOLERANCE) = 0
      RS(R_PER_LENGTH) = ABS(RS(R_LEAST) + RS(R_TAU)) / CLEAR
      CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
      END


      SUBROUTINE STM_JUDGE_NEWTON_STEP(N, IS, RS, V, OUTCOME)
C     Does the true Newton step meet the tolerance?  If it plainly does
C     not, and there is nothing to explain, a minimum is NOT_FOUND here.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION SHORT
      LOGICAL ASKED, STM_NOTHING_TO_GAIN, STM_DRIFTING, STM_AT_ZERO
      LOGICAL HUMP, STM_WITHIN_GTOL

      CALL STM_TAKE_SOLVE(IS, RS, OUTCOME)
      IF (OUTCOME .NE. READY) RETURN
      CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_STEP))
      CALL STM_AIM(N, IS, RS, V, V_STEP)
      RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
      CALL STM_MEASURE_STEP(N, RS, V, V_STEP, V_WEIGHT)
      CALL STM_NOTE_LOOSENESS(N, RS, V, V_STEP)
      IS(I_BLURRED) = MERGE(1, 0, -RS(R_LEAST) .GT. GROSS)
      IS(I_CURVATURE) = H_DEFINITE
      IF (RS(R_TAU_FAILS) .GE. 0 .OR. RS(R_LEAST)
     &    .LE. ROUNDINGS * EPSILON(RS)) IS(I_CURVATURE) = H_SINGULAR

C     However small g is, it says nothing on the side of a hump.  But a
C     symmetry, such as rotation, curves down by about as much as x is
C     short of the minimum, and the step is then short.
      HUMP = (RS(R_TAU_FAILS) .GT. 0
     &        .OR. -RS(R_LEAST) .GT. ROUNDINGS * EPSILON(RS))
     &   .AND. (-RS(R_LEAST) .GT. CLEAR * RS(R_BALANCE)
     &          .OR. CLEAR**2 * RS(R_SHORTNESS) .GT. 1)
      ASKED = RS(R_GRADIENT_NORM) .LE. RS(R_GTOL) .AND. .NOT. HUMP
     &   .OR. IS(I_CLAIM) .EQ. END_FALL .AND.
     &        -RS(R_SLOPE) .LE. FALLS_LEFT * RS(R_FTOL) * ABS(RS(R_F))
      SHORT = MIN(DBLE(EPSILON(RS))**(1D0 / 3), DBLE(RS(R_NOISE))
     &        **MERGE(0.5D0, CHEAP_STEP_POWER, IS(I_TRUE_STEP) .EQ. 1))
      IS(I_AS_ASKED) = MERGE(1, 0, ASKED)
      IS(I_CLOSE) = MERGE(1, 0, ASKED .OR. RS(R_GRADIENT_NORM) .EQ. 0
     &   .OR. IS(I_CLAIM).EQ.END_STEP .AND. RS(R_RELATIVE).LE.RS(R_XTOL)
     &        .AND. IS(I_CURVATURE) .EQ. H_DEFINITE
     &   .OR. STM_WITHIN_GTOL(RS) .AND. STM_NOTHING_TO_GAIN(RS)
     &        .AND. RS(R_SHORTNESS) .LE. SHORT)
C     Along the free gauge of a fit the step is the error of g over next
C     to nothing, and never gets short.  The other directions must be.
      IF (IS(I_SQUARES) .EQ. 1 .AND. RS(R_GTOL) .LT. 0
     &    .AND. IS(I_DIFFERENCED_G) .EQ. 1 .AND. STM_NOTHING_TO_GAIN(RS)
     &    .AND. RS(R_LEAST) .LE. SHORT**2
     &    .AND. RS(R_BALANCE) .LE. SHORT / CLEAR) IS(I_CLOSE) = 1

C     L-BFGS leaves an error that this step would square.  That shows
C     in f itself where f is heading for zero, so the step is taken.
      IF (IS(I_STEP_KIND) .EQ. STEP_LBFGS .AND. IS(I_BY) .EQ. BY_FACTOR
     &    .AND. IS(I_CLAIM) .EQ. END_GRADIENT .AND. .NOT. ASKED
     &    .AND. IS(I_CURVATURE) .EQ. H_DEFINITE .AND. IS(I_STALLS).EQ.0
     &    .AND. -RS(R_SLOPE) .GT. ABS(RS(R_F))
     &    .AND. .NOT. STM_AT_ZERO(RS)) IS(I_CLOSE) = 0
      IF (IS(I_CLOSE) + IS(I_FAILED_SEARCHES) + IS(I_STALLS) .GT. 0
     &    .OR. RS(R_LEAST) .LT. -CLEAR * RS(R_BALANCE)) RETURN
      IF (.NOT. (STM_NOTHING_TO_GAIN(RS) .AND. (STM_DRIFTING(RS)
     &    .OR. RS(R_BALANCE) .LE. CLEAR**2 * RS(R_NOISE))))
     &   OUTCOME = NOT_FOUND
      END


      SUBROUTINE STM_CLOSE_VERDICT(N, IS, RS, V, OUTCOME)
C     Give the operator back.  If the run goes on, aim at the lower
C     point; or at the Newton step, unless the iteration had it already.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_F_ERROR

      IS(I_VERDICT_STAGE) = TO_OPEN
      IS(I_PROVING) = 0
      CALL STM_HOLD_BINDING(N, IS, V)
      RS(R_F_ERROR) = STM_F_ERROR(RS)
      IF (OUTCOME .EQ. ENDED) RETURN

      IS(I_CURVATURE) = H_UNKNOWN
      RS(R_MU) = 0
      RS(R_SHIFT) = 0
      IF (OUTCOME .EQ. FOUND) THEN
         CALL STM_RESCALE(N, DBLE(RS(R_LAMBDA)), V(1, V_PROBE))
         CALL STM_AIM(N, IS, RS, V, V_PROBE)
         RS(R_LAMBDA) = 1
         RS(R_LAST_SHORTNESS) = 0
         RS(R_STALL_G) = HUGE(RS)
         IS(I_STEP_KIND) = STEP_CURVATURE
         OUTCOME = REFUTED
      ELSE
         IF (IS(I_TRUE_STEP) .EQ. 0) THEN
            CALL STM_COPY(N, V(1, V_STEP), V(1, V_NEWTON))
            IS(I_HAS_TENSOR) = 0
         END IF
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
         RS(R_LAST_SHORTNESS) = MAX(RS(R_SHORTNESS), TINY(RS))
         IF (RS(R_LENGTH) .LE. HUGE(RS))
     &      RS(R_RADIUS) = MAX(RS(R_RADIUS), RS(R_LENGTH))
         OUTCOME = READY
      END IF
      CALL STM_TEST_LIMIT(IS, OUTCOME)
      END
