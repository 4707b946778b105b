C     The private state of a survey.  RP holds a FIT, then from S_T + 1
C     a T for one variable, the common factor, and then the error of the
C     first trial.  IP counts the rounds of balancing.
      INTEGER S_T, S_FIRST_ERROR, S_BALANCINGS
      PARAMETER (S_T = LEN_FIT, S_FIRST_ERROR = LEN_FIT + LEN_T + 1)
      PARAMETER (S_BALANCINGS = 2)
C     WORK: the steps for a factor of 1, the first move, and g after it.
      INTEGER S_SHAPE, S_MOVE, S_AHEAD
      PARAMETER (S_SHAPE = 1, S_MOVE = 2, S_AHEAD = 3)
C     Chance alone gives the shares' logarithms a deviation near 1.
C     Balancing starts at this one, and goes on to half of it.
      REAL UNBALANCED
      PARAMETER (UNBALANCED = 4)
