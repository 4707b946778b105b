C     Which linear solver serves an iterate.  The cheapest that could
C     work goes first, and a Hessian and its factor are bought once the
C     work spent without them nears their price.  So neither way loses
C     more than a small factor.  Only counts and sizes decide.
C     Reads   the options, the prices, and the work spent
C     Writes  I_BY and I_WHY

      SUBROUTINE STM_CHOOSE_SOLVER(N, TASK, IS, RS, OUTCOME)
C     Get the Hessian if it is given or has been paid for, and the
C     prices if they matter yet.  READY once I_BY and I_WHY are set.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), OUTCOME, STAGE, OPENING, PRICED
      INTEGER TAKEN
      PARAMETER (OPENING = 0, PRICED = 1, TAKEN = 2)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_WANTS_HESSIAN, STM_WANTS_PRICE, STM_REUSES_FACTOR

      STAGE = IS(I_CHOICE_STAGE)
      IS(I_CHOICE_STAGE) = STAGE + 1
      IF (STAGE .EQ. OPENING .AND. STM_REUSES_FACTOR(IS, RS)) THEN
         CALL STM_GO_BY(IS, BY_LBFGS, WHY_REUSED)
      ELSE IF (IS(I_LINEAR_SOLVER) .EQ. SOLVER_DIRECT) THEN
         CALL STM_GO_BY(IS, BY_FACTOR, WHY_ASKED)
      ELSE IF (IS(I_REFUSED) .EQ. 1) THEN
         IS(I_BOUGHT) = 0
         IS(I_HAS_FACTOR) = 0
         IS(I_HAS_HESSIAN) = IS(I_HAS_HESSIAN) * IS(I_ASSEMBLED)
         CALL STM_GO_BY(IS, BY_CG, WHY_REFUSED)
      ELSE IF (IS(I_LINEAR_SOLVER) .EQ. SOLVER_ITERATIVE
     &         .AND. (IS(I_PROVING) .EQ. 0 .OR. STAGE .EQ. TAKEN)) THEN
         CALL STM_GO_BY(IS, BY_CG, WHY_ASKED)
      ELSE IF (IS(I_LINEAR_SOLVER) .EQ. SOLVER_AUTO
     &         .AND. (IS(I_SQUARES) .EQ. 1 .OR. IS(I_STAND_IN) .EQ. 1
     &   .AND. (IS(I_ASSEMBLED) .EQ. 1 .OR. N .LE. CHEAP_HESSIAN))) THEN
         CALL STM_GO_BY(IS, BY_FACTOR, WHY_CHEAP)
      ELSE IF (STAGE .EQ. OPENING) THEN
         IF (STM_WANTS_PRICE(N, IS, RS)) TASK = TASK_PRICE
      ELSE IF (STAGE .EQ. PRICED) THEN
         IF (.NOT. STM_WANTS_HESSIAN(N, IS, RS)) THEN
            CALL STM_GO_WITHOUT(IS, RS)
         ELSE IF (IS(I_HAS_HESSIAN) .EQ. 0) THEN
            IS(I_HAS_HESSIAN) = 1
            TASK = TASK_HESSIAN
         END IF
      ELSE IF (STAGE .EQ. TAKEN) THEN
         TASK = TASK_PRICE
      ELSE
         CALL STM_WEIGH_FACTOR(IS, RS)
      END IF
      OUTCOME = MERGE(READY, WAITING, IS(I_CHOICE_STAGE) .EQ. OPENING)
      END


      SUBROUTINE STM_GO_BY(IS, BY, WHY)
C     Close the choice on that solver.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), BY, WHY
      IS(I_BY) = BY
      IS(I_WHY) = WHY
      IF (BY .EQ. BY_FACTOR) IS(I_BOUGHT) = 1
      IS(I_CHOICE_STAGE) = 0
      END


      LOGICAL FUNCTION STM_IN_A_HURRY(IS)
C     The caller allows fewer iterations than the default, and so means
C     Newton's; and the share of the cheap ones is gone.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
      STM_IN_A_HURRY = IS(I_MAX_ITERATIONS) .LT. ROBUST_ITERATIONS .AND.
     &   IS(I_ITERATION) .GE. IS(I_MAX_ITERATIONS) / LBFGS_SHARE
      END


      LOGICAL FUNCTION STM_WANTS_PRICE(N, IS, RS)
C     Whether to have the price estimated, which takes a few gradients.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_IN_A_HURRY, STM_DENSE_IS_DUE
      STM_WANTS_PRICE = RS(R_ENTRIES) .EQ. 0 .AND. IS(I_ASSEMBLED).EQ.0
     &   .AND. (RS(R_SPENT) .GE. CHEAP_HESSIAN
     &          .OR. STM_IN_A_HURRY(IS)
     &          .OR. IS(I_PATTERN_GIVEN) + IS(I_PROVING) .GT. 0
     &          .OR. STM_DENSE_IS_DUE(N, IS, RS))
      END


      LOGICAL FUNCTION STM_DENSE_IS_DUE(N, IS, RS)
C     Whether even a dense first Hessian has been paid for, or is cheap
C     and needed.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_LBFGS_ALLOWED
      STM_DENSE_IS_DUE = RS(R_CREDIT) .LT. 1
     &   .OR. N .LE. CHEAP_HESSIAN .AND. .NOT. STM_LBFGS_ALLOWED(IS)
      END


      DOUBLE PRECISION FUNCTION STM_FACTOR_PRICE(RS)
C     That of one factorization; 0 until the analysis.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_FACTOR_PRICE = RS(R_FLOPS) / (FLOPS_PER_ENTRY
     &                                  * MAX(DBLE(RS(R_ENTRIES)), 1D0))
      END


      LOGICAL FUNCTION STM_WANTS_HESSIAN(N, IS, RS)
C     Whether the work since the last one has paid for the next.  The
C     first bears the detection and the usual number more.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION PRICE, STM_FACTOR_PRICE
      LOGICAL STM_IN_A_HURRY, STM_DENSE_IS_DUE

      PRICE = RS(R_NEXT_PRICE) + STM_FACTOR_PRICE(RS)
      IF (IS(I_ASSEMBLED) .EQ. 1) THEN
         STM_WANTS_HESSIAN = .TRUE.
      ELSE IF (RS(R_ENTRIES) .EQ. 0 .OR. .NOT. PRICE .LT. HUGE(RS)) THEN
         STM_WANTS_HESSIAN = .FALSE.
      ELSE IF (IS(I_PROVING) .EQ. 1) THEN
         STM_WANTS_HESSIAN = IS(I_HAS_HESSIAN) .EQ. 1 .OR.
     &      RS(R_NEXT_PRICE) .LE. MAX(DBLE(RS(R_SPENT)), VERDICT_PRICE)
      ELSE IF (STM_IN_A_HURRY(IS) .AND. RS(R_FLOPS) .EQ. 0) THEN
         STM_WANTS_HESSIAN = .TRUE.
      ELSE IF (RS(R_FLOPS) .GT. 0 .OR. IS(I_PATTERN_GIVEN) .EQ. 1) THEN
         STM_WANTS_HESSIAN = PRICE .LE. CHEAP_HESSIAN
     &      .OR. PRICE .LE. RS(R_SPENT) - RS(R_SPENT_THEN)
     &      .OR. PRICE .LE. CHEAP_FACTOR .AND. STM_IN_A_HURRY(IS)
      ELSE
         STM_WANTS_HESSIAN = RS(R_SPENT) .GE. PRICE
     &      + USUAL_HESSIANS * DBLE(RS(R_USUAL_PRICE))
     &      .OR. STM_DENSE_IS_DUE(N, IS, RS)
      END IF
      END


      SUBROUTINE STM_WEIGH_FACTOR(IS, RS)
C     With the Hessian taken and analysed: factor it, unless the fill
C     makes that cost more than has been spent without.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION PRICE, STM_FACTOR_PRICE
      LOGICAL STM_IN_A_HURRY

      PRICE = STM_FACTOR_PRICE(RS)
      IF (PRICE .LE. CHEAP_HESSIAN .OR. PRICE .LE. CHEAP_FACTOR
     &    .AND. (IS(I_ASSEMBLED) .EQ. 1 .OR. STM_IN_A_HURRY(IS))) THEN
         CALL STM_GO_BY(IS, BY_FACTOR, MERGE(WHY_CHEAP, WHY_EARNED,
     &                  RS(R_SPENT_THEN) .GT. 0 .OR.RS(R_SPENT) .LE. 1))
      ELSE IF (PRICE .LE. RS(R_SPENT) - RS(R_SPENT_THEN)
     &         * (1 - IS(I_PROVING))) THEN
         CALL STM_GO_BY(IS, BY_FACTOR, WHY_EARNED)
      ELSE
         CALL STM_GO_BY(IS, BY_CG, WHY_FILL)
         RETURN
      END IF
      RS(R_SPENT_THEN) = RS(R_SPENT)
      END


      SUBROUTINE STM_GO_WITHOUT(IS, RS)
C     With no Hessian: L-BFGS if it is allowed, until a Hessian or a
C     verdict has been needed.  Otherwise conjugate gradients.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS), WHY, BY
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION STM_FACTOR_PRICE
      LOGICAL STM_LBFGS_ALLOWED

      WHY = WHY_PRICE
      IF (.NOT. RS(R_NEXT_PRICE) .LT. HUGE(RS)) WHY = WHY_DENSE
      IF (STM_FACTOR_PRICE(RS) .GT. RS(R_NEXT_PRICE)) WHY = WHY_FILL
      IF (IS(I_PATTERN_GREW) .EQ. 1) WHY = WHY_CHANGING
      IF (IS(I_BOUGHT) .EQ. 1) IS(I_LBFGS_SPENT) = 1
      BY = BY_CG
      IF (IS(I_LBFGS_SPENT) .EQ. 0 .AND. STM_LBFGS_ALLOWED(IS))
     &   BY = BY_LBFGS
      IS(I_BOUGHT) = 0
      CALL STM_GO_BY(IS, BY, WHY)
      END


      LOGICAL FUNCTION STM_CAN_FACTOR(IS, RS)
C     Whether more work would in the end pay for a factor.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_CAN_FACTOR = IS(I_LINEAR_SOLVER) .EQ. SOLVER_AUTO .AND.
     &   IS(I_REFUSED) .EQ. 0 .AND. RS(R_NEXT_PRICE) .LT. HUGE(RS)
      END


      INTEGER FUNCTION STM_PROOF_BUDGET(IS, RS)
C     The products that a verdict's solve may take: the price of the
C     factor that would replace it, or else many times the run's work.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION BUDGET, STM_FACTOR_PRICE
      LOGICAL STM_CAN_FACTOR
      BUDGET = MOST_PRODUCTS + CLEAR * DBLE(RS(R_SPENT))
      IF (STM_CAN_FACTOR(IS, RS)) BUDGET = 1 + STM_FACTOR_PRICE(RS)
     &   + (1 - IS(I_HAS_HESSIAN)) * RS(R_NEXT_PRICE)
      STM_PROOF_BUDGET = INT(MIN(BUDGET, DBLE(HUGE(1))))
      END
