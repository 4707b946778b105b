C     The state of fortran/solver/stopping, which has the slots from 97.
C     Its phases are its own affair.  One below 20 is an outcome.
      INTEGER I_PHASE, I_STAGE, AT_LEAST_SHIFT, AT_SEEK, AT_CORNER
      INTEGER AT_BOX, AT_END
      PARAMETER (I_PHASE = 195, I_STAGE = 196, AT_LEAST_SHIFT = 30)
      PARAMETER (AT_SEEK = 31, AT_CORNER = 32, AT_BOX = 33, AT_END = 6)
      INTEGER AT_TEST, AT_FAILURE, AT_CLAIM, AT_LEAST_CURVATURE
      INTEGER AT_PROBE, AT_VERDICT, AT_TERMCD
      PARAMETER (AT_TEST = 20, AT_FAILURE = 21, AT_CLAIM = 22)
      PARAMETER (AT_LEAST_CURVATURE = 23, AT_PROBE = 24)
      PARAMETER (AT_VERDICT = 25, AT_TERMCD = 26)
      INTEGER AT_BEAR_OUT, AT_HORIZON, AT_SLOPE_CHECK
      PARAMETER (AT_BEAR_OUT = 27, AT_HORIZON = 28, AT_SLOPE_CHECK = 29)

C     The occasions on which STM_DECIDE is asked.
      INTEGER ON_HALT, ON_BAD_START, ON_NOT_FINITE, ON_ITERATE, ON_STEP
      INTEGER ON_NO_LOWER_POINT, ON_SETTLED, ON_TERMCD
      PARAMETER (ON_HALT = 1, ON_BAD_START = 2, ON_NOT_FINITE = 3)
      PARAMETER (ON_ITERATE = 4, ON_STEP = 5, ON_NO_LOWER_POINT = 6)
      PARAMETER (ON_SETTLED = 7, ON_TERMCD = 8)
      INTEGER ON_LEVEL_HORIZON, ON_WRONG_SLOPE
      PARAMETER (ON_LEVEL_HORIZON = 9, ON_WRONG_SLOPE = 10)

C     The END_ code of the test that x has passed, until the probes have
C     had their say; searches at this iterate that found nothing; the
C     report's count of consecutive steps of the greatest length.
      INTEGER I_CLAIM, I_FAILED_SEARCHES, I_LONGEST_STEPS
      PARAMETER (I_CLAIM = 97, I_FAILED_SEARCHES = 98)
      PARAMETER (I_LONGEST_STEPS = 99)

C     Steps in a row that gained nothing to be seen in f or in g, and f
C     and max |g| when those began.
      INTEGER I_STALLS, R_STALL_F, R_STALL_G
      PARAMETER (I_STALLS = 100, R_STALL_F = 97, R_STALL_G = 98)

C     The error in f that searches have met, and that which this one has
C     met; what STM_TAKE_BACKWARD_ERROR found.
      INTEGER R_SEEN_NOISE, R_JITTER, R_BACKWARD_ERROR
      PARAMETER (R_SEEN_NOISE = 99, R_JITTER = 100)
      PARAMETER (R_BACKWARD_ERROR = 101)

C     Sweeps of inverse iteration so far; the sum of H(j,j) d(j)**2
C     along a probe d.
      INTEGER I_SWEEPS, R_PROBE_TERMS
      PARAMETER (I_SWEEPS = 101, R_PROBE_TERMS = 102)

C     max |g| at x0; the largest size of a variable, now and at x0; an f
C     low enough to mean "unbounded".
      INTEGER R_FIRST_GRADIENT, R_X_SIZE, R_FIRST_X_SIZE, R_BOTTOM
      PARAMETER (R_FIRST_GRADIENT = 104, R_X_SIZE = 105)
      PARAMETER (R_FIRST_X_SIZE = 106, R_BOTTOM = 107)

C     The size of each variable, in the caller's units; the direction
C     along which f is probed.
      INTEGER V_SIZE, V_PROBE
      PARAMETER (V_SIZE = 23, V_PROBE = 24)

C     x0, in the caller's units; the scale of each variable in the
C     robust verdicts.  The Newton step's largest part of that scale,
C     and its largest part of max(|x|, scale), which rounding goes by.
      INTEGER V_START, V_SCALE, R_SHORTNESS, R_FINENESS
      PARAMETER (V_START = 25, V_SCALE = 26, R_SHORTNESS = 108)
      PARAMETER (R_FINENESS = 109)
C     The last three belong to the Newton step in hand.
      INTEGER I_MEASURED
      PARAMETER (I_MEASURED = 106)

C     How nearly g vanishes: a move of eps**(1/4), of sqrt(eps) or of
C     rounding error in each scale could account for it.
      INTEGER I_BALANCE, BALANCE_NONE, BALANCE_ROUGH, BALANCE_CLOSE
      INTEGER BALANCE_ROUNDING
      PARAMETER (I_BALANCE = 103, BALANCE_NONE = 0, BALANCE_ROUGH = 1)
      PARAMETER (BALANCE_CLOSE = 2, BALANCE_ROUNDING = 3)

C     The last Newton step that f bore out, and what it promised; the
C     evidence that such steps lead to infinity.
      INTEGER V_DRIFT, R_DRIFT_PROMISE, R_LEVELLING
      PARAMETER (V_DRIFT = 27, R_DRIFT_PROMISE = 110, R_LEVELLING = 111)

C     A host that has measured the absolute error in f near x sets this.
      INTEGER R_F_NOISE
      PARAMETER (R_F_NOISE = 112)

C     The steps that a shift has throttled since TYPX was last fitted.
      INTEGER I_THROTTLED
      PARAMETER (I_THROTTLED = 105)

C     What a message may add to the status: f was level out to the
C     horizon; every probe gave the value at x.
      INTEGER I_REMARK, REMARK_NONE, REMARK_LEVEL, REMARK_CONSTANT
      PARAMETER (I_REMARK = 104, REMARK_NONE = 0, REMARK_LEVEL = 1)
      PARAMETER (REMARK_CONSTANT = 2)
