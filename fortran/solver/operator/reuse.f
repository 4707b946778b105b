C     How long L-BFGS steps go on before the next Hessian.  It is ski
C     rental: a Hessian leaves a credit of its own price, and the steps
C     that reuse its factor spend that.  So steps that do not help cost
C     no more than the Hessians that they delay.
C     Reads   the last step, its gain, and the prices
C     Writes  R_CREDIT, and the counts of L-BFGS steps

      SUBROUTINE STM_CHARGE_STEP(N, IS, RS)
C     At a new iterate: charge the step that led here, in gradients.  An
C     L-BFGS step is free while the steps converge fast.  The first
C     credit is the price of a dense Hessian, whatever the pattern.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)

      IF (IS(I_ITERATION) .EQ. 0) THEN
         RS(R_CREDIT) = 2 * REAL(N) + FIRST_HESSIAN
         RS(R_CREDIT_RATE) = 1
      ELSE IF (IS(I_BY) .EQ. BY_FACTOR .AND. IS(I_BOUGHT) .EQ. 1) THEN
         CALL STM_RENEW_CREDIT(N, IS, RS)
      ELSE IF (IS(I_BY) .NE. BY_LBFGS) THEN
         RS(R_CREDIT) = RS(R_CREDIT) - (RS(R_SPENT) - RS(R_CHARGED))
      ELSE
         IS(I_LBFGS_STEPS) = IS(I_LBFGS_STEPS) + 1
         IS(I_LBFGS_TRIED) = 1
         RS(R_LBFGS_GAIN) = RS(R_LBFGS_GAIN) + (RS(R_PAST_F) - RS(R_F))
         IF (IS(I_WAS_CUT) .EQ. 1 .OR. FAST_LBFGS * RS(R_NEWTON_SLOPE)
     &       .LE. RS(R_LAST_SLOPE))
     &      RS(R_CREDIT) = RS(R_CREDIT) - IS(I_TRIALS)
      END IF
      IS(I_LBFGS_FAILED) = 0
      RS(R_CHARGED) = RS(R_SPENT)
      RS(R_LAST_SLOPE) = RS(R_NEWTON_SLOPE)
      END


      SUBROUTINE STM_RENEW_CREDIT(N, IS, RS)
C     After the step from a fresh factor, L-BFGS starts anew.  The rate
C     of its credit doubles if its last steps gained half as much as
C     this one, and otherwise halves.  Where H needs a shift the run is
C     still choosing its valley, so only a costly H is reused there.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL
      DOUBLE PRECISION RATE, CREDIT, STM_HESSIAN_IN_STEPS

      RATE = RS(R_CREDIT_RATE)
C     Only a fraction of a step is carried over.
      CREDIT = RS(R_CREDIT)
      IF (CREDIT .GE. 1 .OR. IS(I_LBFGS_TRIED) .EQ. 1) CREDIT = 0
      IF (IS(I_LBFGS_TRIED) .EQ. 1) THEN
         RATE = MERGE(2 * RATE, RATE / 2,
     &                2 * RS(R_LBFGS_GAIN) .GT. RS(R_PAST_F) - RS(R_F))
         RATE = MAX(LEAST_RATE, MIN(RATE, MOST_RATE))
      END IF
      CREDIT = CREDIT + RATE * STM_HESSIAN_IN_STEPS(N, RS)
      IF (RS(R_SHIFT) .GT. 0 .AND. IS(I_ASSEMBLED) .EQ. 1)
     &   CREDIT = CREDIT - RATE * HESSIAN_STEPS
      IF (N .GT. IN_CACHE .AND. IS(I_ASSEMBLED) .EQ. 1
     &    .AND. RS(R_FLOPS) / N .LT. (2 * MOST_PAIRS)**2) CREDIT = 0
      RS(R_CREDIT) = STM_REAL(MAX(CREDIT, 0D0))
      RS(R_CREDIT_RATE) = STM_REAL(RATE)
      RS(R_LBFGS_GAIN) = 0
      IS(I_LBFGS_TRIED) = 0
      IS(I_PAIRS) = 0
      IS(I_FLAT_STEPS) = 0
      END


      DOUBLE PRECISION FUNCTION STM_HESSIAN_IN_STEPS(N, RS)
C     The price of a Hessian and its factor, over that of a gradient and
C     a solve.  The factor has at most sqrt(n * flops) entries.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION STM_FACTOR_PRICE, FACTOR, SOLVE
      FACTOR = STM_FACTOR_PRICE(RS)
      SOLVE = FACTOR * SOLVE_FLOPS
     &        * SQRT(N / MAX(DBLE(RS(R_FLOPS)), 1D0))
      STM_HESSIAN_IN_STEPS = (HESSIAN_STEPS + RS(R_NEXT_PRICE) + FACTOR)
     &                       / (1 + SOLVE)
      END


      LOGICAL FUNCTION STM_LBFGS_ALLOWED(IS)
C     L-BFGS needs a true gradient, and an f that curves up.  A stand-in
C     is better than it.  It gets only a share of the iterations, so
C     that a limit which suits Newton's method still does.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      STM_LBFGS_ALLOWED = IS(I_STAND_IN) + IS(I_DIFFERENCED_G)
     &   + IS(I_HOST_SOLVES) + IS(I_PROVING) + IS(I_LBFGS_FAILED) .EQ. 0
     &   .AND. IS(I_FLAT_STEPS) .LE. 1
     &   .AND. IS(I_ITERATION) .LT. IS(I_MAX_ITERATIONS)
     &   .AND. IS(I_LBFGS_STEPS) .LT. IS(I_MAX_ITERATIONS) / LBFGS_SHARE
      END


      LOGICAL FUNCTION STM_REUSES_FACTOR(IS, RS)
C     Whether this iterate takes an L-BFGS step from the last factor.
C     That of a saddle will not do.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_LBFGS_ALLOWED, STM_H_UNCHANGED
      STM_REUSES_FACTOR = IS(I_HAS_FACTOR) .EQ. 1
     &   .AND. IS(I_STATUS) .EQ. 0 .AND. STM_LBFGS_ALLOWED(IS)
     &   .AND. (STM_H_UNCHANGED(IS, RS) .OR. RS(R_CREDIT) .GE. 1
     &          .AND. IS(I_LINEAR_SOLVER) .EQ. SOLVER_AUTO
     &          .AND. IS(I_STEP_KIND) .NE. STEP_CURVATURE)
      END


      LOGICAL FUNCTION STM_H_UNCHANGED(IS, RS)
C     A caller's bound on g may take many steps at the level of rounding
C     error.  They leave H as it was factored, and give no update.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_BELOW_NOISE
      STM_H_UNCHANGED = IS(I_PAIRS) + IS(I_BOUNDED) .EQ. 0
     &   .AND. IS(I_BY) .NE. BY_CG
     &   .AND. RS(R_GTOL) .GE. 0 .AND. STM_BELOW_NOISE(RS)
     &   .AND. RS(R_RELATIVE_STEP) .GT. 0
     &   .AND. RS(R_RELATIVE_STEP) .LE. SQRT(RS(R_NOISE))
      END


      SUBROUTINE STM_DOUBT_LBFGS(N, IS, RS, OUTCOME)
C     An L-BFGS step that fails says nothing of x, and calls for a
C     NEW_SOLVER.  So does one that makes a claim, if the verdict would
C     take a Hessian anyway: the true step is the better witness.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), OUTCOME
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      IF (OUTCOME .EQ. NOT_FOUND .OR. OUTCOME .EQ. CLAIMED
     &    .AND. (N .LE. CHEAP_HESSIAN .OR. IS(I_HAS_FACTOR) .EQ. 1
     &           .AND. RS(R_NEXT_PRICE) .LE. CHEAP_HESSIAN)) THEN
         IS(I_LBFGS_FAILED) = 1
         IS(I_LBFGS_TRIED) = 1
         OUTCOME = NEW_SOLVER
      END IF
      END
