C     From the step for squares to the next iterate.  A step that fails
C     with next to no damping is first shortened, since damping freezes
C     the smooth modes of a long chain such as a pose graph.  Otherwise
C     mu rises, which holds back most the variables that are least seen.
C     Reads   the iterate, V_NEWTON and the metric
C     Writes  mu, the radius, and the next iterate

      SUBROUTINE STM_SQUARES_SEARCH(N, TASK, IS, RS, V, OUTCOME)
C     READY with a new iterate.  Otherwise NOT_FOUND, or in need of a
C     NEW_MATRIX.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
      INTEGER OPENING, AIMED, TRYING, SOLVING, EXTENDING, HAS_G
      PARAMETER (OPENING = 0, AIMED = 1, TRYING = 2, SOLVING = 3)
      PARAMETER (EXTENDING = 4, HAS_G = 5)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_WORTH_TRYING, STM_RETREATED, STM_FALLS_SHORT

      OUTCOME = WAITING
      STAGE = IS(I_SQUARES_STAGE)
      IF (STAGE .EQ. OPENING) THEN
         RS(R_BEST_F) = RS(R_F)
         RS(R_DAMPING_RISE) = 2
         STAGE = AIMED
      ELSE IF (STAGE .EQ. AIMED) THEN
         RS(R_SHARE) = 1
         IF (RS(R_LENGTH) .GT. RS(R_MAX_STEP))
     &      RS(R_SHARE) = RS(R_MAX_STEP) / RS(R_LENGTH)
         STAGE = TRYING
         IF (.NOT. STM_WORTH_TRYING(RS)) OUTCOME = NOT_FOUND
      ELSE IF (STAGE .EQ. TRYING) THEN
         CALL STM_TRY_BENT(N, TASK, IS, RS, V, OUTCOME)
         IF (OUTCOME .EQ. READY) CALL STM_WEIGH_TRIALS(IS, RS, OUTCOME)
         IF (OUTCOME .EQ. FOUND) THEN
            IF (STM_FALLS_SHORT(IS, RS)) STAGE = EXTENDING
            IF (STAGE .EQ. EXTENDING) OUTCOME = WAITING
         END IF
      ELSE IF (STAGE .EQ. EXTENDING) THEN
         CALL STM_TRY_DOUBLED(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. SOLVING) THEN
         CALL STM_DAMPED_STEP(N, IS, RS, V, OUTCOME)
         IF (OUTCOME .EQ. READY .OR. OUTCOME .EQ. LANDS) STAGE = AIMED
         IF (STAGE .EQ. AIMED) OUTCOME = WAITING
      ELSE IF (STM_RETREATED(N, IS, RS, V)) THEN
         STAGE = SOLVING
      ELSE
         CALL STM_LEARN_FROM_STEP(IS, RS)
         CALL STM_ADOPT_TRIAL(N, TASK, IS, RS, V)
         OUTCOME = READY
      END IF

      IF (OUTCOME .EQ. NEW_STEP) THEN
         STAGE = SOLVING
         OUTCOME = WAITING
      ELSE IF (OUTCOME .EQ. FOUND .OR. OUTCOME .EQ. NOT_FOUND
     &         .AND. RS(R_BEST_F) .LT. RS(R_F)) THEN
         CALL STM_COPY(N, V(1, V_BEST_X), V(1, V_TRIAL_X))
         RS(R_TRIAL_F) = RS(R_BEST_F)
         CALL STM_FORESEE_CLAIM(N, IS, RS, V)
         TASK = TASK_GRADIENT
         STAGE = HAS_G
         OUTCOME = WAITING
      END IF
      IS(I_SQUARES_STAGE) = MERGE(STAGE, OPENING, OUTCOME .EQ. WAITING)
      END


      LOGICAL FUNCTION STM_WORTH_TRYING(RS)
C     Whether the step on trial is finite, moves x, and promises a gain
C     that f could show.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION STM_MODEL_GAIN
      LOGICAL STM_DOWNHILL
      STM_WORTH_TRYING = STM_DOWNHILL(RS) .AND. STM_MODEL_GAIN(RS)
     &   .GT. MAX(RS(R_NOISE) * ABS(RS(R_F)), RS(R_F_NOISE))
      END


      SUBROUTINE STM_WEIGH_TRIALS(IS, RS, OUTCOME)
C     After the trials of one share of d: FOUND, or WAITING to try half
C     as much, or in need of a NEW_STEP with more damping.  There is no
C     knowing beforehand whether a problem wants damping, so a first
C     step that does not go smoothly has to beat a damped one.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), FIRST, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), FIRST, STM_REAL
      LOGICAL STM_WORTH_TRYING, STM_LANDS_TOO_SOON, SMOOTH

      FIRST = STM_REAL(FIRST_DAMPING)
      IF (STM_LANDS_TOO_SOON(IS, RS)) THEN
         IS(I_RETREATS) = IS(I_RETREATS) + 1
         RS(R_BEST_F) = RS(R_F)
         RS(R_SHARE) = RS(R_SHARE) / 2
         OUTCOME = WAITING
      ELSE IF (RS(R_BEST_F) .LT. RS(R_F)) THEN
         OUTCOME = FOUND
         SMOOTH = RS(R_DAMPING) .EQ. 0 .AND. RS(R_SHARE) .EQ. 1
     &            .AND. RS(R_BEST_RATIO) .GE. GOOD_RATIO
         IF (SMOOTH .OR. IS(I_ITERATION) .GT. 0
     &       .OR. RS(R_DAMPING) .GE. FIRST) RETURN
         RS(R_DAMPING) = FIRST
         OUTCOME = NEW_STEP
      ELSE IF (RS(R_SHARE) .GT. LEAST_SHARE .AND.
     &   (RS(R_DAMPING) .LT. FIRST .OR. RS(R_BLEND) .GT. 0)) THEN
         RS(R_SHARE) = RS(R_SHARE) / 2
         OUTCOME = MERGE(WAITING, NOT_FOUND, STM_WORTH_TRYING(RS))
      ELSE IF (RS(R_BLEND) .GT. 0) THEN
         CALL STM_GIVE_UP_HESSIAN(IS, RS)
         OUTCOME = NEW_MATRIX
      ELSE
         RS(R_DAMPING) = RS(R_DAMPING) * RS(R_DAMPING_RISE)
         IF (RS(R_DAMPING) .EQ. 0) RS(R_DAMPING) = FIRST
         RS(R_DAMPING_RISE) = 2 * RS(R_DAMPING_RISE)
         OUTCOME = MERGE(NEW_STEP, NOT_FOUND,
     &                   RS(R_DAMPING) * EPSILON(RS) .LT. 1)
      END IF
      END


      LOGICAL FUNCTION STM_LANDS_TOO_SOON(IS, RS)
C     Whether the trial throws a variable onto a bound, on the word of a
C     model that f has not borne out.  There a peak may have no width.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_LANDS_TOO_SOON = IS(I_LANDING) .EQ. 1 .AND. RS(R_SHARE) .EQ. 1
     &   .AND. RS(R_BEST_F) .LT. (1 - SMALL_FALL) * RS(R_F)
     &   .AND. ABS(1 - RS(R_BEST_RATIO)) .GT. CLOSE_MODEL
     &   .AND. IS(I_RETREATS) .LT. MOST_RETREATS
      END


      LOGICAL FUNCTION STM_RETREATED(N, IS, RS, V)
C     Take the step back, and shrink the radius, if J at its end is not
C     finite or has lost a variable.  The minimum itself may lie where
C     one is lost, so a run does that only a few times.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION STM_METRIC_NORM
      LOGICAL STM_USABLE_GRADIENT, STM_HOLDS_BACK_LOST

      STM_RETREATED = .NOT. STM_USABLE_GRADIENT(N, IS, V)
      IF (.NOT. STM_RETREATED) THEN
         IF (IS(I_RETREATS) .GE. MOST_RETREATS) RETURN
         IF (.NOT. STM_HOLDS_BACK_LOST(N, RS, V)) RETURN
         IS(I_RETREATS) = IS(I_RETREATS) + 1
         STM_RETREATED = .TRUE.
      END IF
      DO I = 1, N
         V(I, V_BEND) = (V(I, V_TRIAL_X) - V(I, V_X)) / V(I, V_TYPX)
      END DO
      RS(R_TRUST_RADIUS) = STM_REAL(STM_METRIC_NORM(N, V, V_BEND)
     &                              / RETREAT)
      RS(R_BEST_F) = RS(R_F)
      END


      SUBROUTINE STM_LEARN_FROM_STEP(IS, RS)
C     Record the step that is being accepted, and move mu by how well
C     the model foretold it: Nielsen's rule, and faster if very well.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL
      DOUBLE PRECISION RATIO, FALL

      RS(R_SHIFT) = RS(R_BEST_DAMPING)
      RS(R_NEWTON_SLOPE) = RS(R_BEST_SLOPE)
      IS(I_WAS_CUT) = MERGE(1, 0, RS(R_BEST_SHARE) .LT. 1)
      IS(I_STEP_KIND) = MERGE(STEP_NEWTON, STEP_MARQUARDT,
     &                        RS(R_BLEND) .GT. 0)
      IF (IS(I_BEST_BENT) .EQ. 1) IS(I_STEP_KIND) = STEP_BENT

      RATIO = RS(R_BEST_RATIO)
      FALL = 1 / MAX(1 / USUAL_FALL, 1 - (2 * RATIO - 1)**3)
      IF (ABS(1 - RATIO) .LT. CLOSE_MODEL) FALL = 1 / MAX(1 / MOST_FALL,
     &   ABS(1 - RATIO) / CLOSE_MODEL / USUAL_FALL)
      IF (IS(I_WAS_CUT) .EQ. 1) FALL = 0.5D0
      RS(R_TRUST_GROWTH) = STM_REAL(FALL)
      RS(R_DAMPING) = STM_REAL(RS(R_BEST_DAMPING) / FALL)
      IF (RS(R_DAMPING) .LT. EPSILON(RS)) RS(R_DAMPING) = 0
      CALL STM_WATCH_RATE(IS, RS)
      END
