      SUBROUTINE STM_HESSIAN_FROM_GRADIENTS(NCOLOUR, LANES, IL, RL, IP)
C     The Hessian from one gradient for each colour, by the protocol of
C     probe.inc.  Gradients are too large to keep for every lane, so the
C     host gets a busy lane's point from STM_COLOUR_PROBE, and hands the
C     answer to STM_COLOUR_ABSORB.
C
C     NCOLOUR            (in)  from STM_COLOUR
C     LANES, IL, RL, IP        state
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER NCOLOUR, LANES, IL(LEN_IL,LANES), IP(LEN_IP), K, BUSY
CS    REAL             RL(LEN_RL,LANES)
CD    DOUBLE PRECISION RL(LEN_RL,LANES)
      LOGICAL STM_LANE_AT_WORK
      IF (IP(P_STAGE) .EQ. 0) CALL STM_OPEN_LANES(1, IP)
      K = 1
      BUSY = IP(P_BUSY)
      DO WHILE (STM_LANE_AT_WORK(K, LANES, NCOLOUR, IP, IL))
         IF (IP(P_BUSY) .GT. BUSY) THEN
            IL(P_STAGE,K) = 1
            IL(P_ATTEMPT,K) = 1
         END IF
         CALL STM_LEAVE_LANE(K, IP, IL, RL)
         BUSY = IP(P_BUSY)
      END DO
      IF (IP(P_BUSY) .EQ. 0) IP(P_STAGE) = 0
      END

      SUBROUTINE STM_COLOUR_PROBE(N, PLAN, IL, X, TYPX, NOISE, XP)
C     The point at which every variable of one colour has taken a step.
C
C     N        (in)   number of variables
C     PLAN     (in)   from STM_COLOUR
C     IL       (in)   the lane
C     X(N)     (in)   the base point
C     TYPX(N)  (in)   typical sizes of the variables
C     NOISE    (in)   relative error in the gradient
C     XP(N)    (out)  the probe
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, PLAN(N+1,*), IL(LEN_IL), COLOUR, J, K
      INCLUDE 'plan.inc'
CS    REAL             X(N), TYPX(N), NOISE, XP(N), RATIO
CD    DOUBLE PRECISION X(N), TYPX(N), NOISE, XP(N), RATIO
CS    REAL             STM_FORWARD_RATIO, STM_STEP_LENGTH
CD    DOUBLE PRECISION STM_FORWARD_RATIO, STM_STEP_LENGTH
      COLOUR = IL(P_FIRST)
      RATIO = STM_FORWARD_RATIO(NOISE, IL(P_ATTEMPT))
      CALL STM_COPY(N, X, XP)
      DO K = PLAN(COLOUR,PLAN_FIRST), PLAN(COLOUR+1,PLAN_FIRST) - 1
         J = PLAN(K,PLAN_MEMBER)
         XP(J) = X(J) + STM_STEP_LENGTH(X(J), TYPX(J), RATIO)
      END DO
      END

      SUBROUTINE STM_COLOUR_ABSORB(N, NZ, PLAN, IL, X, G, TYPX, NOISE,
     &                             GP, HVAL)
C     Read the entries that one colour determines from the gradient at
C     its probe.  Later attempts replace only those that are not finite.
C
C     N, NZ      (in)      size of the pattern
C     G(N)       (in)      the gradient at X
C     GP(N)      (in)      the gradient at the probe
C     HVAL(NZ)   (in out)  the Hessian; not finite where every attempt
C                          failed
C     The others are as for STM_COLOUR_PROBE.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, NZ, PLAN(N+1,*), IL(LEN_IL), COLOUR, ATTEMPT, FAILED
      INTEGER FIRST
      INCLUDE 'plan.inc'
CS    REAL             X(N), G(N), TYPX(N), NOISE, GP(N), HVAL(NZ)
CS    REAL             STM_FORWARD_RATIO
CD    DOUBLE PRECISION X(N), G(N), TYPX(N), NOISE, GP(N), HVAL(NZ)
CD    DOUBLE PRECISION STM_FORWARD_RATIO
      COLOUR = IL(P_FIRST)
      ATTEMPT = IL(P_ATTEMPT)
      FIRST = PLAN(COLOUR,PLAN_FIRST)
      CALL STM_READ_COLUMNS(N, NZ, PLAN(COLOUR+1,PLAN_FIRST) - FIRST,
     &     PLAN(FIRST,PLAN_MEMBER), PLAN(FIRST,PLAN_OWNED),
     &     PLAN(1,PLAN_ENTRIES), ATTEMPT .GT. 1, X, G, TYPX,
     &     STM_FORWARD_RATIO(NOISE, ATTEMPT), GP, HVAL, FAILED)
      IL(P_ATTEMPT) = ATTEMPT + 1
      IF (FAILED .EQ. 0 .OR. ATTEMPT .EQ. MAX_ATTEMPTS) IL(P_STAGE) = 0
      END

      SUBROUTINE STM_READ_COLUMNS(N, NZ, M, MEMBER, OWNED, ENTRIES,
     &     RETRY, X, G, TYPX, RATIO, GP, HVAL, FAILED)
C     STM_COLOUR_ABSORB for the M members of the colour, with the parts
C     of the plan under their own names.
      IMPLICIT NONE
      INTEGER N, NZ, M, MEMBER(M), OWNED(M+1), ENTRIES(2,NZ), FAILED
      INTEGER I, J, K, E, P
      LOGICAL RETRY
CS    REAL             X(N), G(N), TYPX(N), RATIO, GP(N), HVAL(NZ), H
CS    REAL             STM_STEP_LENGTH
CD    DOUBLE PRECISION X(N), G(N), TYPX(N), RATIO, GP(N), HVAL(NZ), H
CD    DOUBLE PRECISION STM_STEP_LENGTH
      FAILED = 0
      DO K = 1, M
         J = MEMBER(K)
         H = STM_STEP_LENGTH(X(J), TYPX(J), RATIO)
         DO E = OWNED(K), OWNED(K+1) - 1
            I = ENTRIES(1,E)
            P = ENTRIES(2,E)
            IF (RETRY) THEN
               IF (ABS(HVAL(P)) .LE. HUGE(H)) CYCLE
            END IF
            HVAL(P) = (GP(I) - G(I))/H
            IF (.NOT. ABS(HVAL(P)) .LE. HUGE(H)) FAILED = FAILED + 1
         END DO
      END DO
      END
