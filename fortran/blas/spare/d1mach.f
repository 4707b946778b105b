      DOUBLE PRECISION FUNCTION D1MACH(I)
C     For I from 1 to 5: the least and the largest normal number, the
C     least and the largest relative spacing, and log10 of the base.
C     Any other I gives 0.
      IMPLICIT NONE
      INTEGER I
      D1MACH = 0
      IF (I .EQ. 1) D1MACH = TINY(1D0)
      IF (I .EQ. 2) D1MACH = HUGE(1D0)
      IF (I .EQ. 3) D1MACH = EPSILON(1D0) / 2
      IF (I .EQ. 4) D1MACH = EPSILON(1D0)
      IF (I .EQ. 5) D1MACH = LOG10(2 * 1D0)
      END
