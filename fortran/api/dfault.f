      SUBROUTINE DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX,
     &                  IPR, METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM,
     &                  MSG)
C     The default of each of TENSD's options.
C
C     N        (in)   the number of variables
C     TYPX(N)  (out)  ones
C     The rest (out)  scalars, as in TENSD
      IMPLICIT NONE
      INTEGER N, ILIM, IPR, METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG
CS    REAL             TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
      CALL STM_DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX,
     &                IPR, METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
      END
