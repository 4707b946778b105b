      PROGRAM DESIGN
C     Optimal design with composite materials (MINPACK-2), with an exact
C     gradient and a differenced Hessian.  Reads NX, NY and LAMBDA:
C
C         echo 100 100 0.008 | pystenmin run design.f
C
C     The unknowns are the values of v at the inner nodes of a grid on
C     the unit square, and f is the integral of psi(|grad v|) + v over
C     its triangles.  design.py is the same program in Python.
      IMPLICIT NONE
      INTEGER MAXN, LIRN, LICN, LWRK, LIWRK
      PARAMETER (MAXN = 10000, LIRN = 4*MAXN, LICN = LIRN)
      PARAMETER (LWRK = 7*MAXN, LIWRK = 2*LIRN + 12*MAXN + 2)
      INTEGER IRN(LIRN), ICN(LICN), IWRK(LIWRK)
      INTEGER N, NZ, ILIM, IPR, METHOD, GRDFLG, HSNFLG, NDIGIT, MSG
      INTEGER TERMCD, INFORM, NX, NY
CS    REAL             X0(MAXN), TYPX(MAXN), XPLS(MAXN), GPLS(MAXN)
CS    REAL             HTV(MAXN), HESS(LICN), WRK(LWRK), FSCALE, GRADTL
CS    REAL             STEPTL, STEPMX, FPLS
CD    DOUBLE PRECISION X0(MAXN), TYPX(MAXN), XPLS(MAXN), GPLS(MAXN)
CD    DOUBLE PRECISION HTV(MAXN), HESS(LICN), WRK(LWRK), FSCALE, GRADTL
CD    DOUBLE PRECISION STEPTL, STEPMX, FPLS
CS    REAL             LAMBDA, HX, HY
CD    DOUBLE PRECISION LAMBDA, HX, HY
      COMMON /GRID/ LAMBDA, HX, HY, NX, NY
      EXTERNAL VALUE, GRAD, DUSH

      READ (*, *) NX, NY, LAMBDA
      IF (MIN(NX, NY) .LT. 1) STOP 2
      IF (NX .GT. MAXN/NY) STOP 2
      N = NX*NY
      HX = 1
      HX = HX/(NX + 1)
      HY = 1
      HY = HY/(NY + 1)
      CALL START(X0)
      CALL PATTRN(NZ, IRN, ICN)

      CALL DFAULT(N, TYPX, FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR,
     &   METHOD, GRDFLG, HSNFLG, NDIGIT, INFORM, MSG)
      ILIM = 500
CS    GRADTL = 1E-3
CD    GRADTL = 1D-5
      GRDFLG = 2

C     Each length is the least that the report allows.
CS    CALL TENSS(
CD    CALL TENSD(
     &   N, X0, NZ, IRN, NZ, ICN, NZ, VALUE, GRAD, DUSH, TYPX,
     &   FSCALE, GRADTL, STEPTL, ILIM, STEPMX, IPR, METHOD, GRDFLG,
     &   HSNFLG, NDIGIT, MSG, XPLS, FPLS, GPLS, HESS, WRK, 7*N, IWRK,
     &   2*NZ + 12*N + 2, TERMCD, HTV, INFORM)
      IF (TERMCD .NE. 1) STOP 1
      END

      INTEGER FUNCTION NODE(I, J)
C     The unknown at grid point (I, J), or 0 on the boundary.
      IMPLICIT NONE
      INTEGER I, J, NX, NY
CS    REAL             LAMBDA, HX, HY
CD    DOUBLE PRECISION LAMBDA, HX, HY
      COMMON /GRID/ LAMBDA, HX, HY, NX, NY
      NODE = 0
      IF (I .GE. 1 .AND. I .LE. NX .AND. J .GE. 1 .AND. J .LE. NY)
     &   NODE = I + NX*(J - 1)
      END

      SUBROUTINE START(X)
C     Minus the squared distance to the boundary.
      IMPLICIT NONE
      INTEGER I, J, NX, NY, NODE
CS    REAL             X(*), LAMBDA, HX, HY
CD    DOUBLE PRECISION X(*), LAMBDA, HX, HY
      COMMON /GRID/ LAMBDA, HX, HY, NX, NY
      DO J = 1, NY
         DO I = 1, NX
            X(NODE(I, J)) = -MIN(HX*MIN(I, NX + 1 - I),
     &                           HY*MIN(J, NY + 1 - J))**2
         END DO
      END DO
      END

      SUBROUTINE PATTRN(NZ, IRN, ICN)
C     Each node with itself and the later nodes that share a triangle.
      IMPLICIT NONE
      INTEGER NZ, IRN(*), ICN(*), I, J, K, NX, NY, NODE, DI(4), DJ(4)
CS    REAL             LAMBDA, HX, HY
CD    DOUBLE PRECISION LAMBDA, HX, HY
      COMMON /GRID/ LAMBDA, HX, HY, NX, NY
      DATA DI /0, 1, -1, 0/, DJ /0, 0, 1, 1/
      NZ = 0
      DO J = 1, NY
         DO I = 1, NX
            DO K = 1, 4
               IF (NODE(I + DI(K), J + DJ(K)) .EQ. 0) CYCLE
               NZ = NZ + 1
               IRN(NZ) = NODE(I + DI(K), J + DJ(K))
               ICN(NZ) = NODE(I, J)
            END DO
         END DO
      END DO
      END

      SUBROUTINE TRIANG(X, I, J, SIDE, K, DX, DY, PSI, WEIGHT)
C     The triangle with its right angle at (I, J) and its legs towards
C     SIDE, +1 or -1.  K are its nodes, (DX, DY) is SIDE times grad v,
C     and WEIGHT is psi'(t)/t at t = |grad v|.
      IMPLICIT NONE
      INTEGER I, J, SIDE, K(3), M, NX, NY, NODE
CS    REAL             X(*), DX, DY, PSI, WEIGHT, V(3), T, T1, LAMBDA
CS    REAL             HX, HY
CD    DOUBLE PRECISION X(*), DX, DY, PSI, WEIGHT, V(3), T, T1, LAMBDA
CD    DOUBLE PRECISION HX, HY
      COMMON /GRID/ LAMBDA, HX, HY, NX, NY
      K(1) = NODE(I, J)
      K(2) = NODE(I + SIDE, J)
      K(3) = NODE(I, J + SIDE)
      DO M = 1, 3
         V(M) = 0
         IF (K(M) .GT. 0) V(M) = X(K(M))
      END DO
      DX = (V(2) - V(1))/HX
      DY = (V(3) - V(1))/HY
      T = SQRT(DX**2 + DY**2)
C     The reciprocal shear moduli are 1 and 2.  Between T1 and 2 T1 the
C     materials mix, and psi is linear.
      T1 = SQRT(LAMBDA)
      IF (T .LE. T1) THEN
         PSI = T**2
         WEIGHT = 2
      ELSE IF (T .LT. 2*T1) THEN
         PSI = 2*T1*T - LAMBDA
         WEIGHT = 2*T1/T
      ELSE
         PSI = T**2/2 + LAMBDA
         WEIGHT = 1
      END IF
      END

      SUBROUTINE VALUE(N, X, F)
C     The sum is in double precision even when X is not: rounding in
C     20,000 single-precision additions would hide the last decreases.
      IMPLICIT NONE
      INTEGER N, I, J, SIDE, K(3), NX, NY
CS    REAL             X(N), F, DX, DY, PSI, WEIGHT, LAMBDA, HX, HY
CD    DOUBLE PRECISION X(N), F, DX, DY, PSI, WEIGHT, LAMBDA, HX, HY
      DOUBLE PRECISION TOTAL
      COMMON /GRID/ LAMBDA, HX, HY, NX, NY
      TOTAL = 0
      DO J = 0, NY + 1
         DO I = 0, NX + 1
            DO SIDE = -1, 1, 2
               CALL TRIANG(X, I, J, SIDE, K, DX, DY, PSI, WEIGHT)
               TOTAL = TOTAL + PSI/2
            END DO
         END DO
      END DO
      DO I = 1, N
         TOTAL = TOTAL + X(I)
      END DO
CS    F = HX*HY*REAL(TOTAL)
CD    F = HX*HY*TOTAL
      END

      SUBROUTINE GRAD(N, X, G)
      IMPLICIT NONE
      INTEGER N, I, J, SIDE, K(3), NX, NY
CS    REAL             X(N), G(N), DX, DY, PSI, WEIGHT, GX, GY, LAMBDA
CS    REAL             HX, HY
CD    DOUBLE PRECISION X(N), G(N), DX, DY, PSI, WEIGHT, GX, GY, LAMBDA
CD    DOUBLE PRECISION HX, HY
      COMMON /GRID/ LAMBDA, HX, HY, NX, NY
      DO I = 1, N
         G(I) = HX*HY
      END DO
      DO J = 0, NY + 1
         DO I = 0, NX + 1
            DO SIDE = -1, 1, 2
               CALL TRIANG(X, I, J, SIDE, K, DX, DY, PSI, WEIGHT)
               GX = WEIGHT*DX*HY/2
               GY = WEIGHT*DY*HX/2
               IF (K(1) .GT. 0) G(K(1)) = G(K(1)) - (GX + GY)
               IF (K(2) .GT. 0) G(K(2)) = G(K(2)) + GX
               IF (K(3) .GT. 0) G(K(3)) = G(K(3)) + GY
            END DO
         END DO
      END DO
      END
