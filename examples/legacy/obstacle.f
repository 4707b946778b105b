      PROGRAM OBSTCL
C     A loaded string that sags onto a floor.  Its ends are fixed by
C     equal bounds, and the floor is a lower bound:
C
C         pystenmin run obstacle.f
      IMPLICIT NONE
      INTEGER N, NZ, LWRK, LIWRK
      PARAMETER (N = 101, NZ = 2*N - 1)
      PARAMETER (LWRK = 7*N, LIWRK = 2*NZ + 12*N + 2)
      INTEGER IRN(NZ), ICN(NZ), IWRK(LIWRK), I, FIRST, LAST
      INTEGER ILIM, IPR, METHOD, GRDFLG, HSNFLG, NDIGIT, MSG
      INTEGER TERMCD, INFORM
CS    REAL             X0(N), TYPX(N), XPLS(N), GPLS(N), HTV(N)
CD    DOUBLE PRECISION X0(N), TYPX(N), XPLS(N), GPLS(N), HTV(N)
CS    REAL             LOWER(N), UPPER(N), HESS(NZ), WRK(LWRK)
CD    DOUBLE PRECISION LOWER(N), UPPER(N), HESS(NZ), WRK(LWRK)
CS    REAL             FSCALE, GRADTL, STEPTL, STEPMX, FPLS
CD    DOUBLE PRECISION FSCALE, GRADTL, STEPTL, STEPMX, FPLS
      EXTERNAL ENERGY, FORCES, DUSH

      DO I = 1, N
         X0(I) = 0
         LOWER(I) = -0.25
         UPPER(I) = HUGE(UPPER)
         IF (I .EQ. 1 .OR. I .EQ. N) THEN
            LOWER(I) = 0
            UPPER(I) = 0
         END IF
      END DO
C     The diagonal, and the one below it.
      DO I = 1, NZ
         IRN(I) = I/2 + 1
         ICN(I) = (I + 1)/2
      END DO

      CALL DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR,
     &   METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
      GRADTL = -1
      STEPTL = -1
      GRDFLG = 1
      CALL STM_BOUNDED(N, X0, NZ, IRN, NZ, ICN, NZ, ENERGY, FORCES,
     &   DUSH, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD,
     &   GRDFLG, HSNFLG, NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, LWRK,
     &   IWRK, LIWRK, TERMCD, HTV, INFORM, LOWER, UPPER)
      IF (TERMCD .NE. 1 .AND. TERMCD .NE. 2 .AND. TERMCD .NE. 6) STOP 1

      FIRST = N
      LAST = 1
      DO I = 2, N - 1
         IF (XPLS(I) .GT. LOWER(I)) CYCLE
         FIRST = MIN(FIRST, I)
         LAST = I
      END DO
      WRITE (*, '(/ 2(A, F5.2), A, F8.4)') ' ON THE FLOOR FROM',
     &   (FIRST - 1.0)/(N - 1), ' TO', (LAST - 1.0)/(N - 1), ', F =',
     &   FPLS
      END

      SUBROUTINE ENERGY(N, X, F)
C     The integral over 0 < t < 1 of x'(t)**2 / 2 + 8 x(t).
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N), F
CD    DOUBLE PRECISION X(N), F
      F = 0
      DO I = 2, N
         F = F + (N - 1)*(X(I) - X(I-1))**2/2
     &         + 4*(X(I) + X(I-1))/(N - 1)
      END DO
      END

      SUBROUTINE FORCES(N, X, G)
C     Its gradient.
      IMPLICIT NONE
      INTEGER N, I
CS    REAL             X(N), G(N), TENSN, WEIGHT
CD    DOUBLE PRECISION X(N), G(N), TENSN, WEIGHT
      WEIGHT = 4
      WEIGHT = WEIGHT/(N - 1)
      G(1) = 0
      DO I = 2, N
         TENSN = (N - 1)*(X(I) - X(I-1))
         G(I-1) = G(I-1) - TENSN + WEIGHT
         G(I) = TENSN + WEIGHT
      END DO
      END
