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
      INTEGER AT_CENTRAL, AT_ITERATE, AT_HESSIAN, AT_PRODUCT, AT_STEP
      INTEGER AT_VERDICT, AT_END, AT_ESCAPE
      PARAMETER (AT_START = 0, AT_FIRST_VALUE = 1, AT_GRADIENT = 2)
      PARAMETER (AT_RETREAT = 3, AT_CENTRAL = 4, AT_ITERATE = 5)
      PARAMETER (AT_HESSIAN = 6, AT_PRODUCT = 7, AT_STEP = 8)
      PARAMETER (AT_VERDICT = 9, AT_END = 10, AT_ESCAPE = 11)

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
