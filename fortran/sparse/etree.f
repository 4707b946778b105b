C     The elimination tree and what follows from it.  START and ADJACENT
C     are the graph, in the original numbering.  ORDER lists the
C     variables as they are eliminated, and POSITION is its inverse.
C     All else is numbered by position, and a root's PARENT is 0.

      SUBROUTINE STM_ELIMINATION_TREE(N, START, ADJACENT, ORDER,
     &                                POSITION, PARENT, ANCESTOR)
C     Set POSITION and PARENT, by Liu's algorithm.  ANCESTOR is work.
      IMPLICIT NONE
      INTEGER N, START(N+1), ADJACENT(*), ORDER(N), POSITION(N)
      INTEGER PARENT(N), ANCESTOR(N)
      INTEGER I, J, K, UP

      DO I = 1, N
         POSITION(ORDER(I)) = I
      END DO
      DO I = 1, N
         PARENT(I) = 0
         ANCESTOR(I) = 0
         DO K = START(ORDER(I)), START(ORDER(I)+1) - 1
            J = POSITION(ADJACENT(K))
            DO WHILE (J .LT. I)
               UP = ANCESTOR(J)
               ANCESTOR(J) = I
               IF (UP .EQ. 0) THEN
                  PARENT(J) = I
                  EXIT
               END IF
               J = UP
            END DO
         END DO
      END DO
      END

      SUBROUTINE STM_POSTORDER(N, PARENT, PLACE, SPAN)
C     The PLACE of each node in the postorder that keeps siblings in
C     their order.  SPAN is work.
      IMPLICIT NONE
      INTEGER N, PARENT(N), PLACE(N), SPAN(0:N)
      INTEGER J

      DO J = 0, N
         SPAN(J) = 1
      END DO
      DO J = 1, N
         SPAN(PARENT(J)) = SPAN(PARENT(J)) + SPAN(J)
      END DO
C     Once a node is placed, its SPAN is the last place still free for
C     its children.
      SPAN(0) = N
      DO J = N, 1, -1
         PLACE(J) = SPAN(PARENT(J))
         SPAN(PARENT(J)) = PLACE(J) - SPAN(J)
         SPAN(J) = PLACE(J) - 1
      END DO
      END

      SUBROUTINE STM_PERMUTE(N, PLACE, ITEMS, WORK)
C     Move item J to PLACE(J).
      IMPLICIT NONE
      INTEGER N, PLACE(N), ITEMS(N), WORK(N)
      INTEGER J

      DO J = 1, N
         WORK(PLACE(J)) = ITEMS(J)
      END DO
      DO J = 1, N
         ITEMS(J) = WORK(J)
      END DO
      END

      SUBROUTINE STM_RENUMBER_TREE(N, PLACE, ORDER, POSITION, PARENT,
     &                             WORK)
C     Give node J the number PLACE(J).
      IMPLICIT NONE
      INTEGER N, PLACE(N), ORDER(N), POSITION(N), PARENT(N), WORK(N)
      INTEGER J

      DO J = 1, N
         POSITION(ORDER(J)) = PLACE(J)
         IF (PARENT(J) .NE. 0) PARENT(J) = PLACE(PARENT(J))
      END DO
      CALL STM_PERMUTE(N, PLACE, ORDER, WORK)
      CALL STM_PERMUTE(N, PLACE, PARENT, WORK)
      END

      SUBROUTINE STM_COLUMN_COUNTS(N, START, ADJACENT, WEIGHT, ORDER,
     &                             POSITION, PARENT, BELOW, FIRST, LEAF,
     &                             SET)
C     The entries BELOW the diagonal in each column of L, for a tree in
C     postorder, by the method of Gilbert, Ng and Peyton.  Row I of L is
C     a subtree.  It adds one at each of its leaves and takes one away
C     where two leaves meet and at I, so that sums over descendants
C     count the rows.  A vertex counts as WEIGHT rows.  FIRST, LEAF and
C     SET are work.
      IMPLICIT NONE
      INTEGER N, START(N+1), ADJACENT(*), ORDER(N), POSITION(N)
      INTEGER PARENT(N), BELOW(N), FIRST(N), LEAF(N), SET(N), WEIGHT(N)
      INTEGER I, J, K, MEET

      DO J = 1, N
         BELOW(J) = 0
         FIRST(J) = J
         LEAF(J) = 0
         SET(J) = J
      END DO
      DO J = 1, N
         DO K = START(ORDER(J)), START(ORDER(J)+1) - 1
            I = POSITION(ADJACENT(K))
            IF (I .LT. J) CYCLE
            MEET = LEAF(I)
            IF (MEET .GE. FIRST(J)) CYCLE
            LEAF(I) = J
            IF (MEET .EQ. 0) MEET = I
            DO WHILE (SET(MEET) .NE. MEET)
               SET(MEET) = SET(SET(MEET))
               MEET = SET(MEET)
            END DO
            BELOW(J) = BELOW(J) + WEIGHT(ADJACENT(K))
            BELOW(MEET) = BELOW(MEET) - WEIGHT(ADJACENT(K))
         END DO
         I = PARENT(J)
         IF (I .NE. 0) THEN
            SET(J) = I
            FIRST(I) = MIN(FIRST(I), FIRST(J))
            BELOW(I) = BELOW(I) + BELOW(J)
         END IF
      END DO
      END

      SUBROUTINE STM_LIST_ROWS(N, START, ADJACENT, VERTEX, ORDER, GROUP,
     &                         NGROUPS, PARENT, ROWPTR, ROWS, MARK,
     &                         LOWEST)
C     List in ascending order the rows of L below each group of columns.
C     Column J is in GROUP(J), and PARENT is the tree of the groups.
C     ROWPTR holds the lists' lengths on entry and their starts on exit.
C     The graph is of the VERTEX of each variable.  MARK and LOWEST are
C     work.
      IMPLICIT NONE
      INTEGER N, START(*), ADJACENT(*), VERTEX(N), ORDER(N)
      INTEGER GROUP(N), NGROUPS, PARENT(NGROUPS), ROWPTR(NGROUPS+1)
      INTEGER ROWS(*), MARK(NGROUPS), LOWEST(N)
      INTEGER G, I, K, NEXT, U, V

      DO I = N, 1, -1
         LOWEST(VERTEX(ORDER(I))) = GROUP(I)
      END DO
      NEXT = 1
      DO G = 1, NGROUPS
         NEXT = NEXT + ROWPTR(G)
         ROWPTR(G) = NEXT
         MARK(G) = 0
      END DO
      ROWPTR(NGROUPS+1) = NEXT
      DO I = N, 1, -1
         V = VERTEX(ORDER(I))
         DO K = START(V), START(V+1)
C           After the neighbours come the variable's own twins.
            U = V
            IF (K .LT. START(V+1)) U = ADJACENT(K)
            G = LOWEST(U)
            DO WHILE (G .LT. GROUP(I))
               IF (MARK(G) .EQ. I) EXIT
               MARK(G) = I
               ROWPTR(G) = ROWPTR(G) - 1
               ROWS(ROWPTR(G)) = I
               G = PARENT(G)
            END DO
         END DO
      END DO
      END
