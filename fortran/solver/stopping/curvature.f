C     What kind of Hessian the last iterate has.

      SUBROUTINE STM_VERDICT(N, IS, RS, V)
C     For a run that has ended with no claim.  H is definite if it
C     factors and is not singular for all practical purposes, and
C     indefinite if it does not factor even when shifted by its own
C     uncertainty.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), OPENING, UNSHIFTED, SHIFTED, SOLVED
      PARAMETER (OPENING = 0, UNSHIFTED = 1, SHIFTED = 2, SOLVED = 3)
CS    REAL             RS(LEN_RS), V(N, LEN_V), ZERO, STM_H_DOUBT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ZERO, STM_H_DOUBT
      PARAMETER (ZERO = 0)
      LOGICAL STM_WITHIN_H_ERROR, STM_CURVATURE_VANISHING

      IF (IS(I_STAGE) .EQ. OPENING) THEN
         IS(I_STAGE) = UNSHIFTED
         CALL STM_ASK_PREPARE(IS, RS, ZERO)
      ELSE IF (IS(I_STAGE) .EQ. UNSHIFTED .AND. IS(I_DEFINITE) .EQ. 1)
     &   THEN
         IS(I_STAGE) = SOLVED
         CALL STM_ASK_LEAST_EIGENVALUE(N, IS, V)
      ELSE IF (IS(I_STAGE) .EQ. UNSHIFTED) THEN
         IS(I_STAGE) = SHIFTED
         CALL STM_ASK_PREPARE(IS, RS, STM_H_DOUBT(IS, RS))
      ELSE IF (IS(I_DEFINITE) .EQ. 0) THEN
         IS(I_CURVATURE) = H_INDEFINITE
         CALL STM_GO(IS, AT_END)
      ELSE
         IS(I_CURVATURE) = H_SINGULAR
         IF (IS(I_STAGE) .EQ. SOLVED) THEN
            IF (.NOT. STM_CURVATURE_VANISHING(N, IS, RS, V)
     &          .AND. .NOT. STM_WITHIN_H_ERROR(N, IS, RS, V))
     &         IS(I_CURVATURE) = H_DEFINITE
         END IF
         CALL STM_GO(IS, AT_END)
         IF (IS(I_ROBUST) .EQ. 0 .AND. IS(I_STATUS) .LE.END_LINE_SEARCH)
     &      CALL STM_GO(IS, AT_TERMCD)
      END IF
      END


      DOUBLE PRECISION FUNCTION STM_H_ERROR(IS, RS)
C     The relative error in the entries of H.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_H_ERROR = ROUNDINGS * EPSILON(RS)
      IF (IS(I_DIFFERENCED_H) .EQ. 0) RETURN
      STM_H_ERROR = ROUNDINGS * SQRT(RS(R_NOISE))
      IF (IS(I_DIFFERENCED_G) .EQ. 1)
     &   STM_H_ERROR = DBLE(RS(R_NOISE))**(1D0 / 3)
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


      SUBROUTINE STM_TRY_LEAST_EIGENVECTOR(N, TASK, IS, RS, V)
C     Ask for f along that z, where H says that the second difference is
C     sqrt(eps) of the size of f; unless that is beyond the far probe.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION ZHZ, STM_DOT, STM_F_SCALE

      ZHZ = STM_DOT(N, V(1, V_OPERAND), V(1, V_PROBE))
      IF (.NOT. ZHZ .GT. 0) RETURN
      CALL STM_COPY_TIMES(N, SQRT(SQRT(RS(R_NOISE))
     &   * STM_F_SCALE(RS) / ZHZ), V(1, V_OPERAND), V(1, V_PROBE))
      CALL STM_AIM(N, IS, RS, V, V_PROBE)
      RS(R_LAMBDA) = 1
      IF (FAR_PROBE * RS(R_RELATIVE) .LE. 1 .AND. RS(R_LENGTH) .LE.
     &    RS(R_MAX_STEP)) CALL STM_TRY(N, TASK, IS, RS, V)
      END


      LOGICAL FUNCTION STM_CURVATURE_CONFIRMED(RS)
C     With f on one side kept and on the other on trial: that second
C     difference is within a quarter of what H said.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION SAID, STM_F_SCALE
      SAID = SQRT(RS(R_NOISE)) * STM_F_SCALE(RS)
      STM_CURVATURE_CONFIRMED = CONFIRMED_TO * ABS(SAID
     &   - (RS(R_KEPT_F) - RS(R_F)) - (RS(R_TRIAL_F) - RS(R_F))).LT.SAID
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
     &          .GT. PROBE_SIGNAL * STM_F_ERROR(RS))
      IF (.NOT. STM_CURVATURE_VANISHING) RETURN
      STEP = 0
      STM_CURVATURE_VANISHING = .FALSE.
      DO J = 1, N
         IF (ABS(V(J, V_BACK)) * V(J, V_TYPX)
     &       .GT. FEW_ULPS * EPSILON(STEP) * ABS(V(J, V_X)))
     &      STM_CURVATURE_VANISHING = .TRUE.
         STEP = MAX(STEP, ABS(V(J, V_BACK)) * V(J, V_TYPX)
     &          / MIN(V(J, V_SIZE), MAX(V(J, V_TYPX),
     &                ABS(V(J, V_X) - V(J, V_START)))))
      END DO
      STM_CURVATURE_VANISHING = STM_CURVATURE_VANISHING .AND.
     &   STEP * RS(R_END_CURVATURE) .LT. LOST * SQRT(SQRT(RS(R_NOISE)))
      END
