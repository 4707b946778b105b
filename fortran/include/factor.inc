C     A factorization is four arrays: the header FHEAD (INTEGER*8), the
C     analysis ISYM (INTEGER, read only), IFAC (INTEGER) and RFAC (real).

C     What the caller wants.  FACTOR_DEFINITE gives up at the first
C     pivot that is not positive; FACTOR_GENERAL pivots and finds the
C     inertia of any matrix.
      INTEGER FACTOR_DEFINITE, FACTOR_GENERAL
      PARAMETER (FACTOR_DEFINITE = 1, FACTOR_GENERAL = 2)

C     The entries of FHEAD that callers read.  F_COMPLETE is 1 when the
C     factor can be used, and 0 after FACTOR_DEFINITE gave up.
      INTEGER F_COMPLETE, F_POSITIVE, F_NEGATIVE, F_ZERO
      PARAMETER (F_COMPLETE = 1, F_POSITIVE = 2, F_NEGATIVE = 3)
      PARAMETER (F_ZERO = 4)

C     Which direction STM_PIVOT_DIRECTION returns.
      INTEGER DIRECTION_NEGATIVE, DIRECTION_NULL
      PARAMETER (DIRECTION_NEGATIVE = 1, DIRECTION_NULL = 2)
