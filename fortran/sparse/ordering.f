C     The choice of an ordering for the graph of the analysis, which has
C     NV vertices and the lists GRAPH.  W is as in planning.inc, and
C     ROOM holds LROOM integers of work.  Each routine gives up, with
C     its results undefined, once another thread sets WANTED to 0.

      SUBROUTINE STM_CHOOSE_ORDER(N, NV, W, GRAPH, LROOM, ROOM, WANTED)
C     Order the vertices and do STM_ORDERED_TREE.  Nested dissection is
C     for a factor with enough work to repay it.  A mesh shows that
C     beforehand.  Any other graph is ordered by minimum degree first.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INTEGER N, NV, W(N+1,W_VECTORS), GRAPH(*), LROOM, ROOM(LROOM)
      INTEGER WANTED
C     Dissection takes as long, for each item of the lists, as it saves
C     in five factorizations of this many operations.
      DOUBLE PRECISION REPAID
      PARAMETER (REPAID = 1D4)
C     One ordering's work tells that of the other, and a sweep tells
C     either, only to within this factor.
      INTEGER DOUBT
      PARAMETER (DOUBT = 4)
      INTEGER BEST, TRY
      PARAMETER (BEST = W_FRONT)
      DOUBLE PRECISION ENOUGH, FLOPS, LEAST, STM_MESH_FLOPS
      LOGICAL DISSECT, FOUND, LATEST, STM_ABANDONED

      ENOUGH = REPAID*(DBLE(W(NV+1,W_START)) + NV)
      DISSECT = .FALSE.
      IF (DBLE(N)**3/3 .GT. ENOUGH) DISSECT = STM_MESH_FLOPS(NV,
     &   W(1,W_START), GRAPH, W(1,W_WEIGHT), ROOM) .GT. DOUBT*ENOUGH
      LEAST = HUGE(LEAST)
      LATEST = .FALSE.
      DO TRY = 1, 2
         CALL STM_ORDER_GRAPH(N, NV, W(1,W_START), GRAPH, W(1,W_WEIGHT),
     &        DISSECT, LEAST, W(1,W_SCRATCH), LROOM, ROOM, WANTED,
     &        W(1,W_ORDER), FOUND)
         IF (STM_ABANDONED(WANTED)) RETURN
         LATEST = .FALSE.
         IF (FOUND) THEN
            CALL STM_ORDERED_TREE(N, NV, W, GRAPH, FLOPS)
            LATEST = FLOPS .LT. LEAST
            LEAST = MIN(LEAST, FLOPS)
            IF (TRY .EQ. 2) EXIT
C           The other is tried only if this one was the wrong guess.
            IF (DISSECT .AND. DOUBT*FLOPS .GT. ENOUGH) EXIT
            IF (.NOT. DISSECT .AND. FLOPS .LE. ENOUGH) EXIT
            CALL STM_COPY_INDICES(NV, W(1,W_ORDER), W(1,BEST))
         END IF
         DISSECT = .NOT. DISSECT
      END DO
      IF (LATEST) RETURN
      CALL STM_COPY_INDICES(NV, W(1,BEST), W(1,W_ORDER))
      CALL STM_ORDERED_TREE(N, NV, W, GRAPH, FLOPS)
      END

      SUBROUTINE STM_ORDERED_TREE(N, NV, W, GRAPH, FLOPS)
C     Put W_ORDER in postorder, and find W_POSITION, W_PARENT, W_BELOW
C     and the operations of a factorization.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INTEGER N, NV, W(N+1,W_VECTORS), GRAPH(*)
      DOUBLE PRECISION FLOPS
      INTEGER I, J, S
      PARAMETER (S = W_SCRATCH)

      CALL STM_ELIMINATION_TREE(NV, W(1,W_START), GRAPH, W(1,W_ORDER),
     &     W(1,W_POSITION), W(1,W_PARENT), W(1,S))
      CALL STM_POSTORDER(NV, W(1,W_PARENT), W(1,S), W(1,S+1))
      CALL STM_RENUMBER_TREE(NV, W(1,S), W(1,W_ORDER), W(1,W_POSITION),
     &     W(1,W_PARENT), W(1,S+1))
      CALL STM_COLUMN_COUNTS(NV, W(1,W_START), GRAPH, W(1,W_WEIGHT),
     &     W(1,W_ORDER), W(1,W_POSITION), W(1,W_PARENT), W(1,W_BELOW),
     &     W(1,S), W(1,S+1), W(1,S+2))
      FLOPS = 0
      DO J = 1, NV
         DO I = 1, W(W(J,W_ORDER),W_WEIGHT)
            FLOPS = FLOPS + DBLE(W(J,W_BELOW) + I)**2
         END DO
      END DO
      END

      SUBROUTINE STM_ORDER_GRAPH(N, NV, START, GRAPH, WEIGHT, DISSECT,
     &                           RIVAL, ROLE, LROOM, ROOM, WANTED,
     &                           ORDER, FOUND)
C     ORDER by minimum degree, within the parts that nested dissection
C     leaves if DISSECT is true.  Nothing is FOUND if dissection shows
C     no promise of fewer operations than RIVAL.  ROLE is work.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INCLUDE 'quotient.inc'
      INTEGER N, NV, START(NV+1), GRAPH(*), WEIGHT(NV), ROLE(NV), LROOM
      INTEGER ROOM(LROOM), WANTED, ORDER(NV)
      LOGICAL DISSECT, FOUND
      DOUBLE PRECISION RIVAL
      INTEGER BUCKET, EARLY, HEAD, LISTS, LPOOL, NODE, POOL, V
      LOGICAL FITS

      DO V = 1, NV
         ROLE(V) = ROLE_FREE
      END DO
      EARLY = 0
      FOUND = .TRUE.
      IF (DISSECT) THEN
         CALL STM_DISSECT(NV, START, GRAPH, WEIGHT, RIVAL, LROOM, ROOM,
     &                    WANTED, ROLE, ORDER, FOUND)
         IF (.NOT. FOUND) RETURN
      ELSE
         CALL STM_FIND_SPOKES(NV, START, GRAPH, ROLE, EARLY, ORDER)
      END IF

      IF (EARLY .EQ. NV) RETURN

      LISTS = 1
      NODE = LISTS + NV + 1
      BUCKET = NODE + LEN_NODE*NV
      HEAD = BUCKET + 2*NV
      POOL = HEAD + N
      LPOOL = LROOM - POOL + 1
      FITS = EARLY .GT. 0
      IF (FITS) CALL STM_REDUCE_GRAPH(NV, START, GRAPH, ROLE, LPOOL-NV,
     &               ROOM(NODE), ROOM(LISTS), ROOM(POOL), FITS)
      IF (.NOT. FITS) THEN
         DO V = 1, EARLY
            ROLE(ORDER(V)) = ROLE_FREE
         END DO
         EARLY = 0
         CALL STM_COPY_INDICES(NV + 1, START, ROOM(LISTS))
         CALL STM_COPY_INDICES(START(NV+1) - 1, GRAPH, ROOM(POOL))
      END IF
C     More than half as much again would only be more memory to touch.
      LPOOL = INT(MIN(INT(LPOOL, 8), 3_8*ROOM(LISTS+NV)/2 + 2_8*NV))
      CALL STM_MINIMUM_DEGREE(NV, ROOM(LISTS), LPOOL, ROOM(POOL),
     &     WEIGHT, ROLE, ROOM(NODE), ROOM(HEAD), ROOM(BUCKET), WANTED,
     &     ORDER(EARLY+1))
      END

      SUBROUTINE STM_FIND_SPOKES(NV, START, GRAPH, ROLE, EARLY, ORDER)
C     Start ORDER with the EARLY vertices that have few neighbours, all
C     of them hubs, like the points among the cameras of a bundle
C     adjustment.  Minimum degree would take them first too, but would
C     go through the long lists of the hubs again for each.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INTEGER NV, START(NV+1), GRAPH(*), ROLE(NV), EARLY, ORDER(NV)
C     A hub has this many times the neighbours of an average vertex, and
C     a spoke at most twice as many.  So no two spokes are neighbours.
      INTEGER HUB_RATIO
      PARAMETER (HUB_RATIO = 8)
      INTEGER K, MEAN, V

      MEAN = START(NV+1)/NV + 1
      EARLY = 0
      DO V = 1, NV
         IF ((START(V+1) - START(V))/2 .GT. MEAN) CYCLE
         DO K = START(V), START(V+1) - 1
            IF ((START(GRAPH(K)+1) - START(GRAPH(K)))/HUB_RATIO
     &          .LT. MEAN) EXIT
         END DO
         IF (K .LT. START(V+1)) CYCLE
         ROLE(V) = ROLE_EARLY
         EARLY = EARLY + 1
         ORDER(EARLY) = V
      END DO
      END

      SUBROUTINE STM_REDUCE_GRAPH(NV, START, GRAPH, ROLE, LPOOL, MARK,
     &                            LISTS, POOL, FITS)
C     The graph LISTS, POOL that is left by the elimination of the early
C     vertices, if it FITS.  MARK is work.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INTEGER NV, START(NV+1), GRAPH(*), ROLE(NV), LPOOL, MARK(NV)
      INTEGER LISTS(NV+1), POOL(LPOOL)
      LOGICAL FITS
      INTEGER FIRST, K, LAST, NEXT, P, V

      DO V = 1, NV
         MARK(V) = 0
      END DO
      FITS = .FALSE.
      NEXT = 1
      DO V = 1, NV
         LISTS(V) = NEXT
         IF (ROLE(V) .EQ. ROLE_EARLY) CYCLE
         MARK(V) = V
         DO K = START(V), START(V+1) - 1
            FIRST = K
            LAST = K
            IF (ROLE(GRAPH(K)) .EQ. ROLE_EARLY) THEN
               FIRST = START(GRAPH(K))
               LAST = START(GRAPH(K)+1) - 1
            END IF
            IF (LAST - FIRST .GE. LPOOL - NEXT) RETURN
            DO P = FIRST, LAST
               POOL(NEXT) = GRAPH(P)
               IF (MARK(GRAPH(P)) .NE. V) NEXT = NEXT + 1
               MARK(GRAPH(P)) = V
            END DO
         END DO
      END DO
      LISTS(NV+1) = NEXT
      FITS = .TRUE.
      END
