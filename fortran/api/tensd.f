C     The entry points that take every option.

CS    SUBROUTINE TENSS(
CD    SUBROUTINE TENSD(
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM)
C     Minimize f by the report's tensor or Newton method.
C     docs/fortran.md has the meaning of each argument in full.
C
C     N, X0(N)              (in)     the size and the starting point
C     NZ, IRN(LIRN), ICN(LICN)
C                           (in)     one triangle of the Hessian's
C                                    pattern; USH sets it if HSNFLG > 0
C     FCN, UGR, USH         (in)     routines for f, g and H
C     TYPX(N)               (inout)  the typical sizes of x
C     FSCALE                (in)     the typical size of f
C     GRADTL, STEPTL, ILIM  (in)     when to stop
C     STEPMX                (in)     the longest scaled step
C     IPR                   (in)     the unit for the report
C     METHOD                (in)     1 for tensor, 0 for Newton
C     GRDFLG, HSNFLG        (in)     0 differenced, 1 checked, 2 trusted
C     NDIGIT                (in)     the good digits in f
C     MSG                   (inout)  how much to print; negative on exit
C                                    if the run was refused
C     XPLS(N), FPLS, GPLS(N), HESS(LICN)
C                           (out)    the last iterate, and f, g, H there
C     WRK(LWRK)             (work)   LWRK >= 7*N
C     IWRK(LIWRK)           (work)   LIWRK >= 2*LIRN + 12*N + 2
C     TERMCD                (out)    why the run ended, or 0
C     HTV(N), INFORM        (inout)  with INFORM = 1, a return with
C                                    INFORM = 2 asks for HTV = H HTV
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'tensd.inc'
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CS    REAL             HTV(*)
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CD    DOUBLE PRECISION HTV(*)
      CALL STM_DRIVE(ENTRY_PAPER,
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM)
      END


CS    SUBROUTINE STUMCS(
CD    SUBROUTINE STUMCD(
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM)
C     The 1997 name of TENSD, which prints in the layout of 1997.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'tensd.inc'
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CS    REAL             HTV(*)
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CD    DOUBLE PRECISION HTV(*)
      CALL STM_DRIVE(ENTRY_1997,
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM)
      END


      SUBROUTINE STM_ROBUST(
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM)
C     TENSD with the robust strategy.  A negative GRADTL or STEPTL
C     selects a test that needs no scale, a positive GRADTL bounds
C     max |g|, and TERMCD may also be 6 to 9, or 14.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'tensd.inc'
CS    REAL             X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CS    REAL             XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CS    REAL             HTV(*)
CD    DOUBLE PRECISION X0(N), TYPX(N), FSCALE, GRADTL, STEPTL, STEPMX
CD    DOUBLE PRECISION XPLS(N), FPLS, GPLS(N), HESS(LICN), WRK(LWRK)
CD    DOUBLE PRECISION HTV(*)
      CALL STM_DRIVE(ENTRY_ROBUST,
     &   N, X0, NZ, IRN, LIRN, ICN, LICN, FCN, UGR, USH, TYPX, FSCALE,
     &   GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG, HSNFLG,
     &   NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK, IWRK, LIWRK,
     &   TERMCD, HTV, INFORM)
      END
