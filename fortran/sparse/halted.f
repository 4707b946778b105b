      LOGICAL FUNCTION STM_HALTED(HALT)
C     Whether some thread has asked the factorization to stop.  This is
C     compiled apart from its callers so that each call reads HALT anew.
      IMPLICIT NONE
      INTEGER*8 HALT

      STM_HALTED = HALT .NE. 0
      END

      LOGICAL FUNCTION STM_ABANDONED(WANTED)
C     The same for the analysis, which stops once WANTED is 0.
      IMPLICIT NONE
      INTEGER WANTED

      STM_ABANDONED = WANTED .EQ. 0
      END
