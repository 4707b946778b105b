C     The lanes of probe.inc.

      LOGICAL FUNCTION STM_LANE_AT_WORK(K, LANES, LAST, IP, IL)
C     Whether lane K has work.  If idle it takes the next item, up to
C     LAST, into IL(P_FIRST).
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER K, LANES, LAST, IP(LEN_IP), IL(LEN_IL,LANES)
      STM_LANE_AT_WORK = K .LE. IP(P_BUSY)
      IF (STM_LANE_AT_WORK .OR. K .GT. LANES .OR. IP(P_ITEM) .GT. LAST)
     &   RETURN
      STM_LANE_AT_WORK = .TRUE.
      IL(P_STAGE,K) = 0
      IL(P_FIRST,K) = IP(P_ITEM)
      IP(P_ITEM) = IP(P_ITEM) + 1
      IP(P_BUSY) = K
      END

      SUBROUTINE STM_LEAVE_LANE(K, IP, IL, RL)
C     Go on to the next lane, or if lane K has finished, move the last
C     busy one into its place.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER K, IP(LEN_IP), IL(LEN_IL,*), LAST
CS    REAL             RL(LEN_RL,*)
CD    DOUBLE PRECISION RL(LEN_RL,*)
      IF (IL(P_STAGE,K) .NE. 0) THEN
         K = K + 1
         RETURN
      END IF
      LAST = IP(P_BUSY)
      IP(P_BUSY) = LAST - 1
      IF (LAST .EQ. K) RETURN
      CALL STM_COPY_INDICES(LEN_IL, IL(1,LAST), IL(1,K))
      CALL STM_COPY(LEN_RL, RL(1,LAST), RL(1,K))
      END

      SUBROUTINE STM_OPEN_LANES(STAGE, IP)
C     Begin a STAGE of a difference, with its first item.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER STAGE, IP(LEN_IP)
      IP(P_STAGE) = STAGE
      IP(P_BUSY) = 0
      IP(P_ITEM) = 1
      END
