C     In single precision the rounding of a large f can hide an error of
C     several percent from any one stencil, and a longer step would feel
C     the curvature.  Stencils of different lengths round differently,
C     so the mean of their slopes is much more accurate.  Their lengths
C     are RP(C_BEST_RATIO)*(1 + U/2), for U evenly spaced from 1 to -1.

      SUBROUTINE STM_START_AVERAGE(IP, RP)
C     Begin to average the slope of the variable that is being judged.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER IP(LEN_IP), K
CS    REAL             RP(LEN_RP)
CD    DOUBLE PRECISION RP(LEN_RP)
      DO K = C_MEAN, C_BEND_TREND
         RP(K) = 0
      END DO
      IP(C_PHASE) = AVERAGING
      IP(C_TRIES) = 1
      IP(C_POINT) = 0
      RP(C_RATIO) = 3*RP(C_BEST_RATIO)/2
      END

      SUBROUTINE STM_ADD_TO_AVERAGE(J, SCALE, GIVEN, FINITE, SETTLED,
     &                              IP, RP)
C     Take one more stencil, and after the last judge variable J.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER J, IP(LEN_IP)
      LOGICAL FINITE, SETTLED, WRONG
CS    REAL             SCALE, GIVEN, RP(LEN_RP), U, Y, SPREAD, ERROR
CD    DOUBLE PRECISION SCALE, GIVEN, RP(LEN_RP), U, Y, SPREAD, ERROR
      SETTLED = .NOT. FINITE
      IF (SETTLED) RETURN
      U = STENCILS + 1 - 2*IP(C_TRIES)
      U = U/(STENCILS - 1)
      Y = RP(C_FOUND) - RP(C_BEST_FOUND)
      RP(C_MEAN) = RP(C_MEAN) + Y/STENCILS
      RP(C_MEAN_SQUARE) = RP(C_MEAN_SQUARE) + Y**2/STENCILS
      RP(C_MEAN_ROUNDING) = RP(C_MEAN_ROUNDING) +
     &                      RP(C_ROUNDING)/STENCILS
      RP(C_MEAN_BEND) = RP(C_MEAN_BEND) + RP(C_BEND)/STENCILS
C     These two become the slopes in U of least-squares lines.
      U = U*3*(STENCILS - 1)/(STENCILS*(STENCILS + 1))
      RP(C_TREND) = RP(C_TREND) + U*Y
      RP(C_BEND_TREND) = RP(C_BEND_TREND) + U*RP(C_BEND)
      SETTLED = IP(C_TRIES) .EQ. STENCILS
      IF (.NOT. SETTLED) THEN
         IP(C_TRIES) = IP(C_TRIES) + 1
         IP(C_POINT) = 0
         RP(C_RATIO) = RP(C_RATIO) - RP(C_BEST_RATIO)/(STENCILS - 1)
         RETURN
      END IF
C     A spread that rounding does not explain is detail of f that these
C     steps cannot resolve, and then the mean proves nothing.
      SPREAD = SQRT(ABS(RP(C_MEAN_SQUARE) - RP(C_MEAN)**2))
      IF (.NOT. SPREAD .LE. RP(C_MEAN_ROUNDING)/4) RETURN
C     A step of zero is at U = -2.  The change of the slope on the way
C     there is its truncation error, and the bend left there is a kink.
C     Both are doubled, since they are only estimates.
      ERROR = MAX(SPREAD, USUAL_ROUNDING*RP(C_MEAN_ROUNDING)) +
     &        2*ABS(RP(C_TREND)) +
     &        2*ABS(RP(C_MEAN_BEND) - 2*RP(C_BEND_TREND))
      CALL STM_REPORT_SLOPE(J, SCALE, GIVEN,
     &     RP(C_BEST_FOUND) + RP(C_MEAN), ERROR, WRONG, IP, RP)
      END
