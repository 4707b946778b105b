C     A stationary point may be a saddle or a maximum, and derivatives
C     may be wrong.  So f itself is probed, along the direction of least
C     curvature, before the robust strategy calls a point a minimum.

      SUBROUTINE STM_OPEN_CLAIM(N, TASK, IS, RS, V)
C     Classify H, which has been prepared with the least shift.  The
C     error of differences is only a bound, so f is asked about a least
C     eigenvalue that falls within it.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS), OPENING, SOLVED, AHEAD
      PARAMETER (OPENING = 0, SOLVED = 1, AHEAD = 2)
CS    REAL             RS(LEN_RS), V(N, LEN_V), STM_H_DOUBT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), STM_H_DOUBT
      LOGICAL STM_CURVATURE_VANISHING, STM_WITHIN_H_ERROR
      LOGICAL STM_CURVATURE_CONFIRMED, STM_AS_ASKED

      IS(I_CURVATURE) = H_SINGULAR
      IF (RS(R_MU) .GT. 0) THEN
         IF (RS(R_MU) .GT. STM_H_DOUBT(IS, RS))
     &      IS(I_CURVATURE) = H_INDEFINITE
      ELSE IF (IS(I_STAGE) .EQ. OPENING) THEN
         IF (.NOT. STM_CURVATURE_VANISHING(N, IS, RS, V))
     &      CALL STM_ASK_LEAST_EIGENVALUE(N, IS, V)
      ELSE IF (IS(I_STAGE) .EQ. SOLVED) THEN
         IF (.NOT. STM_WITHIN_H_ERROR(N, IS, RS, V)) THEN
            IS(I_CURVATURE) = H_DEFINITE
         ELSE IF (IS(I_DIFFERENCED_H) .EQ. 1) THEN
            CALL STM_TRY_LEAST_EIGENVECTOR(N, TASK, IS, RS, V)
         END IF
      ELSE IF (IS(I_STAGE) .EQ. AHEAD) THEN
         CALL STM_KEEP_TRIAL(RS)
         RS(R_LAMBDA) = -RS(R_LAMBDA)
         CALL STM_TRY(N, TASK, IS, RS, V)
      ELSE IF (STM_CURVATURE_CONFIRMED(RS)) THEN
         IS(I_CURVATURE) = H_DEFINITE
      END IF
      IS(I_STAGE) = IS(I_STAGE) + 1
      IF (TASK .NE. TASK_NONE .OR. IS(I_REQUEST) .NE. NO_REQUEST) RETURN

      IF (STM_AS_ASKED(IS, RS)) THEN
         CALL STM_GO(IS, AT_LEAST_CURVATURE)
      ELSE
         CALL STM_GO(IS, AT_BEAR_OUT)
      END IF
      END


      SUBROUTINE STM_PROBE(N, TASK, IS, RS, V)
C     Probe both ways at shrinking distances, and last along a direction
C     that owes nothing to H.  Leave by a point below the tangent, which
C     no convex function has; with none, settle the claim.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      INTEGER OPENING, ALONG_LEAST, ALONG_GENERIC
      PARAMETER (OPENING = 0, ALONG_LEAST = 1, ALONG_GENERIC = 2)
      LOGICAL STM_BELOW_TANGENT, STM_OVERRULED_BY_F
      LOGICAL STM_UNFORESEEN_GAIN, STM_SHIFT_MAY_MISLEAD
      LOGICAL STM_ONLY_ERROR_LEFT

      IF (IS(I_STAGE) .NE. OPENING .AND. RS(R_TRIAL_F) .NE. RS(R_F))
     &   IS(I_REMARK) = REMARK_NONE
      IF (IS(I_STAGE) .EQ. OPENING) THEN
         IS(I_STAGE) = ALONG_LEAST
         IF (RS(R_H_NORM) .EQ. 0) IS(I_REMARK) = REMARK_CONSTANT
         CALL STM_AIM_PROBE(N, IS, RS, V,
     &                      IS(I_CURVATURE) .LE. H_DEFINITE)
      ELSE IF (STM_BELOW_TANGENT(RS) .OR. STM_UNFORESEEN_GAIN(IS, RS))
     &   THEN
         CALL STM_LEAVE(N, IS, RS, V)
         RETURN
      ELSE IF (RS(R_LAMBDA) .GT. 0) THEN
         RS(R_LAMBDA) = -RS(R_LAMBDA)
      ELSE IF (IS(I_STAGE) .EQ. ALONG_GENERIC) THEN
         CALL STM_SETTLE(N, IS, RS, V)
         RETURN
      ELSE IF (IS(I_CURVATURE) .GT. H_DEFINITE .AND. -RS(R_LAMBDA)
     &   * RS(R_RELATIVE) .GT. PROBE_SHRINK * SQRT(RS(R_NOISE))) THEN
         RS(R_LAMBDA) = -RS(R_LAMBDA) / PROBE_SHRINK
      ELSE
         IF (STM_OVERRULED_BY_F(IS, RS)
     &       .AND. .NOT. STM_SHIFT_MAY_MISLEAD(IS, RS)
     &       .OR. STM_ONLY_ERROR_LEFT(IS, RS))
     &      IS(I_CURVATURE) = H_SINGULAR
         IS(I_STAGE) = ALONG_GENERIC
         CALL STM_GENERIC_VECTOR(N, V(1, V_PROBE))
         CALL STM_RESCALE(N, 1 / SQRT(DBLE(N)), V(1, V_PROBE))
         CALL STM_AIM_PROBE(N, IS, RS, V, .TRUE.)
      END IF
      CALL STM_TRY(N, TASK, IS, RS, V)
      END


      SUBROUTINE STM_LEAST_CURVATURE(N, IS, RS, V)
C     A unit vector of least curvature in V_PROBE, by inverse iteration.
C     From a generic start it mixes all such directions, so that a
C     maximum in a million variables is left in one step.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), SWEEPS
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION STM_DOT, SQUARE, SHIFTED_CURVATURE, SCALE
      LOGICAL DONE

      SWEEPS = 2
      IF (IS(I_CURVATURE) .EQ. H_DEFINITE) SWEEPS = 1
      IF (IS(I_CURVATURE) .EQ. H_INDEFINITE) SWEEPS = MOST_SWEEPS
C     This keeps the solves within range, whatever the size of H.
      SCALE = MAX(RS(R_MU), EPSILON(RS) * RS(R_H_NORM))
      IF (IS(I_STAGE) .EQ. 0) THEN
         IS(I_STAGE) = 1
         IS(I_SWEEPS) = 0
         CALL STM_GENERIC_VECTOR(N, V(1, V_PROBE))
         DONE = .FALSE.
      ELSE
         SQUARE = STM_DOT(N, V(1, V_OPERAND), V(1, V_OPERAND))
         DONE = .NOT. (SQUARE .GT. 0 .AND. SQUARE .LE. HUGE(SQUARE))
         IF (.NOT. DONE) THEN
            SHIFTED_CURVATURE = STM_DOT(N, V(1, V_OPERAND),
     &                                  V(1, V_PROBE)) * SCALE / SQUARE
            CALL STM_COPY_TIMES(N, 1 / SQRT(SQUARE), V(1, V_OPERAND),
     &                          V(1, V_PROBE))
            DONE = SHIFTED_CURVATURE .LT. FOUND_CURVATURE * RS(R_MU)
         END IF
      END IF
      IF (DONE .OR. IS(I_SWEEPS) .EQ. SWEEPS) THEN
         CALL STM_GO(IS, AT_PROBE)
      ELSE
         IS(I_SWEEPS) = IS(I_SWEEPS) + 1
         CALL STM_ASK_SOLVE(N, IS, V, SCALE, V_PROBE)
      END IF
      END


      SUBROUTINE STM_AIM_PROBE(N, IS, RS, V, NEAR)
C     The first probe along V_PROBE moves x by a quarter of its size.
C     Where f is expected to rise, NEAR makes that as little as will
C     show it.  The terms of f may cancel along the probe, so their own
C     size is noted, for its error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), J
CS    REAL             RS(LEN_RS), V(N, LEN_V), TERMS, FAR
CS    REAL             STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), TERMS, FAR
CD    DOUBLE PRECISION STM_F_ERROR
      LOGICAL NEAR

      CALL STM_AIM(N, IS, RS, V, V_PROBE)
      TERMS = TINY(TERMS)
      DO J = 1, N
         TERMS = TERMS + (V(J, V_DIAGONAL) + RS(R_MU))
     &                   * V(J, V_PROBE)**2
      END DO
      RS(R_PROBE_TERMS) = TERMS
      FAR = MIN(1 / RS(R_RELATIVE) / FAR_PROBE,
     &          RS(R_MAX_STEP) / RS(R_LENGTH))
      RS(R_LAMBDA) = FAR
      IF (.NOT. NEAR) RETURN

C     Variables may be far smaller than their typical size.  Well below
C     the level of the start, f is likely to be defined all the same.
      RS(R_LAMBDA) = FAR / NEAR_PROBE
      IF (RS(R_F) .LT. RS(R_FIRST_F)) RS(R_LAMBDA) = MIN(RS(R_LAMBDA),
     &   SQRT((RS(R_FIRST_F) - RS(R_F)) / TERMS) / NEAR_PROBE)
      RS(R_LAMBDA) = MIN(FAR, MAX(RS(R_LAMBDA), TINY(FAR),
     &   SQRT(PROBE_SIGNAL * STM_F_ERROR(RS) / TERMS)))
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
     &   + ROUNDINGS * RS(R_NOISE) * RS(R_PROBE_TERMS) * RS(R_LAMBDA)**2
      STM_BELOW_TANGENT = STM_FINITE(RS(R_TRIAL_F))
     &                    .AND. RS(R_TRIAL_F) .LT. RS(R_F) - MARGIN
      END


      LOGICAL FUNCTION STM_OVERRULED_BY_F(IS, RS)
C     After the probes along the direction of least curvature: H is
C     indefinite but differenced, and f would have shown a curvature of
C     -mu within eps**(1/4) of x.  It did not, so that is H's error.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      STM_OVERRULED_BY_F = IS(I_CURVATURE) .EQ. H_INDEFINITE
     &   .AND. IS(I_DIFFERENCED_H) .EQ. 1 .AND. RS(R_MU) .GT.
     &   STM_F_ERROR(RS) / SQRT(RS(R_NOISE)) * RS(R_RELATIVE)**2
      END


      LOGICAL FUNCTION STM_SHIFT_MAY_MISLEAD(IS, RS)
C     Any step looks short under a shift of over eps**(1/4) |H|, so an H
C     that needs one bears no claim.  It need not, if g is all rounding
C     error or f is at zero.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      LOGICAL STM_AT_ZERO
      STM_SHIFT_MAY_MISLEAD =
     &   RS(R_MU) .GT. SQRT(SQRT(RS(R_NOISE))) * RS(R_H_NORM) .AND.
     &   IS(I_BALANCE) .NE. BALANCE_ROUNDING .AND. .NOT. STM_AT_ZERO(RS)
      END


      LOGICAL FUNCTION STM_ONLY_ERROR_LEFT(IS, RS)
C     At the foot of 1 + x**4 all of H vanishes, and f is too coarse to
C     overrule the sign of a differenced one.  So that sign is error if
C     |H| |x|**2 is under sqrt(eps) of the fall, and a move of sqrt(eps)
C     accounts for g, as on a plateau it would not.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_ONLY_ERROR_LEFT = IS(I_CURVATURE) .EQ. H_INDEFINITE
     &   .AND. IS(I_DIFFERENCED_H) .EQ. 1
     &   .AND. IS(I_BALANCE) .GE. BALANCE_CLOSE
     &   .AND. RS(R_H_NORM) * DBLE(RS(R_X_SIZE))**2
     &         .LE. SQRT(RS(R_NOISE)) * (RS(R_FIRST_F) - RS(R_F))
      END


      SUBROUTINE STM_LEAVE(N, IS, RS, V)
C     The trial point shows that x is no minimum: go there and beyond.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)

      IS(I_CURVATURE) = H_UNKNOWN
      CALL STM_DECIDE(IS, RS, ON_STEP)
      IF (IS(I_STATUS) .NE. 0) THEN
         CALL STM_GO(IS, AT_VERDICT)
         RETURN
      END IF
      CALL STM_RESCALE(N, DBLE(RS(R_LAMBDA)), V(1, V_PROBE))
      CALL STM_AIM(N, IS, RS, V, V_PROBE)
      RS(R_LAMBDA) = 1
      RS(R_SHIFT) = 0
      IS(I_STEP_KIND) = STEP_CURVATURE
      CALL STM_GO(IS, FOUND)
      END


      SUBROUTINE STM_SETTLE(N, IS, RS, V)
C     End at a stationary point that no probe has improved on.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      LOGICAL STM_WEDGED
      IF (STM_WEDGED(N, IS, RS, V)) IS(I_CLAIM) = END_LINE_SEARCH
      CALL STM_DECIDE(IS, RS, ON_SETTLED)
      CALL STM_GO(IS, AT_END)
      END
