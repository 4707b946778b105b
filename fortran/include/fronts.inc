C     The private part of a factorization.  Include factor.inc first.

C     F_FORM is the form of the factor now held.  F_RECORDS, F_MATE and
C     F_LANES are offsets into IFAC, and the rest into RFAC.  A lane is
C     one thread's 2*N integers of scratch.
      INTEGER F_MODE, F_FORM, F_RECORDS, F_MATE, F_LANES
      INTEGER F_SCALE, F_PIVOTS, F_SCRATCH
      PARAMETER (F_MODE = 11, F_FORM = 12, F_RECORDS = 13, F_MATE = 14)
      PARAMETER (F_LANES = 15, F_SCALE = 16, F_PIVOTS = 17)
      PARAMETER (F_SCRATCH = 18)

C     D is kept by variable: PIVOTS(1, V) is the diagonal.  If MATE(V)
C     is not 0, it shares a 2 by 2 block with V, and PIVOTS(2, V) is the
C     entry between them.

C     The largest multipliers of a 1 by 1 and of a 2 by 2 pivot.
C     Stability would allow a larger GROWTH, but the rank of a
C     semidefinite matrix would not.
      INTEGER GROWTH, PAIR_GROWTH
      PARAMETER (GROWTH = 2, PAIR_GROWTH = 10)

C     What counts as zero in an equilibrated matrix, in rounding errors.
      INTEGER NULL_UNITS
      PARAMETER (NULL_UNITS = 16)

C     The right-hand sides that the scratch in RFAC serves at a time.
      INTEGER SOLVE_WIDTH
      PARAMETER (SOLVE_WIDTH = 3)

C     A piece is a run of fronts with memory of its own, so that pieces
C     can be factored side by side.  Their table starts at
C     FHEAD(F_TABLE).  Each has three regions: the indices (in IFAC),
C     the columns of L, and the stacks.  P_BASE + a region is its
C     offset, and P_ROOM + a region its length.
      INTEGER F_TABLE, LEN_PIECE, MAX_PIECES
      PARAMETER (F_TABLE = 25, LEN_PIECE = 10, MAX_PIECES = 100)
      INTEGER P_FIRST, P_LAST, P_OUTCOME, P_DELAYS, P_BASE, P_ROOM
      PARAMETER (P_FIRST = 1, P_LAST = 2, P_OUTCOME = 3, P_DELAYS = 4)
      PARAMETER (P_BASE = 4, P_ROOM = 7)
      INTEGER INDICES, COLUMNS, STACKS
      PARAMETER (INDICES = 1, COLUMNS = 2, STACKS = 3)
      INTEGER PIECE_STOPPED, PIECE_DONE, PIECE_FULL
      PARAMETER (PIECE_STOPPED = 0, PIECE_DONE = 1, PIECE_FULL = 2)

C     The record of a factored front.  Of its R_ROWS variables, listed
C     after offset R_INDEX, the first R_PIVOTS were eliminated and the
C     next R_DELAYED put off.  R_PANEL is the offset of its columns of L
C     and R_BLOCK that of its contribution block.  Each takes two
C     integers, the digits of the offset in base WORD.
      INTEGER LEN_RECORD, R_ROWS, R_PIVOTS, R_DELAYED, R_INDEX
      INTEGER R_PANEL, R_BLOCK
      PARAMETER (LEN_RECORD = 8, R_ROWS = 1, R_PIVOTS = 2)
      PARAMETER (R_DELAYED = 3, R_INDEX = 4, R_PANEL = 5, R_BLOCK = 7)
      INTEGER*8 WORD
      PARAMETER (WORD = 2**30)

C     A leaf of the tree with at most THIN columns leaves no block, if
C     they all serve as 1 by 1 pivots: its R_BLOCK is NO_BLOCK, and its
C     parent subtracts L D L' itself.  The blocks of the many leaves of
C     one parent would otherwise take far more memory than L.
      INTEGER THIN, NO_BLOCK
      PARAMETER (THIN = 4, NO_BLOCK = -1)

C     The most columns, and the most pivots, in one matrix product.
      INTEGER MAX_WIDTH, MAX_DEPTH
      PARAMETER (MAX_WIDTH = 192, MAX_DEPTH = 384)
