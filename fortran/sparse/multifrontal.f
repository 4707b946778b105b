C     The multifrontal factorization.  A front's variables are its own,
C     then those that its children delayed, then the rows below.  The
C     first two kinds are fully summed, and their columns, the panel,
C     are assembled and factored where they are to stay.  The rest
C     becomes the contribution block.  Blocks wait on two stacks that
C     grow towards one another, by parity of depth, so that none is ever
C     moved.

      SUBROUTINE STM_FACTOR_PIECE(N, COLPTR, ROWIND, HVAL, FHEAD, ISYM,
     &                            IFAC, RFAC, PIECE, LANE)
C     Factor one piece, after those that hold its fronts' children.
C     Pieces that run at the same time have different lanes.
C
C     PIECE  (in)  from 1 to FHEAD(F_PIECES)
C     LANE   (in)  from 1 to FHEAD(F_THREADS)
C     The other arguments are as for STM_FACTOR.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), IFAC(*), PIECE, LANE
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             HVAL(*), RFAC(*)
CD    DOUBLE PRECISION HVAL(*), RFAC(*)
      INTEGER AT, F
      INTEGER*8 LOCAL, MINE(LEN_PIECE), NEXT(INDICES:STACKS+1)
      LOGICAL STM_HALTED

C     Work on a copy, which shares no cache line with another thread's.
      AT = F_TABLE + (PIECE - 1)*LEN_PIECE - 1
      DO F = 1, LEN_PIECE
         MINE(F) = FHEAD(AT+F)
      END DO
      MINE(P_DELAYS) = 0
      NEXT(INDICES) = MINE(P_BASE+INDICES)
      NEXT(COLUMNS) = MINE(P_BASE+COLUMNS)
      NEXT(STACKS) = MINE(P_BASE+STACKS)
      NEXT(STACKS+1) = NEXT(STACKS) + MINE(P_ROOM+STACKS)
      LOCAL = FHEAD(F_LANES) + 2*(LANE - 1_8)*N
      MINE(P_OUTCOME) = PIECE_DONE
      DO F = INT(MINE(P_FIRST)), INT(MINE(P_LAST))
         IF (STM_HALTED(FHEAD(F_HALT))) MINE(P_OUTCOME) = PIECE_STOPPED
         IF (MINE(P_OUTCOME) .NE. PIECE_DONE) EXIT
         CALL STM_FACTOR_FRONT(N, COLPTR, ROWIND, HVAL, FHEAD, ISYM,
     &        IFAC, RFAC, IFAC(FHEAD(F_RECORDS)+1), IFAC(LOCAL+1), F,
     &        MINE, NEXT)
      END DO
      IF (MINE(P_OUTCOME) .NE. PIECE_DONE) FHEAD(F_HALT) = 1
      DO F = 1, LEN_PIECE
         FHEAD(AT+F) = MINE(F)
      END DO
      END

      SUBROUTINE STM_FACTOR_FRONT(N, COLPTR, ROWIND, HVAL, FHEAD, ISYM,
     &                            IFAC, RFAC, RECORD, LOCAL, F, PIECE,
     &                            NEXT)
C     Assemble and factor front F.  NEXT holds the offsets of the free
C     space in the regions of PIECE, and of the top of the second stack.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), IFAC(*)
      INTEGER RECORD(LEN_RECORD,*), LOCAL(N,2), F
      INTEGER*8 FHEAD(LEN_FHEAD), PIECE(LEN_PIECE)
      INTEGER*8 NEXT(INDICES:STACKS+1)
CS    REAL             HVAL(*), RFAC(*)
CD    DOUBLE PRECISION HVAL(*), RFAC(*)
      INTEGER BELOW, C, CHILD, DONE, FIRST, M, SIDE, SUMMED, WIDTH
      INTEGER STM_SIBLING
      INTEGER*8 PANEL, SCRATCH, VARS, STM_PANEL_WORK
      LOGICAL DEFINITE, PLAIN, STM_HALTED, STM_THIN_LEAF

      CALL STM_FRONT_SHAPE(ISYM, F, FIRST, WIDTH, BELOW, CHILD, SIDE)
      SUMMED = WIDTH
      C = CHILD
      DO WHILE (C .NE. 0)
         SUMMED = SUMMED + RECORD(R_DELAYED,C)
         C = STM_SIBLING(ISYM, C)
      END DO
      M = SUMMED + BELOW
      VARS = NEXT(INDICES)
      PANEL = NEXT(COLUMNS)
      SCRATCH = STM_PANEL_WORK(M, SUMMED)
      CALL STM_CHECK_ROOM(PIECE, NEXT, M, INT(M, 8)*SUMMED, SCRATCH)
      IF (PIECE(P_OUTCOME) .NE. PIECE_DONE) RETURN

      CALL STM_LIST_FRONT(ISYM, IFAC, RECORD, F, M, IFAC(VARS+1), LOCAL)
      CALL STM_LOAD_PANEL(N, COLPTR, ROWIND, HVAL, ISYM,
     &     RFAC(FHEAD(F_SCALE)+1), LOCAL, FIRST, WIDTH, M, SUMMED,
     &     RFAC(PANEL+1))
      CALL STM_ADD_CHILDREN(N, ISYM, IFAC, RFAC, RECORD, LOCAL, CHILD,
     &     RFAC(FHEAD(F_PIVOTS)+1), 1, SUMMED, 0, M, RFAC(PANEL+1))
      DEFINITE = FHEAD(F_MODE) .EQ. FACTOR_DEFINITE
      CALL STM_FACTOR_PANEL(N, M, SUMMED, RFAC(PANEL+1), IFAC(VARS+1),
     &     DEFINITE, RFAC(FHEAD(F_PIVOTS)+1), IFAC(FHEAD(F_MATE)+1),
     &     RFAC(NEXT(STACKS)+1), FHEAD(F_HALT), DONE)
      IF (DEFINITE .AND. DONE .LT. SUMMED) THEN
         PIECE(P_OUTCOME) = PIECE_STOPPED
         RETURN
      END IF

      NEXT(INDICES) = VARS + M
      NEXT(COLUMNS) = PANEL + INT(M, 8)*DONE
      PIECE(P_DELAYS) = PIECE(P_DELAYS) + SUMMED - DONE
      RECORD(R_ROWS,F) = M
      RECORD(R_PIVOTS,F) = DONE
      RECORD(R_DELAYED,F) = SUMMED - DONE
      RECORD(R_INDEX,F) = INT(VARS)
      RECORD(R_PANEL,F) = INT(PANEL/WORD)
      RECORD(R_PANEL+1,F) = INT(MOD(PANEL, WORD))
      RECORD(R_BLOCK,F) = NO_BLOCK
      PLAIN = STM_THIN_LEAF(WIDTH, BELOW, CHILD) .AND. DONE .EQ. SUMMED
      DO C = 1, MIN(DONE, THIN)
         PLAIN = PLAIN .AND. IFAC(FHEAD(F_MATE)+IFAC(VARS+C)) .EQ. 0
      END DO
      IF (.NOT. PLAIN) CALL STM_STACK_BLOCK(N, FHEAD, ISYM, IFAC, RFAC,
     &   RECORD, LOCAL, F, CHILD, SIDE, RFAC(PANEL+1), PIECE, NEXT)
      IF (STM_HALTED(FHEAD(F_HALT)) .AND. PIECE(P_OUTCOME) .EQ.
     &    PIECE_DONE) PIECE(P_OUTCOME) = PIECE_STOPPED
      END

      LOGICAL FUNCTION STM_THIN_LEAF(WIDTH, BELOW, CHILD)
C     Whether a front of this shape is expected to leave no block.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER WIDTH, BELOW, CHILD

      STM_THIN_LEAF = CHILD .EQ. 0 .AND. WIDTH .LE. THIN
     &                .AND. BELOW .GT. 0
      END

      SUBROUTINE STM_STACK_BLOCK(N, FHEAD, ISYM, IFAC, RFAC, RECORD,
     &                           LOCAL, F, CHILD, SIDE, A, PIECE, NEXT)
C     Put the contribution block of front F, whose panel is A, on stack
C     SIDE, and take those of its children off the other.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, ISYM(*), IFAC(*), RECORD(LEN_RECORD,*), LOCAL(N,2), F
      INTEGER CHILD, SIDE
      INTEGER*8 FHEAD(LEN_FHEAD), PIECE(LEN_PIECE)
      INTEGER*8 NEXT(INDICES:STACKS+1)
CS    REAL             RFAC(*), A(*)
CD    DOUBLE PRECISION RFAC(*), A(*)
      INTEGER C, DONE, M, SUMMED, STM_SIBLING
      INTEGER*8 AREA, BLOCK, STM_PANEL_WORK

      M = RECORD(R_ROWS,F)
      DONE = RECORD(R_PIVOTS,F)
      SUMMED = DONE + RECORD(R_DELAYED,F)
      AREA = INT(M - DONE, 8)**2
      CALL STM_CHECK_ROOM(PIECE, NEXT, 0, 0_8,
     &                    AREA + STM_PANEL_WORK(M, SUMMED))
      IF (PIECE(P_OUTCOME) .NE. PIECE_DONE) RETURN
      BLOCK = NEXT(STACKS+SIDE) - SIDE*AREA
      NEXT(STACKS+SIDE) = BLOCK + (1 - SIDE)*AREA
      RECORD(R_BLOCK,F) = INT(BLOCK/WORD)
      RECORD(R_BLOCK+1,F) = INT(MOD(BLOCK, WORD))
      CALL STM_FORM_BLOCK(M, SUMMED, DONE, A, IFAC(RECORD(R_INDEX,F)+1),
     &     RFAC(FHEAD(F_PIVOTS)+1), IFAC(FHEAD(F_MATE)+1),
     &     RFAC(BLOCK+1), RFAC(NEXT(STACKS)+1), FHEAD(F_HALT))
      CALL STM_ADD_CHILDREN(N, ISYM, IFAC, RFAC, RECORD, LOCAL, CHILD,
     &     RFAC(FHEAD(F_PIVOTS)+1), SUMMED + 1, M, DONE, M - DONE,
     &     RFAC(BLOCK+1))

      C = CHILD
      DO WHILE (C .NE. 0)
         AREA = INT(RECORD(R_ROWS,C) - RECORD(R_PIVOTS,C), 8)**2
         IF (RECORD(R_BLOCK,C) .EQ. NO_BLOCK) AREA = 0
         IF (C .GE. PIECE(P_FIRST)) NEXT(STACKS+1-SIDE) =
     &      NEXT(STACKS+1-SIDE) + (1 - 2*SIDE)*AREA
         C = STM_SIBLING(ISYM, C)
      END DO
      END

      SUBROUTINE STM_CHECK_ROOM(PIECE, NEXT, ROWS, PANEL, STACKED)
C     Mark PIECE as full unless its three regions can take this much
C     more, and enlarge for the next attempt any that cannot.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER*8 PIECE(LEN_PIECE), NEXT(INDICES:STACKS+1), PANEL, STACKED
      INTEGER ROWS
      INTEGER K
      INTEGER*8 NEED(INDICES:STACKS)

      NEED(INDICES) = NEXT(INDICES) - PIECE(P_BASE+INDICES) + ROWS
      NEED(COLUMNS) = NEXT(COLUMNS) - PIECE(P_BASE+COLUMNS) + PANEL
      NEED(STACKS) = PIECE(P_ROOM+STACKS) + STACKED
     &               - (NEXT(STACKS+1) - NEXT(STACKS))
      DO K = INDICES, STACKS
         IF (NEED(K) .GT. PIECE(P_ROOM+K)) THEN
            PIECE(P_OUTCOME) = PIECE_FULL
            PIECE(P_ROOM+K) = MAX(2*PIECE(P_ROOM+K), NEED(K)+NEED(K)/4)
         END IF
      END DO
      END
