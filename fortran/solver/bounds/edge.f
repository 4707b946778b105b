C     A bound is often the edge of the domain, where derivatives are
C     infinite: the slope of sqrt(x) at 0, or the curvature of x**1.5.
C     V_G and V_TRIAL_G keep the caller's g.  The scaled columns of g,
C     the operator and its products are finite: see STM_DROP_EDGE_ROWS.

      LOGICAL FUNCTION STM_USABLE_GRADIENT(N, IS, V)
C     Whether g is finite at the trial point, but for infinite slopes
C     against a bound.  Those hold their variables.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             V(N, LEN_V), X, G
CD    DOUBLE PRECISION V(N, LEN_V), X, G
      LOGICAL STM_ALL_FINITE

      STM_USABLE_GRADIENT = STM_ALL_FINITE(N, V(1, V_TRIAL_G))
      IF (STM_USABLE_GRADIENT .OR. IS(I_BOUNDED) .EQ. 0) RETURN
      DO I = 1, N
         X = V(I, V_TRIAL_X)
         G = V(I, V_TRIAL_G)
         IF (.NOT. (ABS(G) .LE. HUGE(G)
     &              .OR. G .GT. 0 .AND. X .LE. V(I, V_LOWER)
     &              .OR. G .LT. 0 .AND. X .GE. V(I, V_UPPER))) RETURN
      END DO
      STM_USABLE_GRADIENT = .TRUE.
      END


      SUBROUTINE STM_CAP_SLOPES(N, IS, V)
C     Put g in V_FULL_G, with a very steep slope for an infinite one.  A
C     step to or from such a slope tells nothing of the curvature.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             V(N, LEN_V), G
CD    DOUBLE PRECISION V(N, LEN_V), G

      DO I = 1, N
         G = V(I, V_G)
         V(I, V_FULL_G) = G * V(I, V_TYPX)
         IF (ABS(G) .GT. HUGE(G)) V(I, V_FULL_G) = SIGN(SQRT(HUGE(G)),G)
         IF (ABS(V(I, V_G_CHANGE)) .LE. HUGE(G)) CYCLE
         V(I, V_G_CHANGE) = 0
         IF (V(I, V_BACK) .NE. 0) IS(I_HAS_PAST) = 0
      END DO
      END


      LOGICAL FUNCTION STM_ON_BOUND(N, V, I)
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             V(N, LEN_V)
CD    DOUBLE PRECISION V(N, LEN_V)
      STM_ON_BOUND = V(I, V_X) .LE. V(I, V_LOWER)
     &               .OR. V(I, V_X) .GE. V(I, V_UPPER)
      END
