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
C     Up to SMALL_PROBLEM variables even a dense Hessian costs little.
C     Otherwise its price is asked after ASK_PRICE_AFTER gradients.
      INTEGER SMALL_PROBLEM, ASK_PRICE_AFTER
      PARAMETER (SMALL_PROBLEM = 200, ASK_PRICE_AFTER = 40)
C     A gradient takes as long as FLOPS_PER_ENTRY operations of the
C     factorization for each entry of H, and an analysis as long as
C     ANALYSIS_PRICE gradients.  A run needs USUAL_HESSIANS of them.
      INTEGER FLOPS_PER_ENTRY, ANALYSIS_PRICE, USUAL_HESSIANS
      PARAMETER (FLOPS_PER_ENTRY = 100, ANALYSIS_PRICE = 60)
      PARAMETER (USUAL_HESSIANS = 8)
C     A Hessian and its factor are taken at every iterate if they cost
C     under CHEAP_RENEWAL; a factor of the caller's own, CHEAP_FACTOR.
      INTEGER CHEAP_RENEWAL, CHEAP_FACTOR
      PARAMETER (CHEAP_RENEWAL = 100, CHEAP_FACTOR = 2000)
C     Limited-memory steps get one in PAIRS_SHARE of the iterations, and
C     are extended only if f fell PAIRS_SURPRISE times their model.
      INTEGER PAIRS_SHARE
      DOUBLE PRECISION PAIRS_SURPRISE
      PARAMETER (PAIRS_SHARE = 10, PAIRS_SURPRISE = 1.75D0)
C     They pause after ENOUGH_PARABOLAS in a row on which f differs from
C     a parabola by under PARABOLIC of s'y.
      INTEGER ENOUGH_PARABOLAS
      DOUBLE PRECISION PARABOLIC
      PARAMETER (ENOUGH_PARABOLAS = 5, PARABOLIC = 1D-4)

C     ---- Conjugate gradients
C     The relative residual is sqrt(|g| / |g(x0)|), kept between LOOSE
C     and LOOSEST.  It is CLOSE_SOLVE for a claim, and TIGHT where a
C     factor makes that cheap.  A solve has LEAST_PRODUCTS, or as many
C     as the whole run so far, up to MOST_PRODUCTS.
      DOUBLE PRECISION TIGHT, CLOSE_SOLVE, LOOSE, LOOSEST
      INTEGER LEAST_PRODUCTS, MOST_PRODUCTS
      PARAMETER (TIGHT = 0.003D0, CLOSE_SOLVE = 0.1D0, LOOSE = 0.2D0)
      PARAMETER (LOOSEST = 0.5D0, LEAST_PRODUCTS = 50)
      PARAMETER (MOST_PRODUCTS = 5000)
C     The search for negative curvature has LEAST_SEEKING products, or
C     one in SEEKING_SHARE of the run's work if that is more.
      INTEGER LEAST_SEEKING, SEEKING_SHARE
      PARAMETER (LEAST_SEEKING = 20, SEEKING_SHARE = 10)

C     ---- Bounds
C     A start where f or g is not finite moves off its bounds by this
C     share of its typical size, or of the width between them.
      DOUBLE PRECISION OFF_BOUND
      PARAMETER (OFF_BOUND = 0.01D0)
C     A step in the box takes up to MOST_ROUNDS, or CHEAP_ROUNDS with no
C     factor, each of up to BOX_TRIALS.  A trial must gain BOX_ARMIJO of
C     its slope, and a round ROUND_GAIN of the whole.
      INTEGER MOST_ROUNDS, CHEAP_ROUNDS, BOX_TRIALS
      DOUBLE PRECISION BOX_ARMIJO, ROUND_GAIN
      PARAMETER (MOST_ROUNDS = 12, CHEAP_ROUNDS = 2, BOX_TRIALS = 40)
      PARAMETER (BOX_ARMIJO = 0.01D0, ROUND_GAIN = 1D-10)
C     The barrier takes over if round BARRIER_ROUND still changes the
C     hold on MANY_CHANGES variables.  It starts BARRIER_ROOM of the
C     step inside, goes TO_BOUNDARY of the way to zero, and ends at a
C     gap of BARRIER_GAP of the gain, or after MOST_BARRIER_STEPS.
      INTEGER BARRIER_ROUND, MANY_CHANGES, MOST_BARRIER_STEPS
      DOUBLE PRECISION BARRIER_ROOM, TO_BOUNDARY, BARRIER_GAP
      PARAMETER (BARRIER_ROUND = 2, MANY_CHANGES = 20)
      PARAMETER (MOST_BARRIER_STEPS = 30, BARRIER_ROOM = 0.1D0)
      PARAMETER (TO_BOUNDARY = 0.995D0, BARRIER_GAP = 1D-7)
C     A corner is searched on up to MOST_FACES, with FACE_SWEEPS of
C     inverse iteration on each.
      INTEGER MOST_FACES, FACE_SWEEPS
      PARAMETER (MOST_FACES = 8, FACE_SWEEPS = 12)
C     Digits are dear after DEAR_GRADIENTS gradients with no factor, if
C     those have had DEAR_ENTRIES entries in all.
      INTEGER DEAR_GRADIENTS, DEAR_ENTRIES
      PARAMETER (DEAR_GRADIENTS = 50, DEAR_ENTRIES = 250000)
