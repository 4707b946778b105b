C     The state of fortran/solver/paper.
      INCLUDE 'iteration.inc'

      INTEGER I_PAPER_STAGE, I_RANK_STAGE, I_PAPER_SEARCH_STAGE
      PARAMETER (I_PAPER_STAGE = 182, I_RANK_STAGE = 183)
      PARAMETER (I_PAPER_SEARCH_STAGE = 184)
      INTEGER I_TERMCD_STAGE
      PARAMETER (I_TERMCD_STAGE = 202)

C     The steps in a row that were as long as STEPMX.
      INTEGER I_LONGEST_STEPS
      PARAMETER (I_LONGEST_STEPS = 99)

C     How the tensor step dealt with the rank of H.
      INTEGER I_RANK_BRANCH
      PARAMETER (I_RANK_BRANCH = 42)
      INTEGER RANK_FULL, RANK_ONE_SHORT, RANK_LOWER
      PARAMETER (RANK_FULL = 1, RANK_ONE_SHORT = 2, RANK_LOWER = 3)

C     No solution is claimed where the Newton decrement exceeds this
C     share of |f|.  The model then expects to gain half as much, which
C     leaves a factor of eight for its error before f is 1% too high.
      REAL LEADING_DIGITS
      PARAMETER (LEADING_DIGITS = 0.0025)
