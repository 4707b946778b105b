C     The trial of one step s, and of its bends.  A trial shows the
C     second-order term of the residuals, e = r(x + s) - r - J s, and
C     the factor that gave s also gives the bend that cancels it:
C
C       c = -(B + mu D)**-1 J'e.
C
C     So the step follows a curved valley, with no new Jacobian.
C     Reads   V_NEWTON, R_SHARE, the metric and the operator's factor
C     Writes  the trial point, and the lowest one from this iterate

      SUBROUTINE STM_TRY_BENT(N, TASK, IS, RS, V, OUTCOME)
C     Try that share of d, and bend it until it does well, or the bends
C     stop converging.  Then READY.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
      INTEGER OPENING, TRIED, PULLED, SOLVED
      PARAMETER (OPENING = 0, TRIED = 1, PULLED = 2, SOLVED = 3)
CS    REAL             RS(LEN_RS), V(N, LEN_V), ZERO
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ZERO
      PARAMETER (ZERO = 0)
      DOUBLE PRECISION RATIO, STM_MODEL_GAIN
      LOGICAL STM_FINITE, STM_TOOK_BEND

      STAGE = IS(I_BENDING_STAGE)
      IS(I_BENDING_STAGE) = OPENING
      IF (STAGE .EQ. OPENING) THEN
         IS(I_BENDS) = 0
         RS(R_LAST_BEND) = HUGE(RS)
         CALL STM_FILL(N, ZERO, V(1, V_BEND))
         TASK = TASK_VALUE
      ELSE IF (STAGE .EQ. TRIED .AND. STM_FINITE(RS(R_TRIAL_F))) THEN
         RATIO = (DBLE(RS(R_F)) - RS(R_TRIAL_F)) / STM_MODEL_GAIN(RS)
         IF (RATIO .GE. FAIR_RATIO .AND. RS(R_TRIAL_F) .LT.RS(R_BEST_F))
     &      CALL STM_KEEP_BEST(N, IS, RS, V, RATIO)
         IF (RATIO .LT. GOOD_RATIO .AND. IS(I_BENDS) .LT. MOST_BENDS
     &       .AND. IS(I_TENSOR) .EQ. 1) THEN
            IS(I_BENDING_STAGE) = PULLED
            TASK = TASK_BEND
         END IF
      ELSE IF (STAGE .EQ. PULLED) THEN
         IS(I_BENDING_STAGE) = SOLVED
         CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_PRODUCT)
      ELSE IF (STAGE .EQ. SOLVED) THEN
         IF (STM_TOOK_BEND(N, IS, RS, V)) TASK = TASK_VALUE
      END IF
      IF (TASK .EQ. TASK_VALUE) THEN
         IS(I_BENDING_STAGE) = TRIED
         CALL STM_PLACE_BENT(N, IS, RS, V)
      END IF
      OUTCOME = MERGE(READY, WAITING, IS(I_BENDING_STAGE) .EQ. OPENING)
      END


      DOUBLE PRECISION FUNCTION STM_MODEL_GAIN(RS)
C     What the undamped model gains by the share of d on trial.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_MODEL_GAIN = -RS(R_SHARE) * (DBLE(RS(R_NEWTON_SLOPE))
     &                 + RS(R_SHARE) * DBLE(RS(R_STEP_CURVATURE)) / 2)
      END


      LOGICAL FUNCTION STM_TOOK_BEND(N, IS, RS, V)
C     Take the bend in V_OPERAND if it can be a second-order term: at
C     most half as long as the step, and changed by at most half of the
C     last change.  The bent step must keep to the caller's limit too.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION CHANGE, SQUARES, STM_METRIC_NORM

      CALL STM_ADD_TIMES(N, -1D0, V(1, V_OPERAND), V(1, V_BEND))
      CHANGE = STM_METRIC_NORM(N, V, V_BEND)
      SQUARES = 0
      DO I = 1, N
         V(I, V_BEND) = V(I, V_OPERAND)
         SQUARES = SQUARES
     &      + (DBLE(RS(R_SHARE)) * V(I, V_NEWTON) + V(I, V_BEND))**2
      END DO
      STM_TOOK_BEND = CHANGE .GT. 0 .AND. CHANGE .LE. RS(R_LAST_BEND)/2
     &   .AND. STM_METRIC_NORM(N, V, V_BEND)
     &         .LE. RS(R_SHARE) * STM_METRIC_NORM(N, V, V_NEWTON) / 2
     &   .AND. SQRT(SQUARES) .LE. RS(R_MAX_STEP)
      IF (.NOT. STM_TOOK_BEND) RETURN
      RS(R_LAST_BEND) = STM_REAL(CHANGE)
      IS(I_BENDS) = IS(I_BENDS) + 1
      END


      SUBROUTINE STM_PLACE_BENT(N, IS, RS, V)
C     Put the trial point at the end of the bent step, within bounds.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DO I = 1, N
         V(I, V_TRIAL_X) = V(I, V_X) + V(I, V_TYPX)
     &      * (RS(R_SHARE) * V(I, V_NEWTON) + V(I, V_BEND))
      END DO
      IF (IS(I_BOUNDED) .EQ. 1) CALL STM_MOVE_INSIDE(N, V(1, V_TRIAL_X),
     &   V(1, V_LOWER), V(1, V_UPPER), V(1, V_TYPX), 0)
      END


      SUBROUTINE STM_KEEP_BEST(N, IS, RS, V, RATIO)
C     Set the trial point aside, with how it was come by.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION RATIO
      CALL STM_COPY(N, V(1, V_TRIAL_X), V(1, V_BEST_X))
      RS(R_BEST_F) = RS(R_TRIAL_F)
      RS(R_BEST_RATIO) = STM_REAL(MIN(RATIO, MOST_FALL))
      RS(R_BEST_SHARE) = RS(R_SHARE)
      RS(R_BEST_DAMPING) = RS(R_DAMPING)
      RS(R_BEST_SLOPE) = RS(R_NEWTON_SLOPE)
      IS(I_BEST_BENT) = MIN(IS(I_BENDS), 1)
      END


      LOGICAL FUNCTION STM_FALLS_SHORT(IS, RS)
C     Whether a whole, straight step that has done well should be
C     longer.  Either f curves far less than the model, or the step has
C     left the same part of f as the last one did, as it does at a
C     multiple root.  That part is put on record.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), LEFT
CD    DOUBLE PRECISION RS(LEN_RS), LEFT

      LEFT = RS(R_BEST_F) / RS(R_F)
      STM_FALLS_SHORT = IS(I_TENSOR) .EQ. 1 .AND. IS(I_BENDS) .EQ. 0
     &   .AND. RS(R_SHARE) .EQ. 1 .AND. RS(R_TRIAL_F) .EQ. RS(R_BEST_F)
     &   .AND. (RS(R_BEST_RATIO) .GT. HIGH_RATIO .OR. LEFT .LT. 0.25
     &          .AND. ABS(LEFT - RS(R_LAST_LEFT)) .LT. STEADY * LEFT)
      RS(R_LAST_LEFT) = LEFT
      END


      SUBROUTINE STM_TRY_DOUBLED(N, TASK, IS, RS, V, OUTCOME)
C     Double the step for as long as that lowers f.  Then FOUND.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      OUTCOME = FOUND
      IF (RS(R_SHARE) .GT. 1) THEN
         IF (.NOT. RS(R_TRIAL_F) .LT. RS(R_BEST_F)) RETURN
         CALL STM_COPY(N, V(1, V_TRIAL_X), V(1, V_BEST_X))
         RS(R_BEST_F) = RS(R_TRIAL_F)
      END IF
      RS(R_SHARE) = 2 * RS(R_SHARE)
      IF (RS(R_SHARE) .GT. MOST_SHARE
     &    .OR. RS(R_SHARE) * RS(R_LENGTH) .GT. RS(R_MAX_STEP)) RETURN
      CALL STM_PLACE_BENT(N, IS, RS, V)
      TASK = TASK_VALUE
      OUTCOME = WAITING
      END
