C     Where the residuals stay large, B is not H, and steps on B close
C     in on the minimum only by a steady factor.  H takes B's place when
C     the steps still to come would cost more than a few of Newton's.
C     Reads   the falls in f, and the price of H in Jacobians
C     Writes  I_ON_HESSIAN and I_CENTRAL

      SUBROUTINE STM_WATCH_RATE(IS, RS)
C     As a step is accepted.  It is slow if, at its rate, the falls in f
C     would not be over by the time that H had paid.  Each time that H
C     lets the run down, four times as many must be slow in a row.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION FALL, RATE, ENOUGH, STEPS

      FALL = DBLE(RS(R_F)) - RS(R_TRIAL_F)
      RATE = 0
      IF (RS(R_LAST_FALL) .GT. 0) RATE = MIN(FALL / RS(R_LAST_FALL),1D0)
      RS(R_LAST_FALL) = RS(R_F) - RS(R_TRIAL_F)
      ENOUGH = MAX(DBLE(RS(R_FTOL)), DBLE(RS(R_NOISE))**(2D0 / 3))
      STEPS = NEWTON_STEPS * (1 + RS(R_HESSIAN_PRICE))
      IS(I_SLOW_STEPS) = IS(I_SLOW_STEPS) + 1
      IF (FALL .GT. SMALL_FALL * RS(R_F) .OR. FALL * RATE**STEPS
     &    .LT. ENOUGH * RS(R_F)) IS(I_SLOW_STEPS) = 0
      IF (IS(I_SLOW_STEPS) .GE. MIN(2 * 4D0**MIN(IS(I_LETDOWNS), 9),
     &    LONGEST_WAIT * DBLE(RS(R_HESSIAN_PRICE))**2))
     &   IS(I_ON_HESSIAN) = 1
      END


      SUBROUTINE STM_GIVE_UP_HESSIAN(IS, RS)
C     H is not definite here, or its step has failed: go back to B.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      IS(I_ON_HESSIAN) = 0
      IS(I_SLOW_STEPS) = 0
      IS(I_LETDOWNS) = IS(I_LETDOWNS) + 1
      IS(I_HAS_HESSIAN) = 0
      RS(R_BLEND) = 0
      END


      DOUBLE PRECISION FUNCTION STM_SHORT_FOR_SQUARES(RS)
C     How short a step makes a claim when J is differenced.  Each digit
C     then costs n calls or more, so it is half of what the verdict
C     allows the true step, unless noise sets the limit.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_SHORT_FOR_SQUARES = MAX(SQRT(DBLE(RS(R_NOISE))),
     &                        DBLE(EPSILON(RS))**CHEAP_STEP_POWER / 2)
      END


      SUBROUTINE STM_FORESEE_CLAIM(N, IS, RS, V)
C     A claim needs central differences.  If at this rate the step from
C     the trial point will make one, a forward J there would be wasted.
      IMPLICIT NONE
      INCLUDE 'squares.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION STM_SHORT_FOR_SQUARES
      LOGICAL STM_FORWARD_DIFFERENCED

      IF (.NOT. STM_FORWARD_DIFFERENCED(IS)) RETURN
      CALL STM_MEASURE_STEP(N, RS, V, V_NEWTON, V_DIAGONAL)
      IF (DBLE(RS(R_SHORTNESS))**2 * (RS(R_F) - RS(R_TRIAL_F)) .LT.
     &    STM_SHORT_FOR_SQUARES(RS)**2 * RS(R_LAST_FALL))
     &   IS(I_CENTRAL) = 1
      END
