C     The state of fortran/solver/bounds: slots from 161, and the last
C     columns of V.  A step z is in the box if STM_ROOM allows
C     it, and the model is q(z) = g'z + z'(H + mu I) z / 2.
      INCLUDE 'iteration.inc'

C     The stages of STM_STEP_IN_BOX, and that of the barrier.
      INTEGER I_BOX_STAGE, I_BARRIER_STAGE
      PARAMETER (I_BOX_STAGE = 193, I_BARRIER_STAGE = 194)
      INTEGER BOX_OPENING, BOX_TO_TRY, BOX_TRIED, BOX_PREPARED
      INTEGER BOX_SOLVED, BOX_CLOSING, BOX_UNTOUCHED, BOX_BARRIER
      PARAMETER (BOX_OPENING = 0, BOX_TO_TRY = 1, BOX_TRIED = 2)
      PARAMETER (BOX_PREPARED = 3, BOX_SOLVED = 4, BOX_CLOSING = 5)
      PARAMETER (BOX_UNTOUCHED = 6, BOX_BARRIER = 7)

C     The rounds so far, and the trials in this one; the variables that
C     the last trial clipped; the barrier's iterations.
      INTEGER I_ROUNDS, I_BOX_TRIALS, I_CLIPPED, I_BARRIER_STEPS
      PARAMETER (I_ROUNDS = 161, I_BOX_TRIALS = 162, I_CLIPPED = 163)
      PARAMETER (I_BARRIER_STEPS = 164)
C     -q(z); the multiple of the round's direction on trial; the target
C     for each slack times its multiplier.
      INTEGER R_BOX_GAIN, R_BOX_LAMBDA, R_CENTRE
      PARAMETER (R_BOX_GAIN = 161, R_BOX_LAMBDA = 162, R_CENTRE = 163)

C     The best z, and the gradient of q there.
      INTEGER V_INSIDE, V_INSIDE_G
      PARAMETER (V_INSIDE = 29, V_INSIDE_G = 30)
C     The barrier's z, and the gradient of q there; its predictor; then,
C     for the lower and the upper side, the slacks and the multipliers.
      INTEGER V_CENTRAL, V_CENTRAL_G, V_PREDICTOR, V_SLACK, V_DUAL
      PARAMETER (V_CENTRAL = 31, V_CENTRAL_G = 32, V_PREDICTOR = 33)
      PARAMETER (V_SLACK = 34, V_DUAL = 36)
