C     TENSD's arguments but for the reals, which differ with precision.
      INTEGER N, NZ, LIRN, LICN, ILIM, IPR, METHOD, GRDFLG, HSNFLG
      INTEGER NDIGIT, MSG, LWRK, LIWRK, TERMCD, INFORM
      INTEGER IRN(LIRN), ICN(LICN), IWRK(LIWRK)
      EXTERNAL FCN, UGR, USH
