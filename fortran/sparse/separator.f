C     Separators of one graph; see dissection.inc.

      DOUBLE PRECISION FUNCTION STM_SEPARATOR_COST(LOAD)
C     The weight of the separator, with a penalty for uneven sides.  An
C     empty one costs next to nothing, however uneven.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER LOAD(LEFT:BETWEEN)
C     One side may be this many times the other, which bounds the depth.
      INTEGER UNEVEN
      PARAMETER (UNEVEN = 5)
      DOUBLE PRECISION A, B, COST

      A = MIN(LOAD(LEFT), LOAD(RIGHT))
      B = MAX(LOAD(LEFT), LOAD(RIGHT))
      IF (A .EQ. 0 .OR. (UNEVEN*A .LT. B .AND. LOAD(BETWEEN) .GT. 0))
     &THEN
         COST = LOPSIDED*(2 - A/(B + 1))
      ELSE
         COST = MAX(DBLE(LOAD(BETWEEN)), 1/LOPSIDED)
     &          *(A + B + LOAD(BETWEEN))**2/(4*A*B)
      END IF
      STM_SEPARATOR_COST = COST
      END

      SUBROUTINE STM_SWEEP(N, START, LD, EDGE, WEIGHT, SEED, QUEUE,
     &                     SIDE, LOAD, DEPTH)
C     Search breadth first from SEED.  At any moment the queue separates
C     the vertices done from those not yet seen: keep the best moment.
C     SEED becomes the last vertex reached, after DEPTH steps.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER N, START(N+1), LD, EDGE(LD,*), WEIGHT(N), SEED, QUEUE(N)
      INTEGER SIDE(N), LOAD(LEFT:BETWEEN), DEPTH
      INTEGER DONE, HEAD, K, LEVEL_END, NOW(LEFT:BETWEEN), SEEN, TAIL, U
      INTEGER UNSEEN, V
      DOUBLE PRECISION COST, LEAST, STM_SEPARATOR_COST

      NOW(LEFT) = 0
      NOW(RIGHT) = 0
      NOW(BETWEEN) = 0
      DO V = 1, N
         SIDE(V) = RIGHT
         NOW(RIGHT) = NOW(RIGHT) + WEIGHT(V)
      END DO
      LEAST = HUGE(LEAST)
      DONE = 0
      SEEN = 0
      DEPTH = 0
      LEVEL_END = 0
      TAIL = 0
      UNSEEN = 0
      DO HEAD = 1, N
         IF (HEAD .GT. TAIL) THEN
C           Start on another component.
            DO WHILE (SIDE(SEED) .NE. RIGHT)
               UNSEEN = UNSEEN + 1
               SEED = UNSEEN
            END DO
            TAIL = HEAD
            QUEUE(TAIL) = SEED
            SIDE(SEED) = BETWEEN
            NOW(RIGHT) = NOW(RIGHT) - WEIGHT(SEED)
            NOW(BETWEEN) = WEIGHT(SEED)
         END IF
         IF (HEAD .GT. LEVEL_END) THEN
            DEPTH = DEPTH + 1
            LEVEL_END = TAIL
         END IF
         V = QUEUE(HEAD)
         DO K = START(V), START(V+1) - 1
            U = EDGE(1,K)
            IF (SIDE(U) .NE. RIGHT) CYCLE
            SIDE(U) = BETWEEN
            TAIL = TAIL + 1
            QUEUE(TAIL) = U
            NOW(RIGHT) = NOW(RIGHT) - WEIGHT(U)
            NOW(BETWEEN) = NOW(BETWEEN) + WEIGHT(U)
         END DO
         NOW(BETWEEN) = NOW(BETWEEN) - WEIGHT(V)
         NOW(LEFT) = NOW(LEFT) + WEIGHT(V)
         COST = STM_SEPARATOR_COST(NOW)
         IF (COST .GE. LEAST) CYCLE
         LEAST = COST
         DONE = HEAD
         SEEN = TAIL
         DO K = LEFT, BETWEEN
            LOAD(K) = NOW(K)
         END DO
      END DO
      SEED = QUEUE(N)
      DO K = 1, DONE
         SIDE(QUEUE(K)) = LEFT
      END DO
      DO K = SEEN + 1, N
         SIDE(QUEUE(K)) = RIGHT
      END DO
      END

      SUBROUTINE STM_FIRST_SEPARATOR(N, START, LD, EDGE, WEIGHT, TRIES,
     &                               WORK, SIDE, LOAD)
C     The best of some refined sweeps from seeds far apart.  For more
C     than one, SIDE has room for 2*N.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER N, START(N+1), LD, EDGE(LD,*), WEIGHT(N), TRIES
      INTEGER WORK(N,REFINE_VECTORS), SIDE(N,*), LOAD(LEFT:BETWEEN)
      INTEGER DEPTH, NOW(LEFT:BETWEEN), SEED, SLOT, TRY
      DOUBLE PRECISION LEAST, STM_SEPARATOR_COST

      LEAST = HUGE(LEAST)
      DO TRY = 1, TRIES
         SLOT = MIN(TRY, 2)
C        Every other sweep starts where the last one ended.
         IF (MOD(TRY, 2) .EQ. 1) SEED = 1 + N/TRIES*(TRY - 1)
         CALL STM_SWEEP(N, START, LD, EDGE, WEIGHT, SEED, WORK,
     &                  SIDE(1,SLOT), NOW, DEPTH)
         CALL STM_REFINE_SEPARATOR(N, START, LD, EDGE, WEIGHT,
     &                             SIDE(1,SLOT), NOW, WORK)
         IF (STM_SEPARATOR_COST(NOW) .GE. LEAST) CYCLE
         LEAST = STM_SEPARATOR_COST(NOW)
         CALL STM_COPY_INDICES(3, NOW, LOAD)
         IF (SLOT .EQ. 2) CALL STM_COPY_INDICES(N, SIDE(1,2), SIDE)
      END DO
      END

      SUBROUTINE STM_REFINE_SEPARATOR(N, START, LD, EDGE, WEIGHT, SIDE,
     &                                LOAD, WORK)
C     Push the separator to and fro, until neither way gains.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER N, START(N+1), LD, EDGE(LD,*), WEIGHT(N), SIDE(N)
      INTEGER LOAD(LEFT:BETWEEN), WORK(N,REFINE_VECTORS)
      INTEGER MAX_PASSES
      PARAMETER (MAX_PASSES = 10)
      INTEGER FAILURES, MEMBERS, PASS, TO, V
      DOUBLE PRECISION BEFORE, STM_SEPARATOR_COST

      MEMBERS = 0
      DO V = 1, N
         IF (SIDE(V) .NE. BETWEEN) CYCLE
         MEMBERS = MEMBERS + 1
         WORK(MEMBERS,1) = V
      END DO
      TO = MERGE(LEFT, RIGHT, LOAD(LEFT) .LT. LOAD(RIGHT))
      FAILURES = 0
      DO PASS = 1, MAX_PASSES
         BEFORE = STM_SEPARATOR_COST(LOAD)
         CALL STM_PUSH_SEPARATOR(N, START, LD, EDGE, WEIGHT, TO, SIDE,
     &        LOAD, MEMBERS, WORK(1,1), WORK(1,2), WORK(1,3), WORK(1,4))
         FAILURES = FAILURES + 1
         IF (STM_SEPARATOR_COST(LOAD) .LT. BEFORE) FAILURES = 0
         IF (FAILURES .GT. 0 .AND. PASS .GT. 1) EXIT
         TO = LEFT + RIGHT - TO
      END DO
      END

      SUBROUTINE STM_PUSH_SEPARATOR(N, START, LD, EDGE, WEIGHT, TO,
     &                              SIDE, LOAD, MEMBERS, MEMBER, MOVED,
     &                              PLACE, HEAP)
C     One pass in the manner of Fiduccia and Mattheyses.  A vertex that
C     moves to side TO draws its neighbours on the far side into the
C     separator.  The move that gains most is made, even at a loss, and
C     in the end all moves after the best state are taken back.  MEMBER
C     lists the separator before and after.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER N, START(N+1), LD, EDGE(LD,*), WEIGHT(N), TO, SIDE(N)
      INTEGER LOAD(LEFT:BETWEEN), MEMBERS, MEMBER(N), MOVED(N), PLACE(N)
      INTEGER HEAP(2,N)
C     The most moves in a row that may fail to reach a new best.
      INTEGER PATIENCE
      PARAMETER (PATIENCE = 300)
      INTEGER DRAWN, FAR, GAIN, J, K, KEPT, MOVES, NOW(LEFT:BETWEEN), P
      INTEGER QUEUED, SETTLED, U, V, X
      DOUBLE PRECISION COST, LEAST, STM_SEPARATOR_COST

      FAR = LEFT + RIGHT - TO
      QUEUED = 0
      DO J = 1, MEMBERS
         V = MEMBER(J)
         GAIN = WEIGHT(V)
         DO K = START(V), START(V+1) - 1
            U = EDGE(1,K)
            GAIN = GAIN - MERGE(WEIGHT(U), 0, SIDE(U) .EQ. FAR)
         END DO
         QUEUED = QUEUED + 1
         CALL STM_HEAP_RAISE(HEAP, PLACE, QUEUED, V, GAIN)
      END DO
      CALL STM_COPY_INDICES(3, LOAD, NOW)
      LEAST = STM_SEPARATOR_COST(LOAD)
      DRAWN = MEMBERS
      SETTLED = MEMBERS
      MOVES = 0
      KEPT = 0
      DO WHILE (QUEUED .GT. 0 .AND.
     &          MOVES - KEPT .LT. MIN(PATIENCE, 3*MEMBERS))
         V = HEAP(1,1)
         CALL STM_HEAP_POP(HEAP, PLACE, QUEUED)
         MOVES = MOVES + 1
         MOVED(MOVES) = V
         SIDE(V) = TO
         NOW(TO) = NOW(TO) + WEIGHT(V)
         NOW(BETWEEN) = NOW(BETWEEN) - WEIGHT(V)
         DO K = START(V), START(V+1) - 1
            U = EDGE(1,K)
            IF (SIDE(U) .NE. FAR) CYCLE
            GAIN = WEIGHT(U)
            DO P = START(U), START(U+1) - 1
               X = EDGE(1,P)
               GAIN = GAIN - MERGE(WEIGHT(X), 0, SIDE(X) .EQ. FAR)
               IF (SIDE(X) .EQ. BETWEEN) CALL STM_HEAP_RAISE(HEAP,
     &            PLACE, (PLACE(X)), X, HEAP(2,PLACE(X)) + WEIGHT(U))
            END DO
            SIDE(U) = BETWEEN
            NOW(FAR) = NOW(FAR) - WEIGHT(U)
            NOW(BETWEEN) = NOW(BETWEEN) + WEIGHT(U)
            DRAWN = DRAWN + 1
            MEMBER(DRAWN) = U
            QUEUED = QUEUED + 1
            CALL STM_HEAP_RAISE(HEAP, PLACE, QUEUED, U, GAIN)
         END DO
         COST = STM_SEPARATOR_COST(NOW)
         IF (COST .GE. LOPSIDED .AND. NOW(TO) .GT. NOW(FAR)) EXIT
         IF (COST .GE. LEAST) CYCLE
         LEAST = COST
         KEPT = MOVES
         SETTLED = DRAWN
         DO K = LEFT, BETWEEN
            LOAD(K) = NOW(K)
         END DO
      END DO

      DO J = KEPT + 1, MOVES
         SIDE(MOVED(J)) = BETWEEN
      END DO
      DO J = SETTLED + 1, DRAWN
         SIDE(MEMBER(J)) = FAR
      END DO
      MEMBERS = 0
      DO J = 1, SETTLED
         IF (SIDE(MEMBER(J)) .NE. BETWEEN) CYCLE
         MEMBERS = MEMBERS + 1
         MEMBER(MEMBERS) = MEMBER(J)
      END DO
      END

      SUBROUTINE STM_HEAP_RAISE(HEAP, PLACE, FROM, V, GAIN)
C     HEAP holds vertices with their gains, the largest first, and PLACE
C     says where.  Put V at FROM or above.  The newest of equals wins,
C     which keeps a run of moves in one spot.
      IMPLICIT NONE
      INTEGER HEAP(2,*), PLACE(*), FROM, V, GAIN
      INTEGER AT

      AT = FROM
      DO WHILE (AT .GT. 1)
         IF (HEAP(2,AT/2) .GT. GAIN) EXIT
         HEAP(1,AT) = HEAP(1,AT/2)
         HEAP(2,AT) = HEAP(2,AT/2)
         PLACE(HEAP(1,AT)) = AT
         AT = AT/2
      END DO
      HEAP(1,AT) = V
      HEAP(2,AT) = GAIN
      PLACE(V) = AT
      END

      SUBROUTINE STM_HEAP_POP(HEAP, PLACE, QUEUED)
C     Remove the first of the QUEUED vertices.
      IMPLICIT NONE
      INTEGER HEAP(2,*), PLACE(*), QUEUED
      INTEGER AT, CHILD

      AT = 1
      DO WHILE (2*AT .LT. QUEUED)
         CHILD = 2*AT
         IF (HEAP(2,CHILD+1) .GT. HEAP(2,CHILD)) CHILD = CHILD + 1
         IF (HEAP(2,CHILD) .LT. HEAP(2,QUEUED)) EXIT
         HEAP(1,AT) = HEAP(1,CHILD)
         HEAP(2,AT) = HEAP(2,CHILD)
         PLACE(HEAP(1,AT)) = AT
         AT = CHILD
      END DO
      IF (AT .LT. QUEUED) THEN
         HEAP(1,AT) = HEAP(1,QUEUED)
         HEAP(2,AT) = HEAP(2,QUEUED)
         PLACE(HEAP(1,AT)) = AT
      END IF
      QUEUED = QUEUED - 1
      END
