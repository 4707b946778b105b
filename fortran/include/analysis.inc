C     The layout of ISYM: a header, then the arrays that it points to.
C     They number the variables in the order of elimination.
      INTEGER LEN_SYMBOLIC_HEADER
      PARAMETER (LEN_SYMBOLIC_HEADER = 20)

C     S_FORM is how a positive definite matrix is factored: as a band,
C     column by column, or by fronts.  Any other matrix goes by fronts.
      INTEGER S_N, S_FORM, S_FRONTS
      PARAMETER (S_N = 1, S_FORM = 2, S_FRONTS = 3)
      INTEGER FORM_BAND, FORM_COLUMNS, FORM_FRONTS
      PARAMETER (FORM_BAND = 1, FORM_COLUMNS = 2, FORM_FRONTS = 3)

C     A band keeps its order and has no arrays: its fronts are a chain,
C     with S_BLOCK columns to each.  Otherwise S_BANDWIDTH is NO_BAND.
      INTEGER S_BANDWIDTH, S_BLOCK, NO_BAND
      PARAMETER (S_BANDWIDTH = 4, S_BLOCK = 5, NO_BAND = -1)

C     Each pointer is an offset: item I is ISYM(ISYM(pointer) + I).
C     S_ORDER names the original variable.  The S_ENTRY arrays hold the
C     reordered lower triangle by columns, each diagonal first, and
C     where in HVAL each value lies.
      INTEGER S_ORDER, S_ENTRY_START, S_ENTRY_ROW, S_ENTRY_SOURCE
      PARAMETER (S_ORDER = 6, S_ENTRY_START = 7, S_ENTRY_ROW = 8)
      PARAMETER (S_ENTRY_SOURCE = 9)

C     The fronts, in postorder: first column, the rows below the last
C     column, the tree (0 for none), the subtree's share of a WHOLE
C     factorization's time, and the parity of the depth.
      INTEGER S_FIRST, S_ROW_START, S_ROWS, S_PARENT, S_CHILD, S_SIBLING
      INTEGER S_SHARE, S_SIDE, WHOLE
      PARAMETER (S_FIRST = 10, S_ROW_START = 11, S_ROWS = 12)
      PARAMETER (S_PARENT = 13, S_CHILD = 14, S_SIBLING = 15)
      PARAMETER (S_SHARE = 16, S_SIDE = 17, WHOLE = 2**30)

C     FORM_COLUMNS only: the strictly lower pattern of L, and the place
C     of each value of HVAL in the factor.
      INTEGER S_COLUMN_START, S_COLUMN_ROWS, S_TARGET
      PARAMETER (S_COLUMN_START = 18, S_COLUMN_ROWS = 19, S_TARGET = 20)
