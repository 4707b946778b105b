C     The host of STM_ADVANCE behind TENSD and pystenmin.legacy.  It is
C     a reverse-communication machine itself: session.f holds its memory
C     and runs one job after another, until a job sets a task for the
C     caller.  The tasks keep the names that solver.inc gives them.
      INCLUDE 'solver.inc'
      INCLUDE 'codes.inc'
      INTEGER NO_TASK
      PARAMETER (NO_TASK = -1)

C     Which entry point was called.  Those of 1997 print in another
C     layout, and the short one asks for more workspace.
      INTEGER ENTRY_PAPER, ENTRY_ROBUST, ENTRY_SHORT_1997, ENTRY_1997
      PARAMETER (ENTRY_PAPER = 0, ENTRY_ROBUST = 1)
      PARAMETER (ENTRY_SHORT_1997 = 2, ENTRY_1997 = 3)

C     Values of GRDFLG and HSNFLG, of MSG on entry, and of INFORM.
      INTEGER DIFFERENCED, CHECKED, TRUSTED
      PARAMETER (DIFFERENCED = 0, CHECKED = 1, TRUSTED = 2)
      INTEGER PRINT_NOTHING, PRINT_SUMMARY, PRINT_ITERATIONS
      PARAMETER (PRINT_NOTHING = 0, PRINT_SUMMARY = 1)
      PARAMETER (PRINT_ITERATIONS = 2)
      INTEGER OWN_PRODUCT, CALLERS_PRODUCT, AWAITING_PRODUCT
      PARAMETER (OWN_PRODUCT = 0, CALLERS_PRODUCT = 1)
      PARAMETER (AWAITING_PRODUCT = 2)

C     Text is handed back in one string: lines of the report, each ended
C     by CHAR(10), or the reason for a refusal as a single paragraph.
      INTEGER LEN_TEXT
      PARAMETER (LEN_TEXT = 1024)

C     The host's integer state HS.  K_STAGE is 0 when a job begins.
C     K_ENTRIES is NZ as the caller last gave it.  K_GRDFLG and K_HSNFLG
C     go from CHECKED to TRUSTED.  K_ASKED is the solver's last task.
C     K_CODE is 0 until the end, and then TERMCD or MSG.  K_LONG is 1
C     if this pattern takes long to factor.  K_LAYOUT is that of the
C     report.
      INTEGER K_JOB, K_STAGE, K_N, K_LIRN, K_LICN, K_ENTRIES, K_GRDFLG
      INTEGER K_HSNFLG, K_PRINT, K_COLOURS, K_ANALYSED, K_CODE, K_ASKED
      INTEGER K_LONG, K_LAYOUT, LEN_HS
      PARAMETER (K_JOB = 1, K_STAGE = 2, K_N = 3, K_LIRN = 4)
      PARAMETER (K_LICN = 5, K_ENTRIES = 6, K_GRDFLG = 7, K_HSNFLG = 8)
      PARAMETER (K_PRINT = 9, K_COLOURS = 10, K_ANALYSED = 11)
      PARAMETER (K_CODE = 12, K_ASKED = 13, K_LONG = 14)
      PARAMETER (K_LAYOUT = 15, LEN_HS = 15)
      INTEGER LAYOUT_1994, LAYOUT_1997
      PARAMETER (LAYOUT_1994 = 1, LAYOUT_1997 = 2)

C     Jobs.  JOB_RELAY takes the answer to a task that went to the
C     caller as the solver set it.  JOB_GRADIENT and JOB_HESSIAN take
C     differences, in place of a derivative or to check one.
      INTEGER JOB_ADVANCE, JOB_RELAY, JOB_GRADIENT, JOB_PATTERN
      INTEGER JOB_COLOUR, JOB_HESSIAN, JOB_ANALYSE, JOB_FACTOR
      PARAMETER (JOB_ADVANCE = 1, JOB_RELAY = 2, JOB_GRADIENT = 3)
      PARAMETER (JOB_PATTERN = 4, JOB_COLOUR = 5, JOB_HESSIAN = 6)
      PARAMETER (JOB_ANALYSE = 7, JOB_FACTOR = 8)

C     Blocks of memory, the integer ones first.  A job that needs a
C     block of another length sets WANTED (INTEGER*8) and returns.  It
C     is called again with a fresh block; the contents are not kept.
      INTEGER B_COLPTR, B_ROWIND, B_MAP, B_PLAN, B_IWORK, B_ISYM, B_IFAC
      INTEGER B_V, B_HVAL, B_WORK, B_RFAC, LEN_WANTED
      PARAMETER (B_COLPTR = 1, B_ROWIND = 2, B_MAP = 3, B_PLAN = 4)
      PARAMETER (B_IWORK = 5, B_ISYM = 6, B_IFAC = 7, B_V = 8)
      PARAMETER (B_HVAL = 9, B_WORK = 10, B_RFAC = 11, LEN_WANTED = 11)
