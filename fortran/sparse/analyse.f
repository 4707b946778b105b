C     The analysis of a pattern takes three calls: STM_ANALYSIS_SPACE,
C     STM_ANALYSE and STM_STORE_ANALYSIS.  The host allocates in
C     between, and goes no further if a length exceeds the range of an
C     INTEGER.

      SUBROUTINE STM_ANALYSIS_SPACE(N, COLPTR, ROWIND, ORDERED, LWORK)
C     The workspace that the analysis needs.
C
C     COLPTR, ROWIND  (in)   the pattern
C     ORDERED         (in)   1 if the host will supply the order, else 0
C     LWORK           (out)  the length of IWORK
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'planning.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ORDERED
      INTEGER*8 LWORK
      INTEGER STM_KEPT_BAND
      INTEGER*8 STM_POOL_LENGTH

      LWORK = LEN_SYMBOLIC_HEADER
      IF (ORDERED .EQ. 0) THEN
         IF (STM_KEPT_BAND(N, COLPTR, ROWIND) .NE. NO_BAND) RETURN
      END IF
      LWORK = LWORK + W_VECTORS*(N + 1_8)
     &        + STM_POOL_LENGTH(N, COLPTR, ORDERED)
      END

      INTEGER*8 FUNCTION STM_POOL_LENGTH(N, COLPTR, ORDERED)
C     Room for the graph and, unless it is ORDERED, for a copy to order.
C     Coarser graphs get what more the range of an INTEGER allows.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'planning.inc'
      INTEGER N, COLPTR(N+1), ORDERED
      INTEGER*8 GRAPH, LEAST, MOST

      GRAPH = 2*INT(COLPTR(N+1) - N, 8)
      STM_POOL_LENGTH = GRAPH
      IF (ORDERED .EQ. 1) RETURN
      LEAST = 2*GRAPH + (DEGREE_VECTORS + 1)*(N + 1_8)
      MOST = HUGE(N) - 1 - LEN_SYMBOLIC_HEADER - W_VECTORS*(N + 1_8)
      STM_POOL_LENGTH = MAX(LEAST, MIN(LEAST + 7*GRAPH/2, MOST))
      END

      INTEGER FUNCTION STM_KEPT_BAND(N, COLPTR, ROWIND)
C     The half-width of the pattern if it is so narrow, so full or so
C     small a band that no ordering could repay its cost; else NO_BAND.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*)
      INTEGER NARROW, SMALL
      PARAMETER (NARROW = 4, SMALL = 12)
      INTEGER K, STM_HALF_WIDTH
      INTEGER*8 STM_BAND_ENTRIES

      K = STM_HALF_WIDTH(N, COLPTR, ROWIND)
      STM_KEPT_BAND = K
      IF (K .LE. NARROW .OR. N .LE. SMALL) RETURN
      IF (2*STM_BAND_ENTRIES(N, K) .LE. 3*INT(COLPTR(N+1), 8)) RETURN
      STM_KEPT_BAND = NO_BAND
      END

      INTEGER FUNCTION STM_HALF_WIDTH(N, COLPTR, ROWIND)
C     The greatest distance of an entry from the diagonal.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*)
      INTEGER J, K

      K = 0
      DO J = 1, N
         K = MAX(K, ROWIND(COLPTR(J+1)-1) - J)
      END DO
      STM_HALF_WIDTH = K
      END

      INTEGER*8 FUNCTION STM_BAND_ENTRIES(N, K)
C     The entries in the lower triangle of a band of half-width K.
      IMPLICIT NONE
      INTEGER N, K

      STM_BAND_ENTRIES = (K + 1_8)*N - (K + 1_8)*K/2
      END

      SUBROUTINE STM_ANALYSE(N, COLPTR, ROWIND, ORDERED, ORDER, IWORK,
     &                       LSYM, ENTRIES, FLOPS)
C     Order the variables, and find the size and cost of the factor.
C
C     COLPTR, ROWIND, ORDERED  (in)  as for STM_ANALYSIS_SPACE
C     ORDER    (in)   N, if ORDERED is 1: the variables in the order of
C                     elimination
C     IWORK    (out)  LWORK: for STM_STORE_ANALYSIS.  Another thread
C                     may set IWORK(1) to 0, to end the call early with
C                     nothing done.
C     LSYM     (out)  the length of ISYM
C     ENTRIES  (out)  the entries of L, with its diagonal, and
C     FLOPS    (out)  the operations to compute it, if no pivot is
C                     delayed
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'planning.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ORDERED, ORDER(*), IWORK(*)
      INTEGER*8 LSYM, ENTRIES
      DOUBLE PRECISION FLOPS
C     Beyond this half-width, matrix products beat the band's own loops.
      INTEGER WIDE
      PARAMETER (WIDE = 32)
      INTEGER J, K, POOL, VECTORS, STM_KEPT_BAND
      INTEGER*8 STM_BAND_ENTRIES
      LOGICAL STM_ABANDONED

      DO J = 1, LEN_SYMBOLIC_HEADER
         IWORK(J) = 0
      END DO
      K = NO_BAND
      IF (ORDERED .EQ. 0) K = STM_KEPT_BAND(N, COLPTR, ROWIND)
      IWORK(S_N) = N
      IWORK(S_BANDWIDTH) = K
      IF (K .NE. NO_BAND) THEN
         IWORK(S_FORM) = FORM_BAND
         IF (K .GT. WIDE) IWORK(S_FORM) = FORM_FRONTS
         IWORK(S_BLOCK) = MIN(8*(1 + K/32), 256)
         IWORK(S_FRONTS) = (N - 1)/IWORK(S_BLOCK) + 1
         LSYM = LEN_SYMBOLIC_HEADER
         ENTRIES = STM_BAND_ENTRIES(N, K)
         FLOPS = DBLE(K + 1)**2*(N - 2*DBLE(K)/3)
      ELSE
         VECTORS = LEN_SYMBOLIC_HEADER + 1
         POOL = VECTORS + W_VECTORS*(N + 1)
         CALL STM_GROW_TREE(N, COLPTR, ROWIND, ORDERED, ORDER,
     &                      IWORK(VECTORS), IWORK(POOL), IWORK(S_N), K)
         IF (STM_ABANDONED(IWORK(S_N))) RETURN
         IWORK(S_FRONTS) = K
         CALL STM_MEASURE_TREE(N, COLPTR(N+1) - 1, IWORK(VECTORS),
     &                         IWORK, LSYM, ENTRIES, FLOPS)
      END IF
      END

      SUBROUTINE STM_GROW_TREE(N, COLPTR, ROWIND, ORDERED, ORDER, W,
     &                         POOL, WANTED, NFRONTS)
C     Fill the vectors W, and leave the graph in POOL.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ORDERED, ORDER(*)
      INTEGER W(N+1,W_VECTORS), POOL(*), WANTED, NFRONTS
      INTEGER J, NV, ROOM, S
      PARAMETER (S = W_SCRATCH)
      INTEGER*8 STM_POOL_LENGTH
      DOUBLE PRECISION FLOPS
      LOGICAL STM_ABANDONED

      CALL STM_GRAPH(N, COLPTR, ROWIND, W(1,W_START), POOL)
      IF (ORDERED .EQ. 0) THEN
         CALL STM_FIND_TWINS(N, W(1,W_START), POOL, NV, W(1,W_VERTEX),
     &                       W(1,W_WEIGHT), W(1,S))
         IF (NV .LT. N) CALL STM_COMPRESS_GRAPH(N, W(1,W_START), POOL,
     &                                          W(1,W_VERTEX))
         ROOM = W(NV+1,W_START)
         CALL STM_CHOOSE_ORDER(N, NV, W, POOL,
     &        INT(STM_POOL_LENGTH(N, COLPTR, 0)) - ROOM + 1, POOL(ROOM),
     &        WANTED)
         IF (STM_ABANDONED(WANTED)) RETURN
         IF (NV .LT. N) CALL STM_EXPAND_TREE(N, NV, W(1,W_VERTEX),
     &        W(1,W_WEIGHT), W(1,W_ORDER), W(1,W_POSITION),
     &        W(1,W_PARENT), W(1,W_BELOW), W(1,S))
      ELSE
         DO J = 1, N
            W(J,W_ORDER) = ORDER(J)
            W(J,W_VERTEX) = J
            W(J,W_WEIGHT) = 1
         END DO
         CALL STM_ORDERED_TREE(N, N, W, POOL, FLOPS)
      END IF
      CALL STM_AMALGAMATE(N, W(1,W_PARENT), W(1,W_BELOW), W(1,W_FRONT),
     &     NFRONTS, W(1,S), W(1,S+1), W(1,S+2), W(1,S+3), W(1,S+4))
      CALL STM_RENUMBER_TREE(N, W(1,S), W(1,W_ORDER), W(1,W_POSITION),
     &     W(1,W_PARENT), W(1,S+1))
      CALL STM_PERMUTE(N, W(1,S), W(1,W_BELOW), W(1,S+1))
      CALL STM_PERMUTE(N, W(1,S), W(1,W_FRONT), W(1,S+1))
      END

      SUBROUTINE STM_MEASURE_TREE(N, NZ, W, HEADER, LSYM, ENTRIES,
     &                            FLOPS)
C     Count the factor, choose its form, and lay out ISYM in HEADER.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INCLUDE 'planning.inc'
      INTEGER N, NZ, W(N+1,W_VECTORS), HEADER(LEN_SYMBOLIC_HEADER)
      INTEGER*8 LSYM, ENTRIES
      DOUBLE PRECISION FLOPS
C     Fronts do not pay while the columns are this short, on average
C     over the entries and at the longest.
      INTEGER SHORT_MEAN, SHORT_MAX
      PARAMETER (SHORT_MEAN = 10, SHORT_MAX = 100)
      INTEGER J, LONGEST
      INTEGER*8 LENGTH(S_ORDER:S_TARGET), ROWS

      ENTRIES = 0
      FLOPS = 0
      LONGEST = 0
      ROWS = 0
      DO J = 1, N
         ENTRIES = ENTRIES + W(J,W_BELOW) + 1
         FLOPS = FLOPS + DBLE(W(J,W_BELOW) + 1)**2
         LONGEST = MAX(LONGEST, W(J,W_BELOW))
         IF (J .EQ. N) EXIT
         IF (W(J,W_FRONT) .NE. W(J+1,W_FRONT)) ROWS = ROWS+W(J,W_BELOW)
      END DO

      DO J = S_FIRST, S_SIDE
         LENGTH(J) = HEADER(S_FRONTS) + 1
      END DO
      LENGTH(S_ROWS) = ROWS
      LENGTH(S_ORDER) = N
      LENGTH(S_ENTRY_START) = N + 1
      LENGTH(S_ENTRY_ROW) = NZ
      LENGTH(S_ENTRY_SOURCE) = NZ
      LENGTH(S_COLUMN_START) = N + 1
      LENGTH(S_COLUMN_ROWS) = ENTRIES - N + 1
      LENGTH(S_TARGET) = NZ
      HEADER(S_FORM) = FORM_FRONTS
      IF (FLOPS .LE. SHORT_MEAN*DBLE(ENTRIES) .AND.
     &    LONGEST .LE. SHORT_MAX) HEADER(S_FORM) = FORM_COLUMNS
      LSYM = LEN_SYMBOLIC_HEADER
      DO J = S_ORDER, S_TARGET
         IF (J .GT. S_SIDE .AND. HEADER(S_FORM) .EQ. FORM_FRONTS) EXIT
         IF (LSYM .LE. HUGE(J)) HEADER(J) = INT(LSYM)
         LSYM = LSYM + LENGTH(J)
      END DO
      END
