      SUBROUTINE STM_DIFFERENCE_GRADIENT(N, X, F, TYPX, NOISE, CENTRAL,
     &                                   G, KEPT, AXES, LANES, IL, RL,
     &                                   IP)
C     The gradient from N values of f, or 2 N if central, by the
C     protocol of probe.inc.
C
C     N              (in)      number of variables
C     X(N), F        (in)      the point, and f there
C     TYPX(N)        (in)      typical sizes of the variables
C     NOISE          (in)      relative error in f
C     CENTRAL        (in)      0 for forward differences, 1 for central
C     G(N)           (in out)  the gradient at the end; not finite where
C                              every attempt failed
C     KEPT           (in)      N, or 0 to leave AXES alone
C     AXES(3, KEPT)  (in out)  each variable's step, f after it, and the
C                              second derivative
C     LANES, IL, RL, IP        state
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, CENTRAL, KEPT, LANES, IL(LEN_IL,LANES), IP(LEN_IP)
      INTEGER POINTS, J, K
CS    REAL             X(N), F, TYPX(N), NOISE, G(N), AXES(3,*)
CS    REAL             RL(LEN_RL,LANES), CURVE(1)
CD    DOUBLE PRECISION X(N), F, TYPX(N), NOISE, G(N), AXES(3,*)
CD    DOUBLE PRECISION RL(LEN_RL,LANES), CURVE(1)
      LOGICAL STM_LANE_AT_WORK
      POINTS = TWO_POINT
      IF (CENTRAL .NE. 0) POINTS = THREE_POINT
      IF (IP(P_STAGE) .EQ. 0) CALL STM_OPEN_LANES(1, IP)
      K = 1
      DO WHILE (STM_LANE_AT_WORK(K, LANES, N, IP, IL))
         J = IL(P_FIRST,K)
         CALL STM_PROBE_AXIS(X(J), F, TYPX(J), NOISE, POINTS, G(J),
     &                       CURVE, IL(1,K), RL(1,K))
         IF (IL(P_STAGE,K) .EQ. 0 .AND. J .LE. KEPT) THEN
            AXES(1,J) = RL(P_A,K)
            AXES(2,J) = RL(P_FA,K)
            AXES(3,J) = CURVE(1)
         END IF
         CALL STM_LEAVE_LANE(K, IP, IL, RL)
      END DO
      IF (IP(P_BUSY) .EQ. 0) IP(P_STAGE) = 0
      END

      SUBROUTINE STM_HESSIAN_FROM_VALUES(N, COLPTR, ROWIND, X, F, TYPX,
     &                                   NOISE, HVAL, WORK, LANES, IL,
     &                                   RL, IP)
C     The Hessian on a pattern from N + NZ values of f, by the protocol
C     of probe.inc.
C
C     N               (in)      number of variables
C     COLPTR, ROWIND  (in)      the pattern
C     X(N), F         (in)      the point, and f there
C     TYPX(N)         (in)      typical sizes of the variables
C     NOISE           (in)      relative error in f
C     HVAL(NZ)        (in out)  the Hessian at the end; not finite where
C                               every attempt failed
C     WORK(3, N), LANES, IL, RL, IP  state
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), LANES, IL(LEN_IL,LANES)
      INTEGER IP(LEN_IP), CORNERS, J, K, P
      PARAMETER (CORNERS = 2)
CS    REAL             X(N), F, TYPX(N), NOISE, HVAL(*), WORK(3,N)
CS    REAL             RL(LEN_RL,LANES)
CD    DOUBLE PRECISION X(N), F, TYPX(N), NOISE, HVAL(*), WORK(3,N)
CD    DOUBLE PRECISION RL(LEN_RL,LANES)
      LOGICAL STM_LANE_AT_WORK
      IF (IP(P_STAGE) .NE. CORNERS) THEN
C        The slopes are not wanted, and HVAL has room for them.
         CALL STM_DIFFERENCE_GRADIENT(N, X, F, TYPX, NOISE, 1, HVAL, N,
     &                                WORK, LANES, IL, RL, IP)
         IF (IP(P_STAGE) .NE. 0) RETURN
         CALL STM_OPEN_LANES(CORNERS, IP)
         IP(P_POSITION) = 1
      END IF
C     The items are positions in HVAL, and IP(P_POSITION) is the column
C     of the last one taken.
      K = 1
      DO WHILE (STM_LANE_AT_WORK(K, LANES, COLPTR(N+1) - 1, IP, IL))
         IF (IL(P_STAGE,K) .EQ. 0) THEN
            P = IL(P_FIRST,K)
            IF (P .EQ. COLPTR(IP(P_POSITION)+1))
     &         IP(P_POSITION) = IP(P_POSITION) + 1
            IL(P_POSITION,K) = P
            IL(P_FIRST,K) = ROWIND(P)
            IL(P_SECOND,K) = IP(P_POSITION)
         END IF
         P = IL(P_POSITION,K)
         J = IL(P_SECOND,K)
         IF (P .EQ. COLPTR(J)) THEN
            HVAL(P) = WORK(3,J)
         ELSE
            CALL STM_PROBE_CORNER(N, X, F, WORK, HVAL(P), IL(1,K),
     &                            RL(1,K))
         END IF
         CALL STM_LEAVE_LANE(K, IP, IL, RL)
      END DO
      IF (IP(P_BUSY) .EQ. 0) IP(P_STAGE) = 0
      END

      SUBROUTINE STM_PROBE_AXIS(X, F, TYPX, NOISE, POINTS, SLOPE, CURVE,
     &                          IL, RL)
C     One lane's derivatives along one axis.  X, TYPX, SLOPE and CURVE
C     are that variable's entries.  Stages 1 and 2 wait for f after the
C     first and second step.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER POINTS, IL(LEN_IL)
CS    REAL             X(1), F, TYPX(1), NOISE, SLOPE(1), CURVE(1)
CS    REAL             RL(LEN_RL)
CD    DOUBLE PRECISION X(1), F, TYPX(1), NOISE, SLOPE(1), CURVE(1)
CD    DOUBLE PRECISION RL(LEN_RL)
      LOGICAL STM_FINITE
      IF (IL(P_STAGE) .EQ. 0) THEN
         IL(P_ATTEMPT) = 0
         IL(P_SECOND) = IL(P_FIRST)
      ELSE
         IF (IL(P_STAGE) .EQ. 1) RL(P_FA) = RL(P_ANSWER)
         RL(P_FB) = RL(P_ANSWER)
         IF (IL(P_STAGE) .EQ. 1 .AND. POINTS .EQ. THREE_POINT) THEN
            RL(P_FIRST) = X(1) + RL(P_B)
            RL(P_SECOND) = RL(P_FIRST)
            IL(P_STAGE) = 2
            RETURN
         END IF
         CALL STM_AXIS_QUOTIENTS(1, F, RL(P_A), RL(P_FA), RL(P_B),
     &                           RL(P_FB), SLOPE, CURVE)
         IF (STM_FINITE(SLOPE(1)) .OR.
     &       IL(P_ATTEMPT) .EQ. MAX_ATTEMPTS) THEN
            IL(P_STAGE) = 0
            RETURN
         END IF
      END IF
      IL(P_ATTEMPT) = IL(P_ATTEMPT) + 1
      CALL STM_AXIS_STEPS(1, X, TYPX, NOISE, POINTS, IL(P_ATTEMPT),
     &                    RL(P_A), RL(P_B))
      RL(P_FIRST) = X(1) + RL(P_A)
      RL(P_SECOND) = RL(P_FIRST)
      IL(P_STAGE) = 1
      END

      SUBROUTINE STM_PROBE_CORNER(N, X, F, AXES, MIXED, IL, RL)
C     The mixed derivative in one lane's two variables.  AXES holds each
C     variable's step and f after it, so the first attempt needs only
C     the far corner (stage 3).  Later ones need the near corners too
C     (stages 1 and 2).
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, I, J, IL(LEN_IL), STAGE
CS    REAL             X(N), F, AXES(3,N), MIXED(1), RL(LEN_RL)
CD    DOUBLE PRECISION X(N), F, AXES(3,N), MIXED(1), RL(LEN_RL)
      LOGICAL STM_FINITE
      I = IL(P_FIRST)
      J = IL(P_SECOND)
      STAGE = IL(P_STAGE)
      IF (STAGE .EQ. 0) THEN
         IL(P_ATTEMPT) = 1
         RL(P_A) = AXES(1,I)
         RL(P_FA) = AXES(2,I)
         RL(P_B) = AXES(1,J)
         RL(P_FB) = AXES(2,J)
         STAGE = 3
      ELSE IF (STAGE .EQ. 1) THEN
         RL(P_FA) = RL(P_ANSWER)
         STAGE = 2
      ELSE IF (STAGE .EQ. 2) THEN
         RL(P_FB) = RL(P_ANSWER)
         STAGE = 3
      ELSE
         CALL STM_CORNER_QUOTIENTS(1, F, RL(P_A), RL(P_FA), RL(P_B),
     &                             RL(P_FB), RL(P_ANSWER), MIXED)
         STAGE = 0
         IF (.NOT. STM_FINITE(MIXED(1)) .AND.
     &       IL(P_ATTEMPT) .LT. MAX_ATTEMPTS) THEN
            IL(P_ATTEMPT) = IL(P_ATTEMPT) + 1
            CALL STM_CORNER_STEPS(1, X(I), AXES(1,I), IL(P_ATTEMPT),
     &                            RL(P_A))
            CALL STM_CORNER_STEPS(1, X(J), AXES(1,J), IL(P_ATTEMPT),
     &                            RL(P_B))
            STAGE = 1
         END IF
      END IF
      RL(P_FIRST) = X(I)
      RL(P_SECOND) = X(J)
      IF (STAGE .EQ. 1 .OR. STAGE .EQ. 3) RL(P_FIRST) = X(I) + RL(P_A)
      IF (STAGE .GE. 2) RL(P_SECOND) = X(J) + RL(P_B)
      IL(P_STAGE) = STAGE
      END
