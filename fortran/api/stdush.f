      SUBROUTINE STDUSH
C     The 1997 name of DUSH.
      END
