C     A factorization is four arrays: the header FHEAD (INTEGER*8), the
C     analysis ISYM (INTEGER, read only), IFAC (INTEGER) and RFAC
C     (real).  The host zeroes FHEAD(LEN_FHEAD) whenever it has a new
C     ISYM.
      INTEGER LEN_FHEAD
      PARAMETER (LEN_FHEAD = 1024)

C     What the caller wants.  FACTOR_DEFINITE gives up at the first
C     pivot that is not positive; FACTOR_GENERAL pivots and finds the
C     inertia of any matrix.
      INTEGER FACTOR_DEFINITE, FACTOR_GENERAL
      PARAMETER (FACTOR_DEFINITE = 1, FACTOR_GENERAL = 2)

C     How STM_FACTOR returns.  After FACTOR_NEEDS_ROOM the host calls
C     again with IFAC and RFAC of the lengths F_INTEGERS and F_REALS;
C     their contents need not be kept.  FACTOR_TOO_LARGE says that IFAC
C     would pass the integer range.
      INTEGER FACTOR_DONE, FACTOR_NEEDS_ROOM, FACTOR_TOO_LARGE
      PARAMETER (FACTOR_DONE = 0, FACTOR_NEEDS_ROOM = 1)
      PARAMETER (FACTOR_TOO_LARGE = 2)

C     The entries of FHEAD that callers read.  F_COMPLETE is 1 when the
C     factor can be used, and 0 after FACTOR_DEFINITE gave up.
      INTEGER F_COMPLETE, F_POSITIVE, F_NEGATIVE, F_ZERO
      PARAMETER (F_COMPLETE = 1, F_POSITIVE = 2, F_NEGATIVE = 3)
      PARAMETER (F_ZERO = 4)
      INTEGER F_INTEGERS, F_REALS
      PARAMETER (F_INTEGERS = 5, F_REALS = 6)

C     For a host with threads.  It sets F_THREADS before the first call.
C     STM_FACTOR_BEGIN then returns FACTOR_PENDING with F_PIECES pieces
C     of the tree to run.  Any thread may set F_HALT to 1 to end them
C     early.  F_DELAYS counts the times that a pivot was put off.
      INTEGER FACTOR_PENDING, F_THREADS, F_PIECES, F_HALT, F_DELAYS
      PARAMETER (FACTOR_PENDING = 3)
      PARAMETER (F_THREADS = 7, F_PIECES = 8, F_HALT = 9, F_DELAYS = 10)
