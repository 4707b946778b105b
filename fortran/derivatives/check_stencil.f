C     A check measures a slope at the four points X + T D, for T = 1,
C     -1, 2 and -2.  Each entry of D is the relative step RP(C_RATIO),
C     times the variable's size, times a random weight.  Slopes are per
C     unit of that ratio, so that different steps can be compared.

      FUNCTION STM_WEIGHT(J, STREAM)
C     A number of either sign and of size 1/2 to 1 that looks random in
C     J, so that the errors of two entries do not cancel.
      IMPLICIT NONE
      INTEGER J, STREAM, BITS
      INTEGER*8 K, PRIME
      PARAMETER (PRIME = 2147483647)
CS    REAL             STM_WEIGHT
CD    DOUBLE PRECISION STM_WEIGHT
      K = J
      K = MOD(K*1103515245 + STREAM*506952113, PRIME)
      K = MOD(K*K, PRIME)
      BITS = INT(K)
      STM_WEIGHT = (1024 + MOD(BITS/2, 1024))*(2*MOD(BITS, 2) - 1)
      STM_WEIGHT = STM_WEIGHT/2048
      END

      SUBROUTINE STM_CHECK_BOX(N, X, TYPX, BOUNDED, LOWER, UPPER, BOX)
C     The columns of BOX: each variable's size, and its two bounds.  The
C     size lets the longest stencil fit twice between them.  LOWER and
C     UPPER are read only if BOUNDED is 1.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, BOUNDED, J
CS    REAL             X(N), TYPX(N), LOWER(*), UPPER(*), BOX(N,3), ROOM
CD    DOUBLE PRECISION X(N), TYPX(N), LOWER(*), UPPER(*), BOX(N,3), ROOM
      DO J = 1, N
         BOX(J,1) = MAX(ABS(X(J)), TYPX(J))
         BOX(J,2) = -HUGE(X)
         BOX(J,3) = HUGE(X)
         IF (BOUNDED .EQ. 0) CYCLE
         BOX(J,2) = LOWER(J)
         BOX(J,3) = UPPER(J)
         ROOM = (UPPER(J) - LOWER(J))/(4*REACH*LONGEST)
         BOX(J,1) = MIN(BOX(J,1), ROOM)
      END DO
      END

      SUBROUTINE STM_RANDOM_MOVE(N, BOX, FIRST, LAST, STREAM, RATIO, XP)
C     Add to entries FIRST to LAST of XP their weights, times their
C     sizes, times RATIO.
      IMPLICIT NONE
      INTEGER N, FIRST, LAST, STREAM, J
CS    REAL             BOX(N), RATIO, XP(N), STM_WEIGHT
CD    DOUBLE PRECISION BOX(N), RATIO, XP(N), STM_WEIGHT
      DO J = FIRST, LAST
         XP(J) = XP(J) + RATIO*STM_WEIGHT(J, STREAM)*BOX(J)
      END DO
      END

      SUBROUTINE STM_STENCIL_PROBE(N, X, BOX, FIRST, LAST, POINT, RATIO,
     &                             XP)
C     Point 1 to 4 of the stencil that moves variables FIRST to LAST.
C     Its centre keeps clear of the bounds.  That may raise a suspicion,
C     but the verdict comes from ever shorter stencils, which tend to X.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, FIRST, LAST, POINT, J
CS    REAL             X(N), BOX(N,3), RATIO, XP(N), MARGIN
CD    DOUBLE PRECISION X(N), BOX(N,3), RATIO, XP(N), MARGIN
      DO J = 1, N
         MARGIN = REACH*RATIO*BOX(J,1)
         XP(J) = MIN(MAX(X(J), BOX(J,2) + MARGIN), BOX(J,3) - MARGIN)
      END DO
      CALL STM_RANDOM_MOVE(N, BOX, FIRST, LAST, 1,
     &     RATIO*((POINT + 1)/2*(2*MOD(POINT, 2) - 1)), XP)
      END

      SUBROUTINE STM_STENCIL_SLOPE(V1, V2, V3, V4, RATIO, FOUND, THIRD,
     &                             BEND)
C     From the four values: the slope to fourth order, the error that it
C     would have to second order, and half the change of slope from one
C     end of the stencil to the other.
      IMPLICIT NONE
CS    REAL             V1, V2, V3, V4, RATIO, FOUND, THIRD, BEND, NEAR
CS    REAL             FAR
CD    DOUBLE PRECISION V1, V2, V3, V4, RATIO, FOUND, THIRD, BEND, NEAR
CD    DOUBLE PRECISION FAR
      NEAR = (V1 - V2)/(2*RATIO)
      FAR = (V3 - V4)/(4*RATIO)
      FOUND = NEAR + (NEAR - FAR)/3
      THIRD = ABS(NEAR - FAR)
      BEND = ((V3 - V1) + (V4 - V2))/(2*RATIO)
      END

      SUBROUTINE STM_MEASURE_RANGE(FIRST, LAST, IP, RP)
C     Begin a measurement that moves variables FIRST to LAST.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER FIRST, LAST, IP(LEN_IP)
CS    REAL             RP(LEN_RP)
CD    DOUBLE PRECISION RP(LEN_RP)
      IP(C_FIRST) = FIRST
      IP(C_LAST) = LAST
      IP(C_POINT) = 0
      IP(C_TRIES) = 1
      RP(C_RATIO) = RP(C_FIRST_RATIO)
      END

      SUBROUTINE STM_SHORTEN_STEP(IP, RP)
C     Begin the same measurement again with a shorter step.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER IP(LEN_IP)
CS    REAL             RP(LEN_RP)
CD    DOUBLE PRECISION RP(LEN_RP)
      IP(C_POINT) = 0
      IP(C_TRIES) = IP(C_TRIES) + 1
      RP(C_RATIO) = RP(C_RATIO)/SHORTER
      END

      SUBROUTINE STM_STENCIL_POINT(N, X, GIVEN, BOX, XP, IP, RP)
C     The next point of the measurement.  The first also sets the slope
C     that GIVEN claims.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, IP(LEN_IP), J
CS    REAL             X(N), GIVEN(N), BOX(*), XP(N), RP(LEN_RP)
CS    REAL             STM_WEIGHT
CD    DOUBLE PRECISION X(N), GIVEN(N), BOX(*), XP(N), RP(LEN_RP)
CD    DOUBLE PRECISION STM_WEIGHT
      IP(C_POINT) = IP(C_POINT) + 1
      CALL STM_STENCIL_PROBE(N, X, BOX, IP(C_FIRST), IP(C_LAST),
     &                       IP(C_POINT), RP(C_RATIO), XP)
      IF (IP(C_POINT) .GT. 1) RETURN
      RP(C_ROUNDING) = 0
      RP(C_CLAIMED) = 0
      DO J = IP(C_FIRST), IP(C_LAST)
         RP(C_CLAIMED) = RP(C_CLAIMED) +
     &      GIVEN(J)*STM_WEIGHT(J, 1)*BOX(J)
      END DO
      END

      SUBROUTINE STM_RECORD_VALUE(FP, FERROR, COMPLETE, FINITE, IP, RP)
C     Take the value at the current point.  The measurement is COMPLETE
C     after the fourth, or after any that is not FINITE.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER IP(LEN_IP)
      LOGICAL COMPLETE, FINITE, STM_FINITE
CS    REAL             FP, FERROR, RP(LEN_RP)
CD    DOUBLE PRECISION FP, FERROR, RP(LEN_RP)
      FINITE = STM_FINITE(FP)
      COMPLETE = IP(C_POINT) .EQ. 4 .OR. .NOT. FINITE
      IF (.NOT. FINITE) RETURN
      RP(C_VALUES+IP(C_POINT)) = FP
      RP(C_ROUNDING) = MAX(RP(C_ROUNDING), 4*FERROR/RP(C_RATIO))
      IF (.NOT. COMPLETE) RETURN
      CALL STM_STENCIL_SLOPE(RP(C_VALUES+1), RP(C_VALUES+2),
     &     RP(C_VALUES+3), RP(C_VALUES+4), RP(C_RATIO), RP(C_FOUND),
     &     RP(C_THIRD), RP(C_BEND))
C     Where g vanishes, its error is the curvature times that of X.
      RP(C_ROUNDING) = RP(C_ROUNDING)
     &   + X_ROUNDINGS*EPSILON(FP)/RP(C_RATIO)*ABS(RP(C_BEND))
      FINITE = STM_FINITE(RP(C_FOUND))
      END

      FUNCTION STM_LARGEST_SCALED(N, X, V, BOX)
C     The largest finite product of an entry of V and its variable's
C     size: rounding X alone changes a function with gradient V by about
C     eps times this.
      IMPLICIT NONE
      INTEGER N, J
CS    REAL             STM_LARGEST_SCALED, X(N), V(N), BOX(*), TERM
CS    REAL             MOST
CD    DOUBLE PRECISION STM_LARGEST_SCALED, X(N), V(N), BOX(*), TERM
CD    DOUBLE PRECISION MOST
      MOST = 0
      DO J = 1, N
         TERM = ABS(V(J))*MAX(ABS(X(J)), BOX(J))
         IF (TERM .GT. MOST .AND. TERM .LE. HUGE(TERM)) MOST = TERM
      END DO
      STM_LARGEST_SCALED = MOST
      END
