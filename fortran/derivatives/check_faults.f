      FUNCTION STM_EXCESS(CLAIMED, FOUND, ERROR, FRACTION)
C     By how much two slopes differ beyond ERROR and a FRACTION of the
C     larger, or zero.  A claim that is not finite is as wrong as can
C     be.
      IMPLICIT NONE
CS    REAL             STM_EXCESS, CLAIMED, FOUND, ERROR, FRACTION
CS    REAL             BEYOND
CD    DOUBLE PRECISION STM_EXCESS, CLAIMED, FOUND, ERROR, FRACTION
CD    DOUBLE PRECISION BEYOND
      LOGICAL STM_FINITE
      STM_EXCESS = HUGE(CLAIMED)
      IF (.NOT. STM_FINITE(CLAIMED)) RETURN
      BEYOND = ABS(CLAIMED - FOUND) - ERROR -
     &         FRACTION*MAX(ABS(CLAIMED), ABS(FOUND))
      STM_EXCESS = 0
      IF (BEYOND .GT. 0) STM_EXCESS = BEYOND
      END

      SUBROUTINE STM_RANK(LIST, SCORE, ROW, COLUMN, GIVEN, ESTIMATE, IP,
     &                    RP)
C     Put an entry into one of the lists of check.inc, which keep those
C     with the highest scores, each once.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER LIST, ROW, COLUMN, IP(LEN_IP), K, PLACE
CS    REAL             SCORE, GIVEN, ESTIMATE, RP(LEN_RP)
CD    DOUBLE PRECISION SCORE, GIVEN, ESTIMATE, RP(LEN_RP)
      PLACE = LIST + 1
      DO K = LIST + 1, LIST + IP(LIST+P_FAULTS)
         IF (IP(P_ROW+K) .EQ. ROW .AND. IP(P_COLUMN+K) .EQ. COLUMN)
     &      RETURN
         IF (RP(P_SCORE+K) .GE. SCORE) PLACE = K + 1
      END DO
      IF (PLACE .GT. LIST + LIST_LENGTH) RETURN
      IP(LIST+P_FAULTS) = MIN(IP(LIST+P_FAULTS) + 1, LIST_LENGTH)
      DO K = LIST + IP(LIST+P_FAULTS), PLACE + 1, -1
         IP(P_ROW+K) = IP(P_ROW+K-1)
         IP(P_COLUMN+K) = IP(P_COLUMN+K-1)
         RP(P_SCORE+K) = RP(P_SCORE+K-1)
         RP(P_GIVEN+K) = RP(P_GIVEN+K-1)
         RP(P_ESTIMATE+K) = RP(P_ESTIMATE+K-1)
      END DO
      IP(P_ROW+PLACE) = ROW
      IP(P_COLUMN+PLACE) = COLUMN
      RP(P_SCORE+PLACE) = SCORE
      RP(P_GIVEN+PLACE) = GIVEN
      RP(P_ESTIMATE+PLACE) = ESTIMATE
      END
