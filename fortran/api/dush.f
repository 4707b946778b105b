      SUBROUTINE DUSH
C     Stands for USH when HSNFLG = 0.  Called by mistake, it sets
C     nothing, and the run is refused for that.
      END
