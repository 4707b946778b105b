      SUBROUTINE STM_SIZE_VARIABLES(N, RS, V)
C     The size against which a move in each variable is judged, at the
C     trial point that is about to be accepted: max(|x|, TYPX).
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, I
CS    REAL             RS(LEN_RS), V(N, LEN_V), SIZE, LARGEST
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), SIZE, LARGEST

      LARGEST = 1
C$OMP SIMD PRIVATE(SIZE) REDUCTION(MAX: LARGEST)
      DO I = 1, N
         SIZE = MAX(ABS(V(I, V_TRIAL_X)), V(I, V_TYPX))
         V(I, V_SIZE) = SIZE
         LARGEST = MAX(LARGEST, SIZE / V(I, V_TYPX))
      END DO
      RS(R_X_SIZE) = LARGEST
      END
