C     The graphs of nested dissection have N vertices, each with a
C     WEIGHT.  The neighbours of V are EDGE(1, K), for K from START(V)
C     to START(V+1) - 1.  If LD is 2, EDGE(2, K) is the weight of the
C     edge; if it is 1, every edge weighs 1.

C     The SIDE of a vertex.  No edge joins LEFT to RIGHT.  LOAD holds
C     the weight of each side.
      INTEGER LEFT, RIGHT, BETWEEN
      PARAMETER (LEFT = 0, RIGHT = 1, BETWEEN = 2)

C     The vectors of N integers that the refinement of a separator uses.
      INTEGER REFINE_VECTORS
      PARAMETER (REFINE_VECTORS = 5)

C     The cost from which a separator is too lopsided to be of use.
      DOUBLE PRECISION LOPSIDED
      PARAMETER (LOPSIDED = 1D12)
