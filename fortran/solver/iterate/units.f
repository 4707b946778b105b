C     The shift mu I treats all scaled variables alike.  In units that
C     are far apart it freezes those of low curvature, and the run
C     crawls.  Then TYPX is replaced by what the Hessian shows.

      SUBROUTINE STM_WATCH_UNITS(N, IS, RS, V)
C     As a step is accepted: count it if the shift was SWAMPED times the
C     curvature of a variable that has a slope, and refit the units
C     after every THROTTLED_STEPS of those.  A run whose falls are
C     growing is not being held back.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION ENERGY

C     The caller's max_step and xtol are in the caller's TYPX.
      IF (RS(R_MU) .EQ. 0 .OR. RS(R_MAX_STEP) .LT. HUGE(RS)
     &    .OR. RS(R_XTOL) .GT. 0) RETURN
      IF (RS(R_F) - RS(R_TRIAL_F) .GT. GROWING_FALL
     &    * (RS(R_PAST_F) - RS(R_F))) RETURN
      DO I = 1, N
         IF (ABS(V(I, V_DIAGONAL)) .LT. RS(R_MU) / SWAMPED
     &       .AND. V(I, V_SCALED_G) .NE. 0) EXIT
      END DO
      IF (I .LE. N) IS(I_THROTTLED) = IS(I_THROTTLED) + 1
      ENERGY = MIN(DBLE(RS(R_FIRST_F)) - RS(R_TRIAL_F),
     &             DBLE(ABS(RS(R_F))) - RS(R_NEWTON_SLOPE))
      IF (IS(I_THROTTLED) .GE. THROTTLED_STEPS .AND. ENERGY .GT. 0)
     &   CALL STM_REFIT_UNITS(N, IS, RS, V, ENERGY)
      END


      SUBROUTINE STM_REFIT_UNITS(N, IS, RS, V, ENERGY)
C     Make TYPX(i) the move that changes f by ENERGY, through slope or
C     curvature, and restate what the iteration carries in those units.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_REAL
      DOUBLE PRECISION ENERGY, RATE, SQUARES, X_SIZE, TYPX

      SQUARES = 0
      X_SIZE = 1
      DO I = 1, N
         RATE = MAX(SQRT(ABS(V(I, V_DIAGONAL)) / ENERGY),
     &              ABS(V(I, V_SCALED_G)) / ENERGY)
         IF (RATE .EQ. 0) RATE = 1
C        The square of a unit, and of its inverse, must stay in range.
         TYPX = V(I, V_TYPX) / RATE
         IF (.NOT. (TYPX**4 .GT. TINY(RS) .AND. TYPX**4 .LT. HUGE(RS)))
     &      TYPX = V(I, V_TYPX)
         RATE = V(I, V_TYPX) / TYPX
         V(I, V_TYPX) = STM_REAL(TYPX)
         V(I, V_DIAGONAL) = STM_REAL(V(I, V_DIAGONAL) / RATE**2)
         X_SIZE = MAX(X_SIZE, DBLE(ABS(V(I, V_TRIAL_X))) / V(I, V_TYPX))
         SQUARES = SQUARES
     &      + DBLE((V(I, V_TRIAL_X) - V(I, V_X)) / V(I, V_TYPX))**2
      END DO
      RS(R_RADIUS) = STM_REAL(MAX(SQRT(SQUARES), 1D0))
      RS(R_LAST_MU) = 0
      IS(I_THROTTLED) = 0
      IS(I_HAS_FACTOR) = 0
      RS(R_FIRST_X_SIZE) = STM_REAL(X_SIZE * RS(R_FIRST_X_SIZE)
     &                              / RS(R_X_SIZE))
      IS(I_SCALED) = 1
      END
