C     The iteration's own state, after what solver.inc shows to a host.
C     Everything here is in the scaled variables x / TYPX, and each slot
C     has one meaning throughout.
      INCLUDE 'codes.inc'
      INCLUDE 'solver.inc'
      INCLUDE 'operator.inc'
      INCLUDE 'tuning.inc'

C     Not a task: the machine has more to do before it returns.
      INTEGER TASK_NONE
      PARAMETER (TASK_NONE = -1)

C     What a component answers.  It keeps its place in a stage of its
C     own, which is 0 when it is entered, and is called again for as
C     long as it is WAITING, for the host or for the operator.
C     READY        it has done its job
C     FOUND        the trial point is lower than the iterate
C     NOT_FOUND    a search has ended without such a point
C     NEW_MATRIX   the step needs another blend of H and its stand-in
C     NEW_SOLVER   an L-BFGS step will not do at this iterate
C     NEW_GRADIENT g needs central differences
C     LANDS        the step puts a variable on a bound
C     CLAIMED      a test has passed, and a verdict is due
C     REFUTED      a verdict has a lower point, as the trial point
C     ENDED        I_STATUS is set
      INTEGER WAITING, READY, FOUND, NOT_FOUND, NEW_MATRIX, NEW_GRADIENT
      INTEGER ENDED
      PARAMETER (WAITING = 0, READY = 1, FOUND = 2, NOT_FOUND = 3)
      PARAMETER (NEW_MATRIX = 4, NEW_GRADIENT = 5, ENDED = 6)
      INTEGER LANDS, CLAIMED, REFUTED, NEW_SOLVER
      PARAMETER (LANDS = 7, CLAIMED = 8, REFUTED = 9, NEW_SOLVER = 10)
C     The stages lie side by side, so that all can be abandoned at once.
      INTEGER FIRST_STAGE, LAST_STAGE
      PARAMETER (FIRST_STAGE = 174, LAST_STAGE = 208)
      INTEGER I_START_STAGE, I_ACCEPT_STAGE, I_CENTRAL_STAGE
      INTEGER I_CHOICE_STAGE, I_HESSIAN_STAGE
      PARAMETER (I_START_STAGE = 177, I_ACCEPT_STAGE = 178)
      PARAMETER (I_CENTRAL_STAGE = 179, I_CHOICE_STAGE = 180)
      PARAMETER (I_HESSIAN_STAGE = 181)

C     Flags: TYPX is not all ones; there is an accepted iterate; the one
C     before it is on record; V_E, V_B and R_GAMMA hold a model.
      INTEGER I_SCALED, I_STARTED, I_HAS_PAST, I_HAS_MODEL
      PARAMETER (I_SCALED = 35, I_STARTED = 36, I_HAS_PAST = 37)
      PARAMETER (I_HAS_MODEL = 38)

C     f at x0 and at the previous iterate; the last step relative to x;
C     the model's fourth-order coefficient.
      INTEGER R_FIRST_F, R_PAST_F, R_RELATIVE_STEP, R_GAMMA
      PARAMETER (R_FIRST_F = 17, R_PAST_F = 18, R_RELATIVE_STEP = 19)
      PARAMETER (R_GAMMA = 20)
C     The curvature along the last step: of H, and its mean over the
C     step.
      INTEGER R_END_CURVATURE, R_MEAN_CURVATURE
      PARAMETER (R_END_CURVATURE = 21, R_MEAN_CURVATURE = 22)

C     The line search: the column of V that it follows, the trials so
C     far, and whether the last was accepted.
      INTEGER I_DIRECTION, I_TRIALS, I_FOUND
      PARAMETER (I_DIRECTION = 39, I_TRIALS = 40, I_FOUND = 41)
C     The direction's slope g'd, its length, and its length relative to
C     x; the multiple of it on trial, and the last finite trial that
C     failed.
      INTEGER R_SLOPE, R_LENGTH, R_RELATIVE, R_LAMBDA, R_LAST_LAMBDA
      INTEGER R_LAST_F
      PARAMETER (R_SLOPE = 23, R_LENGTH = 24, R_RELATIVE = 25)
      PARAMETER (R_LAMBDA = 26, R_LAST_LAMBDA = 27, R_LAST_F = 28)
C     A point set aside while others are tried.
      INTEGER R_KEPT_LAMBDA, R_KEPT_F
      PARAMETER (R_KEPT_LAMBDA = 29, R_KEPT_F = 30)

C     The robust strategy's shift: the one on trial; the largest known
C     to fail; the last that was needed; the factors by which the next
C     guess falls and a failed one rises.
      INTEGER R_MU, R_MU_FAILS, R_LAST_MU, R_FALL, R_RISE
      PARAMETER (R_MU = 32, R_MU_FAILS = 33)
      PARAMETER (R_LAST_MU = 35, R_FALL = 36, R_RISE = 37)
C     The length that steps have been good for; whether a step on a
C     definite H is held to it too.
      INTEGER R_RADIUS, I_CAUTIOUS
      PARAMETER (R_RADIUS = 38, I_CAUTIOUS = 43)
C     At this iterate: V_NEWTON is the step of H itself, by a factor and
C     with no shift; V_TENSOR holds a step.
      INTEGER I_TRUE_STEP, I_HAS_TENSOR
      PARAMETER (I_TRUE_STEP = 45, I_HAS_TENSOR = 46)
C     g'd for the Newton step.
      INTEGER R_NEWTON_SLOPE
      PARAMETER (R_NEWTON_SLOPE = 40)
C     A step being extended: its column and multiple; its reach, the
C     factor by which that grows, and its limit.
      INTEGER I_BASE, R_BASE_LAMBDA, R_REACH, R_GROWTH, R_FURTHEST
      PARAMETER (I_BASE = 47, R_BASE_LAMBDA = 41, R_REACH = 42)
      PARAMETER (R_GROWTH = 43, R_FURTHEST = 44)

C     The host has been asked for H, and for its stand-in, at this
C     iterate; only H itself will do here; the step that led here had to
C     be cut; how many in a row on the stand-in were, and may be.
      INTEGER I_HAS_HESSIAN, I_HAS_STAND_IN, I_TRUE_H_ONLY, I_WAS_CUT
      INTEGER I_CUTS, I_PATIENCE
      PARAMETER (I_HAS_HESSIAN = 48, I_HAS_STAND_IN = 49)
      PARAMETER (I_TRUE_H_ONLY = 50, I_WAS_CUT = 51, I_CUTS = 52)
      PARAMETER (I_PATIENCE = 53)
C     Whether a gauge is to be looked for.  I_PINS counts the variables
C     that are pinned for it, and the slots after it name them.
      INTEGER I_GAUGE, GAUGE_SUSPECTED, GAUGE_KNOWN
      PARAMETER (I_GAUGE = 54, GAUGE_SUSPECTED = 1, GAUGE_KNOWN = 2)
      INTEGER I_PINS, MOST_PINS
      PARAMETER (I_PINS = 129, MOST_PINS = 15)
C     Hessians are being bought, and R_SPENT when the last was factored;
C     the steps in a row along which f has not curved up; whether L-BFGS
C     is to take no more steps without a factor.
      INTEGER I_BOUGHT, R_SPENT_THEN, I_FLAT_STEPS
      INTEGER I_LBFGS_SPENT
      PARAMETER (I_BOUGHT = 55, R_SPENT_THEN = 48, I_FLAT_STEPS = 56)
      PARAMETER (I_LBFGS_SPENT = 57)
C     The L-BFGS steps so far; whether one has failed at this iterate;
C     how many more are due before the next Hessian.
      INTEGER I_LBFGS_STEPS, I_LBFGS_FAILED, R_CREDIT
      PARAMETER (I_LBFGS_STEPS = 58, I_LBFGS_FAILED = 60)
      PARAMETER (R_CREDIT = 144)
C     With bounds, V_SCALED_G is zero where they bind, and V_FULL_G is
C     all of g.  x0 has been moved off them.
      INTEGER V_FULL_G, I_MOVED_OFF
      PARAMETER (V_FULL_G = 28, I_MOVED_OFF = 59)
C     The steps in a row that gained nothing to be seen in f or in g;
C     those that a shift has throttled since TYPX was last fitted.
      INTEGER I_STALLS, I_THROTTLED
      PARAMETER (I_STALLS = 100, I_THROTTLED = 105)
C     The lowest f accepted; the error in f that a verdict has measured
C     since f last fell; max |g| at x0; the largest size of a variable,
C     now and at x0.
      INTEGER R_RECORD, R_SEEN_NOISE, R_FIRST_GRADIENT, R_X_SIZE
      INTEGER R_FIRST_X_SIZE
      PARAMETER (R_RECORD = 102, R_SEEN_NOISE = 99)
      PARAMETER (R_FIRST_GRADIENT = 104, R_X_SIZE = 105)
      PARAMETER (R_FIRST_X_SIZE = 106)
C     The size of each variable, max(|x|, TYPX), in the caller's units;
C     the direction along which a verdict examines f.
      INTEGER V_SIZE, V_PROBE
      PARAMETER (V_SIZE = 23, V_PROBE = 24)
C     The nearest trial of this search at which f was not finite, or 0.
      INTEGER R_OUTSIDE
      PARAMETER (R_OUTSIDE = 47)

C     g; the step s back to the last iterate, and g there less g here;
C     the model's e and b.
      INTEGER V_SCALED_G, V_BACK, V_G_CHANGE, V_E, V_B
      PARAMETER (V_SCALED_G = 14, V_BACK = 15, V_G_CHANGE = 16)
      PARAMETER (V_E = 17, V_B = 18)
C     The two steps.
      INTEGER V_NEWTON, V_TENSOR
      PARAMETER (V_NEWTON = 19, V_TENSOR = 20)

C     Which stationary point of the model to take.
      INTEGER ROOT_SMALLEST, ROOT_ONWARD, ROOT_MINIMIZER
      PARAMETER (ROOT_SMALLEST = 1, ROOT_ONWARD = 2, ROOT_MINIMIZER = 3)
