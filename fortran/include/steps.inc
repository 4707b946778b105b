C     The private part of FIT and T, and the constants of the search for
C     a step, which fit_search.f explains.
      INCLUDE 'probe.inc'

C     FIT.  The relative error in the function, and how often it is
C     differenced to give a curvature: once for g, twice for f.  Whether
C     the steps are fitted or the report's, and whether there are
C     bounds.  The report's relative step, which is also the error that
C     a search aims at; the error that it accepts; and the most that one
C     trial may differ from the last.
      INTEGER Q_NOISE, Q_ORDER, Q_FITTED, Q_BOUNDED, Q_AIM, Q_ACCEPTED
      INTEGER Q_LEAP
      PARAMETER (Q_NOISE = 2, Q_ORDER = 3, Q_FITTED = 4, Q_BOUNDED = 5)
      PARAMETER (Q_AIM = 6, Q_ACCEPTED = 7, Q_LEAP = 8)
C     The number of Hessians so far, and whether the axes have been
C     measured at T_AT.
C     Whether Hessians are taken to second order.
      INTEGER Q_HESSIANS, Q_MEASURED, Q_PRECISE
      PARAMETER (Q_HESSIANS = 9, Q_MEASURED = 10, Q_PRECISE = 1)

C     T.  The bounds.
      INTEGER T_LOWER, T_UPPER
      PARAMETER (T_LOWER = 1, T_UPPER = 2)
C     The fitted step, or 0; the relative error
C     that it gave, and the curvature; an error that is let pass because
C     the last search did no better; the error that rounding x and g
C     would have explained then; and x and the curvature at the last
C     Hessian, and the move that led there.
      INTEGER T_STEP, T_ERROR, T_CURVE, T_ALLOWED, T_ROUNDING
      INTEGER T_LAST_X, T_LAST_CURVE, T_MOVE
      PARAMETER (T_STEP = 6, T_ERROR = 7, T_CURVE = 8)
      PARAMETER (T_ALLOWED = 9, T_ROUNDING = 10, T_LAST_X = 11)
      PARAMETER (T_LAST_CURVE = 33, T_MOVE = 34)
C     A search, whose best trial is in the columns above.  The next step
C     or 0, and the trials so far; the best one's roughness and least
C     rounding error; the noise that shorter ones have shown; the
C     nearest trials on either side of it, or 0, and their errors.
      INTEGER T_TRY, T_TRIES, T_ROUGH, T_NOISE, T_SHORT, T_SHORT_ERROR
      INTEGER T_LONG, T_LONG_ERROR, T_FLOOR
      PARAMETER (T_TRY = 12, T_TRIES = 13, T_ROUGH = 14, T_NOISE = 15)
      PARAMETER (T_SHORT = 16, T_SHORT_ERROR = 17, T_LONG = 18)
      PARAMETER (T_LONG_ERROR = 19, T_FLOOR = 32)
C     The signed step that was taken, and the function after it.
      INTEGER T_A, T_FA
      PARAMETER (T_A = 20, T_FA = 21)
C     From gradients: what the variable needs next, the attempt, and its
C     second step; the neighbour that its first step moved most, as a
C     place in its column or 0, and that entry of g after the step.
      INTEGER T_NEED, T_ATTEMPT, T_B, T_WITNESS, T_WITNESS_G
      PARAMETER (T_NEED = 22, T_ATTEMPT = 23, T_B = 24)
      PARAMETER (T_WITNESS = 30, T_WITNESS_G = 31)
      INTEGER NOTHING, FORWARD, SEARCH, CENTRAL
      PARAMETER (NOTHING = 0, FORWARD = 1, SEARCH = 2, CENTRAL = 3)
C     From values: where the axis was measured, and its slope; the long
C     step of a precise Hessian or 0, and f on either side.
      INTEGER T_AT, T_SLOPE, T_FAR, T_AHEAD, T_BEHIND
      PARAMETER (T_AT = 25, T_SLOPE = 26, T_FAR = 27, T_AHEAD = 28)
      PARAMETER (T_BEHIND = 29)
C     From gradients T_FAR is a lengthened step or 0.  The gap that the
C     last long step showed, the grain when it was lengthened, and 1 if
C     it has since proved too long: see long_steps.f.
      INTEGER T_GAP, T_GRAIN, T_SETTLED
      PARAMETER (T_GAP = 28, T_GRAIN = 29, T_SETTLED = 35)

C     With a relative error of this size, a trial shows no curvature.
      REAL BLIND
      PARAMETER (BLIND = 0.125)
C     A first step of less than this share of a variable's size seldom
C     comes to span a kink.  One in single precision does, and optimal
C     design then takes twice the iterations unless it is shortened.
      REAL FINE
      PARAMETER (FINE = 1E-6)
C     One sample of noise may be this many times another.
      INTEGER SCATTER
      PARAMETER (SCATTER = 8)
C     Enough trials to cross a factor of 1E16 in a unit, and enough
C     attempts to come back from as far outside the domain as that puts
C     the first step.
      INTEGER MAX_TRIES, MAX_FITTED_ATTEMPTS
      PARAMETER (MAX_TRIES = 8, MAX_FITTED_ATTEMPTS = 14)
