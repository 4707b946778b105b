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
