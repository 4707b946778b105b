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
      LOGICAL STM_NEARLY_SINGULAR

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
            IF (.NOT. STM_NEARLY_SINGULAR(N, IS, RS, V))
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
         V(J, V_PROBE) = V(J, V_PROBE) * SQRT(V(J, V_DIAGONAL))
      END DO
      CALL STM_ASK_SOLVE(N, IS, V, 1D0, V_PROBE)
      END


      LOGICAL FUNCTION STM_NEARLY_SINGULAR(N, IS, RS, V)
C     Whether a Hessian that has factored without a shift owes that only
C     to its error, or to x being just short of the minimizer.  This
C     reads the answer to STM_ASK_LEAST_EIGENVALUE.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             RS(LEN_RS), V(N, LEN_V), LOST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), LOST
      DOUBLE PRECISION ZHZ, ZDZ, STM_H_ERROR

C     The curvature fell along the last step, at a rate that leaves none
C     within the accuracy to which a singular minimizer can be found.
      LOST = RS(R_MEAN_CURVATURE) - RS(R_END_CURVATURE)
      STM_NEARLY_SINGULAR = IS(I_HAS_PAST) .EQ. 1
     &   .AND. 4 * LOST .GT. RS(R_END_CURVATURE)
     &   .AND. RS(R_RELATIVE_STEP) * RS(R_END_CURVATURE)
     &         .LT. LOST * SQRT(SQRT(RS(R_NOISE)))
      IF (STM_NEARLY_SINGULAR) RETURN

      ZHZ = 0
      ZDZ = 0
      DO J = 1, N
         ZHZ = ZHZ + DBLE(V(J, V_OPERAND)) * V(J, V_PROBE)
         ZDZ = ZDZ + DBLE(V(J, V_OPERAND))**2 * V(J, V_DIAGONAL)
      END DO
      STM_NEARLY_SINGULAR = .NOT. ZHZ .GT. STM_H_ERROR(IS, RS) * ZDZ
      END
