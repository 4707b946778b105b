C     The state of the operator that has no factor of H: slots from 145,
C     and the LEN_WORK columns of W.
      INCLUDE 'iteration.inc'

C     The limited-memory pairs: how many there are, which is the newest,
C     and the iteration that gave it; s'y / y'y for that one; and in the
C     slots after R_PAIR_SY, s'y for each.
      INTEGER I_PAIRS, I_NEWEST, I_PAIR_ITERATION, R_PAIR_SCALE
      INTEGER R_PAIR_SY
      PARAMETER (I_PAIRS = 145, I_NEWEST = 146, I_PAIR_ITERATION = 147)
      PARAMETER (R_PAIR_SCALE = 145, R_PAIR_SY = 146)

C     Conjugate gradients: the directions so far; whether the step back
C     is known with its product, and is the first direction.
      INTEGER I_DIRECTIONS, I_HAS_BACK, I_DEFLATED
      PARAMETER (I_DIRECTIONS = 148, I_HAS_BACK = 149, I_DEFLATED = 150)
C     W_ROWS holds, and x has hardly moved since.
      INTEGER I_HAS_ROWS
      PARAMETER (I_HAS_ROWS = 151)
C     The size by which the right-hand side was divided; r'z, now and at
C     first; s'Hs.
      INTEGER R_RHS_SIZE, R_RZ, R_FIRST_RZ, R_BACK_BEND
      PARAMETER (R_RHS_SIZE = 157, R_RZ = 158, R_FIRST_RZ = 159)
      PARAMETER (R_BACK_BEND = 160)

C     The residual r, its preconditioned z, and the direction; H s; two
C     further right-hand sides; the size of each row of H; then s and y
C     of each pair.
      INTEGER W_R, W_Z, W_P, W_BACK, W_OTHERS, W_PAIRS, MOST_PAIRS
      PARAMETER (W_R = 1, W_Z = 2, W_P = 3, W_BACK = 4, W_OTHERS = 5)
      INTEGER W_ROWS
      PARAMETER (W_ROWS = 7)
      PARAMETER (W_PAIRS = 8, MOST_PAIRS = (LEN_WORK - W_PAIRS + 1) / 2)
