C     The state and the constants of fortran/solver/squares.  B is J'J,
C     with the weights of any loss; D is the metric, a diagonal matrix;
C     and the step is d = -(B + mu D)**-1 g, or the same with H for B.
      INCLUDE 'claim.inc'

      INTEGER I_DAMPING_STAGE, I_BENDING_STAGE, I_SQUARES_STAGE
      PARAMETER (I_DAMPING_STAGE = 203, I_BENDING_STAGE = 204)
      PARAMETER (I_SQUARES_STAGE = 205)

C     mu, and the factor by which a failure raises it; the longest step
C     in the norm of D, and that as a multiple of the last; how often mu
C     has risen to meet it; d'Bd.
      INTEGER R_DAMPING, R_DAMPING_RISE, R_TRUST_RADIUS, R_TRUST_GROWTH
      INTEGER I_FITTINGS, R_STEP_CURVATURE
      PARAMETER (R_DAMPING = 177, R_DAMPING_RISE = 178)
      PARAMETER (R_TRUST_RADIUS = 179, R_TRUST_GROWTH = 180)
      PARAMETER (I_FITTINGS = 209, R_STEP_CURVATURE = 181)

C     The share of d on trial; the bends made of it, and the length of
C     the last change in them.
      INTEGER R_SHARE, I_BENDS, R_LAST_BEND
      PARAMETER (R_SHARE = 182, I_BENDS = 210, R_LAST_BEND = 183)

C     The lowest trial from this iterate: its f; its gain over that of
C     the model; its share of d, its mu and its g'd; whether it is bent.
      INTEGER R_BEST_F, R_BEST_RATIO, R_BEST_SHARE, R_BEST_DAMPING
      INTEGER R_BEST_SLOPE, I_BEST_BENT
      PARAMETER (R_BEST_F = 184, R_BEST_RATIO = 185, R_BEST_SHARE = 186)
      PARAMETER (R_BEST_DAMPING = 187, R_BEST_SLOPE = 188)
      PARAMETER (I_BEST_BENT = 211)

C     The steps of this run that were taken back, for a lost variable or
C     for a bound; whether d puts a variable on a bound.
      INTEGER I_RETREATS, I_LANDING
      PARAMETER (I_RETREATS = 212, I_LANDING = 217)

C     Whether the steps use H; the slow steps in a row on B; how often H
C     has failed to help; the last fall in f, and the part of f that the
C     last step left before it was doubled.
      INTEGER I_ON_HESSIAN, I_SLOW_STEPS, I_LETDOWNS, R_LAST_FALL
      PARAMETER (I_ON_HESSIAN = 213, I_SLOW_STEPS = 214)
      PARAMETER (I_LETDOWNS = 215, R_LAST_FALL = 189)
      INTEGER R_LAST_LEFT
      PARAMETER (R_LAST_LEFT = 190)

C     The diagonal of B at the iterate, and the largest that it has
C     been, both in the caller's variables; D; the operator's diagonal
C     without mu D; the bend; the lowest trial point.
      INTEGER V_COLUMNS, V_LARGEST_COLUMNS, V_METRIC, V_UNDAMPED
      INTEGER V_BEND, V_BEST_X
      PARAMETER (V_COLUMNS = 39, V_LARGEST_COLUMNS = 40, V_METRIC = 41)
      PARAMETER (V_UNDAMPED = 42, V_BEND = 43, V_BEST_X = 46)

C     A trial is accepted at this ratio of its gain to the model's, and
C     is not bent above the second.
      DOUBLE PRECISION FAIR_RATIO, GOOD_RATIO
      PARAMETER (FAIR_RATIO = 0.25D0, GOOD_RATIO = 0.75D0)
C     The bends of one trial, and the least share of d that is tried
C     before mu rises.  With no bend NIST's fits take 82% more
C     Jacobians, and with no shorter share 13%.
      INTEGER MOST_BENDS
      DOUBLE PRECISION LEAST_SHARE
      PARAMETER (MOST_BENDS = 3, LEAST_SHARE = 0.25D0)
C     A step is doubled, up to MOST_SHARE, from this ratio, at which a
C     parabola gains as much at twice the step; or if the part of f that
C     it leaves is this near to what the last step left.  Without the
C     first, a pose graph with a robust loss takes 106 steps for 62.
      DOUBLE PRECISION MOST_SHARE, HIGH_RATIO, STEADY
      PARAMETER (MOST_SHARE = 16, HIGH_RATIO = 4D0 / 3, STEADY = 0.05D0)
C     The mu that follows none, which is the one that Ceres starts with.
      DOUBLE PRECISION FIRST_DAMPING
      PARAMETER (FIRST_DAMPING = 1D-4)
C     After a good step mu falls, and the radius grows, by USUAL_FALL:
C     more takes a bundle to a worse minimum.  But a model that is right
C     to within CLOSE_MODEL earns that many times more, up to MOST_FALL,
C     which saves 8% of NIST's Jacobians.
      DOUBLE PRECISION USUAL_FALL, CLOSE_MODEL, MOST_FALL
      PARAMETER (USUAL_FALL = 3, CLOSE_MODEL = 1D-2, MOST_FALL = 1D3)
C     A step may pass the radius by this factor, and mu is raised at
C     most this often to fit it.  No radius: 9% more calls on NIST.
      DOUBLE PRECISION RADIUS_SLACK
      INTEGER MOST_FITTINGS
      PARAMETER (RADIUS_SLACK = 1.25D0, MOST_FITTINGS = 10)
C     In D, moving a variable by its whole size counts for at least this
C     part of its share of f.
      DOUBLE PRECISION UNSEEN
      PARAMETER (UNSEEN = 1D-4)
C     A variable is lost when its entry of diag B falls by this factor
C     more than f does.  A run takes back so many steps for that, each
C     by this factor.  With none, 2 of NIST's 74 fits are lost.
      DOUBLE PRECISION LOST, RETREAT
      INTEGER MOST_RETREATS
      PARAMETER (LOST = 1D-4, MOST_RETREATS = 6, RETREAT = 4)
C     Residuals are large when a step takes less than this part off f.
C     From there Newton's method needs about this many steps.
      DOUBLE PRECISION SMALL_FALL, NEWTON_STEPS
      PARAMETER (SMALL_FALL = 1D-2, NEWTON_STEPS = 3)
C     The most slow steps between two tries of H, over the square of its
C     price.  With no limit, a 3-D pose graph crawled for a hundred
C     after H had become definite; with no price, NIST's fits took 2.7
C     times the Jacobians.
      INTEGER LONGEST_WAIT
      PARAMETER (LONGEST_WAIT = 16)

C     An outcome within this component: solve again, with more damping.
      INTEGER NEW_STEP
      PARAMETER (NEW_STEP = 10)
