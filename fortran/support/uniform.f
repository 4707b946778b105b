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
