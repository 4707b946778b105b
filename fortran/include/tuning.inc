C     Constants of the iteration that were chosen and not derived.
C     Others stand beside the routines that use them.  One set serves
C     all problems.  docs/method.md and stopping.md say how they act.
C     Each figure is what one change alone costs.  Unless it says more,
C     it is on CUTEst from three starts: in Hessians where those are
C     given, and in calls from one function for f and g.

C     ---- Defaults: iterations, and the report's longest step over |x0|
      INTEGER PAPER_ITERATIONS, ROBUST_ITERATIONS, PAPER_LONGEST
      PARAMETER (PAPER_ITERATIONS = 150, ROBUST_ITERATIONS = 3000)
      PARAMETER (PAPER_LONGEST = 1000)

C     ---- The line search
C     As in Dennis and Schnabel, f must fall by one part in ARMIJO of
C     what the slope promises, and a failed step is cut to between
C     DEEPEST_CUT and MILDEST_CUT of it.
      INTEGER ARMIJO
      DOUBLE PRECISION DEEPEST_CUT, MILDEST_CUT
      PARAMETER (ARMIJO = 10000)
      PARAMETER (DEEPEST_CUT = 0.1D0, MILDEST_CUT = 0.5D0)
C     The tensor step is taken if f falls by one part in TENSOR_SHARE of
C     the Newton step's -g'd.  Any fall at all: 1% of the Hessians.
      INTEGER TENSOR_SHARE
      PARAMETER (TENSOR_SHARE = 4)
C     After a cut, bisect until the failed step is within BRACKET of the
C     kept one, or EDGE_BRACKET if it left the domain.  No bisection: 2
C     to 5% of the Hessians.  One bracket: 2% of the steps on meshes.
      DOUBLE PRECISION BRACKET, EDGE_BRACKET
      PARAMETER (BRACKET = 2.5D0, EDGE_BRACKET = 1.5D0)
C     The robust strategy only halves its first EDGE_HALVINGS trials
C     outside the domain.  If all: 22 to 33% of the steps to flatten a
C     surface.
      INTEGER EDGE_HALVINGS
      PARAMETER (EDGE_HALVINGS = 3)

C     ---- The trust radius
C     No first trial is over SEARCH_RADII long.  No limit: 50% of the
C     values of f on robust regressions from afar.  A step keeps within
C     NEAR_RADII under a shift, after a deep cut, or by L-BFGS from a
C     factor.  If not: 38% of those values, and 9 of 66 NIST fits on a
C     stand-in.
      INTEGER SEARCH_RADII, NEAR_RADII
      PARAMETER (SEARCH_RADII = 1000, NEAR_RADII = 4)
C     The first shift is FIRST_BELOW times less than |g| / radius, and
C     the first L-BFGS step that much shorter than the radius.  With 1:
C     5% of the large set's Hessians; and L-BFGS saves 9% of the calls,
C     but one run in eight ends in another minimum, more often higher.
      INTEGER FIRST_BELOW
      PARAMETER (FIRST_BELOW = 1000)
C     A move of FAR_MOVE times a variable's size may leave its valley.
C     Extending past it, 10 small runs end higher and 1 lower, and 6 of
C     143 singular runs are lost.
      REAL FAR_MOVE
      PARAMETER (FAR_MOVE = 0.5)

C     ---- The shift
C     Guesses fall, and failed shifts rise, by SHIFT_FACTOR at first.
C     The factors grow while they work, to TOP_FACTOR.  A steady fall
C     loses 12 runs, and a steady rise costs 5% of the factorizations.
      INTEGER SHIFT_FACTOR, TOP_FACTOR
      PARAMETER (SHIFT_FACTOR = 4, TOP_FACTOR = 1000)
C     A guess is ABOVE_FAILED times what the diagonal shows must fail.
C     With no look at it: 12 to 34% of the factorizations.
      REAL ABOVE_FAILED
      PARAMETER (ABOVE_FAILED = 1.5)
C     After THROTTLED_STEPS with a shift SWAMPED times some curvature,
C     the units are refitted.  Never: 2 of 196 runs in other units, and
C     2% of the bounded set's Hessians.  After 3 steps: 8 runs.
C     A step does not count if its fall is GROWING_FALL times the last.
C     If it does: 2 false successes in 2,000 runs of the campaign.
      REAL GROWING_FALL
      INTEGER THROTTLED_STEPS, SWAMPED
      PARAMETER (GROWING_FALL = 1.5)
      PARAMETER (THROTTLED_STEPS = 10, SWAMPED = 10000)

C     ---- Extending a step, to a reach of at most FURTHEST
C     The part that a shift held back is followed if it is one in
C     HELD_BACK of the step, and may always go to SURE_REACH.  Never: 2
C     to 8% of the Hessians.  However small: 25% of the values of f on
C     singular problems.  No sure reach: 3 to 6% of the Hessians.
      INTEGER HELD_BACK
      DOUBLE PRECISION FURTHEST, SURE_REACH
      PARAMETER (FURTHEST = 2**20, HELD_BACK = 10, SURE_REACH = 4)
C     The whole step grows by WHOLE_GROWTH if f fell SURPRISE times its
C     model.  Never: 3 to 11% of the Hessians.  Doubling: 5% on the
C     large set.  At any surprise: 2 to 12% of the values of f.
      REAL SURPRISE, WHOLE_GROWTH
      PARAMETER (SURPRISE = 1.1, WHOLE_GROWTH = 1.5)

C     ---- A stand-in for H
C     Its diagonal is raised by DAMPING times the rounding error, so
C     that a semidefinite one will factor.  A direction is a gauge if
C     its curvature is within GAUGE_DAMPINGS of that, and if holding it
C     takes under PIN_SHARE of the energy of a step.  No pins: 22 to 33%
C     of the matrices on meshes that are free to move.
      INTEGER DAMPING, GAUGE_DAMPINGS
      DOUBLE PRECISION PIN_SHARE
      PARAMETER (DAMPING = 100, GAUGE_DAMPINGS = 30, PIN_SHARE = 0.01D0)
C     H gets these shares on the way from none to all.  Without the low
C     one: 9% of the values of f on meshes.  Without the high one, gauge
C     freedom costs a truss two iterations.
      DOUBLE PRECISION LOW_BLEND, HIGH_BLEND
      PARAMETER (LOW_BLEND = 0.5D0, HIGH_BLEND = 0.9D0)

C     ---- Which linear solver.  Work is counted in gradients.
C     One takes as long as FLOPS_PER_ENTRY operations of a factorization
C     for each entry of H.  A run needs USUAL_HESSIANS of those: with 0,
C     the large set takes 6% more factorizations from a gradient alone.
      INTEGER FLOPS_PER_ENTRY, USUAL_HESSIANS
      PARAMETER (FLOPS_PER_ENTRY = 100, USUAL_HESSIANS = 8)
C     Under CHEAP_HESSIAN, work is too little to weigh: such a Hessian
C     is preferred to conjugate gradients, and no price is asked before
C     that much is spent.  For a given Hessian it is CHEAP_FACTOR.
      INTEGER CHEAP_HESSIAN, CHEAP_FACTOR
      PARAMETER (CHEAP_HESSIAN = 100, CHEAP_FACTOR = 2000)

C     ---- L-BFGS
C     Any Hessian is worth HESSIAN_STEPS besides its price.  With 1: 14
C     to 32% of the Hessians, for 12 to 20% fewer gradients.  A solve
C     takes SOLVE_FLOPS for each entry of the factor.  With 0: 2 to 8%
C     of the gradients, for 4 to 7% fewer Hessians.
      INTEGER HESSIAN_STEPS, SOLVE_FLOPS
      PARAMETER (HESSIAN_STEPS = 3, SOLVE_FLOPS = 8)
C     The credit is between LEAST_RATE and MOST_RATE times the whole.
C     A fixed rate: 2 to 14% of the Hessians.  A step is free if its
C     decrement is FAST_LBFGS times below the last.  Never: 10 to 15%.
      INTEGER FAST_LBFGS
      DOUBLE PRECISION LEAST_RATE, MOST_RATE
      PARAMETER (LEAST_RATE = 1D0 / 16, MOST_RATE = 2, FAST_LBFGS = 4)
C     The first credit is 2 n + FIRST_HESSIAN.  With 0: 10% of calls.
      INTEGER FIRST_HESSIAN
      PARAMETER (FIRST_HESSIAN = 16)
C     Beyond IN_CACHE variables its vectors must not outweigh the factor
C     of a given H.  At n = 10**6 they took 60% more time on a band.
      INTEGER IN_CACHE
      PARAMETER (IN_CACHE = 50000)
C     Its steps get one in LBFGS_SHARE of the iterations, so that a
C     limit which suits Newton's method still does.
      INTEGER LBFGS_SHARE
      PARAMETER (LBFGS_SHARE = 10)
C     One is too long if it moves a variable far, and uphill by
C     THROWN_RISE times the mean gain.  No test: 3 of 41 large problems
C     end higher, and none lower.
      INTEGER THROWN_RISE
      PARAMETER (THROWN_RISE = 10)
C     A pair is made conjugate to the last if that leaves LEAST_LEFT of
C     s'y, and the square of their asymmetry is under ASYMMETRY of what
C     is left.  Never: 13% of the calls.  One that is STIFF times
C     another is not dropped.  If it is: 2%, and 54% beside a penalty.
      INTEGER STIFF
      DOUBLE PRECISION LEAST_LEFT, ASYMMETRY
      PARAMETER (LEAST_LEFT = 1D-6, ASYMMETRY = 1D-2, STIFF = 30)

C     ---- Conjugate gradients
C     The relative residual is sqrt(|g| / |g(x0)|), kept between LOOSE
C     and LOOSEST.  Always LOOSE: 2 false failures in 2,000 runs.
C     It is TIGHT where a factor makes that cheap.  Never: 3 to 9% of
C     the gradients on a stand-in.  A solve has as many products as the
C     run so far, up to MOST_PRODUCTS.
      DOUBLE PRECISION TIGHT, LOOSE, LOOSEST
      INTEGER MOST_PRODUCTS
      PARAMETER (TIGHT = 0.003D0, LOOSE = 0.2D0, LOOSEST = 0.5D0)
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
C     An error in H is GROSS at this part of its diagonal.
      DOUBLE PRECISION GROSS
      PARAMETER (GROSS = 0.01D0)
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
