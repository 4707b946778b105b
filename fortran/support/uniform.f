      DOUBLE PRECISION FUNCTION STM_UNIFORM(STATE)
C     The next of Park and Miller's pseudo-random numbers, between -1
C     and 1.
C
C     STATE  (inout)  the generator; at first a seed from 1 to 2**31 - 2
      IMPLICIT NONE
      INTEGER*8 STATE, MODULUS
      PARAMETER (MODULUS = 2147483647)
      STATE = MOD(STATE * 48271, MODULUS)
      STM_UNIFORM = DBLE(STATE) / 1073741824 - 1
      END


      SUBROUTINE STM_GENERIC_VECTOR(N, X)
C     Entries between 1/2 and 3/2 in size that follow no pattern a
C     problem could share, and are the same on every run.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N)
CD    DOUBLE PRECISION X(N)
      INTEGER*8 STATE
      DOUBLE PRECISION UNIFORM, STM_UNIFORM
      STATE = 987654321
      DO I = 1, N
         UNIFORM = STM_UNIFORM(STATE)
CS       X(I) = REAL(UNIFORM + SIGN(0.5D0, UNIFORM))
CD       X(I) = UNIFORM + SIGN(0.5D0, UNIFORM)
      END DO
      END
