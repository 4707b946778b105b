C     The robust strategy's choice of step: the tensor step if it does
C     well, and otherwise a search along the Newton step.

      SUBROUTINE STM_ASK_STEPS(N, IS, V)
C     Solve for both steps, or for Newton's if there is no model.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      IF (IS(I_HAS_MODEL) .EQ. 1) THEN
         CALL STM_ASK_MODEL_SOLVES(N, IS, V)
      ELSE
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
      END IF
      END


      SUBROUTINE STM_TAKE_STEPS(N, IS, RS, V)
C     Read the answer to STM_ASK_STEPS, and aim at the Newton step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), ZERO
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ZERO
      PARAMETER (ZERO = 0)
      IF (IS(I_COLUMNS) .EQ. 1) THEN
         IS(I_HAS_TENSOR) = 0
         CALL STM_TAKE_NEWTON_STEP(N, IS, RS, V)
      ELSE
         CALL STM_TAKE_BOTH_STEPS(N, IS, RS, V, ZERO, ROOT_MINIMIZER)
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
      END IF
      END


      SUBROUTINE STM_TRY_TENSOR(N, TASK, IS, RS, V)
C     One trial of the tensor step.  If it gains under half of what the
C     Newton step promises, it has to beat that too.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_ENOUGH_DECREASE

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
C        A stand-in is damped for as long as its steps are too long.
         IF (RS(R_BLEND) .EQ. 1 .OR. RS(R_MU) .EQ. 0) IS(I_CAUTIOUS) = 0
         IS(I_WAS_CUT) = 0
         RS(R_SHIFT) = RS(R_MU)
         RS(R_KEPT_LAMBDA) = 0
         IF (IS(I_HAS_TENSOR) .EQ. 1) THEN
            CALL STM_AIM(N, IS, RS, V, V_TENSOR)
            CALL STM_SEARCH(N, TASK, IS, RS, V, RS(R_MAX_STEP))
         END IF
         IF (TASK .NE. TASK_NONE) RETURN
      ELSE IF (STM_ENOUGH_DECREASE(RS)) THEN
         IF (RS(R_TRIAL_F) - RS(R_F)
     &       .LE. RS(R_NEWTON_SLOPE) / TENSOR_SHARE) THEN
            CALL STM_TAKE_FULL_STEP(IS, STEP_TENSOR)
            RETURN
         END IF
         CALL STM_KEEP_TRIAL(RS)
      END IF
      IF (IS(I_DIRECTION) .NE. V_NEWTON)
     &   CALL STM_AIM(N, IS, RS, V, V_NEWTON)
      CALL STM_GO(IS, AT_NEWTON)
      END


      SUBROUTINE STM_TRY_NEWTON(N, TASK, IS, RS, V)
C     Search along the Newton step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), LONGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LONGEST
      LOGICAL STM_BELOW_NOISE, STM_TENSOR_WON, STM_NO_WORSE
      LOGICAL STM_ENOUGH_DECREASE

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         RS(R_JITTER) = 0
         LONGEST = MIN(RS(R_MAX_STEP), SEARCH_RADII * RS(R_RADIUS))
         CALL STM_SEARCH(N, TASK, IS, RS, V, LONGEST)
      ELSE IF (IS(I_TRIALS) .EQ. 1 .AND. STM_BELOW_NOISE(RS)
     &         .AND. STM_NO_WORSE(RS)) THEN
C        f cannot judge so small a step, and g will.
         CALL STM_PROPOSE(TASK, IS, STEP_NEWTON)
         RETURN
      ELSE
         IF (.NOT. STM_ENOUGH_DECREASE(RS))
     &      CALL STM_NOTE_JITTER(N, IS, RS, V)
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      END IF
      IF (TASK .NE. TASK_NONE) RETURN

      IF (STM_TENSOR_WON(N, IS, RS, V)) THEN
         CALL STM_TAKE_FULL_STEP(IS, STEP_TENSOR)
      ELSE IF (IS(I_FOUND) .EQ. 0) THEN
         CALL STM_GO(IS, AT_FAILURE)
      ELSE IF (IS(I_TRIALS) .EQ. 1) THEN
         CALL STM_TAKE_FULL_STEP(IS, STEP_NEWTON)
      ELSE
         IS(I_WAS_CUT) = 1
         CALL STM_GO(IS, AT_LENGTHEN)
      END IF
      END


      SUBROUTINE STM_TAKE_FULL_STEP(IS, KIND)
C     A first trial has succeeded, and may be worth extending.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), KIND
      IS(I_STEP_KIND) = KIND
      CALL STM_GO(IS, AT_EXTEND)
      END
