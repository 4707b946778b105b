C     The defaults, the silent corrections, and the checks that need no
C     evaluation.  TENSD calls these and not DFAULT or OPTCHK, since a
C     driver may link another package that has those names.

      SUBROUTINE STM_DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM,
     &                      STEPMX, IPR, METHOD, GRDFLG, HSNFLG, NDIGIT,
     &                      INFORM, MSG)
C     DFAULT.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, ILIM, IPR, METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG
      INTEGER I, IS(LEN_IS)
CS    REAL             TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION RS(LEN_RS)

      CALL STM_SOLVER_DEFAULTS(ENTRY_PAPER, 0D0, IS, RS)
      DO I = 1, N
         TYPX(I) = 1
      END DO
      FSCALE = RS(R_FSCALE)
      GRADTL = RS(R_GTOL)
      STEPTL = RS(R_XTOL)
      ILIM = IS(I_MAX_ITERATIONS)
      STEPMX = 0
      IPR = 6
      METHOD = 1
      GRDFLG = DIFFERENCED
      HSNFLG = DIFFERENCED
      NDIGIT = INT(-LOG10(RS(R_NOISE)))
      INFORM = OWN_PRODUCT
      MSG = PRINT_SUMMARY
      END


      SUBROUTINE STM_SOLVER_DEFAULTS(VARIANT, X_NORM, IS, RS)
C     A fresh solver state with every option at its default, for an x0
C     whose scaled norm is X_NORM.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER VARIANT, IS(LEN_IS), I
      DOUBLE PRECISION X_NORM
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION RS(LEN_RS)

      DO I = 1, LEN_IS
         IS(I) = 0
      END DO
      DO I = 1, LEN_RS
         RS(I) = 0
      END DO
      IF (VARIANT .EQ. ENTRY_ROBUST) IS(I_ROBUST) = 1
      RS(R_GTOL) = -1
      RS(R_XTOL) = -1
      CALL STM_DEFAULT_OPTIONS(IS, RS, X_NORM)
      END


      SUBROUTINE STM_OPTCHK(VARIANT, N, X0, LIRN, LICN, LWRK, LIWRK,
     &                      TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX,
     &                      METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG,
     &                      CODE, TEXT)
C     OPTCHK, with a refusal handed back in CODE and TEXT.  A legal
C     option is not written to, since it may be a constant.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER VARIANT, N, LIRN, LICN, LWRK, LIWRK, ILIM, METHOD, GRDFLG
      INTEGER HSNFLG, NDIGIT, INFORM, MSG, CODE, I, IS(LEN_IS)
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             RS(LEN_RS)
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION RS(LEN_RS)
      CHARACTER*(LEN_TEXT) TEXT
      DOUBLE PRECISION SQUARES

      CALL STM_CHECK_LENGTHS(VARIANT, N, LIRN, LICN, LWRK, LIWRK, CODE,
     &                       TEXT)
      IF (CODE .EQ. 0) CALL STM_CHECK_NUMBERS(N, X0, TYPX, FSCALE,
     &                               GRADTL, STEPTL, STEPMX, CODE, TEXT)
      IF (CODE .LT. 0) RETURN

      SQUARES = 0
      DO I = 1, N
         IF (TYPX(I) .LT. 0) TYPX(I) = -TYPX(I)
         IF (TYPX(I) .EQ. 0) TYPX(I) = 1
         SQUARES = SQUARES + DBLE(X0(I) / TYPX(I))**2
      END DO
      CALL STM_SOLVER_DEFAULTS(VARIANT, SQRT(SQUARES), IS, RS)
      IF (FSCALE .LT. 0) FSCALE = -FSCALE
      IF (FSCALE .EQ. 0) FSCALE = RS(R_FSCALE)
      IF (VARIANT .NE. ENTRY_ROBUST) THEN
         IF (GRADTL .LT. 0) GRADTL = RS(R_GTOL)
         IF (STEPTL .LT. 0) STEPTL = RS(R_XTOL)
      END IF
      IF (ILIM .LE. 0) ILIM = IS(I_MAX_ITERATIONS)
      IF (STEPMX .LE. 0) STEPMX = RS(R_MAX_STEP)
      IF (NDIGIT .LE. 0) NDIGIT = INT(-LOG10(RS(R_NOISE)))
      CALL STM_CORRECT_FLAG(METHOD, 1, 1)
      CALL STM_CORRECT_FLAG(GRDFLG, TRUSTED, DIFFERENCED)
      CALL STM_CORRECT_FLAG(HSNFLG, TRUSTED, DIFFERENCED)
      CALL STM_CORRECT_FLAG(INFORM, CALLERS_PRODUCT, OWN_PRODUCT)
      CALL STM_CORRECT_FLAG(MSG, PRINT_ITERATIONS, PRINT_SUMMARY)
      END


      SUBROUTINE STM_CORRECT_FLAG(FLAG, LARGEST, USUAL)
      IMPLICIT NONE
      INTEGER FLAG, LARGEST, USUAL
      IF (FLAG .LT. 0 .OR. FLAG .GT. LARGEST) FLAG = USUAL
      END


      SUBROUTINE STM_CHECK_LENGTHS(VARIANT, N, LIRN, LICN, LWRK, LIWRK,
     &                             CODE, TEXT)
C     The report's minimums.  Once LIWRK meets its own, sums of a few
C     times N and NZ are known to fit an integer.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER VARIANT, N, LIRN, LICN, LWRK, LIWRK, CODE
      CHARACTER*(LEN_TEXT) TEXT
      INTEGER*8 WIDE_N, WIDE_LIRN, COLUMNS, INTEGERS

      CODE = 0
      WIDE_N = N
      WIDE_LIRN = LIRN
      INTEGERS = 2 * WIDE_LIRN + 12 * WIDE_N + 2
      COLUMNS = 7
      IF (VARIANT .EQ. ENTRY_SHORT_1997) COLUMNS = 8
      IF (N .LT. 1) THEN
         CODE = MSG_DIMENSION
         WRITE (TEXT, '(A, I0, A)') 'N = ', N,
     &      ', but there must be at least one variable.'
      ELSE IF (MIN(LIRN, LICN) .LT. 1) THEN
         CODE = MSG_INDEX_LENGTH
         WRITE (TEXT, '(2(A, I0), A)') 'LIRN = ', LIRN, ' and LICN = ',
     &      LICN, ', but both must be positive, and at least NZ.'
      ELSE IF (LWRK .LT. COLUMNS * N) THEN
         CODE = MSG_WORKSPACE
         WRITE (TEXT, '(3(A, I0), A)') 'LWRK = ', LWRK,
     &      ', but it must be at least ', COLUMNS, '*N = ', COLUMNS * N,
     &      '.'
      ELSE IF (LIWRK .LT. INTEGERS) THEN
         CODE = MSG_WORKSPACE
         WRITE (TEXT, '(2(A, I0), A)') 'LIWRK = ', LIWRK,
     &      ', but it must be at least 2*LIRN + 12*N + 2 = ', INTEGERS,
     &      '.'
      END IF
      END


      SUBROUTINE STM_CHECK_NUMBERS(N, X0, TYPX, FSCALE, GRADTL, STEPTL,
     &                             STEPMX, CODE, TEXT)
C     Refuse the values that no correction gives a meaning to.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, CODE, I
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
      CHARACTER*(LEN_TEXT) TEXT
      CHARACTER*6 NAME
      LOGICAL STM_FINITE

      DO I = 1, N
         IF (.NOT. STM_FINITE(X0(I))) THEN
            CODE = MSG_NOT_FINITE
            WRITE (TEXT, '(A, I0, A)') 'X0(', I,
     &         ') is NaN or infinite. Start from a finite point.'
         ELSE IF (.NOT. STM_FINITE(TYPX(I))) THEN
            CODE = MSG_ARGUMENT
            WRITE (TEXT, '(A, I0, A)') 'TYPX(', I,
     &         ') is NaN or infinite. Give a typical size, or 1.'
         END IF
         IF (CODE .LT. 0) RETURN
      END DO
      NAME = ' '
      IF (.NOT. ABS(STEPMX) .GE. 0) NAME = 'STEPMX'
      IF (.NOT. ABS(STEPTL) .GE. 0) NAME = 'STEPTL'
      IF (.NOT. ABS(GRADTL) .GE. 0) NAME = 'GRADTL'
      IF (.NOT. STM_FINITE(FSCALE)) NAME = 'FSCALE'
      IF (NAME .NE. ' ') THEN
         CODE = MSG_ARGUMENT
         TEXT = NAME // ' is not a finite number. Set it, or take its'
     &      // ' default from DFAULT.'
      END IF
      END
