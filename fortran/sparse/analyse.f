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
      LWORK = LWORK + W_VECTORS*(N + 1_8) + STM_POOL_LENGTH(N, COLPTR)
      END

      INTEGER*8 FUNCTION STM_POOL_LENGTH(N, COLPTR)
C     Room for the graph, and half as much again for its elimination.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1)

      STM_POOL_LENGTH = 3*INT(COLPTR(N+1), 8)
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
C     IWORK    (out)  LWORK: for STM_STORE_ANALYSIS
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
     &                      IWORK(VECTORS), IWORK(POOL), K)
         IWORK(S_FRONTS) = K
         CALL STM_MEASURE_TREE(N, COLPTR(N+1) - 1, IWORK(VECTORS),
     &                         IWORK, LSYM, ENTRIES, FLOPS)
      END IF
      END

      SUBROUTINE STM_GROW_TREE(N, COLPTR, ROWIND, ORDERED, ORDER, W,
     &                         POOL, NFRONTS)
C     Fill the vectors W, and leave the graph in POOL.
      IMPLICIT NONE
      INCLUDE 'planning.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ORDERED, ORDER(*)
      INTEGER W(N+1,W_VECTORS), POOL(*), NFRONTS
      INTEGER J, S
      PARAMETER (S = W_SCRATCH)
      INTEGER*8 STM_POOL_LENGTH

      IF (ORDERED .EQ. 0) THEN
C        The ordering borrows all the vectors after W_START.
         CALL STM_GRAPH(N, COLPTR, ROWIND, W(1,W_START), POOL)
         CALL STM_MINIMUM_DEGREE(N, W(1,W_START),
     &        INT(STM_POOL_LENGTH(N, COLPTR)), POOL, W(1,W_START+4),
     &        W(1,W_START+1), W(1,W_START+2), W(1,W_ORDER))
      ELSE
         DO J = 1, N
            W(J,W_ORDER) = ORDER(J)
         END DO
      END IF
      CALL STM_GRAPH(N, COLPTR, ROWIND, W(1,W_START), POOL)
      CALL STM_ELIMINATION_TREE(N, W(1,W_START), POOL, W(1,W_ORDER),
     &     W(1,W_POSITION), W(1,W_PARENT), W(1,S))
      CALL STM_POSTORDER(N, W(1,W_PARENT), W(1,S), W(1,S+1))
      CALL STM_RENUMBER_TREE(N, W(1,S), W(1,W_ORDER), W(1,W_POSITION),
     &     W(1,W_PARENT), W(1,S+1))
      CALL STM_COLUMN_COUNTS(N, W(1,W_START), POOL, W(1,W_ORDER),
     &     W(1,W_POSITION), W(1,W_PARENT), W(1,W_BELOW), W(1,S),
     &     W(1,S+1), W(1,S+2))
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
