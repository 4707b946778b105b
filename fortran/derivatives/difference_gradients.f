      SUBROUTINE STM_HESSIAN_FROM_GRADIENTS(N, NZ, NCOLOUR, PLAN, X, G,
     &                                      TYPX, NOISE, HVAL, XP, GP,
     &                                      IP)
C     The Hessian from one gradient for each colour, by the protocol of
C     probe.inc.
C
C     N, NZ          (in)      size of the pattern
C     NCOLOUR, PLAN  (in)      from STM_COLOUR
C     X(N), G(N)     (in)      the point, and the gradient there
C     TYPX(N)        (in)      typical sizes of the variables
C     NOISE          (in)      relative error in the gradient
C     HVAL(NZ)       (in out)  the Hessian at the end; not finite where
C                              every attempt failed
C     XP(N)          (in out)  where the gradient is wanted
C     GP(N)          (in)      the gradient there
C     IP             (in out)  state
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, NZ, NCOLOUR, PLAN(*), IP(LEN_IP), FAILED
CS    REAL             X(N), G(N), TYPX(N), NOISE, HVAL(NZ), XP(N)
CS    REAL             GP(N)
CD    DOUBLE PRECISION X(N), G(N), TYPX(N), NOISE, HVAL(NZ), XP(N)
CD    DOUBLE PRECISION GP(N)
      IF (IP(P_STAGE) .EQ. 0) THEN
         IP(P_ITEM) = 1
         IP(P_ATTEMPT) = 1
      ELSE
         CALL STM_COLOUR_ABSORB(N, NZ, PLAN, IP(P_ITEM), IP(P_ATTEMPT),
     &                          X, G, TYPX, NOISE, GP, HVAL, FAILED)
         IF (FAILED .GT. 0 .AND. IP(P_ATTEMPT) .LT. MAX_ATTEMPTS) THEN
            IP(P_ATTEMPT) = IP(P_ATTEMPT) + 1
         ELSE
            IP(P_ITEM) = IP(P_ITEM) + 1
            IP(P_ATTEMPT) = 1
         END IF
      END IF
      IP(P_STAGE) = 0
      IF (IP(P_ITEM) .GT. NCOLOUR) RETURN
      CALL STM_COLOUR_PROBE(N, PLAN, IP(P_ITEM), IP(P_ATTEMPT), X, TYPX,
     &                      NOISE, XP)
      IP(P_STAGE) = 1
      END

      SUBROUTINE STM_COLOUR_PROBE(N, PLAN, COLOUR, ATTEMPT, X, TYPX,
     &                            NOISE, XP)
C     The point at which every variable of one colour has taken a step.
C
C     N        (in)   number of variables
C     PLAN     (in)   from STM_COLOUR
C     COLOUR   (in)   1 to NCOLOUR
C     ATTEMPT  (in)   1 to MAX_ATTEMPTS
C     X(N)     (in)   the base point
C     TYPX(N)  (in)   typical sizes of the variables
C     NOISE    (in)   relative error in the gradient
C     XP(N)    (out)  the probe
      IMPLICIT NONE
      INTEGER N, PLAN(N+1,*), COLOUR, ATTEMPT, J, K
      INCLUDE 'plan.inc'
CS    REAL             X(N), TYPX(N), NOISE, XP(N), RATIO
CD    DOUBLE PRECISION X(N), TYPX(N), NOISE, XP(N), RATIO
CS    REAL             STM_FORWARD_RATIO, STM_STEP_LENGTH
CD    DOUBLE PRECISION STM_FORWARD_RATIO, STM_STEP_LENGTH
      RATIO = STM_FORWARD_RATIO(NOISE, ATTEMPT)
      CALL STM_COPY(N, X, XP)
      DO K = PLAN(COLOUR,PLAN_FIRST), PLAN(COLOUR+1,PLAN_FIRST) - 1
         J = PLAN(K,PLAN_MEMBER)
         XP(J) = X(J) + STM_STEP_LENGTH(X(J), TYPX(J), RATIO)
      END DO
      END

      SUBROUTINE STM_COLOUR_ABSORB(N, NZ, PLAN, COLOUR, ATTEMPT, X, G,
     &                             TYPX, NOISE, GP, HVAL, FAILED)
C     Read the entries that one colour determines from the gradient at
C     its probe.  Later attempts replace only those that are not finite.
C
C     N, NZ      (in)      size of the pattern
C     G(N)       (in)      the gradient at X
C     GP(N)      (in)      the gradient at the probe
C     HVAL(NZ)   (in out)  the Hessian
C     FAILED     (out)     entries of this colour still not finite
C     The others are as for STM_COLOUR_PROBE.
      IMPLICIT NONE
      INTEGER N, NZ, PLAN(N+1,*), COLOUR, ATTEMPT, FAILED, FIRST
      INCLUDE 'plan.inc'
CS    REAL             X(N), G(N), TYPX(N), NOISE, GP(N), HVAL(NZ)
CS    REAL             STM_FORWARD_RATIO
CD    DOUBLE PRECISION X(N), G(N), TYPX(N), NOISE, GP(N), HVAL(NZ)
CD    DOUBLE PRECISION STM_FORWARD_RATIO
      FIRST = PLAN(COLOUR,PLAN_FIRST)
      CALL STM_READ_COLUMNS(N, NZ, PLAN(COLOUR+1,PLAN_FIRST) - FIRST,
     &     PLAN(FIRST,PLAN_MEMBER), PLAN(FIRST,PLAN_OWNED),
     &     PLAN(1,PLAN_ENTRIES), ATTEMPT .GT. 1, X, G, TYPX,
     &     STM_FORWARD_RATIO(NOISE, ATTEMPT), GP, HVAL, FAILED)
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
