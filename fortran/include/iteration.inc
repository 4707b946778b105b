C     The solver's own state, after what solver.inc shows to a host.
C     Everything here is in the scaled variables x / TYPX.
      INCLUDE 'codes.inc'
      INCLUDE 'factor.inc'
      INCLUDE 'solver.inc'

C     Not a task: the machine has more to do before it returns.
      INTEGER TASK_NONE
      PARAMETER (TASK_NONE = -1)

C     I_PHASE is where STM_ADVANCE resumes.  A phase that spans several
C     returns keeps its own place in I_STAGE, which starts at 0.
      INTEGER I_PHASE, I_STAGE
      PARAMETER (I_PHASE = 20, I_STAGE = 21)
      INTEGER AT_START, AT_FIRST_VALUE, AT_GRADIENT, AT_RETREAT
      INTEGER AT_CENTRAL, AT_ITERATE, AT_HESSIAN, AT_PRODUCT, AT_PAPER
      INTEGER AT_SHIFT, AT_LEAST_SHIFT, AT_TENSOR, AT_NEWTON, AT_EXTEND
      INTEGER AT_LENGTHEN, AT_POLISH, AT_ESCAPE, AT_VERDICT, AT_END
      PARAMETER (AT_START = 0, AT_FIRST_VALUE = 1, AT_GRADIENT = 2)
      PARAMETER (AT_RETREAT = 3, AT_CENTRAL = 4, AT_ITERATE = 5)
      PARAMETER (AT_HESSIAN = 6, AT_PRODUCT = 7, AT_PAPER = 8)
      PARAMETER (AT_SHIFT = 9, AT_LEAST_SHIFT = 10, AT_TENSOR = 11)
      PARAMETER (AT_NEWTON = 12, AT_EXTEND = 13, AT_LENGTHEN = 14)
      PARAMETER (AT_POLISH = 15, AT_ESCAPE = 16, AT_VERDICT = 17)
      PARAMETER (AT_END = 18)

C     Flags: TYPX is not all ones; HVAL is scaled; its diagonal has been
C     saved in V_DIAGONAL and changed; there is an accepted iterate; the
C     previous iterate is on record; V_E, V_B and R_GAMMA hold a model.
      INTEGER I_SCALED, I_HVAL_SCALED, I_HVAL_SHIFTED, I_STARTED
      INTEGER I_HAS_PAST, I_HAS_MODEL
      PARAMETER (I_SCALED = 22, I_HVAL_SCALED = 23, I_HVAL_SHIFTED = 24)
      PARAMETER (I_STARTED = 25, I_HAS_PAST = 26, I_HAS_MODEL = 27)

C     f at x0 and at the previous iterate; the last step relative to x;
C     the largest entry of H; the model's fourth-order coefficient.
      INTEGER R_FIRST_F, R_PAST_F, R_RELATIVE_STEP, R_H_NORM, R_GAMMA
      PARAMETER (R_FIRST_F = 12, R_PAST_F = 13, R_RELATIVE_STEP = 14)
      PARAMETER (R_H_NORM = 15, R_GAMMA = 16)
C     The curvature along the last step: of H, and its mean over the
C     step.
      INTEGER R_END_CURVATURE, R_MEAN_CURVATURE
      PARAMETER (R_END_CURVATURE = 17, R_MEAN_CURVATURE = 18)

C     The line search: the column of V that it follows, the trials so
C     far, and whether the last was accepted.
      INTEGER I_DIRECTION, I_TRIALS, I_FOUND
      PARAMETER (I_DIRECTION = 28, I_TRIALS = 29, I_FOUND = 30)
C     The direction's slope g'd, its length, and its length relative to
C     x; the multiple of it on trial, and the last finite trial before.
      INTEGER R_SLOPE, R_LENGTH, R_RELATIVE, R_LAMBDA, R_LAST_LAMBDA
      INTEGER R_LAST_F
      PARAMETER (R_SLOPE = 19, R_LENGTH = 20, R_RELATIVE = 21)
      PARAMETER (R_LAMBDA = 22, R_LAST_LAMBDA = 23, R_LAST_F = 24)
C     A point on a line, set aside while others are tried.
      INTEGER R_KEPT_LAMBDA, R_KEPT_F
      PARAMETER (R_KEPT_LAMBDA = 25, R_KEPT_F = 26)

C     The report's strategy: consecutive steps of the greatest length,
C     and how the tensor step dealt with the rank of H.
      INTEGER I_LONGEST_STEPS, I_RANK_BRANCH
      PARAMETER (I_LONGEST_STEPS = 31, I_RANK_BRANCH = 32)
      INTEGER RANK_FULL, RANK_ONE_SHORT, RANK_LOWER
      PARAMETER (RANK_FULL = 1, RANK_ONE_SHORT = 2, RANK_LOWER = 3)

C     The robust strategy's shift: the one on trial; the largest known
C     to fail and the least known to factor; the last that was needed;
C     the factors by which the next guess falls and a failed one rises.
      INTEGER R_MU, R_MU_FAILS, R_MU_FACTORS, R_LAST_MU, R_FALL, R_RISE
      PARAMETER (R_MU = 27, R_MU_FAILS = 28, R_MU_FACTORS = 29)
      PARAMETER (R_LAST_MU = 30, R_FALL = 31, R_RISE = 32)
C     The length that steps have been good for; whether a step on a
C     definite H is held to it too; how often the shift rose to meet it.
      INTEGER R_RADIUS, I_CAUTIOUS, I_RAISES
      PARAMETER (R_RADIUS = 33, I_CAUTIOUS = 33, I_RAISES = 34)
C     At this iterate: the shift is the least that will factor; V_TENSOR
C     holds a step; the END_ code of the test that x has passed;
C     searches that found nothing.
      INTEGER I_LEAST_SHIFT, I_HAS_TENSOR, I_CLAIM, I_FAILED_SEARCHES
      PARAMETER (I_LEAST_SHIFT = 35, I_HAS_TENSOR = 36, I_CLAIM = 37)
      PARAMETER (I_FAILED_SEARCHES = 38)
C     d'Hd + g'd for the tensor step, and g'd for the Newton step.
      INTEGER R_TENSOR_BEND, R_NEWTON_SLOPE
      PARAMETER (R_TENSOR_BEND = 34, R_NEWTON_SLOPE = 35)
C     A step being extended: its column and multiple; its reach, the
C     factor by which that grows, and its limit; f before the last gain;
C     the fraction of that gain which the next must match.
      INTEGER I_BASE, R_BASE_LAMBDA, R_REACH, R_GROWTH, R_FURTHEST
      INTEGER R_BEFORE_GAIN, R_MATCH
      PARAMETER (I_BASE = 39, R_BASE_LAMBDA = 36, R_REACH = 37)
      PARAMETER (R_GROWTH = 38, R_FURTHEST = 39, R_BEFORE_GAIN = 47)
      PARAMETER (R_MATCH = 48)
C     The error in f that searches have met, and that which this one has
C     met; steps in a row that gained nothing to be seen in f or in g;
C     f and max |g| when those began.
      INTEGER R_SEEN_NOISE, R_JITTER, I_STALLS, R_STALL_F, R_STALL_G
      PARAMETER (R_SEEN_NOISE = 40, R_JITTER = 41, I_STALLS = 40)
      PARAMETER (R_STALL_F = 42, R_STALL_G = 43)
C     How many such steps are allowed when they may yet be progress.
      INTEGER MOST_STALLS
      PARAMETER (MOST_STALLS = 50)
C     The sum of H(j,j) d(j)**2 along a probe d; whether a probe has led
C     away from a stationary point, and f at the last that did.
      INTEGER R_PROBE_TERMS, I_ESCAPED, R_ESCAPE_F
      PARAMETER (R_PROBE_TERMS = 49, I_ESCAPED = 41, R_ESCAPE_F = 50)
C     max |g| at x0.
      INTEGER R_FIRST_GRADIENT
      PARAMETER (R_FIRST_GRADIENT = 51)
C     max(|x|, 1) now and at x0; an f low enough to mean "unbounded".
      INTEGER R_X_SIZE, R_FIRST_X_SIZE, R_BOTTOM
      PARAMETER (R_X_SIZE = 44, R_FIRST_X_SIZE = 45, R_BOTTOM = 46)

C     V_E and V_B hold s and the change in g until the model turns them
C     into its e and b.  V_P, V_Q and V_R are adjacent, to be solved for
C     in one pass; the steps then take the place of the first two.
      INTEGER V_SCALED_G, V_E, V_B, V_P, V_Q, V_R, V_NEWTON, V_TENSOR
      INTEGER V_DIAGONAL, V_WORK
      PARAMETER (V_SCALED_G = 7, V_E = 8, V_B = 9, V_P = 10, V_Q = 11)
      PARAMETER (V_R = 12, V_NEWTON = V_P, V_TENSOR = V_Q)
      PARAMETER (V_DIAGONAL = 13, V_WORK = V_PRODUCT)

C     Which stationary point of the model to take.
      INTEGER ROOT_SMALLEST, ROOT_ONWARD, ROOT_MINIMIZER
      PARAMETER (ROOT_SMALLEST = 1, ROOT_ONWARD = 2, ROOT_MINIMIZER = 3)
