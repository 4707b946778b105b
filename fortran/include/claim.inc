C     The state of fortran/solver/claim.
      INCLUDE 'iteration.inc'

C     The END_ code of the test that x has passed, or 0; the searches at
C     this iterate that found nothing.
      INTEGER I_CLAIM, I_FAILED_SEARCHES
      PARAMETER (I_CLAIM = 97, I_FAILED_SEARCHES = 98)
C     f and max |g| when the stalls began; an f low enough to mean
C     "unbounded".
      INTEGER R_STALL_F, R_STALL_G, R_BOTTOM
      PARAMETER (R_STALL_F = 97, R_STALL_G = 98, R_BOTTOM = 107)

C     What STM_MEASURE_STEP found: the largest part of its scale that a
C     variable moves by; the same for the step g(i) / H(i,i), which owes
C     nothing to a shift or to the conditioning; the sum of H(i,i)
C     d(i)**2 where d(i) is over LEAST_DRIFT of the distance come.
      INTEGER R_SHORTNESS, R_BALANCE, R_DRIFT
      PARAMETER (R_SHORTNESS = 108, R_BALANCE = 109, R_DRIFT = 110)
C     R_SHORTNESS when the verdict last handed back its step, or 0 if f
C     has fallen since.
      INTEGER R_LAST_SHORTNESS
      PARAMETER (R_LAST_SHORTNESS = 111)
C     Steps since then that left a saddle on the word of H alone.
      INTEGER I_ESCAPES
      PARAMETER (I_ESCAPES = 117)
