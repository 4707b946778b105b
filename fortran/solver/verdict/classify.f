C     The kind of Hessian at the end of a run that had no verdict: one
C     that was cut short, or the report's.
C     Reads   the operator, and the curvature along the last step
C     Writes  I_CURVATURE

      SUBROUTINE STM_CLASSIFY(N, IS, RS, V, OUTCOME)
C     H is definite if it factors and is not singular for all practical
C     purposes, and indefinite if it does not factor even when shifted
C     by its own uncertainty.  READY, or NEW_MATRIX after a stand-in.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER N, IS(LEN_IS), OUTCOME, STAGE
      INTEGER OPENING, UNSHIFTED, SHIFTED, SOLVED
      PARAMETER (OPENING = 0, UNSHIFTED = 1, SHIFTED = 2, SOLVED = 3)
CS    REAL             RS(LEN_RS), V(N, LEN_V), ZERO, STM_H_DOUBT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ZERO, STM_H_DOUBT
      PARAMETER (ZERO = 0)
      LOGICAL STM_WITHIN_H_ERROR, STM_CURVATURE_VANISHING, STM_FINITE
      LOGICAL STM_HAS_TRUE_FACTOR

      STAGE = IS(I_CLASSIFY_STAGE)
      IS(I_CLASSIFY_STAGE) = OPENING
      OUTCOME = READY
      IF (STAGE .EQ. OPENING) THEN
         IF (IS(I_CURVATURE) .NE. H_UNKNOWN .OR. IS(I_SUCCESS) .EQ. 1
     &       .OR. IS(I_HESSIAN_CURRENT) .EQ. 0 .OR.IS(I_BY).NE.BY_FACTOR
     &       .OR. .NOT. STM_FINITE(RS(R_H_NORM))) RETURN
         IF (STM_HAS_TRUE_FACTOR(IS, RS)) THEN
            IS(I_CLASSIFY_STAGE) = UNSHIFTED
            CALL STM_ASK_PREPARE(IS, RS, ZERO)
         ELSE
            CALL STM_USE_TRUE_HESSIAN(IS, RS)
            OUTCOME = NEW_MATRIX
         END IF
      ELSE IF (STAGE .EQ. UNSHIFTED .AND. IS(I_DEFINITE) .EQ. 1) THEN
         IS(I_CLASSIFY_STAGE) = SOLVED
         CALL STM_ASK_LEAST_EIGENVALUE(N, IS, V)
      ELSE IF (STAGE .EQ. UNSHIFTED) THEN
         IS(I_CLASSIFY_STAGE) = SHIFTED
         CALL STM_ASK_PREPARE(IS, RS, STM_H_DOUBT(IS, RS))
      ELSE IF (STAGE .EQ. SHIFTED) THEN
         IS(I_CURVATURE) = MERGE(H_SINGULAR, H_INDEFINITE,
     &                           IS(I_DEFINITE) .EQ. 1)
      ELSE
         IS(I_CURVATURE) = MERGE(H_SINGULAR, H_DEFINITE,
     &      STM_CURVATURE_VANISHING(N, IS, RS, V)
     &      .OR. STM_WITHIN_H_ERROR(N, IS, RS, V))
      END IF
      IF (IS(I_CLASSIFY_STAGE) .NE. OPENING) OUTCOME = WAITING
      END


      FUNCTION STM_H_DOUBT(IS, RS)
C     How negative an eigenvalue of H can be at a singular minimum, from
C     the error in x and in H.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_H_DOUBT, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_H_DOUBT, STM_REAL
      DOUBLE PRECISION STM_H_ERROR
      STM_H_DOUBT = RS(R_H_NORM) * MAX(SQRT(RS(R_NOISE)),
     &   STM_REAL(CLEAR * STM_H_ERROR(IS, RS)))
      IF (STM_H_DOUBT .LT. TINY(RS)) STM_H_DOUBT = 1
      END


      SUBROUTINE STM_ASK_LEAST_EIGENVALUE(N, IS, V)
C     One step of inverse iteration, on H scaled to a unit diagonal.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      CALL STM_GENERIC_VECTOR(N, V(1, V_PROBE))
      DO J = 1, N
         V(J, V_PROBE) = V(J, V_PROBE) * SQRT(ABS(V(J, V_DIAGONAL)))
      END DO
      CALL STM_ASK_SOLVE(N, IS, V, 1D0, V_PROBE)
      END


      LOGICAL FUNCTION STM_WITHIN_H_ERROR(N, IS, RS, V)
C     z'Hz <= (error in H) z'diag(H)z, where z is the answer to
C     STM_ASK_LEAST_EIGENVALUE: H may have factored only by its error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION ZHZ, ZDZ, STM_H_ERROR

      ZHZ = 0
      ZDZ = 0
      DO J = 1, N
         ZHZ = ZHZ + DBLE(V(J, V_OPERAND)) * V(J, V_PROBE)
         ZDZ = ZDZ + DBLE(V(J, V_OPERAND))**2 * V(J, V_DIAGONAL)
      END DO
      STM_WITHIN_H_ERROR = .NOT. ZHZ .GT. STM_H_ERROR(IS, RS) * ZDZ
      END


      LOGICAL FUNCTION STM_CURVATURE_VANISHING(N, IS, RS, V)
C     The curvature fell along the last step, at a rate that leaves none
C     within eps**(1/4) of the scale: the accuracy to which a singular
C     minimizer can be found.  A step that moved x or g by no more than
C     its error shows nothing.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             RS(LEN_RS), V(N, LEN_V), LOST, STEP
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LOST, STEP
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION STM_F_ERROR

      LOST = RS(R_MEAN_CURVATURE) - RS(R_END_CURVATURE)
      STM_CURVATURE_VANISHING = IS(I_HAS_PAST) .EQ. 1
     &   .AND. CURVATURE_LOST * LOST .GT. RS(R_END_CURVATURE)
     &   .AND. (IS(I_DIFFERENCED_G) .EQ. 0 .OR. RS(R_PAST_F) - RS(R_F)
     &          .GT. CLEAR**2 * STM_F_ERROR(RS))
      IF (.NOT. STM_CURVATURE_VANISHING) RETURN
      STEP = 0
      STM_CURVATURE_VANISHING = .FALSE.
      DO J = 1, N
         IF (ABS(V(J, V_BACK)) * V(J, V_TYPX)
     &       .GT. CLEAR**2 * EPSILON(STEP) * ABS(V(J, V_X)))
     &      STM_CURVATURE_VANISHING = .TRUE.
         STEP = MAX(STEP, ABS(V(J, V_BACK)) * V(J, V_TYPX)
     &          / MIN(V(J, V_SIZE), MAX(V(J, V_TYPX),
     &                ABS(V(J, V_X) - V(J, V_START)))))
      END DO
      STM_CURVATURE_VANISHING = STM_CURVATURE_VANISHING .AND.
     &   STEP * RS(R_END_CURVATURE) .LT. LOST * SQRT(SQRT(RS(R_NOISE)))
      END
