      SUBROUTINE DUSH
C     Stands for USH when HSNFLG = 0, and is never called.
      END
