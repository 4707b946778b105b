C     The operator: all that the iteration may know of H.  A phase sets
C     I_REQUEST and returns.  Whoever stands behind the operator answers
C     and sets it to NO_REQUEST, and the phase goes on.  Everything is
C     in the scaled variables x / TYPX.
C
C     OP_RENEW    The host has a new H.  Set R_H_NORM, which is not
C                 finite if H is not, and V_DIAGONAL.  If I_COLUMNS is
C                 1, also V_PRODUCT = H V_OPERAND.
C     OP_PREPARE  Get ready to solve with H + R_ADDED I, and say in
C                 I_DEFINITE whether that is positive definite.
C     OP_SOLVE    Solve in place for I_COLUMNS columns from V_OPERAND,
C                 with the matrix last prepared.
      INTEGER NO_REQUEST, OP_RENEW, OP_PREPARE, OP_SOLVE, OP_BOUND
      PARAMETER (NO_REQUEST = 0, OP_RENEW = 1, OP_PREPARE = 2)
      PARAMETER (OP_SOLVE = 3, OP_BOUND = 4)

C     Only the report's strategy asks for these, and only our own
C     factorization answers.
C     OP_PIVOT    Get ready to solve with H, definite or not.  Count its
C                 eigenvalues in I_NULLITY and I_NEGATIVES, and at a
C                 nullity of 1 put the null vector in V_PRODUCT.
C     OP_BOUND    V_PRODUCT = |H| V_OPERAND, entry by entry.
C     OP_MODIFY   Make that factor definite, and count in I_MODIFIED the
C                 pivots that this changed.
      INTEGER OP_PIVOT, OP_MODIFY
      PARAMETER (OP_PIVOT = 5, OP_MODIFY = 6)

      INTEGER I_REQUEST, I_DEFINITE, I_NULLITY, I_NEGATIVES
      INTEGER I_MODIFIED, R_ADDED, R_H_NORM
      PARAMETER (I_REQUEST = 65, I_DEFINITE = 67)
      PARAMETER (I_NULLITY = 68, I_NEGATIVES = 69, I_MODIFIED = 70)
      PARAMETER (R_ADDED = 65, R_H_NORM = 66)
C     V_OPERAND is three columns wide.  Like V_PRODUCT it holds only
C     until the next request.

C     The operator's own: where it stands in a request, from 0; whether
C     HVAL is scaled, and whether its diagonal is shifted.
      INTEGER I_REQUEST_STAGE, I_HVAL_SCALED, I_HVAL_SHIFTED
      PARAMETER (I_REQUEST_STAGE = 71, I_HVAL_SCALED = 72)
      PARAMETER (I_HVAL_SHIFTED = 73)

C     OP_MULTIPLY V_PRODUCT = H V_OPERAND.
      INTEGER OP_MULTIPLY
      PARAMETER (OP_MULTIPLY = 7)

C     If I_HOLDS is 1, OP_PREPARE adds V_ADDED to the diagonal as well.
C     A variable whose entry is HUGE is held: solves leave it at zero.
      INTEGER I_HOLDS, V_ADDED
      PARAMETER (I_HOLDS = 74, V_ADDED = 8)

C     With no factor of H, OP_PREPARE cannot tell whether H is definite,
C     and OP_SOLVE applies the inverse on a subspace that its first
C     column chooses.  It stops at a relative residual of R_TOLERANCE,
C     and then sets I_ACCURATE; after I_MOST_PRODUCTS; or on a direction
C     of negative curvature, which it follows for at most R_LIMIT and
C     leaves in V_PRODUCT.  That clears I_DEFINITE.  It also stops,
C     short of accuracy, at a move of SEARCH_RADII times R_LIMIT.
      INTEGER I_MOST_PRODUCTS, I_ACCURATE, R_TOLERANCE, R_LIMIT
      INTEGER R_FLATTEST
      PARAMETER (I_MOST_PRODUCTS = 75, I_ACCURATE = 76)
      PARAMETER (R_TOLERANCE = 67, R_LIMIT = 68, R_FLATTEST = 69)
C     While I_PROVING is 1 the operator serves a verdict: see proof.f.
C     It lies among the stages, so that it ends when they are abandoned.
      INTEGER I_PROVING, V_WEIGHT, R_PER_LENGTH
      PARAMETER (I_PROVING = 176, V_WEIGHT = 26, R_PER_LENGTH = 71)
C     The factor is that of H as it stands, and is definite.
      INTEGER I_PLAIN_FACTOR
      PARAMETER (I_PLAIN_FACTOR = 78)
C     The last factor is complete, and can precondition.
      INTEGER I_HAS_FACTOR
      PARAMETER (I_HAS_FACTOR = 77)
C     The task that the host was last given.
      INTEGER I_LAST_TASK
      PARAMETER (I_LAST_TASK = 79)
C     The work so far, in gradients.  The operator adds its products.
      INTEGER R_SPENT
      PARAMETER (R_SPENT = 70)
