C     Output on the caller's unit.  A unit that cannot be written to
C     loses the report, never the run.

      SUBROUTINE STM_PRINT_LINES(IPR, TEXT)
      IMPLICIT NONE
      INTEGER IPR, FIRST, LENGTH, STATUS
      CHARACTER*(*) TEXT

      FIRST = 1
      LENGTH = INDEX(TEXT, CHAR(10))
      DO WHILE (LENGTH .GT. 0)
         WRITE (IPR, '(A)', IOSTAT = STATUS)
     &      TEXT(FIRST:FIRST + LENGTH - 2)
         FIRST = FIRST + LENGTH
         LENGTH = INDEX(TEXT(FIRST:), CHAR(10))
      END DO
      IF (FIRST .GT. 1) CALL STM_PRINT_FLUSH(IPR)
      END


      SUBROUTINE STM_PRINT_FLUSH(IPR)
C     Keep the report in order with what a caller in C prints.  gfortran
C     can crash on a negative unit, whatever IOSTAT says.
      IMPLICIT NONE
      INTEGER IPR, STATUS
      IF (IPR .GE. 0) FLUSH (IPR, IOSTAT = STATUS)
      END


      SUBROUTINE STM_PRINT_REFUSAL(IPR, CODE, TEXT, MSG)
C     Print the paragraph TEXT unless MSG forbids it, and set MSG.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER IPR, CODE, MSG, FIRST, LENGTH, STATUS, WIDTH
      PARAMETER (WIDTH = 62)
      CHARACTER*(LEN_TEXT) TEXT

      IF (MSG .NE. PRINT_NOTHING) THEN
         WRITE (IPR, '(/ A, I0)', IOSTAT = STATUS)
     &      ' OPTCHK    STOPPED WITH MSG = ', CODE
         FIRST = 1
         DO WHILE (FIRST .LE. LEN_TRIM(TEXT))
            LENGTH = INDEX(TEXT(FIRST:FIRST + WIDTH), ' ', .TRUE.)
            WRITE (IPR, '(2A)', IOSTAT = STATUS) ' OPTCHK    ',
     &         TRIM(TEXT(FIRST:FIRST + LENGTH - 1))
            FIRST = FIRST + LENGTH
         END DO
         CALL STM_PRINT_FLUSH(IPR)
      END IF
      MSG = CODE
      END
