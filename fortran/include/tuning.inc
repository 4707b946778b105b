C     Constants of the iteration that were chosen and not derived.
C     Others stand beside the routines that use them.  One set serves
C     all problems.  docs/method.md and stopping.md say how they act.
C     A percentage that says no more is of Hessians, on CUTEst from
C     three starts, with that rule alone switched off.

C     ---- Defaults: iterations, and the report's longest step over |x0|
      INTEGER PAPER_ITERATIONS, ROBUST_ITERATIONS, PAPER_LONGEST
      PARAMETER (PAPER_ITERATIONS = 150, ROBUST_ITERATIONS = 3000)
      PARAMETER (PAPER_LONGEST = 1000)

C     ---- The line search, as Dennis and Schnabel have it
C     f must fall by one part in ARMIJO of what the slope promises.  A
C     failed step is cut to between DEEPEST_CUT and MILDEST_CUT of it,
C     or by NOT_FINITE_CUT where there is no value to fit.
      INTEGER ARMIJO, NOT_FINITE_CUT
      DOUBLE PRECISION DEEPEST_CUT, MILDEST_CUT
      PARAMETER (ARMIJO = 10000, NOT_FINITE_CUT = 10)
      PARAMETER (DEEPEST_CUT = 0.1D0, MILDEST_CUT = 0.5D0)

C     ---- The tensor step is taken at once if f falls by one part in
C     TENSOR_SHARE of the Newton step's -g'd.  Any fall at all costs 1%.
      INTEGER TENSOR_SHARE
      PARAMETER (TENSOR_SHARE = 4)

C     ---- The shift
C     The radius is RADIUS_FACTOR times a full step, and falls by no
C     more than that factor after one.
      INTEGER RADIUS_FACTOR
      PARAMETER (RADIUS_FACTOR = 2)
C     The first guess is this many times below |g| / radius, and at
C     least ABOVE_FAILED times a shift that is known to fail.
      INTEGER FIRST_SHIFT_BELOW
      REAL ABOVE_FAILED
      PARAMETER (FIRST_SHIFT_BELOW = 1000, ABOVE_FAILED = 1.5)
C     Guesses fall, and failed shifts rise, by SHIFT_FACTOR at first.
C     The factors grow while they work, until they pass these.
      INTEGER SHIFT_FACTOR, FASTEST_FALL, FASTEST_RISE
      PARAMETER (SHIFT_FACTOR = 4, FASTEST_FALL = 1000)
      PARAMETER (FASTEST_RISE = 100)
C     A shifted step may be this many radii long.  No first trial
C     exceeds SEARCH_RADII.
      INTEGER SHIFTED_RADII, SEARCH_RADII
      PARAMETER (SHIFTED_RADII = 4)
      PARAMETER (SEARCH_RADII = 1000)

C     After THROTTLED_STEPS with a shift SWAMPED times some curvature
C     the units are refitted, and none grows by more than UNIT_GROWTH.
C     A step does not count if its fall is GROWING_FALL times the last.
      INTEGER THROTTLED_STEPS, SWAMPED
      DOUBLE PRECISION UNIT_GROWTH, GROWING_FALL
      PARAMETER (THROTTLED_STEPS = 10, SWAMPED = 10000)
      PARAMETER (UNIT_GROWTH = 1D8, GROWING_FALL = 1.5D0)

C     ---- After a cut: bisect until the failed step is within BRACKET
C     of the kept one, which saves 2%.  Under SLIVER of a step as large
C     as x calls for care: CUTEst has no need of that, and sqrt(1 + x*x)
C     has.
      DOUBLE PRECISION BRACKET, SLIVER
      PARAMETER (BRACKET = 2.5D0, SLIVER = 0.1D0)

C     ---- Extending a step
C     A reach grows by REACH_GROWTH.
      INTEGER REACH_GROWTH
      PARAMETER (REACH_GROWTH = 2)
C     No reach exceeds FURTHEST.  The part that a shift held back is
C     followed if it is one in HELD_BACK of the step: to SURE_REACH, or
C     until the variables have moved by HELD_MOVE of their size.
      INTEGER HELD_BACK
      DOUBLE PRECISION FURTHEST, SURE_REACH, HELD_MOVE
      PARAMETER (FURTHEST = 2**20, HELD_BACK = 10, SURE_REACH = 4)
      PARAMETER (HELD_MOVE = 0.25D0)
C     The whole step grows if f fell SURPRISE times its model: in stages
C     of WHOLE_GROWTH, until a variable has moved by WHOLE_MOVE of its
C     size.  That saves 2%, as SURE_REACH does.
      DOUBLE PRECISION SURPRISE, WHOLE_GROWTH, WHOLE_MOVE
      PARAMETER (SURPRISE = 1.1D0, WHOLE_GROWTH = 1.5D0)
      PARAMETER (WHOLE_MOVE = 0.5D0)

C     ---- A stand-in for H
C     Its diagonal is raised by DAMPING times the rounding error, so
C     that a semidefinite one will factor.  The true H gets these shares
C     on the way from none to all.
      INTEGER DAMPING
      DOUBLE PRECISION LOW_BLEND, HIGH_BLEND
      PARAMETER (DAMPING = 100, LOW_BLEND = 0.5D0, HIGH_BLEND = 0.9D0)
C     A direction is a gauge if its curvature is within GAUGE_DAMPINGS
C     of the damping, and if holding it takes under PIN_SHARE of the
C     energy of a step.
      INTEGER GAUGE_DAMPINGS
      DOUBLE PRECISION PIN_SHARE
      PARAMETER (GAUGE_DAMPINGS = 30, PIN_SHARE = 0.01D0)

C     ---- At the edge of the domain
C     The robust strategy halves its first EDGE_HALVINGS trials that lie
C     outside, and then bisects to within EDGE_BRACKET.
      INTEGER EDGE_HALVINGS
      DOUBLE PRECISION EDGE_BRACKET
      PARAMETER (EDGE_HALVINGS = 3, EDGE_BRACKET = 1.5D0)

C     ---- Which linear solver.  Work is counted in gradients.
C     A Hessian's price is asked once the work ahead is LEAST_PRICE.
C     That is forecast within a factor FORECAST of the work spent.
      INTEGER LEAST_PRICE
      DOUBLE PRECISION FORECAST
      PARAMETER (LEAST_PRICE = 100, FORECAST = 2)
C     A gradient takes as long as FLOPS_PER_ENTRY operations of the
C     factorization for each entry of H, and an analysis as long as
C     ANALYSIS_PRICE gradients.  A run needs USUAL_HESSIANS of them.
      INTEGER FLOPS_PER_ENTRY, ANALYSIS_PRICE, USUAL_HESSIANS
      PARAMETER (FLOPS_PER_ENTRY = 100, ANALYSIS_PRICE = 60)
      PARAMETER (USUAL_HESSIANS = 8)
C     A Hessian and its factor are preferred to conjugate gradients if
C     they cost under CHEAP_RENEWAL; for a given one, CHEAP_FACTOR.
      INTEGER CHEAP_RENEWAL, CHEAP_FACTOR
      PARAMETER (CHEAP_RENEWAL = 100, CHEAP_FACTOR = 2000)

C     ---- L-BFGS
C     Any Hessian is worth HESSIAN_STEPS besides its price, and a solve
C     takes SOLVE_FLOPS for each entry of the factor.  The credit is
C     between LEAST_RATE and MOST_RATE times the whole.  A step is free
C     if its decrement is FAST_LBFGS times below the last, which saves
C     13%; the rate's fall saves 6% of the gradients.  A dense first
C     Hessian takes 2 n + FIRST_HESSIAN gradients.
      INTEGER HESSIAN_STEPS, SOLVE_FLOPS, FAST_LBFGS, FIRST_HESSIAN
      DOUBLE PRECISION LEAST_RATE, MOST_RATE
      PARAMETER (HESSIAN_STEPS = 3, SOLVE_FLOPS = 8, FAST_LBFGS = 4)
      PARAMETER (LEAST_RATE = 1D0 / 16, MOST_RATE = 2)
      PARAMETER (FIRST_HESSIAN = 16)
C     Beyond IN_CACHE variables its vectors must not outweigh the factor
C     of a given H.  At n = 10**6 they took 60% more time on a band.
      INTEGER IN_CACHE
      PARAMETER (IN_CACHE = 50000)
C     Its steps get one in LBFGS_SHARE of the iterations.
      INTEGER LBFGS_SHARE
      PARAMETER (LBFGS_SHARE = 10)
C     One is too long if it moves a variable by THROWN_MOVE of its size,
C     and uphill by THROWN_RISE times the mean gain.
      REAL THROWN_MOVE, THROWN_RISE
      PARAMETER (THROWN_MOVE = 0.5, THROWN_RISE = 10)
C     The first is FIRST_STEP_BELOW times shorter than the radius.  A
C     pair is made conjugate to the last if that leaves LEAST_LEFT of
C     s'y, and the square of their asymmetry is under ASYMMETRY of what
C     is left.  That saves a tenth of the gradients.  One that is STIFF
C     times another is not dropped, which saves 1%.
      INTEGER FIRST_STEP_BELOW, STIFF
      DOUBLE PRECISION LEAST_LEFT, ASYMMETRY
      PARAMETER (FIRST_STEP_BELOW = 1000, STIFF = 30)
      PARAMETER (LEAST_LEFT = 1D-6, ASYMMETRY = 1D-2)

C     ---- Conjugate gradients
C     The relative residual is sqrt(|g| / |g(x0)|), kept between LOOSE
C     and LOOSEST.  It is TIGHT where a factor makes that cheap.  A
C     solve has LEAST_PRODUCTS, or as many as the whole run so far, up
C     to MOST_PRODUCTS.
      DOUBLE PRECISION TIGHT, LOOSE, LOOSEST
      INTEGER LEAST_PRODUCTS, MOST_PRODUCTS
      PARAMETER (TIGHT = 0.003D0, LOOSE = 0.2D0)
      PARAMETER (LOOSEST = 0.5D0, LEAST_PRODUCTS = 50)
      PARAMETER (MOST_PRODUCTS = 5000)

C     ---- Bounds
C     A start where f or g is not finite moves off its bounds by this
C     share of its typical size, or of the width between them.
      DOUBLE PRECISION OFF_BOUND
      PARAMETER (OFF_BOUND = 0.01D0)
C     A step in the box has FEW_ROUNDS; with a factor, then the barrier
C     and as many again.  With no barrier, nonnegative least squares
C     takes 3 times the iterations, and a string on an obstacle n / 60.
C     A round has BOX_TRIALS: with 10, those fits take 2.6 times.
      INTEGER FEW_ROUNDS, BOX_TRIALS
      PARAMETER (FEW_ROUNDS = 3, BOX_TRIALS = 40)
C     Both end once what is left is BOX_ACCURACY of the gain.  Going on
C     to rounding error takes 10 to 20% more factorizations.
      DOUBLE PRECISION BOX_ACCURACY
      PARAMETER (BOX_ACCURACY = 1D-9)
C     The barrier goes TO_BOUNDARY of the way to zero: 0.9 takes 13%
C     more steps.  MOST_BARRIER_STEPS is only a guard.
      INTEGER MOST_BARRIER_STEPS
      DOUBLE PRECISION TO_BOUNDARY
      PARAMETER (MOST_BARRIER_STEPS = 50, TO_BOUNDARY = 0.995D0)

C     ---- Rounding error
C     A computed f or H is taken to be off by ROUNDINGS units in its
C     last place, and g by G_ROUNDINGS.  A change in f is clear when it
C     is CLEAR times its error.
      INTEGER ROUNDINGS, G_ROUNDINGS, CLEAR
      PARAMETER (ROUNDINGS = 10, G_ROUNDINGS = 4, CLEAR = 10)

C     ---- Claims
C     Steps that lower neither f nor g (to PROGRESS of what it was) are
C     allowed FEW_STALLS times, or MOST_STALLS if they may yet help.
      INTEGER FEW_STALLS, MOST_STALLS
      DOUBLE PRECISION PROGRESS
      PARAMETER (FEW_STALLS = 3, MOST_STALLS = 50, PROGRESS = 0.9D0)
C     While each step is FAST_SHRINK times below the last, the bound
C     sqrt(eps) on a last step is raised to FAST_POWER.
      INTEGER FAST_SHRINK
      DOUBLE PRECISION FAST_POWER
      PARAMETER (FAST_SHRINK = 100, FAST_POWER = 4D0 / 3)
C     f is taken to be heading for zero when the Newton decrement is one
C     part in VANISHING of it.  f bears a prediction out when it is
C     within a factor of BORNE_OUT.
      INTEGER VANISHING, BORNE_OUT
      PARAMETER (VANISHING = 4, BORNE_OUT = 4)
C     The report: LONGEST_RUN steps in a row above NEARLY_LONGEST of the
C     longest allowed.
      INTEGER LONGEST_RUN
      DOUBLE PRECISION NEARLY_LONGEST
      PARAMETER (LONGEST_RUN = 5, NEARLY_LONGEST = 0.99D0)

C     ---- The verdict
C     It takes the Hessian if that costs no more than the run did, or
C     VERDICT_PRICE gradients.  Conjugate gradients miss a negative
C     eigenvalue with a chance of at most about RISK.
      DOUBLE PRECISION VERDICT_PRICE, RISK
      PARAMETER (VERDICT_PRICE = 300, RISK = 1D-3)
C     A cheap step understates the true one, which may then be as long
C     as eps**CHEAP_STEP_POWER.  With ftol, FALLS_LEFT times that may be
C     left to gain, since the falls shrink only by degrees.
      DOUBLE PRECISION CHEAP_STEP_POWER
      INTEGER FALLS_LEFT
      PARAMETER (CHEAP_STEP_POWER = 0.4D0, FALLS_LEFT = 100)
C     Each pass over the metric takes METRIC_PRODUCTS.  By chance alone
C     they leave rows within METRIC_SPREAD of each other.
      INTEGER METRIC_PRODUCTS, METRIC_SPREAD
      PARAMETER (METRIC_PRODUCTS = 8, METRIC_SPREAD = 100)
C     A shift that fails rises by TAU_RISE.  Inverse iteration takes
C     FEW_SWEEPS on each, and up to MOST_SWEEPS on the last.
      INTEGER TAU_RISE, FEW_SWEEPS, MOST_SWEEPS
      PARAMETER (TAU_RISE = 1000, FEW_SWEEPS = 2, MOST_SWEEPS = 50)
C     Probes go outward by PROBE_GROWTH, to FAR_PROBE of the size of x;
C     on a tail, to HORIZON times the distance come.
C     Where f shows nothing, g is taken at up to SLOPES of those points.
      INTEGER PROBE_GROWTH, HORIZON, SLOPES
      DOUBLE PRECISION FAR_PROBE
      PARAMETER (PROBE_GROWTH = 4, HORIZON = 4, FAR_PROBE = 0.25D0)
      PARAMETER (SLOPES = 6)
C     The error in f is DEVIATIONS times the deviation that is sampled.
C     It is too large at NOISY times the fall, and times the size of x.
      INTEGER DEVIATIONS
      DOUBLE PRECISION NOISY
      PARAMETER (DEVIATIONS = 4, NOISY = 1D-3)
C     A variable drifts if it moves by LEAST_DRIFT of the distance come.
C     Contours at CONTOUR_RATIO spread by more than CONTOUR_SPREAD at
C     the foot of any power up to the eighth.  Rounding may hide a slope
C     once x has grown by eps**(-FLAT_POWER).
      DOUBLE PRECISION LEAST_DRIFT, FLAT_POWER
      INTEGER CONTOUR_RATIO
      REAL CONTOUR_SPREAD
      PARAMETER (LEAST_DRIFT = 1D-3, FLAT_POWER = 0.75D0)
      PARAMETER (CONTOUR_RATIO = 16, CONTOUR_SPREAD = 1.4)
C     A corner is searched on up to MOST_FACES.  With no verdict, a
C     curvature that fell by a part in CURVATURE_LOST may be vanishing.
      INTEGER MOST_FACES, CURVATURE_LOST
      PARAMETER (MOST_FACES = 8, CURVATURE_LOST = 4)
