C     The columns of the table of derivatives/jacobian.f.

C     Set by the host for a run: the typical size, and a first step
C     length, which is then fitted; and the error that the residuals
C     have shown, at first 0.
      INTEGER J_TYPX, J_LENGTH, J_NOISE
      PARAMETER (J_TYPX = 1, J_LENGTH = 2, J_NOISE = 3)

C     Set by the host for each Jacobian: the bounds; 1 while the column
C     is wanted; and 0 for the relative gap before a step was shortened.
      INTEGER J_LOWER, J_UPPER, J_WANTED, J_BEND
      PARAMETER (J_LOWER = 4, J_UPPER = 5, J_WANTED = 6, J_BEND = 7)

C     The two steps that the host is to take.
      INTEGER J_AHEAD, J_BEHIND
      PARAMETER (J_AHEAD = 8, J_BEHIND = 9)

C     The best length for a forward difference, by the last column read.
      INTEGER J_FORWARD, LEN_J
      PARAMETER (J_FORWARD = 10, LEN_J = 10)

C     A relative error of NOISE**ENOUGH is accepted, where the best is
C     NOISE**(2/3).  A step changes by at most the factor MOST_CHANGE,
C     is repeated only for a change by WORTH_REPEATING, and is no longer
C     than LONGEST times the size of its variable.
      REAL ENOUGH, MOST_CHANGE, WORTH_REPEATING, LONGEST
      PARAMETER (ENOUGH = 0.58, MOST_CHANGE = 1000, WORTH_REPEATING = 4,
     &           LONGEST = 0.01)
