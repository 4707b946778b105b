C     The state of fortran/solver/verdict.  D is the metric: |H(i,i)|,
C     as measured at x.  In it, curvatures do not depend on the units.
      INCLUDE 'claim.inc'

      INTEGER I_VERDICT_STAGE, I_METRIC_STAGE, I_LEAST_STAGE
      INTEGER I_LINE_STAGE, I_CORNER_STAGE, I_HORIZON_STAGE
      INTEGER I_CLASSIFY_STAGE, I_WEIGH_STAGE, I_SLOPES_STAGE
      INTEGER I_FLOOR_STAGE
      PARAMETER (I_VERDICT_STAGE = 195, I_METRIC_STAGE = 196)
      PARAMETER (I_LEAST_STAGE = 197, I_LINE_STAGE = 198)
      PARAMETER (I_CORNER_STAGE = 199, I_HORIZON_STAGE = 200)
      PARAMETER (I_CLASSIFY_STAGE = 201, I_WEIGH_STAGE = 175)
      PARAMETER (I_SLOPES_STAGE = 174, I_FLOOR_STAGE = 208)
C     The values of I_VERDICT_STAGE, in their order.
      INTEGER TO_OPEN, TO_CHOOSE, TO_TAKE_H, TO_MEASURE, TO_FACTOR
      INTEGER TO_SOLVE, ON_GENERIC, ON_LEAST, ON_SLOPES, ON_FLOOR
      INTEGER TO_PURIFY, ON_STEP, TO_WEIGH, ON_HORIZON, IN_CORNER
      PARAMETER (TO_OPEN = 0, TO_CHOOSE = 1, TO_TAKE_H = 2)
      PARAMETER (TO_MEASURE = 3, TO_FACTOR = 4, TO_SOLVE = 5)
      PARAMETER (ON_GENERIC = 6, ON_LEAST = 7, ON_SLOPES = 8)
      PARAMETER (ON_FLOOR = 9, TO_PURIFY = 10, ON_STEP = 11)
      PARAMETER (TO_WEIGH = 12, ON_HORIZON = 13, IN_CORNER = 14)

C     What has been found.  The Newton step meets the tolerance that was
C     claimed; that is a bound on g or on the fall in f, which needs no
C     H; g is no more than its own error; f rises faster than a parabola
C     along some line; it is straight where g says that it falls.
      INTEGER I_CLOSE, I_AS_ASKED, I_G_IS_NOISE, I_VANISHING, I_STRAIGHT
      PARAMETER (I_CLOSE = 101, I_AS_ASKED = 102, I_G_IS_NOISE = 114)
      PARAMETER (I_VANISHING = 115, I_STRAIGHT = 116)
C     f curves by as much as the error of H where H is least; the step
C     is not short beside the distance over which the curvature holds;
C     V_LEAST has been bent to the floor of the valley; f at x was not
C     the same when it was asked for again.
      INTEGER I_BLURRED, I_OUTRUN, I_FLOORED, I_UNREPEATED
      PARAMETER (I_BLURRED = 118, I_OUTRUN = 120, I_FLOORED = 121)
      PARAMETER (I_UNREPEATED = 122)
C     The largest curvature of H, over that of D, that f has shown to be
C     BORNE_OUT times too high.
      INTEGER R_OVERSTATED
      PARAMETER (R_OVERSTATED = 139)

C     The Newton step, or that of the error in g, over the way come.
      INTEGER R_LOOSENESS
      PARAMETER (R_LOOSENESS = 123)
C     The samples of the error in g that have been taken.
      INTEGER I_G_SAMPLES
      PARAMETER (I_G_SAMPLES = 119)
C     D is to be taken from the rows of H.
      INTEGER I_BY_ROWS
      PARAMETER (I_BY_ROWS = 113)
C     tau, for H + tau D: on trial, the largest that has failed, and the
C     least that has factored.  The curvature along V_LEAST over that of
C     D, and the sweeps of inverse iteration that found it.
      INTEGER R_TAU, R_TAU_FAILS, R_TAU_FACTORS, R_LEAST, I_SWEEPS
      PARAMETER (R_TAU = 113, R_TAU_FAILS = 114, R_TAU_FACTORS = 115)
      PARAMETER (R_LEAST = 116, I_SWEEPS = 103)

C     A line x + t p: p'Hp and p'Dp; f at +t and at -t, less f at x; the
C     slope that g missed at the last t, or 0; how far out, relative to
C     x, the first line had to go to show its curvature.
      INTEGER R_BEND, R_TERMS, R_AHEAD, R_BEHIND, R_MISSED, R_RESOLUTION
      PARAMETER (R_BEND = 117, R_TERMS = 118, R_AHEAD = 119)
      PARAMETER (R_BEHIND = 120, R_MISSED = 121, R_RESOLUTION = 122)
C     The t at which the noise is sampled, and then the samples, of
C     which I_SAMPLES have been taken.
      INTEGER R_SAMPLED_AT, R_SAMPLE, I_SAMPLES, SAMPLES
      PARAMETER (R_SAMPLED_AT = 124)
      PARAMETER (R_SAMPLE = 125, I_SAMPLES = 106, SAMPLES = 6)
C     f's even part at half this t, if that is to be compared; the
C     curvature that g showed at the last t; the largest error in g.
      INTEGER R_HALF_EVEN, R_SECANT, R_G_ERROR
      PARAMETER (R_HALF_EVEN = 136, R_SECANT = 137, R_G_ERROR = 138)
C     This line's curvature has been compared with H's; a bound has cut
C     it off.  The faces that have been searched in a corner.
      INTEGER I_COMPARED, I_CLIPPED_LINE, I_FACES
      PARAMETER (I_COMPARED = 107, I_CLIPPED_LINE = 108, I_FACES = 109)

C     The horizon: the direction on trial; the level that f tends to;
C     the height above it that is sought, and which of three that is; a
C     bracket on t, and its halvings; where the last height was met.
      INTEGER I_CANDIDATE, R_LEVEL, R_HEIGHT, I_CONTOUR, R_ABOVE
      INTEGER R_BELOW, I_HALVINGS, R_CROSSING
      PARAMETER (I_CANDIDATE = 110, R_LEVEL = 131, R_HEIGHT = 132)
      PARAMETER (I_CONTOUR = 111, R_ABOVE = 133, R_BELOW = 134)
      PARAMETER (I_HALVINGS = 112, R_CROSSING = 135)

C     The verdict's Newton step, and the direction of least curvature.
      INTEGER V_STEP, V_LEAST
      PARAMETER (V_STEP = 44, V_LEAST = 45)
