      REAL FUNCTION R1MACH(I)
C     For I from 1 to 5: the least and the largest normal number, the
C     least and the largest relative spacing, and log10 of the base.
C     Any other I gives 0.
      IMPLICIT NONE
      INTEGER I
      R1MACH = 0
      IF (I .EQ. 1) R1MACH = TINY(1E0)
      IF (I .EQ. 2) R1MACH = HUGE(1E0)
      IF (I .EQ. 3) R1MACH = EPSILON(1E0) / 2
      IF (I .EQ. 4) R1MACH = EPSILON(1E0)
      IF (I .EQ. 5) R1MACH = LOG10(2 * 1E0)
      END
