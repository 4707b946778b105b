C     The cheap tests, which say when a verdict is worth its price.  A
C     claim may rest on any step, and proves nothing.
C     Reads   the iterate, the last step, and the step in V_NEWTON
C     Writes  I_CLAIM and the count of stalls; the status of a run that
C             is unbounded, out of iterations, or wants no verdict

      SUBROUTINE STM_TEST_ITERATE(N, IS, RS, V, OUTCOME)
C     The tests that need no step.  READY for one, or CLAIMED.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), FALL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), FALL
      LOGICAL STM_UNBOUNDED, STM_UNDERFLOWING

      OUTCOME = READY
      IF (IS(I_STATUS) .NE. 0) RETURN
      CALL STM_WATCH_PROGRESS(IS, RS)
      IF (STM_UNBOUNDED(RS) .OR. STM_UNDERFLOWING(RS)) THEN
         CALL STM_COPY(N, V(1, V_BACK), V(1, V_RUNAWAY))
         IF (STM_UNDERFLOWING(RS)) THEN
            IS(I_REMARK) = REMARK_LEVEL
            DO I = 1, N
               V(I, V_RUNAWAY) = (V(I,V_X) - V(I,V_START)) / V(I,V_TYPX)
            END DO
         END IF
         CALL STM_FAIL(IS, END_UNBOUNDED)
         RETURN
      END IF

      IS(I_CLAIM) = 0
      FALL = RS(R_PAST_F) - RS(R_F)
      IF (RS(R_GRADIENT_NORM) .EQ. 0
     &    .OR. RS(R_GRADIENT_NORM) .LE. RS(R_GTOL)) THEN
         IS(I_CLAIM) = END_GRADIENT
      ELSE IF (IS(I_HAS_PAST) .GT. IS(I_WAS_CUT)
     &         .AND. FALL .LT. RS(R_FTOL) * ABS(RS(R_F))
     &         .AND. 2 * BORNE_OUT * FALL .GT. -RS(R_NEWTON_SLOPE)) THEN
         IS(I_CLAIM) = END_FALL
      END IF
      IF (IS(I_CLAIM) .NE. 0) CALL STM_PUT_CLAIM(IS, OUTCOME)
      END


      SUBROUTINE STM_TEST_STEP(N, IS, RS, V, OUTCOME)
C     The tests on the step that is aimed.  READY to search along it, or
C     CLAIMED; or NEW_GRADIENT, once it is as short as the error that
C     forward differences leave in it.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION SHORT, STM_SHORT_FOR_SQUARES
      LOGICAL STM_FORWARD_DIFFERENCED, STM_BELOW_NOISE, STM_DRIFTING
      LOGICAL STM_NOTHING_TO_GAIN, STM_CONVERGED

      IS(I_CLAIM) = 0
      IF (IS(I_STALLS) .GE. MERGE(MOST_STALLS, FEW_STALLS,
     &    RS(R_GTOL) .GE. 0) .AND. STM_BELOW_NOISE(RS))
     &   IS(I_CLAIM) = END_ROUNDING
      IF (RS(R_XTOL) .GT. 0 .AND. RS(R_RELATIVE) .LE. RS(R_XTOL))
     &   IS(I_CLAIM) = END_STEP
      IF (RS(R_GTOL) .LT. 0 .AND. STM_NOTHING_TO_GAIN(RS)) THEN
         CALL STM_MEASURE_STEP(N, RS, V, V_NEWTON, V_DIAGONAL)
         SHORT = SQRT(RS(R_NOISE))
C        While steps shrink fast, one more buys many digits.
         IF (FAST_SHRINK * RS(R_RELATIVE) .LT. RS(R_RELATIVE_STEP))
     &      SHORT = SHORT**FAST_POWER
         IF (IS(I_SQUARES) * IS(I_DIFFERENCED_G) .EQ. 1)
     &      SHORT = STM_SHORT_FOR_SQUARES(RS)
C        Residuals that are vanishing fast are taken down to rounding.
         IF (IS(I_SQUARES) .EQ. 1 .AND. -RS(R_NEWTON_SLOPE) .GE. RS(R_F)
     &       .AND. FAST_SHRINK * RS(R_RELATIVE) .LT.RS(R_RELATIVE_STEP))
     &      SHORT = EPSILON(RS)
         IF (STM_CONVERGED(RS, SHORT) .OR. STM_DRIFTING(RS)
     &       .AND. IS(I_CLAIM) + IS(I_UNVERIFIED) .EQ. 0)
     &      IS(I_CLAIM) = END_GRADIENT
      END IF

      IF (IS(I_CLAIM) .NE. 0) THEN
         CALL STM_PUT_CLAIM(IS, OUTCOME)
      ELSE IF (STM_FORWARD_DIFFERENCED(IS) .AND. (STM_BELOW_NOISE(RS)
     &         .OR. RS(R_RELATIVE) .LT. SQRT(SQRT(RS(R_NOISE)))
     &              .AND. IS(I_SQUARES) .EQ. 0)) THEN
C        The error of a forward J shrinks with the residuals it weighs.
         OUTCOME = NEW_GRADIENT
      ELSE
         OUTCOME = READY
         CALL STM_TEST_LIMIT(IS, OUTCOME)
      END IF
      END


      SUBROUTINE STM_TEST_FAILURE(IS, OUTCOME)
C     A search has found nothing lower.  Only a verdict can say why.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
      INTEGER IS(LEN_IS), OUTCOME
      IS(I_FAILED_SEARCHES) = IS(I_FAILED_SEARCHES) + 1
      IS(I_CLAIM) = END_ROUNDING
      CALL STM_PUT_CLAIM(IS, OUTCOME)
      END


      SUBROUTINE STM_PUT_CLAIM(IS, OUTCOME)
C     CLAIMED, unless forward differences may be the cause, or the
C     caller takes a test that has passed for success.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
      INTEGER IS(LEN_IS), OUTCOME, CLAIM
      LOGICAL STM_FORWARD_DIFFERENCED

      OUTCOME = CLAIMED
      CLAIM = IS(I_CLAIM)
      IF (STM_FORWARD_DIFFERENCED(IS)) THEN
         OUTCOME = NEW_GRADIENT
      ELSE IF (IS(I_UNVERIFIED) .GT. IS(I_FAILED_SEARCHES)) THEN
         CALL STM_SUCCEED(IS, CLAIM)
         OUTCOME = ENDED
      END IF
      END


      SUBROUTINE STM_TEST_LIMIT(IS, OUTCOME)
C     A run that would take a step has ENDED if it may take no more.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
      INTEGER IS(LEN_IS), OUTCOME
      IF (IS(I_ITERATION) .LT. IS(I_MAX_ITERATIONS)) RETURN
      CALL STM_FAIL(IS, END_ITERATIONS)
      OUTCOME = ENDED
      END


      SUBROUTINE STM_WATCH_PROGRESS(IS, RS)
C     At a new iterate: count the steps in a row that have lowered
C     neither f nor g.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      LOGICAL FELL

      IF (IS(I_ITERATION) .EQ. 0) THEN
         RS(R_FIRST_X_SIZE) = RS(R_X_SIZE)
         RS(R_FIRST_GRADIENT) = RS(R_GRADIENT_NORM)
         RS(R_BOTTOM) = -SQRT(HUGE(RS)) * MAX(ABS(RS(R_F)),
     &                  RS(R_SCALED_GRADIENT), RS(R_FSCALE))
      END IF
      FELL = IS(I_HAS_PAST) .EQ. 0
     &       .OR. RS(R_F) .LT. RS(R_STALL_F) - CLEAR * STM_F_ERROR(RS)
      IF (FELL .OR. RS(R_GRADIENT_NORM) .LT. PROGRESS * RS(R_STALL_G))
     &   THEN
         IS(I_STALLS) = 0
         RS(R_STALL_G) = RS(R_GRADIENT_NORM)
      ELSE
         IS(I_STALLS) = IS(I_STALLS) + 1
      END IF
      IF (FELL) THEN
         RS(R_STALL_F) = RS(R_F)
         RS(R_SEEN_NOISE) = 0
         RS(R_LAST_SHORTNESS) = 0
         IS(I_ESCAPES) = 0
      END IF
      IS(I_FAILED_SEARCHES) = 0
      END


      LOGICAL FUNCTION STM_UNBOUNDED(RS)
C     f is on its way to overflow, or x has grown by 1 / eps**2.  Along
C     a direction with no curvature at all, 1 / eps will do.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
CS    REAL             RS(LEN_RS), GROWTH
CD    DOUBLE PRECISION RS(LEN_RS), GROWTH
      GROWTH = RS(R_X_SIZE) / RS(R_FIRST_X_SIZE) * EPSILON(RS)
      IF (RS(R_SHIFT) .EQ. 0 .OR. RS(R_SHIFT) .GT. SQRT(EPSILON(RS))
     &    * RS(R_H_NORM)) GROWTH = GROWTH * EPSILON(RS)
      STM_UNBOUNDED = RS(R_F) .LT. RS(R_BOTTOM) .OR. GROWTH .GT. 1
      END


      LOGICAL FUNCTION STM_UNDERFLOWING(RS)
C     f has followed a tail down to underflow, with x still on its way.
C     Beyond it f and g are zero, and would pass for a minimum.
      IMPLICIT NONE
      INCLUDE 'claim.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_UNDERFLOWING = RS(R_PAST_F) .GT. 0 .AND. RS(R_F) .GE. 0
     &   .AND. RS(R_STEP_NORM) .GT. 1
     &   .AND. RS(R_PAST_F) .LT. MIN(DBLE(TINY(RS) / EPSILON(RS)**2),
     &                           DBLE(EPSILON(RS))**8 * RS(R_FIRST_F))
      END
