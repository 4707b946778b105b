C     Minimum degree goes through a variable's list whenever a neighbour
C     is eliminated, so a list of d entries costs d*d.  A variable with
C     a long list is therefore asleep until it could soon be the pivot.
C     It counts in the degrees of others, and elements list it, but its
C     own list stays as it was.

      SUBROUTINE STM_WAKE(N, NODE, POOL, HEAD, LONGEST, LEFT, ASLEEP,
     &                    SHORTEST)
C     Wake the variables with lists no longer than LONGEST.  Of the free
C     ones that are still ASLEEP, SHORTEST is the least length.  LEFT is
C     the weight of the graph.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), HEAD(0:*), LONGEST, LEFT
      INTEGER ASLEEP, SHORTEST
C     The Q_VISIT of a variable while it wakes.
      INTEGER WAKING
      PARAMETER (WAKING = -1)
      INTEGER E, K, V

      ASLEEP = 0
      SHORTEST = HUGE(N)
      DO V = 1, N
         IF (NODE(Q_ELEMENTS,V) .NE. IS_ASLEEP) CYCLE
         IF (NODE(Q_LENGTH,V) .LE. LONGEST) THEN
            NODE(Q_VISIT,V) = WAKING
            CALL STM_KEEP_VARIABLES(N, NODE, POOL, V)
         ELSE IF (NODE(Q_HELD,V) .EQ. 0) THEN
            ASLEEP = ASLEEP + 1
            SHORTEST = MIN(SHORTEST, NODE(Q_LENGTH,V))
         END IF
      END DO
      DO E = 1, N
         IF (NODE(Q_ELEMENTS,E) .NE. IS_ELEMENT) CYCLE
         IF (NODE(Q_WEIGHT,E) .EQ. 0) CYCLE
         DO K = NODE(Q_START,E), NODE(Q_START,E) + NODE(Q_LENGTH,E) - 1
            V = POOL(K)
            IF (NODE(Q_VISIT,V) .EQ. WAKING)
     &         CALL STM_LIST_ELEMENT(N, NODE, POOL, V, E, LEFT)
         END DO
         CALL STM_HUBS_FIRST(N, NODE, POOL, E)
      END DO
      DO V = 1, N
         IF (NODE(Q_VISIT,V) .NE. WAKING) CYCLE
         NODE(Q_VISIT,V) = 0
         K = NODE(Q_DEGREE,V)
         CALL STM_ENLIST(N, NODE, HEAD, V, K)
      END DO
      END

      SUBROUTINE STM_KEEP_VARIABLES(N, NODE, POOL, V)
C     Cut the old list of V down to the variables that are still in the
C     graph, and take their weight for its degree.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), V
      INTEGER DEGREE, FIRST, K, NEXT, U

      FIRST = NODE(Q_START,V)
      NEXT = FIRST
      DEGREE = 0
      DO K = FIRST, FIRST + NODE(Q_LENGTH,V) - 1
         U = POOL(K)
         IF (NODE(Q_WEIGHT,U) .EQ. 0) CYCLE
         IF (NODE(Q_ELEMENTS,U) .EQ. IS_ELEMENT) CYCLE
         DEGREE = DEGREE + NODE(Q_WEIGHT,U)
         POOL(NEXT) = U
         NEXT = NEXT + 1
      END DO
      NODE(Q_LENGTH,V) = NEXT - FIRST
      NODE(Q_ELEMENTS,V) = 0
      NODE(Q_DEGREE,V) = DEGREE
      END

      SUBROUTINE STM_LIST_ELEMENT(N, NODE, POOL, V, E, LEFT)
C     Add the element E to the list of V, and to its degree.  There is
C     room, since each of its elements took a neighbour of its own.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), V, E, LEFT
      INTEGER SPLIT

      SPLIT = NODE(Q_START,V) + NODE(Q_ELEMENTS,V)
      POOL(NODE(Q_START,V) + NODE(Q_LENGTH,V)) = POOL(SPLIT)
      POOL(SPLIT) = E
      NODE(Q_ELEMENTS,V) = NODE(Q_ELEMENTS,V) + 1
      NODE(Q_LENGTH,V) = NODE(Q_LENGTH,V) + 1
      NODE(Q_DEGREE,V) = NODE(Q_DEGREE,V) - NODE(Q_WEIGHT,V)
     &   + MIN(NODE(Q_DEGREE,E), LEFT - NODE(Q_DEGREE,V))
      END

      SUBROUTINE STM_HUBS_FIRST(N, NODE, POOL, E)
C     Open the list of the element E with the variables that are asleep.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), E
      INTEGER K, NEXT, V

      NEXT = NODE(Q_START,E)
      DO K = NODE(Q_START,E), NODE(Q_START,E) + NODE(Q_LENGTH,E) - 1
         V = POOL(K)
         IF (NODE(Q_ELEMENTS,V) .NE. IS_ASLEEP) CYCLE
         POOL(K) = POOL(NEXT)
         POOL(NEXT) = V
         NEXT = NEXT + 1
      END DO
      END

      INTEGER FUNCTION STM_SHARED_HUBS(N, NODE, POOL, E, PIVOT)
C     The weight of those that the element E has in common with PIVOT.
      IMPLICIT NONE
      INCLUDE 'quotient.inc'
      INTEGER N, NODE(LEN_NODE,N), POOL(*), E, PIVOT
      INTEGER K, V

      STM_SHARED_HUBS = 0
C     The list of an absorbed element may have been written over.
      IF (NODE(Q_WEIGHT,E) .EQ. 0) RETURN
      DO K = NODE(Q_START,E), NODE(Q_START,E) + NODE(Q_LENGTH,E) - 1
         V = POOL(K)
         IF (NODE(Q_ELEMENTS,V) .NE. IS_ASLEEP) RETURN
         IF (NODE(Q_VISIT,V) .EQ. PIVOT)
     &      STM_SHARED_HUBS = STM_SHARED_HUBS + NODE(Q_WEIGHT,V)
      END DO
      END
