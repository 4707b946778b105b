C     The lengths against which a move in each variable is measured.

      SUBROUTINE STM_SIZE_VARIABLES(N, IS, RS, V)
C     At the trial point that is about to be accepted: max(|x|, TYPX),
C     which the report's tests and the choice of steps go by.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), SIZE, LARGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), SIZE, LARGEST

      IF (IS(I_STARTED) .EQ. 0) THEN
         CALL STM_COPY(N, V(1, V_TRIAL_X), V(1, V_START))
      ELSE
         CALL STM_WATCH_DRIFT(N, RS, V)
         CALL STM_WATCH_UNITS(N, IS, RS, V)
      END IF
      LARGEST = 1
C$OMP SIMD PRIVATE(SIZE) REDUCTION(MAX: LARGEST)
      DO I = 1, N
         SIZE = MAX(ABS(V(I, V_TRIAL_X)), V(I, V_TYPX))
         V(I, V_SIZE) = SIZE
         LARGEST = MAX(LARGEST, SIZE / V(I, V_TYPX))
      END DO
      RS(R_X_SIZE) = LARGEST
      END


      DOUBLE PRECISION FUNCTION STM_F_SIZE(RS, POWER)
C     The size of f that its accuracy is judged against: |f|.  Where the
C     Newton step promises to take f to zero, |f| says nothing, and it
C     is eps**POWER of the fall from x0.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION POWER, PART

      PART = EPSILON(RS)
      IF (-VANISHING * RS(R_NEWTON_SLOPE) .GE. ABS(RS(R_F)))
     &   PART = DBLE(RS(R_NOISE))**POWER
      STM_F_SIZE = MAX(PART * (DBLE(RS(R_FIRST_F)) - RS(R_F)),
     &                 DBLE(ABS(RS(R_F))))
      END


      DOUBLE PRECISION FUNCTION STM_F_SCALE(RS)
C     The size of f, or that of the terms which must have cancelled in
C     it to leave the error that it has shown.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      DOUBLE PRECISION STM_F_SIZE
      STM_F_SCALE = MAX(STM_F_SIZE(RS, 0D0),
     &                  DBLE(STM_F_ERROR(RS)) / ROUNDINGS / RS(R_NOISE))
      END


      DOUBLE PRECISION FUNCTION STM_STAKE(RS)
C     What a gain in f is weighed against.  From a poor start any fall
C     looks large, and with a constant in f any |f| does, so it is the
C     less of the two.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      DOUBLE PRECISION STM_F_SIZE
      STM_STAKE = MIN(DBLE(RS(R_FIRST_F)) - RS(R_F),
     &                STM_F_SIZE(RS, 1D0 / 3))
      END


      SUBROUTINE STM_MEASURE_STEP(N, IS, RS, V)
C     Set the scales of the robust verdicts, and measure the Newton step
C     d, unless that has been done.  A variable's scale is the least of
C     three lengths: its size; the distance it has come, or TYPX if that
C     is more; and the move over which its curvature changes f by f's
C     own size.  So a far origin or a small unit can never make a step
C     look short.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), ROOT, X, D, SCALE
CS    REAL             SHORTNESS, FINENESS, STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), ROOT, X, D, SCALE
CD    DOUBLE PRECISION SHORTNESS, FINENESS, STM_REAL
      DOUBLE PRECISION STM_F_SCALE

      IF (IS(I_MEASURED) .EQ. 1) RETURN
      IS(I_MEASURED) = 1
      ROOT = STM_REAL(SQRT(STM_F_SCALE(RS)))
      IF (ROOT .EQ. 0) ROOT = SQRT(HUGE(ROOT))
      SHORTNESS = 0
      FINENESS = 0
C$OMP SIMD PRIVATE(X, D, SCALE) REDUCTION(MAX: SHORTNESS, FINENESS)
      DO I = 1, N
         X = ABS(V(I, V_X)) / V(I, V_TYPX)
         D = ABS(V(I, V_NEWTON))
         SCALE = MIN(V(I, V_SIZE), MAX(V(I, V_TYPX),
     &           ABS(V(I, V_X) - V(I, V_START)))) / V(I, V_TYPX)
         SCALE = MAX(TINY(X), MIN(SCALE,
     &           ROOT / SQRT(MAX(ABS(V(I, V_DIAGONAL)), TINY(X)))))
         V(I, V_SCALE) = SCALE
         SHORTNESS = MAX(SHORTNESS,
     &                   (D - G_ROUNDINGS * EPSILON(X) * X) / SCALE)
         FINENESS = MAX(FINENESS, D / MAX(X, SCALE))
      END DO
      RS(R_SHORTNESS) = SHORTNESS
      RS(R_FINENESS) = FINENESS
      END


      SUBROUTINE STM_ASK_BALANCE(N, IS, V, PART)
C     Ask for the most that g could change over that PART of each scale
C     and the rounding of x: |H| (PART scale + 4 eps |x|).
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             V(N, LEN_V), PART
CD    DOUBLE PRECISION V(N, LEN_V), PART
      DO J = 1, N
         V(J, V_OPERAND) = PART * V(J, V_SCALE) + G_ROUNDINGS
     &      * EPSILON(PART) * ABS(V(J, V_X)) / V(J, V_TYPX)
      END DO
      IS(I_REQUEST) = OP_BOUND
      END


      LOGICAL FUNCTION STM_IN_BALANCE(N, V)
C     Whether every |g(i)| is within what STM_ASK_BALANCE asked for.
C     Unlike the length of a step this owes nothing to the shift, or to
C     how well H is conditioned.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, J
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      STM_IN_BALANCE = .FALSE.
      DO J = 1, N
         IF (ABS(V(J, V_SCALED_G)) .GT. V(J, V_PRODUCT)) RETURN
      END DO
      STM_IN_BALANCE = .TRUE.
      END


      LOGICAL FUNCTION STM_WEIGHING(N, IS, RS, V)
C     Set I_BALANCE to the finest BALANCE_ that g meets, by one request
C     after another.  I_STAGE counts them from 0, and the function is
C     true while one is waiting.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), NEXT
CS    REAL             RS(LEN_RS), V(N, LEN_V), PART
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), PART
      LOGICAL STM_IN_BALANCE

      STM_WEIGHING = .FALSE.
      IF (IS(I_STAGE) .EQ. 0) THEN
         CALL STM_MEASURE_STEP(N, IS, RS, V)
         IS(I_BALANCE) = BALANCE_NONE
      ELSE IF (STM_IN_BALANCE(N, V)) THEN
         IS(I_BALANCE) = IS(I_STAGE)
      ELSE
         RETURN
      END IF
      NEXT = IS(I_BALANCE) + 1
      IF (NEXT .GT. BALANCE_ROUNDING) RETURN
      PART = SQRT(RS(R_NOISE))
      IF (NEXT .EQ. BALANCE_ROUGH) PART = SQRT(PART)
      IF (NEXT .EQ. BALANCE_ROUNDING) PART = G_ROUNDINGS * RS(R_NOISE)
      IS(I_STAGE) = NEXT
      CALL STM_ASK_BALANCE(N, IS, V, PART)
      STM_WEIGHING = .TRUE.
      END
