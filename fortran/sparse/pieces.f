C     The division of the tree of fronts into pieces, and their memory.

      SUBROUTINE STM_PLAN_PIECES(FHEAD, ISYM, TABLE)
C     Cut the fronts into pieces, and give each the room that it needs
C     if no pivot is delayed, with some to spare if any may be.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(F_TABLE-1), TABLE(LEN_PIECE,MAX_PIECES)
      INTEGER ISYM(*)
      INTEGER COUNT, K, LIMIT, P

      COUNT = 1
      TABLE(P_FIRST,1) = 1
      TABLE(P_LAST,1) = ISYM(S_FRONTS)
      IF (FHEAD(F_THREADS) .GT. 1 .AND. ISYM(S_BANDWIDTH) .EQ. NO_BAND)
     &THEN
         LIMIT = INT(WHOLE/4/MIN(FHEAD(F_THREADS), INT(MAX_PIECES, 8)))
         DO
            CALL STM_CUT_TREE(ISYM, LIMIT, TABLE, COUNT)
            IF (COUNT .LE. MAX_PIECES) EXIT
            LIMIT = LIMIT + LIMIT/2
         END DO
      END IF
      FHEAD(F_PIECES) = COUNT
      DO P = 1, COUNT
         CALL STM_MEASURE_PIECE(ISYM, TABLE(1,P))
         IF (FHEAD(F_MODE) .EQ. FACTOR_DEFINITE) CYCLE
         DO K = P_ROOM + INDICES, P_ROOM + STACKS
            TABLE(K,P) = TABLE(K,P) + TABLE(K,P)/4 + 64
         END DO
      END DO
      END

      SUBROUTINE STM_CUT_TREE(ISYM, LIMIT, TABLE, COUNT)
C     A front is heavy if its subtree's share exceeds LIMIT.  A piece is
C     a chain of heavy fronts, or a run of light subtrees, which waits
C     for nothing.  COUNT exceeds MAX_PIECES if there would be too many.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER ISYM(*), LIMIT, COUNT
      INTEGER*8 TABLE(LEN_PIECE,MAX_PIECES)
      INTEGER F, GATHERED, SHARE, UP
      LOGICAL CUT

      SHARE = ISYM(S_SHARE)
      COUNT = 1
      GATHERED = 0
      DO F = 1, ISYM(S_FRONTS) - 1
         UP = ISYM(ISYM(S_PARENT)+F)
         IF (ISYM(SHARE+F) .GT. LIMIT) THEN
C           A chain ends where it would wait for much other work.
            CUT = UP .NE. F + 1
     &            .OR. ISYM(SHARE+F+1) - ISYM(SHARE+F) .GT. LIMIT/4
         ELSE
            IF (UP .NE. 0) THEN
               IF (ISYM(SHARE+UP) .LE. LIMIT) CYCLE
            END IF
            GATHERED = GATHERED + ISYM(SHARE+F)
            CUT = GATHERED .GT. LIMIT/4 .OR. ISYM(SHARE+F+1) .GT. LIMIT
         END IF
         IF (.NOT. CUT) CYCLE
         TABLE(P_LAST,COUNT) = F
         COUNT = COUNT + 1
         IF (COUNT .GT. MAX_PIECES) RETURN
         TABLE(P_FIRST,COUNT) = F + 1
         GATHERED = 0
      END DO
      TABLE(P_LAST,COUNT) = ISYM(S_FRONTS)
      END

      SUBROUTINE STM_PIECE_TREE(FHEAD, ISYM, PARENT, URGENCY)
C     The order in which the pieces may run.
C
C     FHEAD, ISYM  (in)   after FACTOR_PENDING, with two pieces or more
C     PARENT       (out)  F_PIECES: the piece that waits for each, or 0
C     URGENCY      (out)  F_PIECES: the time that each takes,
C                         together with all that wait for it
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(LEN_FHEAD)
      INTEGER ISYM(*), PARENT(*)
      DOUBLE PRECISION URGENCY(*)
      INTEGER AT, F, P, Q, UP
      DOUBLE PRECISION STM_FRONT_COST

      DO P = INT(FHEAD(F_PIECES)), 1, -1
         AT = F_TABLE + (P - 1)*LEN_PIECE - 1
C        The parents of a run's other subtrees lie above this one.
         UP = ISYM(ISYM(S_PARENT)+FHEAD(AT+P_LAST))
         PARENT(P) = 0
         DO Q = P + 1, INT(FHEAD(F_PIECES))
            IF (FHEAD(AT+(Q-P)*LEN_PIECE+P_FIRST) .LE. UP) PARENT(P) = Q
         END DO
         URGENCY(P) = 0
         IF (UP .NE. 0) URGENCY(P) = URGENCY(PARENT(P))
         DO F = INT(FHEAD(AT+P_FIRST)), INT(FHEAD(AT+P_LAST))
            URGENCY(P) = URGENCY(P) + STM_FRONT_COST(ISYM, F)
         END DO
      END DO
      END

      SUBROUTINE STM_MEASURE_PIECE(ISYM, PIECE)
C     Set the room that PIECE needs when no pivot is delayed.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER ISYM(*)
      INTEGER*8 PIECE(LEN_PIECE)
      INTEGER BELOW, C, CHILD, F, FIRST, M, SIDE, WIDTH, STM_SIBLING
      INTEGER*8 STACKED, STM_PANEL_WORK
      LOGICAL STM_THIN_LEAF

      PIECE(P_ROOM+INDICES) = 0
      PIECE(P_ROOM+COLUMNS) = 0
      PIECE(P_ROOM+STACKS) = 0
      STACKED = 0
      DO F = INT(PIECE(P_FIRST)), INT(PIECE(P_LAST))
         CALL STM_FRONT_SHAPE(ISYM, F, FIRST, WIDTH, BELOW, C, SIDE)
         M = WIDTH + BELOW
         PIECE(P_ROOM+INDICES) = PIECE(P_ROOM+INDICES) + M
         PIECE(P_ROOM+COLUMNS) = PIECE(P_ROOM+COLUMNS) + INT(M,8)*WIDTH
         IF (STM_THIN_LEAF(WIDTH, BELOW, C)) BELOW = 0
         STACKED = STACKED + INT(BELOW, 8)**2
         PIECE(P_ROOM+STACKS) = MAX(PIECE(P_ROOM+STACKS),
     &      STACKED + STM_PANEL_WORK(M, WIDTH))
         DO WHILE (C .NE. 0)
            CALL STM_FRONT_SHAPE(ISYM, C, FIRST, WIDTH, BELOW, CHILD,
     &                           SIDE)
            IF (STM_THIN_LEAF(WIDTH, BELOW, CHILD)) BELOW = 0
            IF (C .GE. PIECE(P_FIRST)) STACKED = STACKED-INT(BELOW,8)**2
            C = STM_SIBLING(ISYM, C)
         END DO
      END DO
      END

      SUBROUTINE STM_SHARE_GROWTH(COUNT, TABLE)
C     Delays that filled one piece are likely to fill those that had not
C     finished.  Enlarge them too, to spare a new start for each.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER COUNT
      INTEGER*8 TABLE(LEN_PIECE,COUNT)
      INTEGER K, P

      DO P = 1, COUNT
         IF (TABLE(P_OUTCOME,P) .NE. PIECE_STOPPED) CYCLE
         DO K = P_ROOM + INDICES, P_ROOM + STACKS
            TABLE(K,P) = TABLE(K,P) + TABLE(K,P)/2
         END DO
      END DO
      END

      SUBROUTINE STM_LAY_OUT(FHEAD, ISYM, TABLE, STATUS)
C     Place everything in IFAC and RFAC, and ask the host for the room.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER*8 FHEAD(F_TABLE-1), TABLE(LEN_PIECE,MAX_PIECES)
      INTEGER ISYM(*), STATUS
      INTEGER P
      INTEGER*8 INTEGERS, N, REALS

      N = ISYM(S_N)
      FHEAD(F_MATE) = 0
      FHEAD(F_RECORDS) = N
      FHEAD(F_LANES) = N + LEN_RECORD*INT(ISYM(S_FRONTS), 8)
      INTEGERS = FHEAD(F_LANES) + 2*N*MAX(FHEAD(F_THREADS), 1_8)
      FHEAD(F_SCALE) = 0
      FHEAD(F_PIVOTS) = N
      FHEAD(F_SCRATCH) = 3*N
      REALS = FHEAD(F_SCRATCH) + 2*SOLVE_WIDTH*N
      DO P = 1, INT(FHEAD(F_PIECES))
         TABLE(P_BASE+INDICES,P) = INTEGERS
         INTEGERS = INTEGERS + TABLE(P_ROOM+INDICES,P)
         TABLE(P_BASE+COLUMNS,P) = REALS
         REALS = REALS + TABLE(P_ROOM+COLUMNS,P)
         TABLE(P_BASE+STACKS,P) = REALS
         REALS = REALS + TABLE(P_ROOM+STACKS,P)
      END DO
      FHEAD(F_INTEGERS) = INTEGERS
      FHEAD(F_REALS) = MAX(FHEAD(F_REALS), REALS + 1)
      STATUS = FACTOR_NEEDS_ROOM
      IF (INTEGERS .GE. HUGE(P)) STATUS = FACTOR_TOO_LARGE
      END
