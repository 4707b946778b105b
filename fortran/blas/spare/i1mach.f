      INTEGER FUNCTION I1MACH(I)
C     For I from 1 to 16: the units for input, output, punch and errors;
C     the bits and characters in an integer; its base, digits and
C     largest value; the base of the reals; and the digits and the range
C     of exponents, in single and then in double.  Any other I gives 0.
      IMPLICIT NONE
      INTEGER I, FACTS(16)
      PARAMETER (FACTS = (/ 5, 6, 7, 0, BIT_SIZE(1), BIT_SIZE(1) / 8,
     &   RADIX(1), DIGITS(1), HUGE(1), RADIX(1E0),
     &   DIGITS(1E0), MINEXPONENT(1E0), MAXEXPONENT(1E0),
     &   DIGITS(1D0), MINEXPONENT(1D0), MAXEXPONENT(1D0) /))
      I1MACH = 0
      IF (I .GE. 1 .AND. I .LE. 16) I1MACH = FACTS(I)
      END
