C     The tensor model, with e the unit vector back to the last iterate:
C
C       M(d) = f + g'd + d'Hd/2 + (b'd) (e'd)**2 / 2 + gamma (e'd)**4/24

      SUBROUTINE STM_UPDATE_MODEL(N, IS, RS, V)
C     Step 3: form the model at a new iterate, if there is a past one.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), G
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      G = MERGE(V_FULL_G, V_SCALED_G, IS(I_BOUNDED) .EQ. 1)
      IS(I_HAS_MODEL) = 0
      IF (IS(I_HAS_PAST) .EQ. 0 .OR. RS(R_STEP_NORM) .EQ. 0
     &    .OR. IS(I_BY) .EQ. BY_LBFGS) RETURN
      CALL STM_FORM_MODEL(N, RS(R_PAST_F) - RS(R_F), V(1, G),
     &                    V(1, V_BACK), V(1, V_G_CHANGE),
     &                    V(1, V_PRODUCT), V(1, V_E), V(1, V_B),
     &                    RS(R_GAMMA), RS(R_END_CURVATURE),
     &                    RS(R_MEAN_CURVATURE))
      IS(I_HAS_MODEL) = IS(I_TENSOR)
      END


      SUBROUTINE STM_FORM_MODEL(N, RISE, G, BACK, CHANGE, HS, E, B,
     &                          GAMMA, END_CURVATURE, MEAN_CURVATURE)
C     Choose b and gamma so that M has the value and the gradient of f
C     at the past iterate x + s.
C
C     RISE    (in)   f(x + s) - f(x)
C     G, HS   (in)   (N) g and H s
C     BACK    (in)   (N) s, not zero
C     CHANGE  (in)   (N) g(x + s) - g(x)
C     E, B, GAMMA  (out)  the model
C     END_CURVATURE, MEAN_CURVATURE  (out)  e'He, and the mean of the
C                     curvature along e between the two iterates
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             RISE, G(N), BACK(N), CHANGE(N), HS(N), E(N), B(N)
CS    REAL             GAMMA, END_CURVATURE, MEAN_CURVATURE, STM_REAL
CS    REAL             INVERSE, ALONG_E
CD    DOUBLE PRECISION RISE, G(N), BACK(N), CHANGE(N), HS(N), E(N), B(N)
CD    DOUBLE PRECISION GAMMA, END_CURVATURE, MEAN_CURVATURE, STM_REAL
CD    DOUBLE PRECISION INVERSE, ALONG_E
      DOUBLE PRECISION S, SS, GS, SHS, Q1, Q2, K, SIGMA

      SS = 0
      GS = 0
      SHS = 0
      Q1 = 0
C$OMP SIMD PRIVATE(S) REDUCTION(+: SS, GS, SHS, Q1)
      DO I = 1, N
         S = BACK(I)
         SS = SS + S * S
         GS = GS + S * G(I)
         SHS = SHS + S * HS(I)
         Q1 = Q1 + S * (CHANGE(I) - HS(I))
      END DO
      SIGMA = SQRT(SS)
      Q2 = RISE - GS - SHS / 2
      K = 24 * Q1 - 72 * Q2
      GAMMA = STM_REAL(K / SS / SS)
      END_CURVATURE = STM_REAL(SHS / SS)
      MEAN_CURVATURE = STM_REAL((SHS + Q1) / SS)

C     With a = 2 (CHANGE - HS - K e / (6 sigma)), b sigma**2 is
C     a - 2 (e'a) e / 3, and e'a = (2 Q1 - K / 3) / sigma needs no pass.
      ALONG_E = STM_REAL((12 * Q1 + K) / (9 * SIGMA))
      INVERSE = STM_REAL(1 / SIGMA)
      DO I = 1, N
         E(I) = BACK(I) * INVERSE
         B(I) = (2 * (CHANGE(I) - HS(I)) - ALONG_E * E(I))
     &          * INVERSE * INVERSE
      END DO
      END


      SUBROUTINE STM_STATIONARY_STEP(N, E, B, GAMMA, SIGMA, C, RULE,
     &                               P, Q, R, NEWTON, D, EXISTS)
C     Steps 4.2.1 to 4.2.5, and with C > 0 steps 4.3.1 to 4.3.6: a
C     stationary point d of the model.  With beta = e'd, the condition
C     on d reduces to a cubic in beta.
C
C     E, B, GAMMA  (in)  the model
C     SIGMA    (in)     the distance to the past iterate
C     C        (in)     any number for which H + C e e' is nonsingular
C     RULE     (in)     a ROOT_ value: the root of least magnitude, the
C                       one nearest a repeat of the last step, or the
C                       first minimizer downhill
C     P, Q, R  (in)     (N) the inverse of H + C e e' times g, e and b
C     NEWTON   (out)    (N) -P
C     D        (out)    (N) d, if EXISTS
C     EXISTS   (out)    1 if there is such a root, else 0
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, RULE, EXISTS, I
CS    REAL             E(N), B(N), GAMMA, SIGMA, C, P(N), Q(N), R(N)
CS    REAL             NEWTON(N), D(N), TAU, HALF_SQUARE, STM_REAL
CD    DOUBLE PRECISION E(N), B(N), GAMMA, SIGMA, C, P(N), Q(N), R(N)
CD    DOUBLE PRECISION NEWTON(N), D(N), TAU, HALF_SQUARE, STM_REAL
      DOUBLE PRECISION U, V, W, Y, Z, CUBIC(0:3), BETA

      U = 0
      V = 0
      W = 0
      Y = 0
      Z = 0
C$OMP SIMD REDUCTION(+: U, V, W, Y, Z)
      DO I = 1, N
         U = U + DBLE(E(I)) * P(I)
         W = W + DBLE(E(I)) * Q(I)
         V = V + DBLE(E(I)) * R(I)
         Y = Y + DBLE(B(I)) * P(I)
         Z = Z + DBLE(B(I)) * R(I)
      END DO
C     In the unknown beta / sigma, whose natural size is one.
      CUBIC(0) = -U / SIGMA
      CUBIC(1) = Y * W - U * V - 1 + C * W
      CUBIC(2) = -3 * V / 2 * SIGMA
      CUBIC(3) = (W * Z / 2 - GAMMA * W / 6 - V * V / 2) * SIGMA * SIGMA
      CALL STM_CHOOSE_ROOT(CUBIC, RULE, BETA, EXISTS)
      IF (W .EQ. 0) EXISTS = 0

      TAU = 0
      HALF_SQUARE = 0
      IF (EXISTS .EQ. 1) THEN
         BETA = BETA * SIGMA
         TAU = STM_REAL(-(BETA + U + V * BETA**2 / 2) / W)
         HALF_SQUARE = STM_REAL(BETA**2 / 2)
      END IF
      DO I = 1, N
         NEWTON(I) = -P(I)
         D(I) = -P(I) - TAU * Q(I) - HALF_SQUARE * R(I)
      END DO
      END


      SUBROUTINE STM_CHOOSE_ROOT(CUBIC, RULE, ROOT, EXISTS)
C     The real root of CUBIC that RULE asks for.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER RULE, EXISTS, COUNT, K
      DOUBLE PRECISION CUBIC(0:3), ROOT, ROOTS(3), AIM

      CALL STM_REAL_ROOTS(CUBIC, COUNT, ROOTS)
      AIM = 0
      IF (RULE .EQ. ROOT_ONWARD) AIM = -1
      EXISTS = 0
      ROOT = 0
      DO K = 1, COUNT
C        With H definite the cubic is a negative multiple of the slope
C        of the model, once that is minimized across e.  So its first
C        root on the side that CUBIC(0) points to is a minimizer.
         IF (RULE .EQ. ROOT_MINIMIZER
     &       .AND. ROOTS(K) * SIGN(1D0, CUBIC(0)) .LT. 0) CYCLE
         IF (EXISTS .EQ. 0 .OR. ABS(ROOTS(K) - AIM).LT.ABS(ROOT - AIM))
     &      ROOT = ROOTS(K)
         EXISTS = 1
      END DO
      END


      SUBROUTINE STM_TAKE_NEWTON_STEP(N, IS, RS, V)
C     The operator has solved for -g: aim at that step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      CALL STM_COPY(N, V(1, V_OPERAND), V(1, V_NEWTON))
      CALL STM_AIM(N, IS, RS, V, V_NEWTON)
      RS(R_NEWTON_SLOPE) = RS(R_SLOPE)
      END


      SUBROUTINE STM_TAKE_BOTH_STEPS(N, IS, RS, V, C, RULE)
C     The operator has solved for g, e and b: set V_NEWTON, and V_TENSOR
C     if I_HAS_TENSOR.  C and RULE are as for STM_STATIONARY_STEP.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), RULE
CS    REAL             RS(LEN_RS), V(N, LEN_V), C
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), C
      CALL STM_STATIONARY_STEP(N, V(1, V_E), V(1, V_B), RS(R_GAMMA),
     &   RS(R_STEP_NORM), C, RULE, V(1, V_OPERAND), V(1, V_OPERAND + 1),
     &   V(1, V_OPERAND + 2), V(1, V_NEWTON), V(1, V_TENSOR),
     &   IS(I_HAS_TENSOR))
      END
