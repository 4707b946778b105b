C     After the robust strategy's search has had to backtrack.

      SUBROUTINE STM_LENGTHEN(N, TASK, IS, RS, V, OUTCOME)
C     The last cut may have been too deep.  Bisect back towards the
C     trial that failed, for as long as that gains.  If that was outside
C     the domain the bisection is finer, since f is often least close to
C     its edge.
      IMPLICIT NONE
      INCLUDE 'search.inc'
      INTEGER OUTCOME
      INTEGER N, TASK, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V)
      DOUBLE PRECISION CLOSE
      LOGICAL STM_ENOUGH_DECREASE

      OUTCOME = WAITING
      IF (IS(I_LENGTHEN_STAGE) .EQ. 0 .AND. RS(R_LAST_LAMBDA) .EQ. 0)
     &   RS(R_LAST_LAMBDA) = RS(R_OUTSIDE)
      CLOSE = MERGE(EDGE_BRACKET, BRACKET, RS(R_OUTSIDE) .GT. 0)
      IF (IS(I_LENGTHEN_STAGE) .EQ. 0) THEN
         IS(I_LENGTHEN_STAGE) = 1
         CALL STM_KEEP_TRIAL(RS)
      ELSE IF (STM_ENOUGH_DECREASE(RS)
     &         .AND. RS(R_TRIAL_F) .LE. RS(R_KEPT_F)) THEN
         CALL STM_KEEP_TRIAL(RS)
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
