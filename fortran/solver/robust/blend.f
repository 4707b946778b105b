C     Far from a minimum a few bad terms make H indefinite, and a shift
C     that cures them also freezes the smooth modes.  Given a stand-in B
C     that is semidefinite, the robust strategy steps with
C
C       theta H + (1 - theta) B,
C
C     where theta = R_BLEND rises as H earns it.

      SUBROUTINE STM_CHOOSE_BLEND(IS, RS)
C     At a new iterate: more of H after a full step, and none after a
C     cut.  But if B alone keeps being cut it may be what is wrong, so H
C     is tried again, each time after twice as long.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL

      IS(I_TRUE_H_ONLY) = 0
      IF (IS(I_STAND_IN) .EQ. 0 .OR. IS(I_STATUS) .NE. 0) THEN
         IS(I_TRUE_H_ONLY) = 1
         RS(R_BLEND) = 1
      ELSE IF (IS(I_ITERATION) .EQ. 0) THEN
         RS(R_BLEND) = 0
         IS(I_PATIENCE) = 1 + IS(I_ASSEMBLED)
      ELSE IF (IS(I_WAS_CUT) .EQ. 0) THEN
         IS(I_CUTS) = 0
         IF (RS(R_BLEND) .EQ. 0) THEN
            RS(R_BLEND) = STM_REAL(LOW_BLEND)
         ELSE IF (RS(R_BLEND) .LT. STM_REAL(HIGH_BLEND)) THEN
            RS(R_BLEND) = STM_REAL(HIGH_BLEND)
         ELSE
            RS(R_BLEND) = 1
         END IF
      ELSE IF (RS(R_BLEND) .GT. 0) THEN
         RS(R_BLEND) = 0
      ELSE
         IS(I_CUTS) = IS(I_CUTS) + 1
         IF (IS(I_CUTS) .GE. IS(I_PATIENCE)) THEN
            IS(I_CUTS) = 0
            IS(I_PATIENCE) = 2 * IS(I_PATIENCE)
            RS(R_BLEND) = 1
         END IF
      END IF
      END


      LOGICAL FUNCTION STM_CHANGED_BLEND(IS, RS)
C     The matrix is not definite, or not finite: go down a rung, if it
C     is a blend.  A stand-in that fails by itself is of no use here.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL

      STM_CHANGED_BLEND = IS(I_TRUE_H_ONLY) .EQ. 0
      IF (.NOT. STM_CHANGED_BLEND) RETURN
      IF (RS(R_BLEND) .EQ. 0) THEN
         CALL STM_USE_TRUE_HESSIAN(IS, RS)
      ELSE IF (RS(R_BLEND) .EQ. 1) THEN
         RS(R_BLEND) = STM_REAL(HIGH_BLEND)
      ELSE IF (RS(R_BLEND) .GT. STM_REAL(LOW_BLEND)) THEN
         RS(R_BLEND) = STM_REAL(LOW_BLEND)
      ELSE
         RS(R_BLEND) = 0
         IF (IS(I_WAS_CUT) .EQ. 0)
     &      IS(I_GAUGE) = MAX(IS(I_GAUGE), GAUGE_SUSPECTED)
      END IF
      END


      SUBROUTINE STM_USE_TRUE_HESSIAN(IS, RS)
C     A claim, a failure or the end of the run has to be judged with H
C     itself, which is then to be the matrix of this iterate.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      IS(I_TRUE_H_ONLY) = 1
      IS(I_LBFGS_SPENT) = 1
      IF (IS(I_BY) .EQ. BY_LBFGS) IS(I_BY) = BY_CG
      RS(R_BLEND) = 1
      END


      SUBROUTINE STM_FIT_SOLVER_TO_BLEND(IS, RS)
C     Where H is not to be factored, the stand-in is used alone or as a
C     preconditioner, which must not be singular.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_FACTORS_STAND_IN

      IF (IS(I_LINEAR_SOLVER) .EQ. SOLVER_DIRECT .OR. IS(I_STAND_IN)
     &    .EQ. 0 .OR. IS(I_BOUGHT) .EQ. 1) RETURN
      IS(I_GAUGE) = MAX(IS(I_GAUGE), GAUGE_SUSPECTED)
      IF (RS(R_BLEND) .EQ. 0 .AND. STM_FACTORS_STAND_IN(IS)) THEN
         IS(I_BY) = BY_FACTOR
      ELSE
         IS(I_BY) = BY_CG
         RS(R_BLEND) = 1
      END IF
      END


      LOGICAL FUNCTION STM_HAS_TRUE_FACTOR(IS, RS)
C     Whether the operator factors H itself, at this iterate.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_BY_SQUARES
      STM_HAS_TRUE_FACTOR = IS(I_HESSIAN_CURRENT) .EQ. 1
     &   .AND. IS(I_BY) .EQ. BY_FACTOR .AND. RS(R_BLEND) .EQ. 1
     &   .AND. (IS(I_PINS) .EQ. 0 .OR. IS(I_TRUE_H_ONLY) .EQ. 1)
     &   .AND. .NOT. STM_BY_SQUARES(IS)
      END
