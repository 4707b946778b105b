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
      LOGICAL STM_LOST_IN_ROUNDING

      IF (STM_FORWARD_DIFFERENCED(IS)) THEN
         CALL STM_GO(IS, AT_CENTRAL)
         RETURN
      ELSE IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         CALL STM_ASK_BACKWARD_ERROR(N, IS, V)
         RETURN
      END IF
      CALL STM_TAKE_BACKWARD_ERROR(N, RS, V)
      IS(I_FAILED_SEARCHES) = IS(I_FAILED_SEARCHES) + 1
      IF (.NOT. STM_MET_A_JUMP(RS))
     &   RS(R_SEEN_NOISE) = MAX(RS(R_SEEN_NOISE), 2 * RS(R_JITTER))

      IF (.NOT. STM_LOST_IN_ROUNDING(RS)) THEN
         CALL STM_END_ON(IS, RS, ON_NO_LOWER_POINT)
      ELSE IF (IS(I_FAILED_SEARCHES) .LE. RETRIES) THEN
         RS(R_SEEN_NOISE) = MORE_ERROR * STM_F_ERROR(RS)
         CALL STM_GO(IS, AT_NEWTON)
      ELSE IF (IS(I_LEAST_SHIFT) .EQ. 0) THEN
         CALL STM_GO(IS, AT_LEAST_SHIFT)
      ELSE
         IS(I_CLAIM) = END_ROUNDING
         CALL STM_GO(IS, AT_CLAIM)
      END IF
      END


      LOGICAL FUNCTION STM_MET_A_JUMP(RS)
C     Far from stationary, f changed over no distance by more than
C     eps**(1/3) of its fall so far: too much for rounding error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_MET_A_JUMP = DBLE(RS(R_BACKWARD_ERROR))**2 .GT. RS(R_NOISE)
     &   .AND. RS(R_JITTER) .GT.
     &         DBLE(RS(R_NOISE))**(1D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
     &         + CLEAR * STM_F_ERROR(RS)
     &         - SQRT(RS(R_NOISE)) * RS(R_SLOPE) / RS(R_RELATIVE)
      END


      LOGICAL FUNCTION STM_LOST_IN_ROUNDING(RS)
C     f is too coarse for the step, or g is rounding error, or there is
C     nothing to gain and |d| <= sqrt(eps) size.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), SHORT
CD    DOUBLE PRECISION RS(LEN_RS), SHORT
      LOGICAL STM_BELOW_NOISE, STM_NOTHING_TO_GAIN
      LOGICAL STM_GRADIENT_IS_ROUNDING
      SHORT = SQRT(RS(R_NOISE))
      STM_LOST_IN_ROUNDING = STM_BELOW_NOISE(RS)
     &   .OR. STM_GRADIENT_IS_ROUNDING(RS)
     &   .OR. STM_NOTHING_TO_GAIN(RS) .AND. RS(R_RELATIVE) .LE. SHORT
      END


      LOGICAL FUNCTION STM_CONTRADICTS_GRADIENT(IS, RS)
C     The caller's own g calls the step downhill, and f rose smoothly
C     along it: the last two trials were finite, with no jump.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FINITE, STM_MET_A_JUMP
      STM_CONTRADICTS_GRADIENT = IS(I_DIFFERENCED_G) .EQ. 0
     &   .AND. STM_FINITE(RS(R_TRIAL_F)) .AND. RS(R_LAST_LAMBDA) .NE. 0
     &   .AND. .NOT. STM_MET_A_JUMP(RS)
      END
