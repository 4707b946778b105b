C     What the curvature that f shows along a line says of H.

      SUBROUTINE STM_COMPARE_CURVATURE(IS, RS, EVEN)
C     Take in f's EVEN part at R_LAMBDA.  If it has grown eightfold
C     since half that distance, the curvature is vanishing, as at the
C     foot of x**4.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), LINE
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL
      DOUBLE PRECISION EVEN, SAID, SIGNAL, STM_SIGNAL
      LOGICAL FOOT, LEVEL, AGAIN, STM_WEIGHED_H

      LINE = IS(I_VERDICT_STAGE)
      SAID = RS(R_BEND) * DBLE(RS(R_LAMBDA))**2 / 2
      SIGNAL = STM_SIGNAL(RS) / 4
      FOOT = RS(R_HALF_EVEN) .GT. 0 .AND. EVEN .GE. 8 * RS(R_HALF_EVEN)
      IF (FOOT) THEN
         IS(I_VANISHING) = 1
         IS(I_CURVATURE) = H_SINGULAR
      END IF
C     Along a foot, or a line that is level far out, f itself says that
C     H is singular.
      LEVEL = LINE .EQ. ON_FLOOR .AND. EVEN .LT. SIGNAL
     &   .OR. RS(R_LAMBDA) .GE. FAR_PROBE .AND. IS(I_CLIPPED_LINE).EQ.0
     &        .AND. -SAID .GT. MAX(CLEAR * EVEN, SIGNAL)
      IF ((FOOT .OR. LEVEL) .AND. (LINE .EQ. ON_LEAST
     &    .OR. LINE .EQ. ON_FLOOR)) IS(I_BLURRED) = 0
      RS(R_HALF_EVEN) = 0
      IF (LINE .GT. ON_STEP) RETURN
C     A jump in f can pass for H's curvature at one distance only.
      IF (SAID .GT. MAX(BORNE_OUT * EVEN, SIGNAL)
     &    .AND. IS(I_CLIPPED_LINE) .EQ. 0 .AND. LINE .NE. ON_FLOOR)
     &   RS(R_OVERSTATED) = MAX(RS(R_OVERSTATED),RS(R_BEND)/RS(R_TERMS))
      IF (IS(I_COMPARED) .EQ. 1) RETURN
      IS(I_COMPARED) = 1
      IF (LINE .EQ. ON_GENERIC) THEN
         RS(R_RESOLUTION) = MAX(RS(R_RESOLUTION), RS(R_LAMBDA))
         IF (RS(R_H_NORM) + ABS(RS(R_AHEAD)) + ABS(RS(R_BEHIND)) .EQ. 0)
     &      IS(I_REMARK) = REMARK_CONSTANT
      END IF
      IF (LINE .EQ. ON_FLOOR) THEN
         AGAIN = IS(I_BLURRED) .EQ. 1 .AND. RS(R_LAMBDA) .LE. FAR_PROBE
     &           .AND. EVEN .LT. HUGE(RS) / 4
      ELSE
         AGAIN = STM_WEIGHED_H(IS, RS, EVEN, SAID)
      END IF
      IF (AGAIN) RS(R_HALF_EVEN) = STM_REAL(MAX(EVEN, 0D0))
      END


      LOGICAL FUNCTION STM_WEIGHED_H(IS, RS, EVEN, SAID)
C     Set f's EVEN part beside what H has SAID.  H is singular if its
C     curvature is only its error.  True if f is wanted again at 2 t: H
C     is in doubt, or f's curvature is so much more than H's that it
C     would double within twenty Newton steps of x.
      IMPLICIT NONE
      INCLUDE 'verdict.inc'
      INTEGER IS(LEN_IS), LINE
CS    REAL             RS(LEN_RS), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), STM_REAL
      DOUBLE PRECISION EVEN, SAID, GAP, ERROR, DELTA, STM_H_ERROR
      DOUBLE PRECISION STM_SIGNAL

      STM_WEIGHED_H = .FALSE.
      LINE = IS(I_VERDICT_STAGE)
      ERROR = STM_H_ERROR(IS, RS) * RS(R_TERMS) * RS(R_LAMBDA)**2 / 2
      IF (IS(I_CLIPPED_LINE) .EQ. 1 .OR. EVEN .GT. HUGE(RS) / 4
     &    .OR. 4 * MAX(EVEN, SAID) .LT. STM_SIGNAL(RS)) THEN
C        f has nothing to say, and H is taken at its word.
         IF (SAID .LE. ERROR) IS(I_CURVATURE) = H_SINGULAR
         RETURN
      END IF

      GAP = ABS(EVEN - SAID)
      DELTA = ABS(RS(R_NEWTON_SLOPE))
      RS(R_H_ERROR) = MAX(RS(R_H_ERROR), EPSILON(RS),
     &                    STM_REAL(GAP / MAX(EVEN, SAID)))
      IF (2 * EVEN .LT. SAID .AND. EVEN .LE. ERROR + STM_SIGNAL(RS) / 4
     &    .AND. (IS(I_DIFFERENCED_H).EQ.1 .OR. SAID .LE. CLEAR * ERROR)
     &    .OR. SAID .LE. MIN(EVEN/2,ERROR)) IS(I_CURVATURE) = H_SINGULAR
      IF (LINE .EQ. ON_LEAST .AND. 2 * GAP .GT. EVEN
     &    .AND. CLEAR * EVEN .GT. ABS(SAID)) IS(I_BLURRED) = 1
C     Where the curvature changes within t, that is the scale of x.
      IF (LINE .EQ. ON_STEP .AND. CLEAR * GAP .GT. SAID
     &    .AND. DELTA .GT. SQRT(RS(R_NOISE)) * MIN(SAID, EVEN)
     &    .AND. IS(I_DIFFERENCED_G) .EQ. 0
     &    .AND. IS(I_CLAIM) .NE. END_STEP) IS(I_OUTRUN) = 1
      STM_WEIGHED_H = SAID .GT. ERROR .AND.
     &   (EVEN - SAID) * MIN(1D0, 2 * CLEAR**2 * DELTA / SAID) .GT. SAID
     &   .OR. RS(R_LAMBDA) .LE. FAR_PROBE .AND. (SAID .LE. ERROR
     &        .OR. SAID .LE. EPSILON(RS) * EVEN
     &        .OR. IS(I_DIFFERENCED_G) .EQ. 1 .AND. LINE .EQ. ON_LEAST)
      END
