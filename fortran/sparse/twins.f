C     Variables are twins if their rows have the same pattern, as do the
C     unknowns of one node of a mesh.  No ordering gains by parting
C     them, so the analysis works on a graph with one vertex for each
C     set.  Three unknowns a node leave it a ninth of the edges.

      SUBROUTINE STM_FIND_TWINS(N, START, ADJACENT, NV, VERTEX, WEIGHT,
     &                          HASH)
C     Number the NV sets of twins in the order of their first members.
C
C     START, ADJACENT  (in)    the graph from STM_GRAPH
C     VERTEX           (out)   N: the set of each variable
C     WEIGHT           (out)   NV: the size of each set
C     HASH             (work)  N
      IMPLICIT NONE
      INTEGER N, START(N+1), ADJACENT(*), NV, VERTEX(N), WEIGHT(N)
      INTEGER HASH(N)
      INTEGER K, U, V
      INTEGER*8 TOTAL
      LOGICAL STM_SAME_ROWS

      DO V = 1, N
         TOTAL = V
         DO K = START(V), START(V+1) - 1
            TOTAL = TOTAL + ADJACENT(K)
         END DO
         HASH(V) = INT(IAND(TOTAL, INT(HUGE(V), 8)))
         VERTEX(V) = 0
      END DO
      NV = 0
      DO V = 1, N
         IF (VERTEX(V) .NE. 0) CYCLE
         NV = NV + 1
         VERTEX(V) = NV
         WEIGHT(NV) = 1
C        Twins are neighbours.
         DO K = START(V+1) - 1, START(V), -1
            U = ADJACENT(K)
            IF (U .LT. V) EXIT
            IF (HASH(U) .NE. HASH(V)) CYCLE
            IF (.NOT. STM_SAME_ROWS(START, ADJACENT, V, U)) CYCLE
            VERTEX(U) = NV
            WEIGHT(NV) = WEIGHT(NV) + 1
         END DO
      END DO
      END

      LOGICAL FUNCTION STM_SAME_ROWS(START, ADJACENT, V, U)
C     Whether the neighbours V and U have the same other neighbours.
      IMPLICIT NONE
      INTEGER START(*), ADJACENT(*), V, U
      INTEGER K, P

      STM_SAME_ROWS = .FALSE.
      IF (START(U+1) - START(U) .NE. START(V+1) - START(V)) RETURN
      P = START(U)
      DO K = START(V), START(V+1) - 1
         IF (ADJACENT(K) .EQ. U) CYCLE
         IF (ADJACENT(P) .EQ. V) P = P + 1
         IF (ADJACENT(P) .NE. ADJACENT(K)) RETURN
         P = P + 1
      END DO
      STM_SAME_ROWS = .TRUE.
      END

      SUBROUTINE STM_COMPRESS_GRAPH(N, START, ADJACENT, VERTEX)
C     Turn the graph of the variables into that of their sets, in place.
      IMPLICIT NONE
      INTEGER N, START(N+1), ADJACENT(*), VERTEX(N)
      INTEGER FIRST, K, LAST, NEXT, NV, SEEN, U, V

      NV = 0
      NEXT = 1
      DO V = 1, N
         IF (VERTEX(V) .LE. NV) CYCLE
         NV = NV + 1
         FIRST = START(V)
         LAST = START(V+1) - 1
         START(NV) = NEXT
C        A list holds whole sets, whose first members come in order.
         SEEN = 0
         DO K = FIRST, LAST
            U = VERTEX(ADJACENT(K))
            IF (U .LE. SEEN .OR. U .EQ. NV) CYCLE
            SEEN = U
            ADJACENT(NEXT) = U
            NEXT = NEXT + 1
         END DO
      END DO
      START(NV+1) = NEXT
      END

      SUBROUTINE STM_EXPAND_TREE(N, NV, VERTEX, WEIGHT, ORDER, POSITION,
     &                           PARENT, BELOW, FIRST)
C     Turn ORDER, POSITION, PARENT and BELOW, as in etree.f, from those
C     of the vertices into those of the variables.  FIRST is work.
      IMPLICIT NONE
      INTEGER N, NV, VERTEX(N), WEIGHT(NV), ORDER(N), POSITION(N)
      INTEGER PARENT(N), BELOW(N), FIRST(NV)
      INTEGER I, J, LAST, ROWS, UP, V

      LAST = N
      DO J = NV, 1, -1
         V = ORDER(J)
         FIRST(V) = LAST - WEIGHT(V) + 1
         ROWS = BELOW(J)
         UP = PARENT(J)
         IF (UP .NE. 0) UP = FIRST(ORDER(UP))
         DO I = LAST, FIRST(V), -1
            PARENT(I) = UP
            BELOW(I) = ROWS + LAST - I
            UP = I
         END DO
         LAST = FIRST(V) - 1
      END DO
      DO I = 1, N
         POSITION(I) = FIRST(VERTEX(I))
         ORDER(POSITION(I)) = I
         FIRST(VERTEX(I)) = POSITION(I) + 1
      END DO
      END
