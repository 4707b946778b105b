C     After the robust strategy's search has had to backtrack.

      SUBROUTINE STM_LENGTHEN(N, TASK, IS, RS, V, OUTCOME)
C     The last cut may have been too deep.  Bisect back towards the
C     trial that failed, and prefer a longer step even at a small loss:
C     the next Hessian then sees whatever it was that stopped this one.
C     Not so if that was the edge of the domain.  f is often least close
C     to it, so the bisection is finer; but the next step would jam on
C     it, so only a gain will do.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER OUTCOME
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION SHARE, CLOSE
      LOGICAL STM_ENOUGH_DECREASE, NEAR_EDGE

      OUTCOME = WAITING
      IF (IS(I_LENGTHEN_STAGE) .EQ. 0 .AND. RS(R_LAST_LAMBDA) .EQ. 0)
     &   RS(R_LAST_LAMBDA) = RS(R_OUTSIDE)
      NEAR_EDGE = RS(R_OUTSIDE) .GT. 0
      SHARE = MERGE(1D0, LONGER_GAIN, NEAR_EDGE)
      CLOSE = MERGE(EDGE_BRACKET, BRACKET, NEAR_EDGE)
      IF (IS(I_LENGTHEN_STAGE) .EQ. 0) THEN
         IS(I_LENGTHEN_STAGE) = 1
         CALL STM_KEEP_TRIAL(RS)
         RS(R_LOWEST_F) = RS(R_TRIAL_F)
      ELSE IF (STM_ENOUGH_DECREASE(RS) .AND. RS(R_F) - RS(R_TRIAL_F)
     &         .GE. SHARE * (RS(R_F) - RS(R_LOWEST_F))) THEN
         CALL STM_KEEP_TRIAL(RS)
         RS(R_LOWEST_F) = MIN(RS(R_LOWEST_F), RS(R_TRIAL_F))
      ELSE
         RS(R_LAST_LAMBDA) = RS(R_LAMBDA)
      END IF

      IF (RS(R_LAST_LAMBDA) .GT. CLOSE * RS(R_KEPT_LAMBDA)) THEN
         RS(R_LAMBDA) = SQRT(RS(R_LAST_LAMBDA))*SQRT(RS(R_KEPT_LAMBDA))
         CALL STM_TRY(N, TASK, IS, RS, V)
      ELSE
         CALL STM_RETURN_TO_KEPT(N, IS, RS, V)
         CALL STM_NARROW_RADIUS(IS, RS)
         IS(I_LENGTHEN_STAGE) = 0
         OUTCOME = FOUND
      END IF
      END


      SUBROUTINE STM_NARROW_RADIUS(IS, RS)
C     The radius becomes the length that was accepted.  A step as large
C     as x of which only a sliver would do comes from an H that is all
C     but singular, so the next is held to the radius in any case.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      RS(R_RADIUS) = MAX(RS(R_LAMBDA) * RS(R_LENGTH), TINY(RS))
      IF (RS(R_LAMBDA) .LT. SLIVER .AND. 2 * RS(R_RELATIVE) .GT. 1)
     &   IS(I_CAUTIOUS) = 1
C     A stand-in leaves out curvature, and any deep cut may show that;
C     unless it was the edge of the domain, which no shift keeps off.
      IF (RS(R_BLEND) .LT. 1) IS(I_CAUTIOUS) = MERGE(1, 0,
     &   RS(R_LAMBDA) .LT. SLIVER .AND. RS(R_OUTSIDE) .EQ. 0)
      END
