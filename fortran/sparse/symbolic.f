      SUBROUTINE STM_STORE_ANALYSIS(N, COLPTR, ROWIND, IWORK, ISYM)
C     Write down the structure of the factor.
C
C     COLPTR, ROWIND  (in)     the pattern
C     IWORK           (inout)  as STM_ANALYSE left it; free after this
C     ISYM            (out)    LSYM: the analysis
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'planning.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), IWORK(*), ISYM(*)
      INTEGER J, POOL, VECTORS

      DO J = 1, LEN_SYMBOLIC_HEADER
         ISYM(J) = IWORK(J)
      END DO
C     Another thread may have cleared this, to abandon the analysis.
      ISYM(S_N) = N
      IF (ISYM(S_BANDWIDTH) .NE. NO_BAND) RETURN
      VECTORS = LEN_SYMBOLIC_HEADER + 1
      POOL = VECTORS + W_VECTORS*(N + 1)
      CALL STM_STORE_FRONTS(N, COLPTR, ROWIND, IWORK(VECTORS),
     &                      IWORK(POOL), ISYM)
      CALL STM_STORE_SHARES(ISYM)
      IF (ISYM(S_FORM) .EQ. FORM_COLUMNS) THEN
         CALL STM_STORE_COLUMNS(N, IWORK(VECTORS), IWORK(POOL), ISYM)
      END IF
      END

      SUBROUTINE STM_STORE_FRONTS(N, COLPTR, ROWIND, W, GRAPH, ISYM)
C     The order, the reordered entries, and the fronts with their tree.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'planning.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), W(N+1,W_VECTORS), GRAPH(*)
      INTEGER ISYM(*)
      INTEGER F, J, LAST, NFRONTS, UP

      NFRONTS = ISYM(S_FRONTS)
      DO J = N, 1, -1
         ISYM(ISYM(S_ORDER)+J) = W(J,W_ORDER)
         ISYM(ISYM(S_FIRST)+W(J,W_FRONT)) = J
      END DO
      ISYM(ISYM(S_FIRST)+NFRONTS+1) = N + 1
      DO F = NFRONTS, 1, -1
         LAST = ISYM(ISYM(S_FIRST)+F+1) - 1
         ISYM(ISYM(S_ROW_START)+F) = W(LAST,W_BELOW)
         ISYM(ISYM(S_CHILD)+F) = 0
         ISYM(ISYM(S_SIBLING)+F) = 0
         ISYM(ISYM(S_SIDE)+F) = 0
         UP = W(LAST,W_PARENT)
         IF (UP .NE. 0) THEN
            UP = W(UP,W_FRONT)
            ISYM(ISYM(S_SIBLING)+F) = ISYM(ISYM(S_CHILD)+UP)
            ISYM(ISYM(S_CHILD)+UP) = F
            ISYM(ISYM(S_SIDE)+F) = 1 - ISYM(ISYM(S_SIDE)+UP)
         END IF
         ISYM(ISYM(S_PARENT)+F) = UP
      END DO
      CALL STM_LIST_ROWS(N, W(1,W_START), GRAPH, W(1,W_VERTEX),
     &     W(1,W_ORDER), W(1,W_FRONT), NFRONTS,
     &     ISYM(ISYM(S_PARENT)+1), ISYM(ISYM(S_ROW_START)+1),
     &     ISYM(ISYM(S_ROWS)+1), W(1,W_SCRATCH), W(1,W_SCRATCH+1))
      CALL STM_REORDER_ENTRIES(N, COLPTR, ROWIND, W(1,W_ORDER),
     &     W(1,W_POSITION), ISYM(ISYM(S_ENTRY_START)+1),
     &     ISYM(ISYM(S_ENTRY_ROW)+1), ISYM(ISYM(S_ENTRY_SOURCE)+1))
      END

      SUBROUTINE STM_STORE_SHARES(ISYM)
C     Each subtree's share of the time.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER ISYM(*)
      INTEGER F, SHARE, UP
      DOUBLE PRECISION TOTAL, STM_FRONT_COST

      SHARE = ISYM(S_SHARE)
      TOTAL = 0
      DO F = 1, ISYM(S_FRONTS)
         TOTAL = TOTAL + STM_FRONT_COST(ISYM, F)
         ISYM(SHARE+F) = 0
      END DO
      DO F = 1, ISYM(S_FRONTS)
         ISYM(SHARE+F) = ISYM(SHARE+F)
     &                   + INT(WHOLE/TOTAL*STM_FRONT_COST(ISYM, F))
         UP = ISYM(ISYM(S_PARENT)+F)
         IF (UP .NE. 0) ISYM(SHARE+UP) = ISYM(SHARE+UP) + ISYM(SHARE+F)
      END DO
      END

      DOUBLE PRECISION FUNCTION STM_FRONT_COST(ISYM, F)
C     The time that front F takes, in operations of a large product.
      IMPLICIT NONE
      INTEGER ISYM(*), F
      INTEGER BELOW, CHILD, FIRST, SIDE, WIDTH
      DOUBLE PRECISION ROWS

      CALL STM_FRONT_SHAPE(ISYM, F, FIRST, WIDTH, BELOW, CHILD, SIDE)
      ROWS = WIDTH + BELOW
      STM_FRONT_COST = (ROWS**3 - DBLE(BELOW)**3)/3 + 50*ROWS**2 + 10000
      END

      SUBROUTINE STM_STORE_COLUMNS(N, W, GRAPH, ISYM)
C     The pattern of L column by column, and where each value goes in a
C     factor that holds the N pivots and then those columns.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'planning.inc'
      INTEGER N, W(N+1,W_VECTORS), GRAPH(*), ISYM(*)
      INTEGER ENTRIES, J, K, ROWS, SLOT, START
      PARAMETER (SLOT = W_SCRATCH)

      START = ISYM(S_COLUMN_START)
      ROWS = ISYM(S_COLUMN_ROWS)
      ENTRIES = ISYM(S_ENTRY_START)
      DO J = 1, N
         W(J,W_FRONT) = J
         ISYM(START+J) = W(J,W_BELOW)
      END DO
      CALL STM_LIST_ROWS(N, W(1,W_START), GRAPH, W(1,W_VERTEX),
     &     W(1,W_ORDER), W(1,W_FRONT), N, W(1,W_PARENT),
     &     ISYM(START+1), ISYM(ROWS+1), W(1,W_SCRATCH),
     &     W(1,W_SCRATCH+1))
      DO J = 1, N
         W(J,SLOT) = J
         DO K = ISYM(START+J), ISYM(START+J+1) - 1
            W(ISYM(ROWS+K),SLOT) = N + K
         END DO
         DO K = ISYM(ENTRIES+J), ISYM(ENTRIES+J+1) - 1
            ISYM(ISYM(S_TARGET)+ISYM(ISYM(S_ENTRY_SOURCE)+K)) =
     &         W(ISYM(ISYM(S_ENTRY_ROW)+K),SLOT)
         END DO
      END DO
      END

      SUBROUTINE STM_FRONT_SHAPE(ISYM, F, FIRST, WIDTH, BELOW, CHILD,
     &                           SIDE)
C     Front F has WIDTH columns from FIRST, with BELOW rows under them.
C     CHILD is its first child, and SIDE the parity of its depth.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER ISYM(*), F, FIRST, WIDTH, BELOW, CHILD, SIDE

      IF (ISYM(S_BANDWIDTH) .EQ. NO_BAND) THEN
         FIRST = ISYM(ISYM(S_FIRST)+F)
         WIDTH = ISYM(ISYM(S_FIRST)+F+1) - FIRST
         BELOW = ISYM(ISYM(S_ROW_START)+F+1) - ISYM(ISYM(S_ROW_START)+F)
         CHILD = ISYM(ISYM(S_CHILD)+F)
         SIDE = ISYM(ISYM(S_SIDE)+F)
      ELSE
         FIRST = (F - 1)*ISYM(S_BLOCK) + 1
         WIDTH = MIN(ISYM(S_BLOCK), ISYM(S_N) - FIRST + 1)
         BELOW = MIN(ISYM(S_BANDWIDTH), ISYM(S_N) - FIRST + 1 - WIDTH)
         CHILD = F - 1
         SIDE = MOD(F, 2)
      END IF
      END

      INTEGER FUNCTION STM_SIBLING(ISYM, F)
C     The next child of the parent of front F, or 0.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER ISYM(*), F

      STM_SIBLING = 0
      IF (ISYM(S_BANDWIDTH) .EQ. NO_BAND) THEN
         STM_SIBLING = ISYM(ISYM(S_SIBLING)+F)
      END IF
      END

      SUBROUTINE STM_POSITIONS(ISYM, POSITION)
C     The POSITION of each variable in the order of elimination.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER ISYM(*), POSITION(*)
      INTEGER J, V

      DO J = 1, ISYM(S_N)
         V = J
         IF (ISYM(S_BANDWIDTH) .EQ. NO_BAND) V = ISYM(ISYM(S_ORDER)+J)
         POSITION(V) = J
      END DO
      END
