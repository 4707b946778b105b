C     The algebra of the report's step 4: the tensor step for a Hessian
C     of rank n, n - 1 or less.

      INTEGER FUNCTION STM_RANK_BRANCH(N, IS, V)
C     Which of step 4.2, step 4.3 and step 4.4 applies.  At rank n - 1,
C     H + c e e' is singular too if e misses the null vector.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DOUBLE PRECISION STM_DOT

      STM_RANK_BRANCH = RANK_LOWER
      IF (IS(I_NULLITY) .EQ. 0) THEN
         STM_RANK_BRANCH = RANK_FULL
      ELSE IF (IS(I_NULLITY) .EQ. 1) THEN
         IF (STM_DOT(N, V(1, V_PRODUCT), V(1, V_E))**2 .GT. EPSILON(V)
     &       * STM_DOT(N, V(1, V_PRODUCT), V(1, V_PRODUCT)))
     &      STM_RANK_BRANCH = RANK_ONE_SHORT
      END IF
      END


      SUBROUTINE STM_SOLVE_BY_RANK(N, IS, RS, V)
C     Both steps from the three solves.  At rank n - 1 the null vector
C     in V_PRODUCT first turns those into solves with H + c e e'.
      IMPLICIT NONE
      INCLUDE 'paper.inc'
      INTEGER N, IS(LEN_IS), RULE, P, Q, R
      PARAMETER (P = V_OPERAND, Q = P + 1, R = P + 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V), C
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), C
      DOUBLE PRECISION STM_DOT

      C = 0
C     The report takes the root of least magnitude.  With a definite
C     factor, one on the uphill side is known to be no minimizer of the
C     model, and steps to it double the iterations on the report's own
C     design problem.  So it is passed over.
      RULE = ROOT_MINIMIZER
      IF (IS(I_RANK_BRANCH) .EQ. RANK_FULL .AND. IS(I_NEGATIVES) .GT. 0)
     &   RULE = ROOT_SMALLEST
      IF (IS(I_RANK_BRANCH) .EQ. RANK_ONE_SHORT) THEN
         C = RS(R_H_NORM)
         IF (C .EQ. 0) C = 1
         RULE = ROOT_ONWARD
         CALL STM_ADD_RANK_ONE(N, C, V(1, V_E), V(1, V_PRODUCT),
     &                         V(1, Q), V(1, V_SCALED_G), V(1, P))
         CALL STM_ADD_RANK_ONE(N, C, V(1, V_E), V(1, V_PRODUCT),
     &                         V(1, Q), V(1, V_B), V(1, R))
         CALL STM_COPY_TIMES(N, 1 / (C * STM_DOT(N, V(1, V_PRODUCT),
     &                       V(1, V_E))), V(1, V_PRODUCT), V(1, Q))
      END IF
      CALL STM_TAKE_BOTH_STEPS(N, IS, RS, V, C, RULE)
      END


      SUBROUTINE STM_ADD_RANK_ONE(N, C, E, Z, GE, RHS, X)
C     Turn X = G RHS into the solution of (H + C e e') X = RHS, where Z
C     spans the null space of H and G is the inverse that the factor
C     applies, with GE = G e.
C
C     Multiplying by Z' shows that C e'X = Z'RHS / Z'e.  What is left is
C     a consistent system in H, whose solution is free along Z.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             C, E(N), Z(N), GE(N), RHS(N), X(N), OF_E, OF_Z
CS    REAL             STM_REAL
CD    DOUBLE PRECISION C, E(N), Z(N), GE(N), RHS(N), X(N), OF_E, OF_Z
CD    DOUBLE PRECISION STM_REAL
      DOUBLE PRECISION ZE, STM_DOT

      ZE = STM_DOT(N, Z, E)
      OF_E = STM_REAL(STM_DOT(N, Z, RHS) / ZE)
      DO I = 1, N
         X(I) = X(I) - OF_E * GE(I)
      END DO
      OF_Z = STM_REAL((OF_E / C - STM_DOT(N, E, X)) / ZE)
      DO I = 1, N
         X(I) = X(I) + OF_Z * Z(I)
      END DO
      END
