C     The Newton step is short where H is large, rightly or not.  So
C     before a claim that rests on that step, f itself has to rise along
C     it as H says it will.

      SUBROUTINE STM_BEAR_OUT(N, TASK, IS, RS, V)
C     Go along the step, from where H predicts a clear rise, until f
C     rises.  Leave by the lowest point if it gains more than H allows.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
      LOGICAL ONWARD, STM_DOWNHILL, STM_UNFORESEEN_GAIN

      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         CALL STM_AIM(N, IS, RS, V, V_NEWTON)
         RS(R_TRIAL_F) = RS(R_F)
         CALL STM_KEEP_TRIAL(RS)
         ONWARD = STM_DOWNHILL(RS)
         IF (ONWARD) RS(R_LAMBDA) = BORNE_OUT * PROBE_GROWTH
     &      + SQRT(PROBE_SIGNAL * STM_F_ERROR(RS)) / SQRT(-RS(R_SLOPE))
      ELSE
         IF (RS(R_TRIAL_F) .LT. RS(R_KEPT_F)
     &       .AND. RS(R_TRIAL_F) .GE. -HUGE(RS)) CALL STM_KEEP_TRIAL(RS)
         ONWARD = RS(R_TRIAL_F) .LE. RS(R_KEPT_F) + STM_F_ERROR(RS)
         RS(R_LAMBDA) = RS(R_LAMBDA) * PROBE_GROWTH
      END IF
      IF (ONWARD .AND. RS(R_LAMBDA) * RS(R_RELATIVE) * FAR_PROBE .LE. 1
     &    .AND. RS(R_LAMBDA) * RS(R_LENGTH) .LE. RS(R_MAX_STEP)) THEN
         CALL STM_TRY(N, TASK, IS, RS, V)
         RETURN
      END IF

      RS(R_TRIAL_F) = RS(R_KEPT_F)
      IF (STM_UNFORESEEN_GAIN(IS, RS)) THEN
         CALL STM_RETURN_TO_KEPT(N, IS, RS, V)
         CALL STM_COPY(N, V(1, V_NEWTON), V(1, V_PROBE))
         CALL STM_LEAVE(N, IS, RS, V)
      ELSE
         CALL STM_GO(IS, AT_LEAST_CURVATURE)
      END IF
      END


      LOGICAL FUNCTION STM_UNFORESEEN_GAIN(IS, RS)
C     The trial value is below f by more than BORNE_OUT times the
C     promise -g'd, which is the most that a minimum like x**p has left
C     to give, and by more than error.  A caller who named a tolerance
C     that x meets has not asked for such gains.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      DOUBLE PRECISION STM_STAKE
      LOGICAL STM_FINITE, STM_AS_ASKED
      STM_UNFORESEEN_GAIN = STM_FINITE(RS(R_TRIAL_F))
     &   .AND. .NOT. STM_AS_ASKED(IS, RS)
     &   .AND. RS(R_F) - RS(R_TRIAL_F) .GT. CLEAR * STM_F_ERROR(RS)
     &         - BORNE_OUT * RS(R_NEWTON_SLOPE)
     &         + DBLE(RS(R_NOISE))**(2D0 / 3) * STM_STAKE(RS)
      END
