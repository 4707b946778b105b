C     The workspace of the analysis: the header of ISYM, then vectors of
C     N+1 integers, numbered as below, then the lists of the graph.  The
C     vectors from W_SCRATCH on hold nothing from one step to the next.
      INTEGER W_ORDER, W_POSITION, W_PARENT, W_BELOW, W_FRONT, W_START
      INTEGER W_SCRATCH, W_VECTORS
      PARAMETER (W_ORDER = 1, W_START = 2, W_POSITION = 3, W_PARENT = 4)
      PARAMETER (W_BELOW = 5, W_FRONT = 6, W_SCRATCH = 7)
      PARAMETER (W_VECTORS = 15)
