C     The routines that difference or check derivatives ask for values
C     by reverse communication.  Their state is IP(LEN_IP) and
C     RP(LEN_RP).  The host sets IP(P_STAGE) to 0 and calls.  While
C     IP(P_STAGE) comes back nonzero, it evaluates at XP and calls
C     again.
      INTEGER LEN_IP, LEN_RP, P_STAGE
      PARAMETER (LEN_IP = 128, LEN_RP = 128, P_STAGE = 1)

C     A probe whose answer is NaN or infinite is made again, on the
C     other side or shorter, up to this many times in all.
      INTEGER MAX_ATTEMPTS
      PARAMETER (MAX_ATTEMPTS = 8)

C     Where a difference stands: the variable or colour, the attempt,
C     and the position in HVAL.
      INTEGER P_ITEM, P_ATTEMPT, P_POSITION
      PARAMETER (P_ITEM = 2, P_ATTEMPT = 3, P_POSITION = 4)
C     Its two steps, and f after each.
      INTEGER P_A, P_B, P_FA, P_FB
      PARAMETER (P_A = 1, P_B = 2, P_FA = 3, P_FB = 4)

C     The kinds of step: for a one-sided first difference, and for a
C     difference through three points.
      INTEGER TWO_POINT, THREE_POINT
      PARAMETER (TWO_POINT = 0, THREE_POINT = 1)

C     What a check found.  Fault K, from 1 to IP(P_FAULTS) and worst
C     first, is entry IP(P_ROW+K), IP(P_COLUMN+K), where the column is 0
C     for a gradient.  The user's value is RP(P_GIVEN+K), and
C     differences give RP(P_ESTIMATE+K).  IP(P_UNCHECKED) is 1 if some
C     entries could not be checked, because the function is not finite
C     around X.
      INTEGER P_FAULTS, P_ROW, P_COLUMN, P_GIVEN, P_ESTIMATE
      INTEGER P_UNCHECKED
      PARAMETER (P_FAULTS = 5, P_ROW = 5, P_COLUMN = 13, P_GIVEN = 13)
      PARAMETER (P_ESTIMATE = 21, P_UNCHECKED = 22)
C     The columns of WORK in a check of the Hessian.
      INTEGER CHECK_COLUMNS
      PARAMETER (CHECK_COLUMNS = 6)
