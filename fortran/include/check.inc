C     The private state of the derivative checks, within IP and RP.
      INCLUDE 'probe.inc'

C     Two values disagree when they differ by more than this fraction of
C     the larger, after allowing for the error of the differences.
      REAL TOLERANCE
      PARAMETER (TOLERANCE = 0.01)
C     A function may move X by this many roundings.
      INTEGER X_ROUNDINGS
      PARAMETER (X_ROUNDINGS = 8)
C     Each step that is tried is this many times shorter than the last.
      INTEGER SHORTER
      PARAMETER (SHORTER = 6)
C     The longest relative step, and how many steps from its centre a
C     stencil is allowed for.
      REAL LONGEST
      INTEGER REACH
      PARAMETER (LONGEST = 0.03, REACH = 3)
C     The bound on a slope's rounding error allows for four errors of
C     NOISE*|f|.  This part of it is one error of half that size, which
C     is the most that rounding f once can make.
      REAL USUAL_ROUNDING
      PARAMETER (USUAL_ROUNDING = 0.125)
C     The number of stencils in an average.  Their mean is then several
C     times more accurate than the spread that is allowed for.
      INTEGER STENCILS
      PARAMETER (STENCILS = 32)

C     Three ranked lists have the layout of the faults in probe.inc, at
C     these offsets: the faults, the groups of variables that may hold
C     one, and the rows of the Hessian that may.
      INTEGER FAULT_LIST, GROUP_LIST, ROW_LIST, LIST_LENGTH, P_SCORE
      PARAMETER (FAULT_LIST = 0, GROUP_LIST = 24, ROW_LIST = 48)
      PARAMETER (LIST_LENGTH = 8, P_SCORE = 5)

C     The phases of a comparison of slopes.
      INTEGER FINISHED, STARTING, SCREENING, FIRST_HALF, SECOND_HALF
      INTEGER JUDGING, AVERAGING
      PARAMETER (FINISHED = 0, STARTING = 1, SCREENING = 2)
      PARAMETER (FIRST_HALF = 3, SECOND_HALF = 4, JUDGING = 5)
      PARAMETER (AVERAGING = 6)

C     A comparison: its phase, its number of groups and the current one,
C     the list that takes its faults, and the row that they lie in.
      INTEGER C_PHASE, C_GROUPS, C_GROUP, C_LIST, C_ROW
      PARAMETER (C_PHASE = 80, C_GROUPS = 81, C_GROUP = 82, C_LIST = 83)
      PARAMETER (C_ROW = 84)
C     The variables under suspicion, those being moved, the point of the
C     stencil, and how often the step has been shortened.
      INTEGER C_LOW, C_HIGH, C_FIRST, C_LAST, C_POINT, C_TRIES
      PARAMETER (C_LOW = 85, C_HIGH = 86, C_FIRST = 87, C_LAST = 88)
      PARAMETER (C_POINT = 89, C_TRIES = 90)
C     While judging: whether the last step gave numbers, and whether any
C     step has changed the function.
      INTEGER C_HAVE_LAST, C_MOVED
      PARAMETER (C_HAVE_LAST = 91, C_MOVED = 92)
C     Whether the user's values are differenced once or twice, and the
C     number of faults that is enough.
      INTEGER C_ORDER, C_WANTED
      PARAMETER (C_ORDER = 93, C_WANTED = 94)

C     The first relative step and the current one, the largest scaled
C     slope given, and the tolerance.
      INTEGER C_FIRST_RATIO, C_RATIO, C_LARGEST, C_TOLERANCE
      PARAMETER (C_FIRST_RATIO = 80, C_RATIO = 81, C_LARGEST = 82)
      PARAMETER (C_TOLERANCE = 83)
C     A measurement: the four values from C_VALUES + 1 on, the slope
C     claimed and the slope found, the third difference, the change of
C     slope across the stencil, and the rounding error.
      INTEGER C_VALUES, C_CLAIMED, C_FOUND, C_THIRD, C_BEND, C_ROUNDING
      PARAMETER (C_VALUES = 83, C_CLAIMED = 88, C_FOUND = 89)
      PARAMETER (C_THIRD = 90, C_BEND = 91, C_ROUNDING = 92)
C     How far the slopes disagree over the suspect range and over its
C     first half.
      INTEGER C_WHOLE, C_HALF
      PARAMETER (C_WHOLE = 93, C_HALF = 94)
C     While judging: the last measurement, the best, and the noise that
C     steps shorter than the best have shown.
      INTEGER C_LAST_FOUND, C_LAST_ERROR, C_LAST_BEND
      INTEGER C_BEST_FOUND, C_BEST_ERROR, C_BEST_RATIO, C_SCATTER
      PARAMETER (C_LAST_FOUND = 95, C_LAST_ERROR = 96, C_LAST_BEND = 97)
      PARAMETER (C_BEST_FOUND = 98, C_BEST_ERROR = 99)
      PARAMETER (C_BEST_RATIO = 100, C_SCATTER = 101)
C     A slope from f alone: the value ahead, and the length of the
C     direction, by which the slope is divided.
      INTEGER C_AHEAD, C_ALONG
      PARAMETER (C_AHEAD = 102, C_ALONG = 103)
C     While averaging: the mean and mean square of the slopes less the
C     best one, and their trend with the step; the mean bound on their
C     rounding; and the mean and trend of the bends.
      INTEGER C_MEAN, C_MEAN_SQUARE, C_TREND, C_MEAN_ROUNDING
      INTEGER C_MEAN_BEND, C_BEND_TREND
      PARAMETER (C_MEAN = 104, C_MEAN_SQUARE = 105, C_TREND = 106)
      PARAMETER (C_MEAN_ROUNDING = 107, C_MEAN_BEND = 108)
      PARAMETER (C_BEND_TREND = 109)
