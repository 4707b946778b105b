      SUBROUTINE STM_STEP_BY_RANK(N, V, GAMMA, SIGMA, H_NORM, FHEAD,
     &                            ISYM, IFAC, RFAC, BRANCH, FOUND)
C     Steps 4.2 to 4.4 of the report: the tensor step for a Hessian of
C     rank n, n - 1 or less.
C
C     V       (inout)  (N, LEN_V) reads V_SCALED_G, V_E and V_B; writes
C                      V_TENSOR, and V_NEWTON unless the rank is n - 1
C     GAMMA, SIGMA  (in)  as for STM_STATIONARY_STEP
C     H_NORM  (in)     the size of the entries of H
C     FHEAD, ISYM, IFAC, RFAC  (inout)  the factor; RANK_LOWER modifies
C                      it
C     BRANCH  (out)    the RANK_ value of the way taken
C     FOUND   (out)    1 if the model has a stationary point, else 0
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, ISYM(*), IFAC(*), BRANCH, FOUND
      INTEGER*8 FHEAD(*)
CS    REAL             V(N, LEN_V), GAMMA, SIGMA, H_NORM, RFAC(*), C
CD    DOUBLE PRECISION V(N, LEN_V), GAMMA, SIGMA, H_NORM, RFAC(*), C
CS    REAL             BEND
CD    DOUBLE PRECISION BEND
      INTEGER RULE, CHANGED
      DOUBLE PRECISION STM_DOT

      BRANCH = RANK_LOWER
      IF (FHEAD(F_ZERO) .EQ. 0) THEN
         BRANCH = RANK_FULL
      ELSE IF (FHEAD(F_ZERO) .EQ. 1) THEN
C        H + c e e' is singular too if e misses the null vector.
         CALL STM_NULL_VECTOR(FHEAD, ISYM, IFAC, RFAC, N, V(1, V_WORK))
         IF (STM_DOT(N, V(1, V_WORK), V(1, V_E))**2 .GT. EPSILON(C)
     &       * STM_DOT(N, V(1, V_WORK), V(1, V_WORK)))
     &      BRANCH = RANK_ONE_SHORT
      END IF
      IF (BRANCH .EQ. RANK_LOWER)
     &   CALL STM_MODIFY(FHEAD, ISYM, IFAC, RFAC, CHANGED)
      CALL STM_SOLVE_FOR_MODEL(N, V, FHEAD, ISYM, IFAC, RFAC)

      C = 0
C     The report takes the root of least magnitude.  With a definite
C     factor, one on the uphill side is known to be no minimizer of the
C     model, and steps to it double the iterations on the report's own
C     design problem.  So it is passed over.
      RULE = ROOT_MINIMIZER
      IF (BRANCH .EQ. RANK_FULL .AND. FHEAD(F_NEGATIVE) .GT. 0)
     &   RULE = ROOT_SMALLEST
      IF (BRANCH .EQ. RANK_ONE_SHORT) THEN
         C = H_NORM
         IF (C .EQ. 0) C = 1
         RULE = ROOT_ONWARD
         CALL STM_ADD_RANK_ONE(N, C, V(1, V_E), V(1, V_WORK), V(1, V_Q),
     &                         V(1, V_SCALED_G), V(1, V_P))
         CALL STM_ADD_RANK_ONE(N, C, V(1, V_E), V(1, V_WORK), V(1, V_Q),
     &                         V(1, V_B), V(1, V_R))
         CALL STM_COPY_TIMES(N, 1 / (C * STM_DOT(N, V(1, V_WORK),
     &                       V(1, V_E))), V(1, V_WORK), V(1, V_Q))
      END IF
      CALL STM_STATIONARY_STEP(N, V(1, V_E), V(1, V_B), GAMMA, SIGMA, C,
     &                         RULE, V(1, V_P), V(1, V_Q), V(1, V_R),
     &                         FOUND, BEND)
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
