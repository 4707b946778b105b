C     Nested dissection: a separator cuts the graph in two and is
C     ordered last, and so on for each side.  Nearly all the work of the
C     factorization lies in the first few separators, so the parts are
C     soon left to minimum degree.  The names are those of ordering.f.

      SUBROUTINE STM_DISSECT(NV, START, GRAPH, WEIGHT, RIVAL, LROOM,
     &                       ROOM, WANTED, ROLE, ORDER, FOUND)
C     Put the dense rows and the separators at the end of ORDER, and
C     give them ROLE_HELD.  A part is a run of the list at ROOM(PART).
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INCLUDE 'dissection.inc'
      INTEGER NV, START(NV+1), GRAPH(*), WEIGHT(NV), LROOM, ROOM(LROOM)
      INTEGER WANTED, ROLE(NV), ORDER(NV)
      DOUBLE PRECISION RIVAL
      LOGICAL FOUND
C     A part is cut while it has more than SMALL vertices, and more than
C     one in PARTS of all.
      INTEGER PARTS, SMALL, DEEPEST
      PARAMETER (PARTS = 32, SMALL = 200, DEEPEST = 32)
      INTEGER BACK, COUNTS(LEFT:BETWEEN), FIRST(DEEPEST), HELD, J, LOCAL
      INTEGER LENGTH(DEEPEST), LOAD(LEFT:BETWEEN), M, PART, SIDE
      INTEGER SMALLER, TOP, WORK
      LOGICAL COARSEN(DEEPEST)
      DOUBLE PRECISION STM_SEPARATOR_COST
      LOGICAL STM_ABANDONED

      PART = 1
      LOCAL = PART + NV
      SIDE = LOCAL + NV
      WORK = SIDE + NV
      CALL STM_LIST_SPARSE(NV, START, ROOM(LOCAL), M, ROOM(PART))
      BACK = NV
      CALL STM_HOLD(NV - M, ROOM(PART+M), ROLE, BACK, ORDER)
      FOUND = .FALSE.
      TOP = 1
      FIRST(1) = PART
      LENGTH(1) = M
      COARSEN(1) = .TRUE.
      DO WHILE (TOP .GT. 0)
         J = FIRST(TOP)
         M = LENGTH(TOP)
         TOP = TOP - 1
         IF (M .LE. MAX(SMALL, NV/PARTS)) CYCLE
         CALL STM_DIVIDE(M, ROOM(J), START, GRAPH, WEIGHT, ROOM(LOCAL),
     &        LROOM - WORK + 1, ROOM(WORK), WANTED, COARSEN(TOP+1),
     &        ROOM(SIDE), LOAD)
         IF (STM_ABANDONED(WANTED)) FOUND = .FALSE.
         IF (STM_ABANDONED(WANTED)) RETURN
         IF (STM_SEPARATOR_COST(LOAD) .GE. LOPSIDED) CYCLE
C        The fronts under a separator cost more than twice its own.
         IF (DBLE(LOAD(BETWEEN))**3 .GT. RIVAL) THEN
            FOUND = .FALSE.
            RETURN
         END IF
         FOUND = .TRUE.
         CALL STM_SORT_BY_SIDE(M, ROOM(SIDE), ROOM(J), COUNTS,
     &                         ROOM(WORK))
         HELD = J + COUNTS(LEFT) + COUNTS(RIGHT)
         CALL STM_HOLD(COUNTS(BETWEEN), ROOM(HELD), ROLE, BACK, ORDER)
C        The smaller side goes first, which keeps the stack shallow.
         SMALLER = MERGE(1, 0, COUNTS(LEFT) .LT. COUNTS(RIGHT))
         FIRST(TOP+1+SMALLER) = J
         LENGTH(TOP+1+SMALLER) = COUNTS(LEFT)
         FIRST(TOP+2-SMALLER) = J + COUNTS(LEFT)
         LENGTH(TOP+2-SMALLER) = COUNTS(RIGHT)
         COARSEN(TOP+2) = COARSEN(TOP+1)
         TOP = TOP + 2
      END DO
      END

      DOUBLE PRECISION FUNCTION STM_MESH_FLOPS(NV, START, GRAPH, WEIGHT,
     &                                         WORK)
C     A guess at the operations that minimum degree would leave, from
C     the separator that a sweep finds.  It is 0 unless the graph is as
C     many steps across as a mesh in three dimensions or fewer.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER NV, START(NV+1), GRAPH(*), WEIGHT(NV)
      INTEGER WORK(NV,0:REFINE_VECTORS)
C     Operations over the cube of the separator, on squares and cubes.
      DOUBLE PRECISION PER_CUBE
      PARAMETER (PER_CUBE = 15)
      INTEGER DEPTH, LOAD(LEFT:BETWEEN), SEED, SWEEP

      STM_MESH_FLOPS = 0
      SEED = 1
      DO SWEEP = 1, 2
         CALL STM_SWEEP(NV, START, 1, GRAPH, WEIGHT, SEED, WORK(1,1),
     &                  WORK(1,0), LOAD, DEPTH)
      END DO
      IF (2*DBLE(DEPTH)**3 .LT. NV) RETURN
      CALL STM_REFINE_SEPARATOR(NV, START, 1, GRAPH, WEIGHT, WORK(1,0),
     &                          LOAD, WORK(1,1))
      STM_MESH_FLOPS = PER_CUBE*DBLE(LOAD(BETWEEN))**3
      END

      SUBROUTINE STM_LIST_SPARSE(NV, START, LOCAL, M, PART)
C     List in PART the M vertices that are not dense, and then the rest.
C     LOCAL is cleared.
      IMPLICIT NONE
      INTEGER NV, START(NV+1), LOCAL(NV), M, PART(NV)
      INTEGER DENSE, V

      DENSE = INT(10*SQRT(REAL(NV)))
      M = 0
      DO V = 1, NV
         LOCAL(V) = 0
         IF (START(V+1) - START(V) .GT. DENSE) THEN
            PART(NV-(V-1-M)) = V
         ELSE
            M = M + 1
            PART(M) = V
         END IF
      END DO
      END

      SUBROUTINE STM_HOLD(M, VERTICES, ROLE, BACK, ORDER)
C     Order M vertices before those after ORDER(BACK).
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INTEGER M, VERTICES(M), ROLE(*), BACK, ORDER(*)
      INTEGER J

      BACK = BACK - M
      DO J = 1, M
         ORDER(BACK+J) = VERTICES(J)
         ROLE(VERTICES(J)) = ROLE_HELD
      END DO
      END

      SUBROUTINE STM_SORT_BY_SIDE(M, SIDE, PART, COUNTS, WORK)
C     Sort PART by SIDE, keeping the order within each.  SIDE is spoilt.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER M, SIDE(M), PART(M), COUNTS(LEFT:BETWEEN), WORK(M)
      INTEGER J, LAST(LEFT:BETWEEN)

      DO J = LEFT, BETWEEN
         COUNTS(J) = 0
      END DO
      DO J = 1, M
         COUNTS(SIDE(J)) = COUNTS(SIDE(J)) + 1
      END DO
      LAST(LEFT) = 0
      LAST(RIGHT) = COUNTS(LEFT)
      LAST(BETWEEN) = M - COUNTS(BETWEEN)
      DO J = 1, M
         LAST(SIDE(J)) = LAST(SIDE(J)) + 1
         SIDE(J) = LAST(SIDE(J))
      END DO
      CALL STM_PERMUTE(M, SIDE, PART, WORK)
      END

      SUBROUTINE STM_DIVIDE(M, PART, START, GRAPH, WEIGHT, LOCAL, LROOM,
     &                      ROOM, WANTED, COARSEN, SIDE, LOAD)
C     A separator of the M vertices PART: the better of one from a sweep
C     and one from coarser graphs.  The first is hard to beat on a grid
C     without diagonals, where it runs aslant.  If it wins clearly,
C     COARSEN becomes false, and the sides are only swept.  LOCAL is
C     zero before and after.
      IMPLICIT NONE
      INCLUDE 'dissection.inc'
      INTEGER M, PART(M), START(*), GRAPH(*), WEIGHT(*), LOCAL(*), LROOM
      INTEGER ROOM(LROOM), WANTED, SIDE(M), LOAD(LEFT:BETWEEN)
      LOGICAL COARSEN
      DOUBLE PRECISION CLEARLY
      PARAMETER (CLEARLY = 0.9D0)
      INTEGER DEPTH, EDGE, FREE, LISTS, OTHER, RIVAL(LEFT:BETWEEN), SEED
      INTEGER SWEEP, WEIGHTS, WORK
      DOUBLE PRECISION STM_SEPARATOR_COST

      WORK = 1
      OTHER = WORK + REFINE_VECTORS*M
      WEIGHTS = OTHER + M
      LISTS = WEIGHTS + M
      EDGE = LISTS + M + 1
      CALL STM_SUBGRAPH(M, PART, START, GRAPH, WEIGHT, LOCAL,
     &                  ROOM(LISTS), ROOM(EDGE), ROOM(WEIGHTS))
      FREE = EDGE + ROOM(LISTS+M)

      SEED = 1
      DO SWEEP = 1, 2
         CALL STM_SWEEP(M, ROOM(LISTS), 1, ROOM(EDGE), ROOM(WEIGHTS),
     &                  SEED, ROOM(WORK), SIDE, LOAD, DEPTH)
         IF (LOAD(BETWEEN) .EQ. 0) RETURN
      END DO
      CALL STM_REFINE_SEPARATOR(M, ROOM(LISTS), 1, ROOM(EDGE),
     &                          ROOM(WEIGHTS), SIDE, LOAD, ROOM(WORK))
      IF (STM_SEPARATOR_COST(LOAD) .GE. LOPSIDED) COARSEN = .TRUE.
      IF (.NOT. COARSEN) RETURN
      CALL STM_MULTILEVEL(M, LISTS, EDGE, WEIGHTS, FREE, LROOM, ROOM,
     &                    WANTED, ROOM(WORK), ROOM(OTHER), RIVAL)
      COARSEN = STM_SEPARATOR_COST(LOAD)
     &          .GT. CLEARLY*STM_SEPARATOR_COST(RIVAL)
      IF (STM_SEPARATOR_COST(RIVAL) .LT. STM_SEPARATOR_COST(LOAD)) THEN
         CALL STM_COPY_INDICES(M, ROOM(OTHER), SIDE)
         CALL STM_COPY_INDICES(3, RIVAL, LOAD)
      END IF
      END

      SUBROUTINE STM_SUBGRAPH(M, PART, START, GRAPH, WEIGHT, LOCAL,
     &                        LISTS, EDGE, WEIGHTS)
C     The graph LISTS, EDGE, WEIGHTS among the vertices PART.
      IMPLICIT NONE
      INTEGER M, PART(M), START(*), GRAPH(*), WEIGHT(*), LOCAL(*)
      INTEGER LISTS(M+1), EDGE(*), WEIGHTS(M)
      INTEGER J, K, NEXT

      DO J = 1, M
         LOCAL(PART(J)) = J
      END DO
      NEXT = 1
      DO J = 1, M
         LISTS(J) = NEXT
         WEIGHTS(J) = WEIGHT(PART(J))
         DO K = START(PART(J)), START(PART(J)+1) - 1
            EDGE(NEXT) = LOCAL(GRAPH(K))
            NEXT = NEXT + MIN(EDGE(NEXT), 1)
         END DO
      END DO
      LISTS(M+1) = NEXT
      DO J = 1, M
         LOCAL(PART(J)) = 0
      END DO
      END
