      SUBROUTINE MCHEPS(EPS)
C     The spacing of the floating-point numbers just above one.
C
C     EPS  (out)  machine epsilon
      IMPLICIT NONE
CS    REAL             EPS
CD    DOUBLE PRECISION EPS
      EPS = EPSILON(EPS)
      END
