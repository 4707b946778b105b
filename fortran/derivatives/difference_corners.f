      SUBROUTINE STM_HESSIAN_FROM_VALUES(N, COLPTR, ROWIND, X, F, HVAL,
     &                                   FIT, T, LANES, IL, RL, IP)
C     The Hessian on a pattern from values of f, by the protocol of
C     probe.inc.  After the axes, an entry off the diagonal takes one
C     value.  In a precise Hessian every entry takes two.
C
C     N               (in)      number of variables
C     COLPTR, ROWIND  (in)      the pattern
C     X(N), F         (in)      the point, and f there
C     HVAL(NZ)        (in out)  the Hessian at the end; not finite where
C                               every attempt failed
C     FIT, T, LANES, IL, RL, IP  state
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), LANES, IL(LEN_IL,LANES)
      INTEGER IP(LEN_IP), DIAGONAL, CORNERS, K
      PARAMETER (DIAGONAL = 2, CORNERS = 3)
CS    REAL             X(N), F, HVAL(*), FIT(LEN_FIT), T(N,LEN_T)
CS    REAL             RL(LEN_RL,LANES)
CD    DOUBLE PRECISION X(N), F, HVAL(*), FIT(LEN_FIT), T(N,LEN_T)
CD    DOUBLE PRECISION RL(LEN_RL,LANES)
      LOGICAL STM_LANE_AT_WORK, AGAIN
      IF (IP(P_STAGE) .LT. DIAGONAL) THEN
C        The slopes are not wanted, and HVAL has room for them.
         CALL STM_DIFFERENCE_GRADIENT(N, X, F, 1, 1, HVAL, FIT, T,
     &                                LANES, IL, RL, IP)
         IF (IP(P_STAGE) .NE. 0) RETURN
         CALL STM_OPEN_LANES(DIAGONAL, IP)
      END IF
      DO WHILE (IP(P_STAGE) .NE. 0)
         K = 1
         IF (IP(P_STAGE) .EQ. DIAGONAL) THEN
            DO WHILE (STM_LANE_AT_WORK(K, LANES, N, IP, IL))
               CALL STM_PROBE_DIAGONAL(N, X, F, FIT, T,
     &              HVAL(COLPTR(IL(P_FIRST,K))), IL(1,K), RL(1,K))
               CALL STM_LEAVE_LANE(K, IP, IL, RL)
            END DO
            IF (IP(P_BUSY) .GT. 0) RETURN
            CALL STM_OPEN_LANES(CORNERS, IP)
            IP(P_AT_COLUMN) = 1
         ELSE
            DO WHILE (STM_LANE_AT_WORK(K, LANES, COLPTR(N+1)-1, IP, IL))
               CALL STM_PROBE_ENTRY(N, COLPTR, ROWIND, X, F, T,
     &              HVAL, IP(P_AT_COLUMN), IL(1,K), RL(1,K))
               CALL STM_LEAVE_LANE(K, IP, IL, RL)
            END DO
            IF (IP(P_BUSY) .GT. 0) RETURN
            IP(P_STAGE) = 0
            CALL STM_CLOSE_HESSIAN(N, COLPTR, ROWIND, HVAL, X, FIT, T,
     &                             AGAIN)
            IF (AGAIN) CALL STM_OPEN_LANES(DIAGONAL, IP)
         END IF
      END DO
      END

      SUBROUTINE STM_PROBE_DIAGONAL(N, X, F, FIT, T, CURVE, IL, RL)
C     The CURVE along one lane's axis.  In a precise Hessian it comes
C     from long steps to both sides (stages 1 and 2), if there is room
C     for them and they agree with the short ones.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, IL(LEN_IL), J
CS    REAL             X(N), F, FIT(LEN_FIT), T(N,LEN_T), CURVE
CS    REAL             RL(LEN_RL), H, BETTER, STM_PRECISE_STEP
CS    REAL             STM_REPRESENTABLE
CD    DOUBLE PRECISION X(N), F, FIT(LEN_FIT), T(N,LEN_T), CURVE
CD    DOUBLE PRECISION RL(LEN_RL), H, BETTER, STM_PRECISE_STEP
CD    DOUBLE PRECISION STM_REPRESENTABLE
      LOGICAL STM_HAS_ROOM
      J = IL(P_FIRST)
      IL(P_SECOND) = J
      IF (IL(P_STAGE) .EQ. 0) THEN
         CURVE = T(J,T_CURVE)
         T(J,T_FAR) = 0
         IF (FIT(Q_PRECISE) .EQ. 0 .OR. T(J,T_STEP) .EQ. 0) RETURN
C        Away from zero the spacing is wider, so -H is exact as well.
         H = SIGN(STM_PRECISE_STEP(N, J, FIT, T), X(J))
         H = ABS(STM_REPRESENTABLE(X(J), H))
         IF (.NOT. STM_HAS_ROOM(N, J, FIT, T, X(J), H)) RETURN
         IF (.NOT. STM_HAS_ROOM(N, J, FIT, T, X(J), -H)) RETURN
         RL(P_A) = H
         RL(P_FIRST) = X(J) + H
      ELSE IF (IL(P_STAGE) .EQ. 1) THEN
         T(J,T_AHEAD) = RL(P_ANSWER)
         RL(P_FIRST) = X(J) - RL(P_A)
      ELSE
         H = RL(P_A)
         T(J,T_BEHIND) = RL(P_ANSWER)
         BETTER = ((T(J,T_AHEAD) - F) + (T(J,T_BEHIND) - F))/H/H
         IF (ABS(BETTER - CURVE) .LE. SCATTER*MAX(FIT(Q_AIM)*ABS(CURVE),
     &       T(J,P_SLOPE_ERROR)/ABS(T(J,T_A)))) THEN
            CURVE = BETTER
            T(J,T_FAR) = H
         END IF
      END IF
      RL(P_SECOND) = RL(P_FIRST)
      IL(P_STAGE) = MOD(IL(P_STAGE) + 1, 3)
      END

      SUBROUTINE STM_PROBE_ENTRY(N, COLPTR, ROWIND, X, F, T, HVAL,
     &                           COLUMN, IL, RL)
C     One lane's entry off the diagonal.  The items are the positions in
C     HVAL, and COLUMN is that of the last one taken.  A precise entry
C     is the mean of two opposite corners (stages 4 and 5).
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), COLUMN, IL(LEN_IL), I, J, P
CS    REAL             X(N), F, T(N,LEN_T), HVAL(*), RL(LEN_RL), SIDE
CD    DOUBLE PRECISION X(N), F, T(N,LEN_T), HVAL(*), RL(LEN_RL), SIDE
      LOGICAL STM_FINITE
      IF (IL(P_STAGE) .EQ. 0) THEN
         P = IL(P_FIRST)
         IF (P .EQ. COLPTR(COLUMN+1)) COLUMN = COLUMN + 1
         IF (P .EQ. COLPTR(COLUMN)) RETURN
         IL(P_POSITION) = P
         IL(P_FIRST) = ROWIND(P)
         IL(P_SECOND) = COLUMN
      END IF
      I = IL(P_FIRST)
      J = IL(P_SECOND)
      P = IL(P_POSITION)
      IF (IL(P_STAGE) .EQ. 0 .AND. MIN(T(I,T_FAR), T(J,T_FAR)) .GT. 0)
     &   THEN
         IL(P_STAGE) = 4
      ELSE IF (IL(P_STAGE) .EQ. 4) THEN
         HVAL(P) = (RL(P_ANSWER) - T(I,T_AHEAD)) - (T(J,T_AHEAD) - F)
         IL(P_STAGE) = 5
      ELSE IF (IL(P_STAGE) .EQ. 5) THEN
         HVAL(P) = (HVAL(P) + ((RL(P_ANSWER) - T(I,T_BEHIND))
     &              - (T(J,T_BEHIND) - F)))/T(I,T_FAR)/T(J,T_FAR)/2
         IL(P_STAGE) = 0
         IF (STM_FINITE(HVAL(P))) RETURN
      END IF
      IF (IL(P_STAGE) .GE. 4) THEN
         SIDE = 9 - 2*IL(P_STAGE)
         RL(P_FIRST) = X(I) + SIDE*T(I,T_FAR)
         RL(P_SECOND) = X(J) + SIDE*T(J,T_FAR)
      ELSE
         CALL STM_PROBE_CORNER(N, X, F, T, HVAL(P), IL, RL)
      END IF
      END

      SUBROUTINE STM_PROBE_CORNER(N, X, F, T, MIXED, IL, RL)
C     The mixed derivative in one lane's two variables.  T holds each
C     variable's step and f after it, so the first attempt needs only
C     the far corner (stage 3).  Later ones need the near corners too
C     (stages 1 and 2).  They keep the side on which f was finite: in a
C     convex domain that holds two steps, half of each can be taken
C     together.
      IMPLICIT NONE
      INCLUDE 'steps.inc'
      INTEGER N, I, J, IL(LEN_IL), STAGE
CS    REAL             X(N), F, T(N,LEN_T), MIXED, RL(LEN_RL)
CS    REAL             STM_REPRESENTABLE
CD    DOUBLE PRECISION X(N), F, T(N,LEN_T), MIXED, RL(LEN_RL)
CD    DOUBLE PRECISION STM_REPRESENTABLE
      LOGICAL STM_FINITE
      I = IL(P_FIRST)
      J = IL(P_SECOND)
      STAGE = IL(P_STAGE)
      IF (STAGE .EQ. 0) THEN
         IL(P_ATTEMPT) = 1
         RL(P_A) = T(I,T_A)
         RL(P_FA) = T(I,T_FA)
         RL(P_B) = T(J,T_A)
         RL(P_FB) = T(J,T_FA)
         STAGE = 3
      ELSE IF (STAGE .EQ. 1) THEN
         RL(P_FA) = RL(P_ANSWER)
         STAGE = 2
      ELSE IF (STAGE .EQ. 2) THEN
         RL(P_FB) = RL(P_ANSWER)
         STAGE = 3
      ELSE
         MIXED = ((RL(P_ANSWER) - RL(P_FA)) - (RL(P_FB) - F))
     &           /RL(P_A)/RL(P_B)
         STAGE = 0
         IF (.NOT. STM_FINITE(MIXED) .AND.
     &       IL(P_ATTEMPT) .LT. MAX_ATTEMPTS) THEN
            RL(P_A) = STM_REPRESENTABLE(X(I), T(I,T_A)/3**IL(P_ATTEMPT))
            RL(P_B) = STM_REPRESENTABLE(X(J), T(J,T_A)/3**IL(P_ATTEMPT))
            IF (ABS(RL(P_A)) .GT. ABS(T(I,T_A))) RL(P_A) = T(I,T_A)
            IF (ABS(RL(P_B)) .GT. ABS(T(J,T_A))) RL(P_B) = T(J,T_A)
            IL(P_ATTEMPT) = IL(P_ATTEMPT) + 1
            STAGE = 1
         END IF
      END IF
      RL(P_FIRST) = X(I)
      RL(P_SECOND) = X(J)
      IF (STAGE .EQ. 1 .OR. STAGE .EQ. 3) RL(P_FIRST) = X(I) + RL(P_A)
      IF (STAGE .GE. 2) RL(P_SECOND) = X(J) + RL(P_B)
      IL(P_STAGE) = STAGE
      END
