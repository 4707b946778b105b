C     A separator by way of coarser graphs, after Karypis and Kumar.
C     Neighbours are merged in pairs until few vertices are left.  A
C     separator of those is carried back, and refined on each graph.
C     See dissection.inc.

      SUBROUTINE STM_MULTILEVEL(M, LISTS, EDGES, WEIGHTS, FREE, LROOM,
     &                          ROOM, WANTED, WORK, SIDE, LOAD)
C     Separate the graph of M vertices whose arrays start in ROOM at
C     LISTS, EDGES and WEIGHTS.  The coarser graphs go from FREE on, as
C     many as fit.  WORK is as for STM_REFINE_SEPARATOR.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER M, LISTS, EDGES, WEIGHTS, FREE, LROOM, ROOM(LROOM), WANTED
      INTEGER WORK(M,REFINE_VECTORS), SIDE(M), LOAD(LEFT:BETWEEN)
      INTEGER FEW, MAX_LEVELS
      PARAMETER (FEW = 60, MAX_LEVELS = 40)
      INTEGER N(MAX_LEVELS), START(MAX_LEVELS), EDGE(MAX_LEVELS)
      INTEGER WEIGHT(MAX_LEVELS), MAP(MAX_LEVELS)
      INTEGER HEAVIEST, L, NEXT, V
      LOGICAL FITS, STM_ABANDONED

      HEAVIEST = 0
      DO V = 0, M - 1
         HEAVIEST = HEAVIEST + ROOM(WEIGHTS+V)
      END DO
      HEAVIEST = 2*(HEAVIEST/FEW + 1)
      N(1) = M
      START(1) = LISTS
      EDGE(1) = EDGES
      WEIGHT(1) = WEIGHTS
      NEXT = FREE
      DO L = 1, MAX_LEVELS - 1
         IF (N(L) .LE. FEW .OR. (LROOM - NEXT)/4 .LE. N(L)) EXIT
         IF (STM_ABANDONED(WANTED)) EXIT
         MAP(L) = NEXT
         CALL STM_PAIR_VERTICES(N(L), ROOM(START(L)), MIN(L, 2),
     &        ROOM(EDGE(L)), ROOM(WEIGHT(L)), HEAVIEST, WORK(1,1),
     &        ROOM(MAP(L)), N(L+1))
C        A graph that hardly shrinks is not worth another level.
         IF (N(L+1) .GT. N(L) - N(L)/10) EXIT
         WEIGHT(L+1) = MAP(L) + N(L)
         START(L+1) = WEIGHT(L+1) + N(L+1)
         EDGE(L+1) = START(L+1) + N(L+1) + 1
         CALL STM_CONTRACT(N(L), ROOM(START(L)), MIN(L, 2),
     &        ROOM(EDGE(L)), ROOM(WEIGHT(L)), WORK(1,1), ROOM(MAP(L)),
     &        N(L+1), ROOM(START(L+1)), (LROOM - EDGE(L+1))/2,
     &        ROOM(EDGE(L+1)), ROOM(WEIGHT(L+1)), WORK(1,2), FITS)
         IF (.NOT. FITS) EXIT
         NEXT = EDGE(L+1) + 2*(ROOM(START(L+1)+N(L+1)) - 1)
      END DO

      CALL STM_FIRST_SEPARATOR(N(L), ROOM(START(L)), MIN(L, 2),
     &     ROOM(EDGE(L)), ROOM(WEIGHT(L)), MERGE(4, 1, N(L) .LE. M/4),
     &     WORK, SIDE, LOAD)
      DO WHILE (L .GT. 1)
         L = L - 1
C        No vertex has a lower number than the one that it went into.
         DO V = N(L), 1, -1
            SIDE(V) = SIDE(ROOM(MAP(L)+V-1))
         END DO
         CALL STM_REFINE_SEPARATOR(N(L), ROOM(START(L)), MIN(L, 2),
     &        ROOM(EDGE(L)), ROOM(WEIGHT(L)), SIDE, LOAD, WORK)
      END DO
      END

      SUBROUTINE STM_PAIR_VERTICES(N, START, LD, EDGE, WEIGHT, HEAVIEST,
     &                             MATE, MAP, PAIRS)
C     Give each vertex a MATE, or itself, and MAP them to the numbers of
C     their PAIRS.  Heavy edges and light mates keep the pairs round and
C     even.  No pair outweighs HEAVIEST.
      IMPLICIT NONE
      INTEGER N, START(N+1), LD, EDGE(LD,*), WEIGHT(N), HEAVIEST
      INTEGER MATE(N), MAP(N), PAIRS
      INTEGER BEST, K, U, V
      REAL MOST, RATING

      DO V = 1, N
         MAP(V) = 0
      END DO
      PAIRS = 0
      DO V = 1, N
         IF (MAP(V) .NE. 0) CYCLE
         BEST = V
         MOST = 0
         DO K = START(V), START(V+1) - 1
            U = EDGE(1,K)
            IF (MAP(U) .NE. 0) CYCLE
            IF (WEIGHT(U) .GT. HEAVIEST - WEIGHT(V)) CYCLE
            RATING = REAL(MERGE(EDGE(LD,K), 1, LD .EQ. 2))**2/WEIGHT(U)
            IF (RATING .LE. MOST) CYCLE
            MOST = RATING
            BEST = U
         END DO
         PAIRS = PAIRS + 1
         MAP(V) = PAIRS
         MAP(BEST) = PAIRS
         MATE(V) = BEST
         MATE(BEST) = V
      END DO
      END

      SUBROUTINE STM_CONTRACT(N, START, LD, EDGE, WEIGHT, MATE, MAP,
     &                        PAIRS, LISTS, LPOOL, POOL, WEIGHTS, PLACE,
     &                        FITS)
C     The graph LISTS, POOL, WEIGHTS of the pairs, if it FITS in LPOOL
C     edges.  PLACE is where each pair was last listed.
      IMPLICIT NONE
      INTEGER N, START(N+1), LD, EDGE(LD,*), WEIGHT(N), MATE(N), MAP(N)
      INTEGER PAIRS, LISTS(PAIRS+1), LPOOL, POOL(2,LPOOL)
      INTEGER WEIGHTS(PAIRS), PLACE(PAIRS)
      LOGICAL FITS
      INTEGER AT, C, FIRST, K, NEXT, OWN, U, V
      LOGICAL NEW

      DO C = 1, PAIRS
         PLACE(C) = 0
      END DO
      FITS = .FALSE.
      NEXT = 1
      DO V = 1, N
         IF (MATE(V) .LT. V) CYCLE
         OWN = MAP(V)
         FIRST = NEXT
         LISTS(OWN) = FIRST
         WEIGHTS(OWN) = 0
         U = V
         DO
            IF (START(U+1) - START(U) .GT. LPOOL - NEXT) RETURN
            WEIGHTS(OWN) = WEIGHTS(OWN) + WEIGHT(U)
C           Whether a pair is new could not be predicted: no branch.
            DO K = START(U), START(U+1) - 1
               C = MAP(EDGE(1,K))
               IF (C .EQ. OWN) CYCLE
               NEW = PLACE(C) .LT. FIRST
               AT = MERGE(NEXT, PLACE(C), NEW)
               PLACE(C) = AT
               POOL(1,NEXT) = C
               POOL(2,NEXT) = 0
               POOL(2,AT) = POOL(2,AT) + MERGE(EDGE(LD,K), 1, LD .EQ. 2)
               NEXT = NEXT + MERGE(1, 0, NEW)
            END DO
            IF (U .EQ. MATE(V)) EXIT
            U = MATE(V)
         END DO
      END DO
      LISTS(PAIRS+1) = NEXT
      FITS = .TRUE.
      END
