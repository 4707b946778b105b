      SUBROUTINE STM_DIFFERENCE_GRADIENT(N, X, F, TYPX, NOISE, CENTRAL,
     &                                   G, XP, FP, IP, RP)
C     The gradient from N values of f, or 2 N if central, by the
C     protocol of probe.inc.
C
C     N        (in)      number of variables
C     X(N), F  (in)      the point, and f there
C     TYPX(N)  (in)      typical sizes of the variables
C     NOISE    (in)      relative error in f
C     CENTRAL  (in)      0 for forward differences, 1 for central
C     G(N)     (in out)  the gradient at the end; not finite where every
C                        attempt failed
C     XP(N)    (in out)  where f is wanted
C     FP       (in)      f there
C     IP, RP   (in out)  state
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, CENTRAL, IP(LEN_IP), POINTS, I
CS    REAL             X(N), F, TYPX(N), NOISE, G(N), XP(N), FP
CS    REAL             RP(LEN_RP), CURVE(1)
CD    DOUBLE PRECISION X(N), F, TYPX(N), NOISE, G(N), XP(N), FP
CD    DOUBLE PRECISION RP(LEN_RP), CURVE(1)
      POINTS = TWO_POINT
      IF (CENTRAL .NE. 0) POINTS = THREE_POINT
      IF (IP(P_STAGE) .EQ. 0) THEN
         CALL STM_COPY(N, X, XP)
         IP(P_ITEM) = 1
      END IF
      DO WHILE (IP(P_ITEM) .LE. N)
         I = IP(P_ITEM)
         CALL STM_PROBE_AXIS(X(I), F, TYPX(I), NOISE, POINTS, G(I),
     &                       CURVE, XP(I), FP, IP, RP)
         IF (IP(P_STAGE) .NE. 0) RETURN
         IP(P_ITEM) = I + 1
      END DO
      END

      SUBROUTINE STM_HESSIAN_FROM_VALUES(N, COLPTR, ROWIND, X, F, TYPX,
     &                                   NOISE, HVAL, XP, FP, WORK, IP,
     &                                   RP)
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
C     XP(N)           (in out)  where f is wanted
C     FP              (in)      f there
C     WORK(2, N)      (in out)  each variable's step, and f after it
C     IP, RP          (in out)  state
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), IP(LEN_IP), J, P
CS    REAL             X(N), F, TYPX(N), NOISE, HVAL(*), XP(N), FP
CS    REAL             WORK(2,N)
CD    DOUBLE PRECISION X(N), F, TYPX(N), NOISE, HVAL(*), XP(N), FP
CD    DOUBLE PRECISION WORK(2,N)
CS    REAL             RP(LEN_RP), SLOPE(1)
CD    DOUBLE PRECISION RP(LEN_RP), SLOPE(1)
      IF (IP(P_STAGE) .EQ. 0) THEN
         CALL STM_COPY(N, X, XP)
         IP(P_ITEM) = N
         IP(P_POSITION) = COLPTR(N)
      END IF
C     Going backwards, every row of a column has had its own step.
      DO WHILE (IP(P_ITEM) .GE. 1)
         J = IP(P_ITEM)
         P = IP(P_POSITION)
         IF (P .EQ. COLPTR(J)) THEN
            CALL STM_PROBE_AXIS(X(J), F, TYPX(J), NOISE, THREE_POINT,
     &                          SLOPE, HVAL(P), XP(J), FP, IP, RP)
            WORK(1,J) = RP(P_A)
            WORK(2,J) = RP(P_FA)
         ELSE
            CALL STM_PROBE_CORNER(N, ROWIND(P), J, X, F, WORK, HVAL(P),
     &                            XP, FP, IP, RP)
         END IF
         IF (IP(P_STAGE) .NE. 0) RETURN
         IP(P_POSITION) = P + 1
         IF (P + 1 .EQ. COLPTR(J+1)) THEN
            IP(P_ITEM) = J - 1
            IF (J .GT. 1) IP(P_POSITION) = COLPTR(J-1)
         END IF
      END DO
      END

      SUBROUTINE STM_PROBE_AXIS(X, F, TYPX, NOISE, POINTS, SLOPE, CURVE,
     &                          XP, FP, IP, RP)
C     The derivatives along one axis.  X, TYPX, SLOPE, CURVE and XP are
C     that variable's entries.  Stages 1 and 2 wait for f after the
C     first and second step.  At stage 0 again, XP is back at X.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER POINTS, IP(LEN_IP)
CS    REAL             X(1), F, TYPX(1), NOISE, SLOPE(1), CURVE(1), XP
CS    REAL             FP, RP(LEN_RP)
CD    DOUBLE PRECISION X(1), F, TYPX(1), NOISE, SLOPE(1), CURVE(1), XP
CD    DOUBLE PRECISION FP, RP(LEN_RP)
      LOGICAL STM_FINITE
      IF (IP(P_STAGE) .EQ. 0) THEN
         IP(P_ATTEMPT) = 0
      ELSE
         IF (IP(P_STAGE) .EQ. 1) RP(P_FA) = FP
         RP(P_FB) = FP
         IF (IP(P_STAGE) .EQ. 1 .AND. POINTS .EQ. THREE_POINT) THEN
            XP = X(1) + RP(P_B)
            IP(P_STAGE) = 2
            RETURN
         END IF
         CALL STM_AXIS_QUOTIENTS(1, F, RP(P_A), RP(P_FA), RP(P_B),
     &                           RP(P_FB), SLOPE, CURVE)
         IF (STM_FINITE(SLOPE(1)) .OR.
     &       IP(P_ATTEMPT) .EQ. MAX_ATTEMPTS) THEN
            XP = X(1)
            IP(P_STAGE) = 0
            RETURN
         END IF
      END IF
      IP(P_ATTEMPT) = IP(P_ATTEMPT) + 1
      CALL STM_AXIS_STEPS(1, X, TYPX, NOISE, POINTS, IP(P_ATTEMPT),
     &                    RP(P_A), RP(P_B))
      XP = X(1) + RP(P_A)
      IP(P_STAGE) = 1
      END

      SUBROUTINE STM_PROBE_CORNER(N, I, J, X, F, AXES, MIXED, XP, FP,
     &                            IP, RP)
C     The mixed derivative in variables I and J.  AXES holds each
C     variable's step and f after it, so the first attempt needs only
C     the far corner (stage 3).  Later ones need the near corners too
C     (stages 1 and 2).  At stage 0 again, XP is back at X.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, I, J, IP(LEN_IP), STAGE
CS    REAL             X(N), F, AXES(2,N), MIXED(1), XP(N), FP
CS    REAL             RP(LEN_RP), FAR(1)
CD    DOUBLE PRECISION X(N), F, AXES(2,N), MIXED(1), XP(N), FP
CD    DOUBLE PRECISION RP(LEN_RP), FAR(1)
      LOGICAL STM_FINITE
      STAGE = IP(P_STAGE)
      IF (STAGE .EQ. 0) THEN
         IP(P_ATTEMPT) = 1
         RP(P_A) = AXES(1,I)
         RP(P_FA) = AXES(2,I)
         RP(P_B) = AXES(1,J)
         RP(P_FB) = AXES(2,J)
         STAGE = 3
      ELSE IF (STAGE .EQ. 1) THEN
         RP(P_FA) = FP
         STAGE = 2
      ELSE IF (STAGE .EQ. 2) THEN
         RP(P_FB) = FP
         STAGE = 3
      ELSE
         FAR(1) = FP
         CALL STM_CORNER_QUOTIENTS(1, F, RP(P_A), RP(P_FA), RP(P_B),
     &                             RP(P_FB), FAR, MIXED)
         STAGE = 0
         IF (.NOT. STM_FINITE(MIXED(1)) .AND.
     &       IP(P_ATTEMPT) .LT. MAX_ATTEMPTS) THEN
            IP(P_ATTEMPT) = IP(P_ATTEMPT) + 1
            CALL STM_CORNER_STEPS(1, X(I), AXES(1,I), IP(P_ATTEMPT),
     &                            RP(P_A))
            CALL STM_CORNER_STEPS(1, X(J), AXES(1,J), IP(P_ATTEMPT),
     &                            RP(P_B))
            STAGE = 1
         END IF
      END IF
      XP(I) = X(I)
      XP(J) = X(J)
      IF (STAGE .EQ. 1 .OR. STAGE .EQ. 3) XP(I) = X(I) + RP(P_A)
      IF (STAGE .GE. 2) XP(J) = X(J) + RP(P_B)
      IP(P_STAGE) = STAGE
      END
