C     A stationary point may be a saddle or a maximum, and derivatives
C     may be wrong.  So f itself is probed, along the direction of least
C     curvature, before the robust strategy calls a point a minimum.

      SUBROUTINE STM_ESCAPE(N, TASK, IS, RS, V, COLPTR, HVAL, FHEAD,
     &                      ISYM, IFAC, RFAC)
C     Probe both ways at shrinking distances, with the factor of the
C     least shift in hand, and last along a direction that owes nothing
C     to H.  Leave by a point below the tangent, which no convex
C     function has; with none, end with the status in I_CLAIM.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), COLPTR(N + 1), ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
CS    REAL             STM_H_DOUBT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), RFAC(*)
CD    DOUBLE PRECISION STM_H_DOUBT
      INTEGER OPENING, ON_LEAST, ON_GENERIC
      PARAMETER (OPENING = 0, ON_LEAST = 1, ON_GENERIC = 2)
      LOGICAL STM_NEARLY_SINGULAR, STM_BELOW_TANGENT

      IF (IS(I_STAGE) .EQ. OPENING) THEN
         IS(I_STAGE) = ON_LEAST
         IS(I_CURVATURE) = H_SINGULAR
         IF (RS(R_MU) .GT. STM_H_DOUBT(IS, RS)) THEN
            IS(I_CURVATURE) = H_INDEFINITE
         ELSE IF (RS(R_MU) .EQ. 0) THEN
            IF (.NOT. STM_NEARLY_SINGULAR(N, IS, RS, V, COLPTR, HVAL,
     &                                    FHEAD, ISYM, IFAC, RFAC))
     &         IS(I_CURVATURE) = H_DEFINITE
         END IF
C        Having come back from the last escape shows it was only noise.
         IF (IS(I_ESCAPED) .EQ. 1 .AND. RS(R_F) .GT. RS(R_ESCAPE_F))
     &      THEN
            CALL STM_SETTLE(IS, RS)
            RETURN
         END IF
         CALL STM_LEAST_CURVATURE(N, IS, RS, V, FHEAD, ISYM, IFAC, RFAC)
         CALL STM_AIM_PROBE(N, IS, RS, V, COLPTR, HVAL,
     &                      IS(I_CURVATURE) .EQ. H_DEFINITE)
      ELSE IF (STM_BELOW_TANGENT(RS)) THEN
         CALL STM_LEAVE(N, IS, RS, V)
         RETURN
      ELSE IF (RS(R_LAMBDA) .GT. 0) THEN
         RS(R_LAMBDA) = -RS(R_LAMBDA)
      ELSE IF (IS(I_STAGE) .EQ. ON_GENERIC) THEN
         CALL STM_SETTLE(IS, RS)
         RETURN
      ELSE IF (IS(I_CURVATURE) .NE. H_DEFINITE .AND. -RS(R_LAMBDA)
     &         * RS(R_RELATIVE) .GT. 8 * SQRT(RS(R_NOISE))) THEN
         RS(R_LAMBDA) = -RS(R_LAMBDA) / 8
      ELSE
         IS(I_STAGE) = ON_GENERIC
         CALL STM_GENERIC_VECTOR(N, V(1, V_WORK))
         CALL STM_COPY_TIMES(N, 1 / SQRT(DBLE(N)), V(1, V_WORK),
     &                       V(1, V_NEWTON))
         CALL STM_AIM_PROBE(N, IS, RS, V, COLPTR, HVAL, .TRUE.)
      END IF
      CALL STM_TRY(N, TASK, IS, RS, V)
      END


      SUBROUTINE STM_LEAST_CURVATURE(N, IS, RS, V, FHEAD, ISYM, IFAC,
     &                               RFAC)
C     A unit vector of least curvature in V_NEWTON, by inverse
C     iteration.  From a generic start it mixes all such directions, so
C     that a maximum in a million variables is left in one step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), ISYM(*), IFAC(*), SWEEP, SWEEPS
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), RFAC(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), RFAC(*)
      DOUBLE PRECISION STM_DOT, SQUARE, SHIFTED_CURVATURE, SCALE

      SWEEPS = 2
      IF (IS(I_CURVATURE) .EQ. H_DEFINITE) SWEEPS = 1
      IF (IS(I_CURVATURE) .EQ. H_INDEFINITE) SWEEPS = 50
C     This keeps the solves within range, whatever the size of H.
      SCALE = MAX(RS(R_MU), EPSILON(RS) * RS(R_H_NORM))
      CALL STM_GENERIC_VECTOR(N, V(1, V_NEWTON))
      DO SWEEP = 1, SWEEPS
         CALL STM_COPY_TIMES(N, SCALE, V(1, V_NEWTON), V(1, V_R))
         CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, 1, V(1, V_R))
         SQUARE = STM_DOT(N, V(1, V_R), V(1, V_R))
         IF (.NOT. (SQUARE .GT. 0 .AND. SQUARE .LE. HUGE(SQUARE))) EXIT
         SHIFTED_CURVATURE = STM_DOT(N, V(1, V_R), V(1, V_NEWTON))
     &                       * SCALE / SQUARE
         CALL STM_COPY_TIMES(N, 1 / SQRT(SQUARE), V(1, V_R),
     &                       V(1, V_NEWTON))
         IF (SHIFTED_CURVATURE .LT. 0.75D0 * RS(R_MU)) EXIT
      END DO
      END


      SUBROUTINE STM_AIM_PROBE(N, IS, RS, V, COLPTR, HVAL, NEAR)
C     The first probe along V_NEWTON moves x by a quarter of its size.
C     Where f is expected to rise, NEAR makes that as little as will
C     show it.  The terms of f may cancel along the probe, so their own
C     size is noted, for its error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), J
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), TERMS, FAR
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), TERMS, FAR
CD    DOUBLE PRECISION STM_F_ERROR
      LOGICAL NEAR

      CALL STM_AIM(N, IS, RS, V, V_NEWTON)
      TERMS = TINY(TERMS)
      DO J = 1, N
         TERMS = TERMS + HVAL(COLPTR(J)) * V(J, V_NEWTON)**2
      END DO
      RS(R_PROBE_TERMS) = TERMS
      FAR = MIN(1 / RS(R_RELATIVE) / 4, RS(R_MAX_STEP) / RS(R_LENGTH))
      RS(R_LAMBDA) = FAR
      IF (.NOT. NEAR) RETURN

C     Variables may be far smaller than their typical size.  Well below
C     the level of the start, f is likely to be defined all the same.
      RS(R_LAMBDA) = FAR / 64
      IF (RS(R_F) .LT. RS(R_FIRST_F)) RS(R_LAMBDA) = MIN(RS(R_LAMBDA),
     &   SQRT((RS(R_FIRST_F) - RS(R_F)) / TERMS) / 64)
      RS(R_LAMBDA) = MIN(FAR, MAX(RS(R_LAMBDA), TINY(FAR),
     &                            SQRT(100 * STM_F_ERROR(RS) / TERMS)))
      END


      LOGICAL FUNCTION STM_BELOW_TANGENT(RS)
C     Whether the trial value is below both f and its tangent by more
C     than rounding error explains.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), MARGIN, STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), MARGIN, STM_F_ERROR
      LOGICAL STM_FINITE

      MARGIN = STM_F_ERROR(RS) + 2 * ABS(RS(R_LAMBDA) * RS(R_SLOPE))
     &         + 10 * RS(R_NOISE) * RS(R_PROBE_TERMS) * RS(R_LAMBDA)**2
      STM_BELOW_TANGENT = STM_FINITE(RS(R_TRIAL_F))
     &                    .AND. RS(R_TRIAL_F) .LT. RS(R_F) - MARGIN
      END


      SUBROUTINE STM_LEAVE(N, IS, RS, V)
C     The trial point shows that x is no minimum: go there and beyond.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IS(I_CURVATURE) = H_UNKNOWN
      IF (IS(I_ITERATION) .GE. IS(I_MAX_ITERATIONS)) THEN
         CALL STM_END_WITH(IS, END_ITERATIONS)
         RETURN
      END IF
      CALL STM_COPY_TIMES(N, DBLE(RS(R_LAMBDA)), V(1, V_NEWTON),
     &                    V(1, V_TENSOR))
      CALL STM_AIM(N, IS, RS, V, V_TENSOR)
      RS(R_LAMBDA) = 1
      RS(R_SHIFT) = 0
      IS(I_ESCAPED) = 1
      RS(R_ESCAPE_F) = RS(R_TRIAL_F)
      IS(I_STEP_KIND) = STEP_CURVATURE
      CALL STM_GO(IS, AT_EXTEND)
      END


      SUBROUTINE STM_SETTLE(IS, RS)
C     End at a stationary point that no probe has improved on.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR

C     A differenced H is overruled by f, if f is fine enough to have
C     shown the negative curvature.
      IF (IS(I_CURVATURE) .EQ. H_INDEFINITE .AND. IS(I_DIFFERENCED_H)
     &    .EQ. 1 .AND. RS(R_MU) .GT. STM_F_ERROR(RS) / SQRT(RS(R_NOISE))
     &    * RS(R_RELATIVE)**2) IS(I_CURVATURE) = H_SINGULAR
      IF (IS(I_CURVATURE) .EQ. H_INDEFINITE) THEN
         IS(I_STATUS) = END_LINE_SEARCH
      ELSE IF (IS(I_CURVATURE) .EQ. H_SINGULAR .AND. RS(R_X_SIZE)
     &         * DBLE(EPSILON(RS))**0.75D0 .GT. RS(R_FIRST_X_SIZE)) THEN
C        x has run so far down a flat direction that rounding error has
C        swallowed the slope.
         IS(I_STATUS) = END_UNBOUNDED
      ELSE
         IS(I_STATUS) = IS(I_CLAIM)
         IF (IS(I_CLAIM) .NE. END_LINE_SEARCH) IS(I_SUCCESS) = 1
      END IF
      CALL STM_GO(IS, AT_END)
      END
