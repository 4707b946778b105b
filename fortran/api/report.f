C     The lines of the printed report, as text.  Nothing here prints.

      SUBROUTINE STM_REPORT_OPTIONS(HS, IS, RS, TEXT)
C     The options in force.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER HS(LEN_HS), IS(LEN_IS)
CS    REAL             RS(LEN_RS), EPS
CD    DOUBLE PRECISION RS(LEN_RS), EPS
      CHARACTER*(LEN_TEXT) TEXT

      CALL MCHEPS(EPS)
      CALL STM_REPORT_LINE(TEXT, ' ')
      CALL STM_REPORT_COUNT(TEXT, 'OPTIM     GRADIENT FLAG      =', 1,
     &                      HS(K_GRDFLG))
      CALL STM_REPORT_COUNT(TEXT, 'OPTIM     HESSIAN FLAG       =', 1,
     &                      HS(K_HSNFLG))
      CALL STM_REPORT_COUNT(TEXT, 'OPTIM     METHOD             =', 1,
     &                      IS(I_TENSOR))
      IF (IS(I_ROBUST) .EQ. 1)
     &   CALL STM_REPORT_LINE(TEXT, 'OPTIM     STRATEGY           = '
     &                              // 'ROBUST')
      CALL STM_REPORT_COUNT(TEXT, 'OPTIM     ITERATION LIMIT    =', 1,
     &                      IS(I_MAX_ITERATIONS))
      CALL STM_REPORT_OPTION(TEXT, 'MACHINE EPSILON    =', EPS)
      CALL STM_REPORT_OPTION(TEXT, 'STEP TOLERANCE     =', RS(R_XTOL))
      CALL STM_REPORT_OPTION(TEXT, 'GRADIENT TOLERANCE =', RS(R_GTOL))
      CALL STM_REPORT_OPTION(TEXT, 'MAXIMUM STEP SIZE  =',
     &                       RS(R_MAX_STEP))
      END


      SUBROUTINE STM_REPORT_OPTION(TEXT, LABEL, VALUE)
C     A real option.  The robust strategy leaves a tolerance negative to
C     select a test of its own.
      IMPLICIT NONE
      CHARACTER*(*) TEXT
      CHARACTER*20 LABEL
CS    REAL             VALUE
CD    DOUBLE PRECISION VALUE
      IF (VALUE .LT. 0) THEN
         CALL STM_REPORT_LINE(TEXT, 'OPTIM     ' // LABEL
     &                              // ' AUTOMATIC')
      ELSE
         CALL STM_REPORT_REAL(TEXT, 'OPTIM     ' // LABEL, VALUE)
      END IF
      END


      SUBROUTINE STM_REPORT_ITERATE(IS, RS, TEXT)
C     The current iterate.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      CHARACTER*(LEN_TEXT) TEXT
      CHARACTER*(*) RULE
      PARAMETER (RULE = '---------------------------------------------')

      CALL STM_REPORT_LINE(TEXT, ' ')
      CALL STM_REPORT_LINE(TEXT, RULE)
      CALL STM_REPORT_COUNT(TEXT, 'RESULT    ITERATION K      =', 5,
     &                      IS(I_ITERATION))
      CALL STM_REPORT_LINE(TEXT, 'RESULT    FUNCTION AT X(K)')
      CALL STM_REPORT_REAL(TEXT, 'RESULT         ', RS(R_F))
      CALL STM_REPORT_LINE(TEXT, 'RESULT    SCALED GRADIENT AT X(K)')
      CALL STM_REPORT_REAL(TEXT, 'RESULT         ',
     &                     RS(R_SCALED_GRADIENT))
      CALL STM_REPORT_LINE(TEXT, RULE)
      END


      SUBROUTINE STM_REPORT_END(IS, RS, TEXT)
C     Why the run ended, where, and at what cost.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER IS(LEN_IS)
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)
      CHARACTER*(LEN_TEXT) TEXT
      CHARACTER*52 REASON(END_MISMATCH), VERDICT
      CHARACTER*(*) NUMBER
      PARAMETER (NUMBER = 'RESULT    NUMBER OF ')
      DATA REASON /
     &   'RELATIVE GRADIENT CLOSE TO ZERO',
     &   'SUCCESSIVE ITERATES WITHIN TOLERANCE',
     &   'LAST GLOBAL STEP FOUND NO LOWER POINT',
     &   'ITERATION LIMIT EXCEEDED',
     &   'FIVE CONSECUTIVE STEPS OF THE MAXIMUM SIZE',
     &   'FUNCTION IS MINIMAL TO WITHIN ROUNDING ERROR',
     &   'FUNCTION FALLS WITHOUT BOUND',
     &   'GRADIENT OR HESSIAN IS NAN OR INFINITE',
     &   'FUNCTION AND GRADIENT DISAGREE: TRY GRDFLG = 1' /

      IF (IS(I_SUCCESS) .EQ. 1) THEN
         VERDICT = 'CURRENT ITERATE IS PROBABLY SOLUTION'
      ELSE IF (IS(I_STATUS) .GT. END_LINE_SEARCH) THEN
         VERDICT = 'NO SOLUTION WAS FOUND'
      ELSE IF (IS(I_CURVATURE) .EQ. H_INDEFINITE) THEN
         VERDICT = 'BUT THE HESSIAN IS INDEFINITE: MAY BE A SADDLE'
      ELSE
         VERDICT = 'BUT CURRENT ITERATE MAY BE FAR FROM A SOLUTION'
      END IF
      CALL STM_REPORT_LINE(TEXT, ' ')
      CALL STM_REPORT_LINE(TEXT, 'OPTSTP    ' // REASON(IS(I_STATUS)))
      CALL STM_REPORT_LINE(TEXT, 'OPTSTP    ' // VERDICT)
      CALL STM_REPORT_ITERATE(IS, RS, TEXT)
      CALL STM_REPORT_LINE(TEXT, ' ')
      CALL STM_REPORT_COUNT(TEXT, NUMBER // 'FUNCTION EVALUATIONS', 5,
     &                      IS(I_VALUES))
      CALL STM_REPORT_COUNT(TEXT, NUMBER // 'GRADIENT EVALUATIONS', 5,
     &                      IS(I_GRADIENTS))
      CALL STM_REPORT_COUNT(TEXT, NUMBER // 'HESSIAN EVALUATIONS ', 5,
     &                      IS(I_HESSIANS))
      END


      SUBROUTINE STM_REPORT_COUNT(TEXT, LABEL, WIDTH, VALUE)
C     A line that ends in an integer, whose field grows past WIDTH if it
C     has to.
      IMPLICIT NONE
      CHARACTER*(*) TEXT, LABEL
      INTEGER WIDTH, VALUE, FIRST
      CHARACTER*12 FIELD
      CHARACTER*72 LINE
      WRITE (FIELD, '(I12)') VALUE
      FIRST = MIN(INDEX(FIELD, ' ', .TRUE.), LEN(FIELD) - WIDTH)
      WRITE (LINE, '(2A)') LABEL, FIELD(FIRST:)
      CALL STM_REPORT_LINE(TEXT, LINE)
      END


      SUBROUTINE STM_REPORT_REAL(TEXT, LABEL, VALUE)
C     A line that ends in a real.  The E format drops its E before an
C     exponent of three digits, unless told to expect them.
      IMPLICIT NONE
      CHARACTER*(*) TEXT, LABEL
CS    REAL             VALUE
CD    DOUBLE PRECISION VALUE
      CHARACTER*72 LINE
      WRITE (LINE, '(A, E20.13)') LABEL, VALUE
      IF (INDEX(LINE(LEN(LABEL) + 1:), 'E') .EQ. 0)
     &   WRITE (LINE, '(A, E21.13E3)') LABEL, VALUE
      CALL STM_REPORT_LINE(TEXT, LINE)
      END


      SUBROUTINE STM_REPORT_LINE(TEXT, LINE)
C     Add a line, after the blank that was a printer's carriage control.
      IMPLICIT NONE
      CHARACTER*(*) TEXT, LINE
      INTEGER LAST
      LAST = LEN_TRIM(TEXT)
      IF (LINE .NE. ' ') THEN
         TEXT(LAST + 2:) = LINE
         LAST = LEN_TRIM(TEXT)
      END IF
      TEXT(LAST + 1:) = CHAR(10)
      END
