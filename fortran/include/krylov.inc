C     The state of the operator that has no factor of H: slots from 145,
C     and the LEN_WORK columns of W.
      INCLUDE 'iteration.inc'

C     The limited-memory pairs: how many there are, and the iteration
C     that gave the newest.  The slots after I_PAIR_PLACE have their
C     places in W, from the oldest on.  Those after R_PAIR_SY and
C     R_STIFFNESS have s'y and y'y / s'y for each place.
      INTEGER I_PAIRS, I_PAIR_ITERATION, I_PAIR_PLACE, R_PAIR_SY
      INTEGER R_STIFFNESS
      PARAMETER (I_PAIRS = 145, I_PAIR_ITERATION = 147)
      PARAMETER (I_PAIR_PLACE = 152, R_PAIR_SY = 72, R_STIFFNESS = 81)
C     The sums over a new pair: s'y, y'y, s'Bs, y'y / B, and its
C     products with the y and the s of the last.
      INTEGER S_Y, Y_Y, S_B_S, Y_OVER_B_Y, S_LAST_Y, Y_LAST_S, LEN_SUMS
      PARAMETER (S_Y = 1, Y_Y = 2, S_B_S = 3, Y_OVER_B_Y = 4)
      PARAMETER (S_LAST_Y = 5, Y_LAST_S = 6, LEN_SUMS = 6)

C     Since the last factor: whether L-BFGS has been tried, and its gain
C     in f.  The credit that a Hessian leaves, over its price.  g'd of
C     the step before the last, and R_SPENT after it.
      INTEGER I_LBFGS_TRIED, R_LBFGS_GAIN, R_CREDIT_RATE, R_LAST_SLOPE
      INTEGER R_CHARGED
      PARAMETER (I_LBFGS_TRIED = 146, R_LBFGS_GAIN = 145)
      PARAMETER (R_CREDIT_RATE = 146, R_LAST_SLOPE = 147)
      PARAMETER (R_CHARGED = 148)

C     Conjugate gradients: the directions so far; whether the step back
C     is known with its product, and is the first direction.
      INTEGER I_DIRECTIONS, I_HAS_BACK, I_DEFLATED
      PARAMETER (I_DIRECTIONS = 148, I_HAS_BACK = 149, I_DEFLATED = 150)
C     The size by which the right-hand side was divided; r'z, now and at
C     first; s'Hs.
      INTEGER R_RHS_SIZE, R_RZ, R_FIRST_RZ, R_BACK_BEND
      PARAMETER (R_RHS_SIZE = 157, R_RZ = 158, R_FIRST_RZ = 159)
      PARAMETER (R_BACK_BEND = 160)

C     The residual r, its preconditioned z, and the direction; H s; two
C     further right-hand sides; the diagonal B of the pairs; then s and
C     y of each pair.
      INTEGER W_R, W_Z, W_P, W_BACK, W_OTHERS, W_DIAGONAL
      INTEGER W_PAIRS, MOST_PAIRS
      PARAMETER (W_R = 1, W_Z = 2, W_P = 3, W_BACK = 4, W_OTHERS = 5)
      PARAMETER (W_DIAGONAL = 7, W_PAIRS = 8)
      PARAMETER (MOST_PAIRS = (LEN_WORK - W_PAIRS + 1) / 2)
