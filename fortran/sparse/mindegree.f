      SUBROUTINE STM_MINIMUM_DEGREE(N, START, LPOOL, POOL, WEIGHT, ROLE,
     &                              NODE, HEAD, BUCKET, WANTED, ORDER)
C     The approximate minimum degree ordering of Amestoy, Davis and
C     Duff.  Long lists are not kept up to date: see hubs.f.
C
C     START   (in)     N+1, and
C     POOL    (inout)  LPOOL: a graph, with at least N items to spare.
C                      It is destroyed.
C     WEIGHT, ROLE        (in)    N: see planning.inc
C     NODE, HEAD, BUCKET  (work)  LEN_NODE*N, the total weight, and 2*N
C     WANTED  (in)     see ordering.f
C     ORDER   (out)    the free vertices in order of elimination
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, START(N+1), LPOOL, POOL(LPOOL), WEIGHT(N), ROLE(N)
      INTEGER NODE(LEN_NODE,N), HEAD(0:*), BUCKET(2*N), WANTED, ORDER(*)
      INTEGER DONE, FREE, LEAST, LEFT, NFREE, PIVOT, V, ASLEEP, SHORTEST
      LOGICAL STM_ABANDONED

      CALL STM_DEGREE_START(N, START, WEIGHT, ROLE, NODE, HEAD, NFREE,
     &                      LEFT)
      CALL STM_WAKE(N, NODE, POOL, HEAD, SHORT_LIST, LEFT, ASLEEP,
     &              SHORTEST)
      FREE = START(N+1)
      DONE = 0
      LEAST = 0
      DO WHILE (DONE .LT. NFREE)
         IF (STM_ABANDONED(WANTED)) RETURN
         IF (DONE + ASLEEP .EQ. NFREE) THEN
            CALL STM_WAKE(N, NODE, POOL, HEAD, N, LEFT, ASLEEP,SHORTEST)
            LEAST = 0
         END IF
         DO WHILE (HEAD(LEAST) .EQ. 0)
            LEAST = LEAST + 1
         END DO
         IF (LEAST .GE. SHORTEST/WAKING_RATIO) THEN
            CALL STM_WAKE(N, NODE, POOL, HEAD, 2*MIN(SHORTEST, N/2 + 1),
     &                    LEFT, ASLEEP, SHORTEST)
            LEAST = 0
            CYCLE
         END IF
         PIVOT = HEAD(LEAST)
         IF (LPOOL - FREE .LT. MIN(LEAST, N)) THEN
            CALL STM_COMPACT_POOL(N, NODE, POOL, DONE, ORDER, FREE)
         END IF
         CALL STM_FORM_ELEMENT(N, NODE, POOL, HEAD, PIVOT, FREE)
         CALL STM_MEASURE_ELEMENTS(N, NODE, POOL, PIVOT)
         CALL STM_PRUNE_NEIGHBOURS(N, NODE, POOL, PIVOT)
         CALL STM_MERGE_TWINS(N, NODE, POOL, BUCKET, PIVOT)
         V = PIVOT
         DO
            DONE = DONE + 1
            ORDER(DONE) = V
            LEFT = LEFT - WEIGHT(V)
            V = NODE(Q_RING,V)
            IF (V .EQ. PIVOT) EXIT
         END DO
         CALL STM_RELIST_NEIGHBOURS(N, NODE, POOL, HEAD, PIVOT,
     &                              LEFT, LEAST, FREE)
      END DO
      END

      SUBROUTINE STM_DEGREE_START(N, START, WEIGHT, ROLE, NODE, HEAD,
     &                            NFREE, TOTAL)
C     The quotient graph, with every variable asleep.  NFREE vertices
C     are free, and TOTAL is the weight of the graph.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INCLUDE 'quotient.inc'
      INTEGER N, START(N+1), WEIGHT(N), ROLE(N)
      INTEGER NODE(LEN_NODE,N), HEAD(0:*), NFREE, TOTAL
      INTEGER K, V

      NFREE = 0
      TOTAL = 0
      DO V = 1, N
         NODE(Q_START,V) = START(V)
         NODE(Q_LENGTH,V) = START(V+1) - START(V)
         NODE(Q_ELEMENTS,V) = MERGE(0, IS_ASLEEP, ROLE(V).EQ.ROLE_EARLY)
         NODE(Q_WEIGHT,V) = MERGE(0, WEIGHT(V), ROLE(V) .EQ. ROLE_EARLY)
         NODE(Q_VISIT,V) = 0
         NODE(Q_RING,V) = V
         NODE(Q_LISTED_BY,V) = 0
         NODE(Q_HELD,V) = MERGE(1, 0, ROLE(V) .EQ. ROLE_HELD)
         IF (ROLE(V) .EQ. ROLE_FREE) NFREE = NFREE + 1
         TOTAL = TOTAL + NODE(Q_WEIGHT,V)
      END DO
      DO K = 0, TOTAL - 1
         HEAD(K) = 0
      END DO
      END

      SUBROUTINE STM_ENLIST(N, NODE, HEAD, V, DEGREE)
C     Put V at the head of the list for DEGREE.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), HEAD(0:*), V, DEGREE

      NODE(Q_DEGREE,V) = DEGREE
      IF (NODE(Q_HELD,V) .EQ. 1) RETURN
      NODE(Q_PREVIOUS,V) = 0
      NODE(Q_NEXT,V) = HEAD(DEGREE)
      IF (HEAD(DEGREE) .NE. 0) NODE(Q_PREVIOUS,HEAD(DEGREE)) = V
      HEAD(DEGREE) = V
      END

      SUBROUTINE STM_UNLIST(N, NODE, HEAD, V)
C     Take V off its degree list.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), HEAD(0:*), V
      INTEGER NEXT, PREVIOUS

      IF (NODE(Q_HELD,V) .EQ. 1) RETURN
      IF (NODE(Q_ELEMENTS,V) .EQ. IS_ASLEEP) RETURN
      NEXT = NODE(Q_NEXT,V)
      PREVIOUS = NODE(Q_PREVIOUS,V)
      IF (NEXT .NE. 0) NODE(Q_PREVIOUS,NEXT) = PREVIOUS
      IF (PREVIOUS .NE. 0) THEN
         NODE(Q_NEXT,PREVIOUS) = NEXT
      ELSE
         HEAD(NODE(Q_DEGREE,V)) = NEXT
      END IF
      END

      SUBROUTINE STM_COMPACT_POOL(N, NODE, POOL, DONE, ORDER, FREE)
C     Close the gaps in POOL.  The variables' lists lie in order of
C     number, and after them the elements' in order of elimination.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), DONE, ORDER(*), FREE
      INTEGER I, K, V

      FREE = 1
      DO I = 1, N + DONE
         IF (I .LE. N) THEN
            V = I
            IF (NODE(Q_ELEMENTS,V) .EQ. IS_ELEMENT) CYCLE
         ELSE
            V = ORDER(I-N)
         END IF
         IF (NODE(Q_WEIGHT,V) .EQ. 0) CYCLE
         DO K = 0, NODE(Q_LENGTH,V) - 1
            POOL(FREE+K) = POOL(NODE(Q_START,V)+K)
         END DO
         NODE(Q_START,V) = FREE
         FREE = FREE + NODE(Q_LENGTH,V)
      END DO
      END

      SUBROUTINE STM_FORM_ELEMENT(N, NODE, POOL, HEAD, PIVOT, FREE)
C     Turn PIVOT into an element that lists, from POOL(FREE), all its
C     neighbours, and that absorbs the elements it touched.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), HEAD(0:*), PIVOT, FREE
      INTEGER E, FIRST, I, K, LAST, LENGTH, OWN, TOTAL, V

      CALL STM_UNLIST(N, NODE, HEAD, PIVOT)
      NODE(Q_VISIT,PIVOT) = PIVOT
      OWN = NODE(Q_START,PIVOT)
      LENGTH = 0
      TOTAL = 0
      DO I = 0, NODE(Q_ELEMENTS,PIVOT)
         IF (I .LT. NODE(Q_ELEMENTS,PIVOT)) THEN
            E = POOL(OWN+I)
            IF (NODE(Q_WEIGHT,E) .EQ. 0) CYCLE
            NODE(Q_WEIGHT,E) = 0
            FIRST = NODE(Q_START,E)
            LAST = FIRST + NODE(Q_LENGTH,E) - 1
         ELSE
            FIRST = OWN + I
            LAST = OWN + NODE(Q_LENGTH,PIVOT) - 1
         END IF
         DO K = FIRST, LAST
            V = POOL(K)
            IF (NODE(Q_WEIGHT,V) .EQ. 0) CYCLE
            IF (NODE(Q_VISIT,V) .EQ. PIVOT) CYCLE
            NODE(Q_VISIT,V) = PIVOT
            TOTAL = TOTAL + NODE(Q_WEIGHT,V)
            POOL(FREE+LENGTH) = V
            LENGTH = LENGTH + 1
            CALL STM_UNLIST(N, NODE, HEAD, V)
         END DO
      END DO
      NODE(Q_START,PIVOT) = FREE
      NODE(Q_LENGTH,PIVOT) = LENGTH
      NODE(Q_ELEMENTS,PIVOT) = IS_ELEMENT
      NODE(Q_DEGREE,PIVOT) = TOTAL
      END

      SUBROUTINE STM_MEASURE_ELEMENTS(N, NODE, POOL, PIVOT)
C     Set Q_OUTSIDE for each element that shares a variable with PIVOT.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), PIVOT
      INTEGER E, I, K, OUTSIDE, V, WEIGHT, STM_SHARED_HUBS
      LOGICAL HUBS

      HUBS = .FALSE.
      DO I = 0, NODE(Q_LENGTH,PIVOT) - 1
         V = POOL(NODE(Q_START,PIVOT)+I)
         IF (NODE(Q_ELEMENTS,V) .EQ. IS_ASLEEP) HUBS = .TRUE.
      END DO
      DO I = 0, NODE(Q_LENGTH,PIVOT) - 1
         V = POOL(NODE(Q_START,PIVOT)+I)
         WEIGHT = NODE(Q_WEIGHT,V)
         DO K = NODE(Q_START,V), NODE(Q_START,V) + NODE(Q_ELEMENTS,V)-1
            E = POOL(K)
            OUTSIDE = NODE(Q_OUTSIDE,E)
            IF (NODE(Q_VISIT,E) .NE. PIVOT) THEN
               OUTSIDE = NODE(Q_DEGREE,E)
               IF (HUBS) OUTSIDE = OUTSIDE
     &            - STM_SHARED_HUBS(N, NODE, POOL, E, PIVOT)
            END IF
            NODE(Q_VISIT,E) = PIVOT
            NODE(Q_OUTSIDE,E) = OUTSIDE - WEIGHT
         END DO
      END DO
      END

      SUBROUTINE STM_PRUNE_NEIGHBOURS(N, NODE, POOL, PIVOT)
C     Drop from each neighbour's list what the new element covers, add
C     the element, and bound the part of the degree that lies outside
C     it.  A neighbour with nothing outside is eliminated with the
C     pivot.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), PIVOT
      INTEGER FIRST, I, K, NEXT, SPLIT, U, V
      INTEGER*8 HASH, OUTSIDE

      DO I = 0, NODE(Q_LENGTH,PIVOT) - 1
         V = POOL(NODE(Q_START,PIVOT)+I)
         IF (NODE(Q_ELEMENTS,V) .EQ. IS_ASLEEP) CYCLE
         FIRST = NODE(Q_START,V)
         NEXT = FIRST
         OUTSIDE = 0
         HASH = 0
         DO K = FIRST, FIRST + NODE(Q_ELEMENTS,V) - 1
            U = POOL(K)
            IF (NODE(Q_OUTSIDE,U) .EQ. 0) NODE(Q_WEIGHT,U) = 0
            IF (NODE(Q_WEIGHT,U) .EQ. 0) CYCLE
            OUTSIDE = OUTSIDE + NODE(Q_OUTSIDE,U)
            HASH = HASH + U
            POOL(NEXT) = U
            NEXT = NEXT + 1
         END DO
         SPLIT = NEXT
         DO K = FIRST + NODE(Q_ELEMENTS,V), FIRST + NODE(Q_LENGTH,V) - 1
            U = POOL(K)
            IF (NODE(Q_WEIGHT,U) .EQ. 0) CYCLE
            IF (NODE(Q_VISIT,U) .EQ. PIVOT) CYCLE
            OUTSIDE = OUTSIDE + NODE(Q_WEIGHT,U)
            HASH = HASH + U
            POOL(NEXT) = U
            NEXT = NEXT + 1
         END DO
         IF (OUTSIDE .EQ. 0 .AND. NODE(Q_HELD,V) .EQ. 0) THEN
            NODE(Q_DEGREE,PIVOT) = NODE(Q_DEGREE,PIVOT)
     &                             - NODE(Q_WEIGHT,V)
            CALL STM_JOIN_RINGS(N, NODE, PIVOT, V)
         ELSE
C           There is room: the pivot, or an element of it, was dropped.
            POOL(NEXT) = POOL(SPLIT)
            POOL(SPLIT) = POOL(FIRST)
            POOL(FIRST) = PIVOT
            NODE(Q_ELEMENTS,V) = SPLIT - FIRST + 1
            NODE(Q_LENGTH,V) = NEXT - FIRST + 1
            NODE(Q_DEGREE,V) = INT(MIN(OUTSIDE,
     &                                 INT(NODE(Q_DEGREE,V), 8)))
            NODE(Q_HASH,V) = INT(IAND(HASH, INT(HUGE(V), 8)))
         END IF
      END DO
      END

      SUBROUTINE STM_JOIN_RINGS(N, NODE, KEEP, V)
C     Let KEEP stand for V as well, which leaves the graph.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), KEEP, V
      INTEGER AFTER

      AFTER = NODE(Q_RING,KEEP)
      NODE(Q_RING,KEEP) = NODE(Q_RING,V)
      NODE(Q_RING,V) = AFTER
      NODE(Q_WEIGHT,KEEP) = NODE(Q_WEIGHT,KEEP) + NODE(Q_WEIGHT,V)
      NODE(Q_WEIGHT,V) = 0
      END

      SUBROUTINE STM_MERGE_TWINS(N, NODE, POOL, BUCKET, PIVOT)
C     Merge the pivot's neighbours that have equal lists.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), BUCKET(0:2*N-1), PIVOT
      INTEGER B, I, MASK, U, V
      LOGICAL STM_ARE_TWINS

      MASK = 1
      DO WHILE (MASK .LT. NODE(Q_LENGTH,PIVOT))
         MASK = 2*MASK + 1
      END DO
      DO B = 0, MASK
         BUCKET(B) = 0
      END DO
      DO I = NODE(Q_LENGTH,PIVOT) - 1, 0, -1
         V = POOL(NODE(Q_START,PIVOT)+I)
         IF (NODE(Q_WEIGHT,V) .EQ. 0) CYCLE
         IF (NODE(Q_ELEMENTS,V) .EQ. IS_ASLEEP) CYCLE
         B = IAND(NODE(Q_HASH,V), MASK)
         U = BUCKET(B)
         DO WHILE (U .NE. 0)
            IF (NODE(Q_HASH,U) .EQ. NODE(Q_HASH,V)) THEN
               IF (STM_ARE_TWINS(N, NODE, POOL, U, V)) EXIT
            END IF
            U = NODE(Q_NEXT,U)
         END DO
         IF (U .NE. 0) THEN
            CALL STM_JOIN_RINGS(N, NODE, U, V)
         ELSE
            NODE(Q_NEXT,V) = BUCKET(B)
            BUCKET(B) = V
         END IF
      END DO
      END

      LOGICAL FUNCTION STM_ARE_TWINS(N, NODE, POOL, U, V)
C     Whether U and V list the same nodes.  Both open with the pivot.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), U, V
      INTEGER K

      STM_ARE_TWINS = NODE(Q_LENGTH,U) .EQ. NODE(Q_LENGTH,V)
     &                .AND. NODE(Q_HELD,U) .EQ. NODE(Q_HELD,V)
      IF (.NOT. STM_ARE_TWINS) RETURN
      DO K = 1, NODE(Q_LENGTH,V) - 1
         NODE(Q_LISTED_BY,POOL(NODE(Q_START,V)+K)) = 0
      END DO
      DO K = 1, NODE(Q_LENGTH,U) - 1
         NODE(Q_LISTED_BY,POOL(NODE(Q_START,U)+K)) = U
      END DO
      DO K = 1, NODE(Q_LENGTH,V) - 1
         IF (NODE(Q_LISTED_BY,POOL(NODE(Q_START,V)+K)) .NE. U) THEN
            STM_ARE_TWINS = .FALSE.
         END IF
      END DO
      END

      SUBROUTINE STM_RELIST_NEIGHBOURS(N, NODE, POOL, HEAD, PIVOT, LEFT,
     &                                 LEAST, FREE)
C     Put the surviving neighbours back on the degree lists, and close
C     the new element.  LEFT variables are still in the graph.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), HEAD(0:*), PIVOT, LEFT
      INTEGER LEAST, FREE
      INTEGER DEGREE, FIRST, K, V
      LOGICAL HUBS

      HUBS = .FALSE.
      FIRST = NODE(Q_START,PIVOT)
      DO K = FIRST, FIRST + NODE(Q_LENGTH,PIVOT) - 1
         V = POOL(K)
         IF (NODE(Q_WEIGHT,V) .EQ. 0) CYCLE
         POOL(FREE) = V
         FREE = FREE + 1
         IF (NODE(Q_ELEMENTS,V) .EQ. IS_ASLEEP) THEN
            HUBS = .TRUE.
            CYCLE
         END IF
         DEGREE = MIN(NODE(Q_DEGREE,V) + NODE(Q_DEGREE,PIVOT), LEFT)
     &            - NODE(Q_WEIGHT,V)
         CALL STM_ENLIST(N, NODE, HEAD, V, DEGREE)
         LEAST = MIN(LEAST, DEGREE)
      END DO
      NODE(Q_LENGTH,PIVOT) = FREE - FIRST
      IF (HUBS) CALL STM_HUBS_FIRST(N, NODE, POOL, PIVOT)
      END
