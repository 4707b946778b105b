C     The robust strategy's choice of a point: the tensor step if it
C     does well, and otherwise a search along the Newton step.
C     Reads   the iterate, V_NEWTON, V_TENSOR and the shift
C     Writes  the trial point and its f, the kind of step, the radius

      SUBROUTINE STM_ROBUST_SEARCH(N, TASK, IS, RS, V, OUTCOME)
C     FOUND or NOT_FOUND.  A step that succeeds at once may be extended,
C     and one that was cut may be lengthened again.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      OUTCOME = WAITING
      STAGE = IS(I_SEARCH_STAGE)
      IF (IS(I_BY) .EQ. BY_LBFGS) THEN
         CALL STM_LBFGS_SEARCH(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .LE. ON_TENSOR) THEN
         CALL STM_TRY_TENSOR(N, TASK, IS, RS, V)
      ELSE IF (STAGE .LE. ON_NEWTON) THEN
         CALL STM_TRY_NEWTON(N, TASK, IS, RS, V, OUTCOME)
      ELSE IF (STAGE .EQ. EXTENDING) THEN
         CALL STM_EXTEND(N, TASK, IS, RS, V, OUTCOME)
      ELSE
         CALL STM_LENGTHEN(N, TASK, IS, RS, V, OUTCOME)
      END IF
      IF (OUTCOME .NE. WAITING) IS(I_SEARCH_STAGE) = TO_TENSOR
      END


      SUBROUTINE STM_TRY_TENSOR(N, TASK, IS, RS, V)
C     One trial of the tensor step.  If it gains under half of what the
C     Newton step promises, it has to beat that too.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_ENOUGH_DECREASE

      IF (IS(I_SEARCH_STAGE) .EQ. TO_TENSOR) THEN
         IS(I_SEARCH_STAGE) = ON_TENSOR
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
            IS(I_STEP_KIND) = STEP_TENSOR
            IS(I_SEARCH_STAGE) = EXTENDING
            RETURN
         END IF
         CALL STM_KEEP_TRIAL(RS)
      END IF
      IF (IS(I_DIRECTION) .NE. V_NEWTON)
     &   CALL STM_AIM(N, IS, RS, V, V_NEWTON)
      IS(I_SEARCH_STAGE) = TO_NEWTON
      END


      SUBROUTINE STM_TRY_NEWTON(N, TASK, IS, RS, V, OUTCOME)
C     Search along the Newton step.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V), LONGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LONGEST
      LOGICAL STM_F_CANNOT_JUDGE, STM_TENSOR_WON

      IF (IS(I_SEARCH_STAGE) .EQ. TO_NEWTON) THEN
         IS(I_SEARCH_STAGE) = ON_NEWTON
         LONGEST = MIN(RS(R_MAX_STEP), SEARCH_RADII * RS(R_RADIUS))
         CALL STM_SEARCH(N, TASK, IS, RS, V, LONGEST)
      ELSE IF (STM_F_CANNOT_JUDGE(IS, RS)) THEN
         IS(I_STEP_KIND) = STEP_NEWTON
         OUTCOME = FOUND
         RETURN
      ELSE
         CALL STM_SEARCH_ON(N, TASK, IS, RS, V)
      END IF
      IF (TASK .NE. TASK_NONE) RETURN

      IS(I_SEARCH_STAGE) = EXTENDING
      IF (STM_TENSOR_WON(N, IS, RS, V)) THEN
         IS(I_STEP_KIND) = STEP_TENSOR
      ELSE IF (IS(I_FOUND) .EQ. 0) THEN
         OUTCOME = NOT_FOUND
      ELSE
         IS(I_STEP_KIND) = STEP_NEWTON
         IF (IS(I_TRIALS) .EQ. 1) RETURN
         IS(I_WAS_CUT) = 1
         IS(I_SEARCH_STAGE) = LENGTHENING
      END IF
      END


      LOGICAL FUNCTION STM_F_CANNOT_JUDGE(IS, RS)
C     Whether the first trial is too small a step for f, and is left to
C     g.  The lowest f so far is low by luck, so with a true g only a
C     clear rise beyond the measured noise counts against the step.  An
C     f that has cancelled to nothing shows its error by not changing.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_BELOW_NOISE, STM_NO_WORSE

      IF (IS(I_TRIALS) .NE. 1) THEN
C        So too a long step, cut to where f does not change at all.
         STM_F_CANNOT_JUDGE = RS(R_TRIAL_F) .EQ. RS(R_F)
     &      .AND. IS(I_DIFFERENCED_G) .EQ. 0 .AND. STM_BELOW_NOISE(RS)
     &      .AND. CLEAR**2 * RS(R_LAMBDA) * RS(R_RELATIVE) .GT. 1
      ELSE IF (STM_BELOW_NOISE(RS)) THEN
         STM_F_CANNOT_JUDGE = STM_NO_WORSE(RS)
     &      .OR. IS(I_DIFFERENCED_G) .EQ. 0 .AND. ABS(RS(R_TRIAL_F)
     &           - RS(R_RECORD)) .LE. CLEAR * RS(R_SEEN_NOISE)
      ELSE
         STM_F_CANNOT_JUDGE = RS(R_TRIAL_F) .EQ. RS(R_F)
     &      .AND. IS(I_STALLS) .EQ. 0 .AND. -RS(R_NEWTON_SLOPE)
     &      .LE. CLEAR * RS(R_NOISE) * (RS(R_FIRST_F) - RS(R_F))
      END IF
      END
