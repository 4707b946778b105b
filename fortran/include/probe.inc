C     The routines that difference or check derivatives ask for values
C     by reverse communication.  Their state is IP(LEN_IP) and
C     RP(LEN_RP).  The host sets IP(P_STAGE) to 0 and calls.  While
C     IP(P_STAGE) comes back nonzero, it evaluates and calls again.  A
C     check asks for one point, XP, at a time.
      INTEGER LEN_IP, LEN_RP, P_STAGE
      PARAMETER (LEN_IP = 128, LEN_RP = 128, P_STAGE = 1)

C     A difference asks for IP(P_BUSY) points, which may be evaluated
C     side by side: one for each of the first lanes in IL(LEN_IL, LANES)
C     and RL(LEN_RL, LANES).  A lane works on one variable, entry or
C     colour, and then takes the next, IP(P_ITEM).  The host chooses
C     LANES, and the result does not depend on it.
      INTEGER LEN_IL, LEN_RL, P_BUSY, P_ITEM, P_POSITION
      PARAMETER (LEN_IL = 8, LEN_RL = 9)
      PARAMETER (P_BUSY = 2, P_ITEM = 3, P_POSITION = 4)
C     From values, IP(P_AT_COLUMN) is the column of that item.  From
C     gradients, IP(P_STEPPED) is 1 once a first step has been taken.
      INTEGER P_AT_COLUMN, P_STEPPED
      PARAMETER (P_AT_COLUMN = 6, P_STEPPED = 7)
C     A lane wants f, in RL(P_ANSWER), at X with variable IL(P_FIRST)
C     set to RL(P_FIRST) and IL(P_SECOND) to RL(P_SECOND).  The two may
C     be the same.  A lane that wants a gradient has its colour in
C     IL(P_FIRST).  IL(P_STAGE) is 0 at the start and the end of its
C     work, and IL(P_POSITION) is its entry of HVAL.
      INTEGER P_FIRST, P_SECOND, P_ANSWER, P_ATTEMPT
      PARAMETER (P_FIRST = 2, P_SECOND = 3, P_ANSWER = 1, P_ATTEMPT = 5)
C     Its steps, and f after each.
      INTEGER P_A, P_B, P_C, P_FA, P_FB, P_FC
      PARAMETER (P_A = 4, P_B = 5, P_C = 6, P_FA = 7, P_FB = 8)
      PARAMETER (P_FC = 9)

C     A further step is one of these multiples of the first: on the same
C     side, or on the other.  They are not round, so that the function
C     cannot round both steps alike and hide it.
      REAL SECOND_SHARE, OTHER_SIDE
      PARAMETER (SECOND_SHARE = 0.381966, OTHER_SIDE = -0.8284271)

C     A probe whose answer is NaN or infinite is made again, on the
C     other side or shorter, up to this many times in all.
      INTEGER MAX_ATTEMPTS
      PARAMETER (MAX_ATTEMPTS = 8)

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
C     The columns of BOX in a check, and of WORK in one of the Hessian.
      INTEGER BOX_COLUMNS, CHECK_COLUMNS
      PARAMETER (BOX_COLUMNS = 3, CHECK_COLUMNS = 6)

C     What is known of the steps lasts through a run, in FIT(LEN_FIT)
C     and T(N, LEN_T), which STM_START_STEPS prepares.  After a fitted
C     gradient, the columns P_SLOPE_ERROR and P_VALUE_ERROR are the
C     errors that each axis has shown in g and in f.
      INTEGER LEN_FIT, LEN_T, P_SLOPE_ERROR, P_VALUE_ERROR
      PARAMETER (LEN_FIT = 16, LEN_T = 35)
      PARAMETER (P_SLOPE_ERROR = 3, P_VALUE_ERROR = 4)
C     Column P_TYPX has the typical sizes, from which searches start.
      INTEGER P_TYPX
      PARAMETER (P_TYPX = 5)
C     The length of a survey's own state, and its columns of N.
      INTEGER LEN_SURVEY, SURVEY_COLUMNS
      PARAMETER (LEN_SURVEY = 52, SURVEY_COLUMNS = 3)
