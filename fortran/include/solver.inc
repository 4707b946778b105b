C     What a host of STM_ADVANCE sees.  The state is three arrays that
C     the host owns: IS(LEN_IS), RS(LEN_RS) and V(N, LEN_V).  What is
C     named here is in the caller's own, unscaled variables.
      INTEGER LEN_IS, LEN_RS, LEN_V
      PARAMETER (LEN_IS = 217, LEN_RS = 192, LEN_V = 46)

C     Tasks.  The host does what is asked and calls STM_ADVANCE again.
C     TASK_VALUE     RS(R_TRIAL_F) = f at V(:, V_TRIAL_X).
C     TASK_GRADIENT  V(:, V_TRIAL_G) = g at V(:, V_TRIAL_X), where f is
C                    RS(R_TRIAL_F).  Differences are central when
C                    IS(I_CENTRAL) is 1.
C     TASK_HESSIAN   HVAL = H at V(:, V_X), where f is RS(R_F) and g is
C                    V(:, V_G).  The host may change the pattern here.
C     TASK_STAND_IN  The same for the stand-in: see I_STAND_IN.
C     TASK_PRODUCT   Multiply V(:, V_PRODUCT) by H at V_X, in place.
C     TASK_FACTOR    Factor HVAL as it is, in mode IS(I_FACTOR_MODE).
C     TASK_SOLVE     Only if I_HOST_SOLVES is 1: solve with that factor,
C                    in place, for I_COLUMNS columns from V_OPERAND.
C     TASK_PRICE     Only under SOLVER_AUTO: set the prices, below.
C     TASK_ITERATE   Nothing: iterate IS(I_ITERATION) was accepted.
C     TASK_DONE      IS(I_STATUS) says why.
      INTEGER TASK_DONE, TASK_VALUE, TASK_GRADIENT, TASK_HESSIAN
      INTEGER TASK_PRODUCT, TASK_FACTOR, TASK_ITERATE, TASK_STAND_IN
      PARAMETER (TASK_DONE = 0, TASK_VALUE = 1, TASK_GRADIENT = 2)
      PARAMETER (TASK_HESSIAN = 3, TASK_PRODUCT = 4, TASK_FACTOR = 5)
      PARAMETER (TASK_ITERATE = 6, TASK_STAND_IN = 7)
      INTEGER TASK_SOLVE, TASK_PRICE
      PARAMETER (TASK_SOLVE = 8, TASK_PRICE = 9)

C     Options.  The host zeroes IS and RS, sets these, V(:, V_X) = x0
C     and V(:, V_TYPX) > 0, and calls STM_ADVANCE.  That call replaces
C     I_MAX_ITERATIONS, R_MAX_STEP, R_FSCALE and R_NOISE by their
C     defaults if not positive, and R_GTOL and R_XTOL if negative.
C     I_TENSOR, I_ROBUST, I_HOST_PRODUCT (ask for TASK_PRODUCT) and the
C     two I_DIFFERENCED flags are 0 or 1.  R_NOISE is the relative error
C     in f.
      INTEGER I_TENSOR, I_ROBUST, I_MAX_ITERATIONS, I_HOST_PRODUCT
      INTEGER I_DIFFERENCED_G, I_DIFFERENCED_H
      PARAMETER (I_TENSOR = 1, I_ROBUST = 2, I_MAX_ITERATIONS = 3)
      PARAMETER (I_HOST_PRODUCT = 4, I_DIFFERENCED_G = 5)
      PARAMETER (I_DIFFERENCED_H = 6)
      INTEGER R_GTOL, R_XTOL, R_MAX_STEP, R_FSCALE, R_NOISE
      PARAMETER (R_GTOL = 1, R_XTOL = 2, R_MAX_STEP = 3, R_FSCALE = 4)
      PARAMETER (R_NOISE = 5)
C     R_FTOL, if positive, is a relative fall in f that makes a claim.
C     If I_UNVERIFIED is 1 a claim ends the run, with no verdict.
      INTEGER R_FTOL, I_UNVERIFIED
      PARAMETER (R_FTOL = 49, I_UNVERIFIED = 30)
C     The value of I_MAX_ITERATIONS that stands for a limit of zero.
      INTEGER NO_ITERATIONS
      PARAMETER (NO_ITERATIONS = -2147483647)

C     I_STAND_IN is 1 if the host has a semidefinite stand-in B for H.
C     HVAL is then three matrices on one pattern: the core's own, which
C     is the one to factor, then H, then B.  R_BLEND is the share of H
C     in the core's.
      INTEGER I_STAND_IN, R_BLEND
      PARAMETER (I_STAND_IN = 20, R_BLEND = 12)

C     I_SQUARES is 1 if f is a sum of squares of residuals r, and the
C     stand-in is J'J.  TASK_GRADIENT then also asks for the diagonal of
C     J'J in V_TRIAL_COLUMNS, and TASK_BEND for J'(r(x + s) - r - J s)
C     in V_PRODUCT, where x is V_X and x + s is V_TRIAL_X.  With a loss,
C     J' has its weights.  R_HESSIAN_PRICE is that of H, in Jacobians.
      INTEGER I_SQUARES, TASK_BEND, V_TRIAL_COLUMNS, R_HESSIAN_PRICE
      PARAMETER (I_SQUARES = 216, TASK_BEND = 10, V_TRIAL_COLUMNS = 38)
      PARAMETER (R_HESSIAN_PRICE = 192)

C     I_LINEAR_SOLVER is a SOLVER_ value.  Under any but the first, V
C     has LEN_WORK more columns, and TASK_PRODUCT comes without a
C     TASK_HESSIAN, unless I_ASSEMBLED says that H is only to be had as
C     a matrix.  A host that cannot have the Hessian or its factor then
C     sets I_REFUSED to 1 in place of an answer.
      INTEGER I_LINEAR_SOLVER, SOLVER_DIRECT, SOLVER_ITERATIVE
      INTEGER SOLVER_AUTO, LEN_WORK, I_ASSEMBLED, I_REFUSED
      PARAMETER (I_LINEAR_SOLVER = 21, SOLVER_DIRECT = 0)
      PARAMETER (SOLVER_ITERATIVE = 1, SOLVER_AUTO = 2, LEN_WORK = 23)
      PARAMETER (I_ASSEMBLED = 22, I_REFUSED = 23)
      INTEGER I_HOST_SOLVES, I_COLUMNS, V_OPERAND
      PARAMETER (I_HOST_SOLVES = 24, I_COLUMNS = 25, V_OPERAND = 11)

C     Prices: the gradients that the next Hessian and a usual one take;
C     the entries of its lower triangle; the operations to factor it, or
C     0 before the first; whether the last one changed the pattern.
C     I_PATTERN_GIVEN is an option: no detection will be needed.
      INTEGER R_NEXT_PRICE, R_USUAL_PRICE, R_ENTRIES, R_FLOPS
      INTEGER I_PATTERN_GREW, I_PATTERN_GIVEN
      PARAMETER (R_NEXT_PRICE = 13, R_USUAL_PRICE = 14, R_ENTRIES = 15)
      PARAMETER (R_FLOPS = 16, I_PATTERN_GREW = 26)
      PARAMETER (I_PATTERN_GIVEN = 27)

C     I_BY says how the last step was solved for: by a factor, conjugate
C     gradients or L-BFGS.  I_WHY gives the reason.
      INTEGER I_BY, BY_FACTOR, BY_CG, BY_LBFGS, I_WHY
      PARAMETER (I_BY = 28, BY_FACTOR = 0, BY_CG = 1)
      PARAMETER (BY_LBFGS = 2, I_WHY = 29)
      INTEGER WHY_ASKED, WHY_CHEAP, WHY_EARNED, WHY_PRICE, WHY_DENSE
      INTEGER WHY_FILL, WHY_CHANGING, WHY_REFUSED, WHY_REUSED
      PARAMETER (WHY_ASKED = 0, WHY_CHEAP = 1, WHY_EARNED = 2)
      PARAMETER (WHY_PRICE = 3, WHY_DENSE = 4, WHY_FILL = 5)
      PARAMETER (WHY_CHANGING = 6, WHY_REFUSED = 7, WHY_REUSED = 8)

C     A host that wants to stop sets I_HALT to an END_ code.  Set at
C     TASK_ITERATE, END_CALLBACK waits for the Hessian at that iterate.
      INTEGER I_HALT
      PARAMETER (I_HALT = 7)

C     Details of a task.
      INTEGER I_CENTRAL, I_FACTOR_MODE, R_TRIAL_F
      PARAMETER (I_CENTRAL = 8, I_FACTOR_MODE = 9, R_TRIAL_F = 6)

C     Progress.  From the first TASK_ITERATE on, V_X, R_F and V_G belong
C     to the best accepted point at every return.  I_STATUS is an END_
C     code or MSG_NOT_FINITE, and I_SUCCESS is 1 at a solution.  At
C     TASK_DONE, I_HESSIAN_CURRENT is 1 if the operator was renewed at
C     V_X, and then HVAL is intact if TASK_HESSIAN was asked there.  The
C     counts are the report's: they leave out the last Hessian.
      INTEGER I_STATUS, I_SUCCESS, I_ITERATION, I_VALUES, I_GRADIENTS
      INTEGER I_HESSIANS, I_HESSIAN_CURRENT, I_STEP_KIND, I_CURVATURE
      PARAMETER (I_STATUS = 10, I_SUCCESS = 11, I_ITERATION = 12)
      PARAMETER (I_VALUES = 13, I_GRADIENTS = 14, I_HESSIANS = 15)
      PARAMETER (I_HESSIAN_CURRENT = 16)
      PARAMETER (I_STEP_KIND = 17, I_CURVATURE = 18)
C     R_GRADIENT_NORM is max |g|, R_SCALED_GRADIENT the figure that the
C     report prints, R_STEP_NORM the scaled length of the last step, and
C     R_SHIFT what was added to the diagonal for it.
      INTEGER R_F, R_GRADIENT_NORM, R_SCALED_GRADIENT, R_STEP_NORM
      INTEGER R_SHIFT
      PARAMETER (R_F = 7, R_GRADIENT_NORM = 8, R_SCALED_GRADIENT = 9)
      PARAMETER (R_STEP_NORM = 10, R_SHIFT = 11)

C     Values of I_STEP_KIND, for the step that led to this iterate.
      INTEGER STEP_NONE, STEP_NEWTON, STEP_TENSOR, STEP_CURVATURE
      PARAMETER (STEP_NONE = 0, STEP_NEWTON = 1, STEP_TENSOR = 2)
      INTEGER STEP_LBFGS
      PARAMETER (STEP_CURVATURE = 3, STEP_LBFGS = 10)
      INTEGER STEP_MARQUARDT, STEP_BENT
      PARAMETER (STEP_MARQUARDT = 8, STEP_BENT = 9)

C     Values of I_CURVATURE, for the final Hessian.
      INTEGER H_UNKNOWN, H_DEFINITE, H_SINGULAR, H_INDEFINITE
      PARAMETER (H_UNKNOWN = 0, H_DEFINITE = 1, H_SINGULAR = 2)
      PARAMETER (H_INDEFINITE = 3)

C     What a verdict has measured: the absolute error in f at x, and the
C     largest relative gap between the curvature of H and that of f.
C     A host that has measured the error in f itself sets R_F_NOISE.
      INTEGER R_F_ERROR, R_H_ERROR, R_F_NOISE
      PARAMETER (R_F_ERROR = 100, R_H_ERROR = 101, R_F_NOISE = 112)

C     What a message may add to the status: f was level out to the
C     horizon; it was the same at every probe.  Or why nothing was
C     decided: f is too noisy; x is too coarse; conjugate gradients did
C     not show H to be definite; g or H shows a way down that f cannot.
      INTEGER I_REMARK, REMARK_NONE, REMARK_LEVEL, REMARK_CONSTANT
      INTEGER REMARK_NOISY, REMARK_COARSE, REMARK_UNPROVED, REMARK_FLAT
      PARAMETER (I_REMARK = 104, REMARK_NONE = 0, REMARK_LEVEL = 1)
      PARAMETER (REMARK_CONSTANT = 2, REMARK_NOISY = 3)
      PARAMETER (REMARK_COARSE = 4, REMARK_UNPROVED = 5)
      PARAMETER (REMARK_FLAT = 6)
C     x0; and at END_UNBOUNDED, the scaled direction in which x runs.
      INTEGER V_START, V_RUNAWAY
      PARAMETER (V_START = 25, V_RUNAWAY = 27)

C     Columns of V.
      INTEGER V_X, V_G, V_TYPX, V_TRIAL_X, V_TRIAL_G, V_PRODUCT
      PARAMETER (V_X = 1, V_G = 2, V_TYPX = 3, V_TRIAL_X = 4)
      PARAMETER (V_TRIAL_G = 5, V_PRODUCT = 6)
C     The diagonal of the last H, in the scaled variables x / TYPX.
      INTEGER V_DIAGONAL
      PARAMETER (V_DIAGONAL = 7)
C     The bounds on x, which are read only if I_BOUNDED is 1.
      INTEGER I_BOUNDED, V_LOWER, V_UPPER
      PARAMETER (I_BOUNDED = 19, V_LOWER = 9, V_UPPER = 10)
