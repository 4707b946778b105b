C     What the robust strategy learns from the run of its iterates.

      SUBROUTINE STM_WATCH_PROGRESS(IS, RS)
C     At a new iterate: count the steps in a row that have lowered
C     neither f nor g.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS), STM_F_ERROR
CD    DOUBLE PRECISION RS(LEN_RS), STM_F_ERROR
      LOGICAL FELL

      IF (IS(I_ITERATION) .EQ. 0) THEN
         RS(R_FIRST_X_SIZE) = RS(R_X_SIZE)
         RS(R_FIRST_GRADIENT) = RS(R_GRADIENT_NORM)
         RS(R_BOTTOM) = -SQRT(HUGE(RS)) * MAX(ABS(RS(R_F)),
     &                  RS(R_SCALED_GRADIENT), RS(R_FSCALE))
      END IF
      FELL = IS(I_HAS_PAST) .EQ. 0
     &       .OR. RS(R_F) .LT. RS(R_STALL_F) - CLEAR * STM_F_ERROR(RS)
      IF (FELL .OR. RS(R_GRADIENT_NORM) .LT. G_PROGRESS * RS(R_STALL_G))
     &   THEN
         IS(I_STALLS) = 0
         RS(R_STALL_G) = RS(R_GRADIENT_NORM)
      ELSE
         IS(I_STALLS) = IS(I_STALLS) + 1
      END IF
      IF (FELL) THEN
         RS(R_STALL_F) = RS(R_F)
         RS(R_SEEN_NOISE) = 0
      END IF
      IS(I_FAILED_SEARCHES) = 0
      END


      LOGICAL FUNCTION STM_UNBOUNDED(RS)
C     f is on its way to overflow, or x has grown by 1 / eps**2.  Along
C     a direction with no curvature at all, 1 / eps will do.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
CS    REAL             RS(LEN_RS), GROWTH
CD    DOUBLE PRECISION RS(LEN_RS), GROWTH
      GROWTH = RS(R_X_SIZE) / RS(R_FIRST_X_SIZE) * EPSILON(RS)
      IF (RS(R_SHIFT) .EQ. 0 .OR. RS(R_SHIFT) .GT. SQRT(EPSILON(RS))
     &    * RS(R_H_NORM)) GROWTH = GROWTH * EPSILON(RS)
      STM_UNBOUNDED = RS(R_F) .LT. RS(R_BOTTOM) .OR. GROWTH .GT. 1
      END


      LOGICAL FUNCTION STM_LOST_IN_FLATNESS(IS, RS)
C     H is singular and x has grown by 1 / eps**(3/4): so far down a
C     flat direction that rounding error has swallowed the slope.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      STM_LOST_IN_FLATNESS = IS(I_CURVATURE) .EQ. H_SINGULAR .AND.
     &   RS(R_X_SIZE) * DBLE(EPSILON(RS))**FLAT_POWER
     &   .GT. RS(R_FIRST_X_SIZE)
      END
