C     The workspace of the analysis: the header of ISYM, then vectors of
C     N+1 integers, numbered as below, then the lists of the graph, and
C     after them room to order it.  The vectors from W_SCRATCH on hold
C     nothing from one step to the next.
      INTEGER W_ORDER, W_POSITION, W_PARENT, W_BELOW, W_FRONT
      PARAMETER (W_ORDER = 1, W_POSITION = 2, W_PARENT = 3, W_BELOW = 4)
      PARAMETER (W_FRONT = 5)

C     A vertex of the graph stands for W_WEIGHT variables that have the
C     same neighbours.  W_VERTEX is the vertex of each variable.
      INTEGER W_START, W_WEIGHT, W_VERTEX, W_SCRATCH, W_VECTORS
      PARAMETER (W_START = 6, W_WEIGHT = 7, W_VERTEX = 8, W_SCRATCH = 9)
      PARAMETER (W_VECTORS = 13)

C     The vectors that minimum degree takes from the room.
      INTEGER DEGREE_VECTORS
      PARAMETER (DEGREE_VECTORS = 16)

C     The role of a vertex in minimum degree: to be ordered, already
C     eliminated, or to come after all that are ordered.
      INTEGER ROLE_FREE, ROLE_EARLY, ROLE_HELD
      PARAMETER (ROLE_FREE = 0, ROLE_EARLY = 1, ROLE_HELD = 2)
