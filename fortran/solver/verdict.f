C     The verdict on the last iterate: what kind of Hessian it has, and
C     whether it is a solution.

      SUBROUTINE STM_VERDICT(N, TASK, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                       FHEAD, ISYM, IFAC, RFAC)
C     H is definite if it factors and is not singular for all practical
C     purposes, and indefinite if it does not factor even when shifted
C     by its own uncertainty.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), ISYM(*)
      INTEGER IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*), SHIFT
CS    REAL             STM_H_DOUBT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*), SHIFT
CD    DOUBLE PRECISION STM_H_DOUBT
      INTEGER UNFACTORED, UNSHIFTED, SHIFTED
      PARAMETER (UNFACTORED = 0, UNSHIFTED = 1, SHIFTED = 2)
      LOGICAL STM_NEARLY_SINGULAR

      IF (IS(I_STAGE) .EQ. UNFACTORED) THEN
         SHIFT = 0
      ELSE IF (FHEAD(F_COMPLETE) .EQ. 1) THEN
         IS(I_CURVATURE) = H_SINGULAR
         IF (IS(I_STAGE) .EQ. UNSHIFTED) THEN
            IF (.NOT. STM_NEARLY_SINGULAR(N, IS, RS, V, COLPTR, HVAL,
     &                                    FHEAD, ISYM, IFAC, RFAC))
     &         IS(I_CURVATURE) = H_DEFINITE
         END IF
         IF (IS(I_ROBUST) .EQ. 0)
     &      CALL STM_PAPER_SUCCESS(N, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                             FHEAD, ISYM, IFAC, RFAC)
         CALL STM_GO(IS, AT_END)
         RETURN
      ELSE IF (IS(I_STAGE) .EQ. UNSHIFTED) THEN
         SHIFT = STM_H_DOUBT(IS, RS)
      ELSE
         IS(I_CURVATURE) = H_INDEFINITE
         CALL STM_GO(IS, AT_END)
         RETURN
      END IF
      IS(I_STAGE) = IS(I_STAGE) + 1
      CALL STM_ASK_FACTOR(N, TASK, IS, V, COLPTR, HVAL, SHIFT)
      END


      DOUBLE PRECISION FUNCTION STM_H_ERROR(IS, RS)
C     The relative error in the entries of H.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_H_ERROR = 10 * EPSILON(RS)
      IF (IS(I_DIFFERENCED_H) .EQ. 0) RETURN
      STM_H_ERROR = 10 * SQRT(RS(R_NOISE))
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
     &                               STM_REAL(10 * STM_H_ERROR(IS, RS)))
      IF (STM_H_DOUBT .LT. TINY(RS)) STM_H_DOUBT = 1
      END


      LOGICAL FUNCTION STM_NEARLY_SINGULAR(N, IS, RS, V, COLPTR, HVAL,
     &                                     FHEAD, ISYM, IFAC, RFAC)
C     Whether a Hessian that has factored without a shift owes that only
C     to its error, or to x being just short of the minimizer.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ISYM(*), IFAC(*), J
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*), LOST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*), LOST
      DOUBLE PRECISION ZHZ, ZDZ, STM_H_ERROR

C     The curvature fell along the last step, at a rate that leaves none
C     within the accuracy to which a singular minimizer can be found.
      LOST = RS(R_MEAN_CURVATURE) - RS(R_END_CURVATURE)
      STM_NEARLY_SINGULAR = IS(I_HAS_PAST) .EQ. 1
     &   .AND. 4 * LOST .GT. RS(R_END_CURVATURE)
     &   .AND. RS(R_RELATIVE_STEP) * RS(R_END_CURVATURE)
     &         .LT. LOST * SQRT(SQRT(RS(R_NOISE)))
      IF (STM_NEARLY_SINGULAR) RETURN

C     One step of inverse iteration bounds the least eigenvalue of H
C     scaled to a unit diagonal.
      CALL STM_GENERIC_VECTOR(N, V(1, V_WORK))
      DO J = 1, N
         V(J, V_WORK) = V(J, V_WORK) * SQRT(HVAL(COLPTR(J)))
         V(J, V_R) = V(J, V_WORK)
      END DO
      CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, 1, V(1, V_R))
      ZHZ = 0
      ZDZ = 0
      DO J = 1, N
         ZHZ = ZHZ + DBLE(V(J, V_R)) * V(J, V_WORK)
         ZDZ = ZDZ + DBLE(V(J, V_R))**2 * HVAL(COLPTR(J))
      END DO
      STM_NEARLY_SINGULAR = .NOT. ZHZ .GT. STM_H_ERROR(IS, RS) * ZDZ
      END


      SUBROUTINE STM_PAPER_SUCCESS(N, IS, RS, V, COLPTR, ROWIND, HVAL,
     &                             FHEAD, ISYM, IFAC, RFAC)
C     The report's tests can pass far from a solution: when f is large,
C     or the gradient is small everywhere.  So success also needs the
C     next Newton step to be small: in x, or else in what it would gain
C     while g is small even without the division by f.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
      DOUBLE PRECISION SMALL, DISTANCE, STM_BACKWARD_ERROR

      IF (IS(I_STATUS) .GT. END_LINE_SEARCH) RETURN
      CALL STM_NEWTON_STEP(N, V, FHEAD, ISYM, IFAC, RFAC)
      CALL STM_AIM(N, IS, RS, V, V_NEWTON)
      DISTANCE = RS(R_RELATIVE)
C     A shift would make any step look short.
      IF (IS(I_HVAL_SHIFTED) .EQ. 1) DISTANCE = MAX(DISTANCE,
     &   STM_BACKWARD_ERROR(N, IS, V, COLPTR, ROWIND, HVAL))
      IF (IS(I_STATUS) .EQ. END_GRADIENT) THEN
         SMALL = SQRT(MAX(RS(R_GTOL), SQRT(RS(R_NOISE))))
         IF (-RS(R_SLOPE) .LT. SMALL * (RS(R_FIRST_F) - RS(R_F)) .AND.
     &       RS(R_SCALED_GRADIENT) * ABS(RS(R_F))
     &       .LE. SMALL * RS(R_FSCALE)) IS(I_SUCCESS) = 1
      ELSE
         SMALL = MAX(DBLE(RS(R_XTOL)), DBLE(RS(R_NOISE))**(1D0 / 3))
      END IF
      IF (DISTANCE .LE. SMALL) IS(I_SUCCESS) = 1
      END
