C     Every check comes down to comparing the gradient of one scalar
C     function with a given vector.  Groups of variables are screened by
C     a slope along a random direction, and a group that disagrees is
C     bisected down to one variable.  Only that variable's own slope can
C     be found wrong, so a false suspicion costs only evaluations.

      SUBROUTINE STM_START_COMPARISON(N, X, GIVEN, BOX, GROUPS, RATIO,
     &                                LIST, ROW, IP, RP)
C     Prepare to compare in up to GROUPS groups, with relative steps
C     from RATIO down.  Faults go to LIST, as entries of ROW unless that
C     is 0.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, GROUPS, LIST, ROW, IP(LEN_IP)
CS    REAL             X(N), GIVEN(N), BOX(*), RATIO, RP(LEN_RP)
CS    REAL             STM_LARGEST_SCALED
CD    DOUBLE PRECISION X(N), GIVEN(N), BOX(*), RATIO, RP(LEN_RP)
CD    DOUBLE PRECISION STM_LARGEST_SCALED
      IP(C_PHASE) = STARTING
      IP(C_GROUPS) = MIN(N, GROUPS)
      IP(C_LIST) = LIST
      IP(C_ROW) = ROW
      IP(GROUP_LIST+P_FAULTS) = 0
      RP(C_FIRST_RATIO) = RATIO
      RP(C_LARGEST) = STM_LARGEST_SCALED(N, X, GIVEN, BOX)
C     A sum over a row dilutes the error of one entry, so a row becomes
C     a suspect more easily than an entry becomes a fault.
      RP(C_TOLERANCE) = TOLERANCE
      IF (LIST .EQ. ROW_LIST) RP(C_TOLERANCE) = TOLERANCE**2
      END

      SUBROUTINE STM_COMPARE_SLOPES(N, X, GIVEN, BOX, NOISE, XP, FP,
     &                              FERROR, IP, RP)
C     Take the function's value FP at the last XP, with rounding error
C     FERROR, and make the next XP unless IP(C_PHASE) is then FINISHED.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, IP(LEN_IP), J
CS    REAL             X(N), GIVEN(N), BOX(*), NOISE, XP(N), FP, FERROR
CS    REAL             RP(LEN_RP)
CD    DOUBLE PRECISION X(N), GIVEN(N), BOX(*), NOISE, XP(N), FP, FERROR
CD    DOUBLE PRECISION RP(LEN_RP)
      LOGICAL COMPLETE, FINITE
      IF (IP(C_PHASE) .EQ. STARTING) THEN
         IP(C_PHASE) = SCREENING
         IP(C_GROUP) = 0
         CALL STM_NEXT_GROUP(N, IP, RP)
      ELSE
         CALL STM_RECORD_VALUE(FP, FERROR + NOISE*RP(C_LARGEST),
     &                         COMPLETE, FINITE, IP, RP)
         J = IP(C_FIRST)
         IF (COMPLETE .AND. IP(C_PHASE) .EQ. JUDGING) THEN
            CALL STM_JUDGE_SLOPE(J, BOX(J), GIVEN(J),
     &                           NOISE, FINITE, COMPLETE, IP, RP)
            IF (COMPLETE) CALL STM_NEXT_SUSPECT(IP, RP)
         ELSE IF (COMPLETE .AND. IP(C_PHASE) .EQ. AVERAGING) THEN
            CALL STM_ADD_TO_AVERAGE(J, BOX(J), GIVEN(J), FINITE,
     &                              COMPLETE, IP, RP)
            IF (COMPLETE) CALL STM_NEXT_SUSPECT(IP, RP)
         ELSE IF (COMPLETE) THEN
            CALL STM_NARROW_DOWN(N, FINITE, IP, RP)
         END IF
      END IF
      IF (IP(C_PHASE) .EQ. FINISHED) RETURN
      CALL STM_STENCIL_POINT(N, X, GIVEN, BOX, XP, IP, RP)
      END

      SUBROUTINE STM_NARROW_DOWN(N, FINITE, IP, RP)
C     Decide from a measurement over a range what to measure next.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, IP(LEN_IP), FIRST, LAST
      LOGICAL FINITE, AGAIN
CS    REAL             RP(LEN_RP), EXCESS, FRACTION, ZERO, STM_EXCESS
CD    DOUBLE PRECISION RP(LEN_RP), EXCESS, FRACTION, ZERO, STM_EXCESS
CS    REAL             ERROR
CD    DOUBLE PRECISION ERROR
      PARAMETER (ZERO = 0)
      FIRST = IP(C_FIRST)
      LAST = IP(C_LAST)
C     A step that is too long for the function would hide any fault.
      AGAIN = .NOT. FINITE
      IF (FINITE) AGAIN = RP(C_THIRD) .GT.
     &   MAX(TOLERANCE/10*ABS(RP(C_FOUND)), 100*RP(C_ROUNDING))
      IF (AGAIN .AND. IP(C_TRIES) .LT. MAX_ATTEMPTS) THEN
         CALL STM_SHORTEN_STEP(IP, RP)
         RETURN
      END IF
      EXCESS = 0
      IF (FINITE) THEN
         FRACTION = 0
         IF (FIRST .EQ. LAST) FRACTION = RP(C_TOLERANCE)
         ERROR = 2*RP(C_THIRD) + RP(C_ROUNDING)
C        In single precision, rounding keeps the step so long that the
C        error of a second-order slope would hide a fault.  The slope
C        found is of fourth order, and is trusted for a suspicion, with
C        its usual rounding error in place of the bound.
CS       IF (.NOT. AGAIN) ERROR = USUAL_ROUNDING*RP(C_ROUNDING)
         EXCESS = STM_EXCESS(RP(C_CLAIMED), RP(C_FOUND), ERROR,
     &                       FRACTION)
      ELSE
         IP(P_UNCHECKED) = 1
      END IF
      IF (IP(C_PHASE) .EQ. SCREENING) THEN
         IF (EXCESS .GT. 0) CALL STM_RANK(GROUP_LIST, EXCESS, FIRST,
     &                                    LAST, ZERO, ZERO, IP, RP)
         CALL STM_NEXT_GROUP(N, IP, RP)
      ELSE IF (IP(C_PHASE) .EQ. FIRST_HALF) THEN
         RP(C_HALF) = EXCESS
         IF (EXCESS .GT. RP(C_WHOLE)/2) THEN
            CALL STM_SUSPECT_RANGE(FIRST, LAST, EXCESS, IP, RP)
         ELSE
            IP(C_PHASE) = SECOND_HALF
            CALL STM_MEASURE_RANGE(LAST + 1, IP(C_HIGH), IP, RP)
         END IF
      ELSE IF (MAX(EXCESS, RP(C_HALF)) .LE. 0) THEN
         CALL STM_NEXT_SUSPECT(IP, RP)
      ELSE IF (EXCESS .GT. RP(C_HALF)) THEN
         CALL STM_SUSPECT_RANGE(FIRST, LAST, EXCESS, IP, RP)
      ELSE
         CALL STM_SUSPECT_RANGE((IP(C_LOW)), FIRST - 1, (RP(C_HALF)),
     &                          IP, RP)
      END IF
      END

      SUBROUTINE STM_NEXT_GROUP(N, IP, RP)
C     Screen the next group, or after the last one turn to the suspects.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, IP(LEN_IP), FIRST, LAST
      INTEGER*8 DONE
CS    REAL             RP(LEN_RP)
CD    DOUBLE PRECISION RP(LEN_RP)
      DONE = IP(C_GROUP)
      IF (DONE .EQ. IP(C_GROUPS)) THEN
         IP(C_GROUP) = 0
         CALL STM_NEXT_SUSPECT(IP, RP)
      ELSE
         FIRST = INT(DONE*N/IP(C_GROUPS)) + 1
         LAST = INT((DONE + 1)*N/IP(C_GROUPS))
         IP(C_GROUP) = IP(C_GROUP) + 1
         CALL STM_MEASURE_RANGE(FIRST, LAST, IP, RP)
      END IF
      END

      SUBROUTINE STM_NEXT_SUSPECT(IP, RP)
C     Turn to the next group that disagreed, or finish.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER IP(LEN_IP), K
CS    REAL             RP(LEN_RP)
CD    DOUBLE PRECISION RP(LEN_RP)
      IF (IP(C_GROUP) .EQ. IP(GROUP_LIST+P_FAULTS) .OR.
     &    IP(IP(C_LIST)+P_FAULTS) .GE. IP(C_WANTED)) THEN
         IP(C_PHASE) = FINISHED
      ELSE
         IP(C_GROUP) = IP(C_GROUP) + 1
         K = GROUP_LIST + IP(C_GROUP)
         CALL STM_SUSPECT_RANGE(IP(P_ROW+K), IP(P_COLUMN+K),
     &                          RP(P_SCORE+K), IP, RP)
      END IF
      END

      SUBROUTINE STM_SUSPECT_RANGE(LOW, HIGH, EXCESS, IP, RP)
C     Variables LOW to HIGH disagree by EXCESS: halve them, or judge the
C     one that is left.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER LOW, HIGH, IP(LEN_IP)
CS    REAL             EXCESS, RP(LEN_RP)
CD    DOUBLE PRECISION EXCESS, RP(LEN_RP)
      IP(C_LOW) = LOW
      IP(C_HIGH) = HIGH
      RP(C_WHOLE) = EXCESS
      IP(C_PHASE) = FIRST_HALF
      IF (LOW .EQ. HIGH) IP(C_PHASE) = JUDGING
      CALL STM_MEASURE_RANGE(LOW, LOW + (HIGH - LOW)/2, IP, RP)
      END

      SUBROUTINE STM_JUDGE_SLOPE(J, SCALE, GIVEN, NOISE, FINITE,
     &                           SETTLED, IP, RP)
C     Judge variable J from ever shorter steps.  It is cleared by any
C     step that clearly gives the slope claimed.  Otherwise the verdict
C     comes from the step with the least error, after all have been
C     seen.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER J, IP(LEN_IP)
      LOGICAL FINITE, SETTLED, WRONG
CS    REAL             SCALE, GIVEN, NOISE, RP(LEN_RP)
CD    DOUBLE PRECISION SCALE, GIVEN, NOISE, RP(LEN_RP)
      IF (IP(C_TRIES) .EQ. 1) THEN
         IP(C_HAVE_LAST) = 0
         IP(C_MOVED) = 0
         RP(C_BEST_RATIO) = 0
         RP(C_BEST_ERROR) = HUGE(NOISE)
         RP(C_SCATTER) = 0
      END IF
      IF (FINITE) THEN
         SETTLED = ABS(RP(C_CLAIMED) - RP(C_FOUND)) + RP(C_THIRD) +
     &             RP(C_ROUNDING) .LT. RP(C_TOLERANCE)*ABS(RP(C_FOUND))
         IF (SETTLED) RETURN
         CALL STM_KEEP_BEST_STEP(IP, RP)
      ELSE
         IP(C_HAVE_LAST) = 0
      END IF
      SETTLED = IP(C_TRIES) .GT. 2 .AND. RP(C_RATIO) .LT. 1000*NOISE
      IF (.NOT. SETTLED) THEN
         CALL STM_SHORTEN_STEP(IP, RP)
      ELSE IF (RP(C_BEST_RATIO) .EQ. 0) THEN
         IF (IP(C_MOVED) .EQ. 0) IP(P_UNCHECKED) = 1
      ELSE
         CALL STM_REPORT_SLOPE(J, SCALE, GIVEN, RP(C_BEST_FOUND),
     &        RP(C_BEST_ERROR) + 2*RP(C_SCATTER), WRONG, IP, RP)
C        Only single precision is so coarse that an average shows more.
C        It cannot where no step has changed the function.
CS       SETTLED = WRONG .OR. IP(C_ORDER) .GT. 1 .OR. IP(C_MOVED) .EQ. 0
         IF (.NOT. SETTLED) CALL STM_START_AVERAGE(IP, RP)
      END IF
      END

      SUBROUTINE STM_REPORT_SLOPE(J, SCALE, GIVEN, FOUND, ERROR, WRONG,
     &                            IP, RP)
C     List variable J as WRONG if GIVEN is too far from the slope FOUND,
C     which has that ERROR.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER J, IP(LEN_IP)
      LOGICAL WRONG
CS    REAL             SCALE, GIVEN, FOUND, ERROR, RP(LEN_RP), UNIT
CD    DOUBLE PRECISION SCALE, GIVEN, FOUND, ERROR, RP(LEN_RP), UNIT
CS    REAL             STM_EXCESS, STM_WEIGHT
CD    DOUBLE PRECISION STM_EXCESS, STM_WEIGHT
      UNIT = STM_WEIGHT(J, 1)*SCALE
      WRONG = STM_EXCESS(GIVEN*UNIT, FOUND, ERROR, RP(C_TOLERANCE))
     &        .GT. 0
      IF (WRONG) CALL STM_RANK(IP(C_LIST),
     &   ABS(GIVEN - FOUND/UNIT)*SCALE, MAX(J, IP(C_ROW)),
     &   MIN(J, IP(C_ROW)), GIVEN, FOUND/UNIT, IP, RP)
      END

      SUBROUTINE STM_KEEP_BEST_STEP(IP, RP)
C     Use this measurement to bound the error of the one before it.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER IP(LEN_IP)
CS    REAL             RP(LEN_RP), KINK, ERROR
CD    DOUBLE PRECISION RP(LEN_RP), KINK, ERROR
      LOGICAL FLAT
C     Once a longer step has changed the function, a step that does not
C     has been lost in rounding, and says nothing of the slope.
      FLAT = RP(C_FOUND) .EQ. 0 .AND. RP(C_BEND) .EQ. 0
      IF (FLAT .AND. IP(C_MOVED) .EQ. 1) IP(C_HAVE_LAST) = 0
      IF (.NOT. FLAT) IP(C_MOVED) = 1
      IF (IP(C_HAVE_LAST) .EQ. 1) THEN
C        Curvature bends the slope in proportion to the step.  What is
C        left is a kink, where the slope of either side is right.
         KINK = ABS(SHORTER*RP(C_BEND) - RP(C_LAST_BEND))/(SHORTER - 1)
C        In single precision, rounding can hide a good part of a kink.
CS       KINK = 2*KINK
         ERROR = RP(C_LAST_ERROR) + KINK +
     &           2*ABS(RP(C_FOUND) - RP(C_LAST_FOUND))
         IF (ERROR .LT. RP(C_BEST_ERROR)) THEN
            RP(C_BEST_FOUND) = RP(C_LAST_FOUND)
            RP(C_BEST_ERROR) = ERROR
            RP(C_BEST_RATIO) = RP(C_RATIO)*SHORTER
            RP(C_SCATTER) = 0
         END IF
      END IF
C     At short steps the third difference is noise, which would be
C     smaller at the best step by a power of the ratio of the two.
      IF (RP(C_BEST_RATIO) .GT. 0) RP(C_SCATTER) = MAX(RP(C_SCATTER),
     &   RP(C_THIRD)*(RP(C_RATIO)/RP(C_BEST_RATIO))**IP(C_ORDER))
      IP(C_HAVE_LAST) = 1
      RP(C_LAST_FOUND) = RP(C_FOUND)
      RP(C_LAST_BEND) = RP(C_BEND)
      RP(C_LAST_ERROR) = 2*RP(C_THIRD) + RP(C_ROUNDING)
      END
