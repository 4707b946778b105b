C     No point on the robust strategy's Newton step lowers f.  Either
C     the decrease is lost in rounding error, or the derivatives are not
C     those of f.

      SUBROUTINE STM_EXPLAIN_FAILURE(N, IS, RS, V)
C     Try again with better differences, more room for error or less of
C     a shift; then claim a minimum, or end the run.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
      LOGICAL STM_FORWARD_DIFFERENCED, STM_MET_A_JUMP
      LOGICAL STM_LOST_IN_ROUNDING, STM_WEIGHING, STM_ON_A_TAIL

      IF (STM_FORWARD_DIFFERENCED(IS)) THEN
         CALL STM_GO(IS, NEW_GRADIENT)
         RETURN
      END IF
      IF (STM_WEIGHING(N, IS, RS, V)) RETURN
      IS(I_FAILED_SEARCHES) = IS(I_FAILED_SEARCHES) + 1
      IF (.NOT. STM_MET_A_JUMP(IS, RS))
     &   RS(R_SEEN_NOISE) = MAX(RS(R_SEEN_NOISE), 2 * RS(R_JITTER))

      IF (STM_ON_A_TAIL(RS)) THEN
         CALL STM_GO(IS, AT_HORIZON)
      ELSE IF (.NOT. STM_LOST_IN_ROUNDING(IS, RS)) THEN
C        Far out on a tail, g cancels to nothing and the evidence is
C        lost.  So look to the horizon, once, before g is blamed.
         IF (RS(R_DRIFT_PROMISE) .GT. 0 .AND. -RS(R_NEWTON_SLOPE) .LT.
     &       SQRT(RS(R_NOISE)) * (RS(R_FIRST_F) - RS(R_F))) THEN
            CALL STM_GO(IS, AT_HORIZON)
         ELSE
            CALL STM_GO(IS, AT_SLOPE_CHECK)
         END IF
      ELSE IF (IS(I_FAILED_SEARCHES) .LE. RETRIES) THEN
         RS(R_SEEN_NOISE) = MORE_ERROR * STM_F_ERROR(RS)
         CALL STM_GO(IS, AGAIN)
      ELSE IF (IS(I_CAN_CLAIM) .EQ. 0) THEN
         CALL STM_GO(IS, AT_LEAST_SHIFT)
      ELSE
         IS(I_CLAIM) = END_ROUNDING
         CALL STM_GO(IS, AT_CLAIM)
      END IF
      END


      LOGICAL FUNCTION STM_MET_A_JUMP(IS, RS)
C     Far from stationary, f changed over no distance by more than
C     eps**(1/3) of its fall so far: too much for rounding error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_MET_A_JUMP = IS(I_BALANCE) .LT. BALANCE_CLOSE
     &   .AND. RS(R_JITTER) .GT.
     &         DBLE(RS(R_NOISE))**(1D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
     &         + CLEAR * STM_F_ERROR(RS)
     &         - SQRT(RS(R_NOISE)) * RS(R_SLOPE) / RS(R_FINENESS)
      END


      LOGICAL FUNCTION STM_LOST_IN_ROUNDING(IS, RS)
C     f is too coarse for the step, or g is rounding error, or there is
C     little to gain and a move of sqrt(eps) scale could account for g.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_BELOW_NOISE, STM_LITTLE_TO_GAIN
      STM_LOST_IN_ROUNDING = STM_BELOW_NOISE(RS)
     &   .OR. IS(I_BALANCE) .EQ. BALANCE_ROUNDING
     &   .OR. IS(I_BALANCE) .EQ. BALANCE_CLOSE
     &        .AND. STM_LITTLE_TO_GAIN(RS)
      END


      SUBROUTINE STM_CHECK_SLOPE(N, TASK, IS, RS, V)
C     A poor H, or noise, also makes a search fail.  So the caller's g
C     is blamed only after a central difference along the step, just
C     long enough for the slope g'd to stand well clear of the error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_F_ERROR
      LOGICAL STM_DOWNHILL, STM_MET_A_JUMP, STM_CONTRADICTS_GRADIENT

      IS(I_STAGE) = IS(I_STAGE) + 1
      IF (IS(I_STAGE) .EQ. 1 .AND. IS(I_DIFFERENCED_G) .EQ. 0 .AND.
     &    STM_DOWNHILL(RS) .AND. .NOT. STM_MET_A_JUMP(IS, RS)) THEN
         RS(R_LAMBDA) = MAX(FEW_ULPS * EPSILON(RS) / RS(R_FINENESS),
     &      -CLEAR * PROBE_SIGNAL * STM_F_ERROR(RS) / RS(R_SLOPE))
         IF (RS(R_LAMBDA) .GT. 1) RS(R_LAMBDA) = 1
         RS(R_LAMBDA) = MIN(RS(R_LAMBDA), RS(R_MAX_STEP) / RS(R_LENGTH))
         CALL STM_TRY(N, TASK, IS, RS, V)
      ELSE IF (IS(I_STAGE) .EQ. 2) THEN
         CALL STM_KEEP_TRIAL(RS)
         RS(R_LAMBDA) = -RS(R_LAMBDA)
         CALL STM_TRY(N, TASK, IS, RS, V)
      ELSE IF (IS(I_STAGE) .EQ. 3
     &         .AND. STM_CONTRADICTS_GRADIENT(N, RS, V)) THEN
         CALL STM_END_ON(IS, RS, ON_WRONG_SLOPE)
      ELSE
         CALL STM_END_ON(IS, RS, ON_NO_LOWER_POINT)
      END IF
      END


      LOGICAL FUNCTION STM_CONTRADICTS_GRADIENT(N, RS, V)
C     With f(x + s) kept and f(x - s) on trial: f is nearly straight
C     between them, and falls by under half of what g says.  And the
C     difference is more than the rounding of x does to any g.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION SAID, FALL, BEND, ROUNDING

      SAID = -2 * RS(R_KEPT_LAMBDA) * RS(R_SLOPE)
      FALL = RS(R_TRIAL_F) - RS(R_KEPT_F)
      BEND = (RS(R_TRIAL_F) - RS(R_F)) + (RS(R_KEPT_F) - RS(R_F))
      ROUNDING = 0
      DO I = 1, N
         ROUNDING = ROUNDING + ABS(DBLE(V(I, V_NEWTON))
     &              * V(I, V_DIAGONAL) * V(I, V_X) / V(I, V_TYPX))
      END DO
      ROUNDING = 2 * RS(R_KEPT_LAMBDA) * FEW_ULPS*EPSILON(RS) * ROUNDING
      STM_CONTRADICTS_GRADIENT = 2 * FALL .LT. SAID
     &   .AND. MAX(2 * ABS(BEND), ROUNDING) .LT. SAID - FALL
      END
