      SUBROUTINE OPTCHK(N, X0, LIRN, LICN, LWRK, LIWRK, TYPX, FSCALE,
     &                  GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD,
     &                  GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
C     Check the lengths and correct the options as TENSD does, without
C     solving.
C
C     N, X0(N), LIRN, LICN, LWRK, LIWRK, IPR  (in)     as in TENSD
C     TYPX(N) and the other options           (inout)  as in TENSD
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, LIRN, LICN, LWRK, LIWRK, ILIM, IPR, METHOD, GRDFLG
      INTEGER HSNFLG, NDIGIT, INFORM, MSG, CODE
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
      CHARACTER*(LEN_TEXT) TEXT

      CALL STM_OPTCHK(ENTRY_PAPER, N, X0, LIRN, LICN, LWRK, LIWRK, TYPX,
     &                FSCALE, GRADTL, STEPTL, ILIM, STEPMX, METHOD,
     &                GRDFLG, HSNFLG, NDIGIT, INFORM, MSG, CODE, TEXT)
      IF (CODE .LT. 0) CALL STM_PRINT_REFUSAL(IPR, CODE, TEXT, MSG)
      END
