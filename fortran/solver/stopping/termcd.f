C     The report's stopping tests, and whether they found a solution.

      LOGICAL FUNCTION STM_SMALL_SCALED_GRADIENT(RS)
C     TERMCD 1: max |g(i)| size(i) / max(|f|, FSCALE) <= GRADTL.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_SMALL_SCALED_GRADIENT = RS(R_SCALED_GRADIENT) .LE. RS(R_GTOL)
      END


      LOGICAL FUNCTION STM_SHORT_LAST_STEP(IS, RS)
C     TERMCD 2: max |s(i)| / size(i) <= STEPTL.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_SHORT_LAST_STEP = IS(I_HAS_PAST) .EQ. 1
     &                      .AND. RS(R_RELATIVE_STEP) .LE. RS(R_XTOL)
      END


      SUBROUTINE STM_COUNT_LONGEST_STEPS(IS, RS)
C     For TERMCD 5: the steps in a row that were as long as STEPMX.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      IF (IS(I_HAS_PAST) .EQ. 0) RETURN
      IS(I_LONGEST_STEPS) = IS(I_LONGEST_STEPS) + 1
      IF (RS(R_STEP_NORM) .LE. NEARLY_LONGEST * RS(R_MAX_STEP))
     &   IS(I_LONGEST_STEPS) = 0
      END


      SUBROUTINE STM_JUDGE_TERMCD(N, IS, RS, V)
C     Measure the next Newton step and the backward error, with the
C     definite factor that the verdict has left.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IS(I_STAGE) = IS(I_STAGE) + 1
      IF (IS(I_STAGE) .EQ. 1) THEN
         CALL STM_ASK_SOLVE(N, IS, V, -1D0, V_SCALED_G)
      ELSE IF (IS(I_STAGE) .EQ. 2) THEN
         CALL STM_TAKE_NEWTON_STEP(N, IS, RS, V)
         IF (RS(R_ADDED) .GT. 0) CALL STM_ASK_BACKWARD_ERROR(N, IS, V)
      ELSE
         IF (RS(R_ADDED) .GT. 0) CALL STM_TAKE_BACKWARD_ERROR(N, RS, V)
         CALL STM_DECIDE(IS, RS, ON_TERMCD)
         CALL STM_GO(IS, AT_END)
      END IF
      END


      LOGICAL FUNCTION STM_TERMCD_BORNE_OUT(RS, ON_GRADIENT)
C     The report's tests can pass far from a solution: when f is large,
C     or the gradient is small everywhere.  So success also needs the
C     next Newton step to be small: in x, or else in what it would gain
C     while g is small even without the division by f.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL ON_GRADIENT, LITTLE_GAIN
      DOUBLE PRECISION SMALL, DISTANCE

      DISTANCE = RS(R_RELATIVE)
C     A shift would make any step look short.
      IF (RS(R_ADDED) .GT. 0)
     &   DISTANCE = MAX(RS(R_RELATIVE), RS(R_BACKWARD_ERROR))
      LITTLE_GAIN = .FALSE.
      IF (ON_GRADIENT) THEN
         SMALL = SQRT(MAX(RS(R_GTOL), SQRT(RS(R_NOISE))))
         LITTLE_GAIN = -RS(R_SLOPE) .LT. SMALL*(RS(R_FIRST_F) - RS(R_F))
     &      .AND. RS(R_SCALED_GRADIENT) * ABS(RS(R_F))
     &            .LE. SMALL * RS(R_FSCALE)
      ELSE
         SMALL = MAX(DBLE(RS(R_XTOL)), DBLE(RS(R_NOISE))**(1D0 / 3))
      END IF
      STM_TERMCD_BORNE_OUT = LITTLE_GAIN .OR. DISTANCE .LE. SMALL
      END


      SUBROUTINE STM_ASK_BACKWARD_ERROR(N, IS, V)
C     Ask for |H| size.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      DO J = 1, N
         V(J, V_OPERAND) = V(J, V_SIZE) / V(J, V_TYPX)
      END DO
      IS(I_REQUEST) = OP_BOUND
      END


      SUBROUTINE STM_TAKE_BACKWARD_ERROR(N, RS, V)
C     The largest |g(i)| / (|H| size)(i).  No smaller relative error in
C     x could account for g.  Unlike the length of a step it owes
C     nothing to the shift, or to how well H is conditioned.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, J
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION G, ERROR

      ERROR = 0
      DO J = 1, N
         G = ABS(V(J, V_SCALED_G))
         IF (G .GT. ERROR * V(J, V_PRODUCT))
     &      ERROR = G / MAX(G, DBLE(V(J, V_PRODUCT)))
      END DO
      RS(R_BACKWARD_ERROR) = STM_REAL(ERROR)
      END
