C     OP_SOLVE by preconditioned conjugate gradients on the first
C     column.  With the directions p, K = sum p p' / p'Hp is the inverse
C     of H on their span, so the other columns cost no products.  The
C     step back goes first, as its product is known already.

      SUBROUTINE STM_CONJUGATE(N, TASK, IS, RS, V, W, FHEAD, ISYM, IFAC,
     &                         RFAC)
C     Take in the last product, and ask for the next or answer.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, TASK, IS(LEN_IS), ISYM(*), IFAC(*)
      INTEGER*8 FHEAD(*)
CS    REAL             RFAC(*)
CD    DOUBLE PRECISION RFAC(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
      DOUBLE PRECISION RZ, STM_DOT
      LOGICAL OVER

      OVER = .FALSE.
      IF (IS(I_REQUEST_STAGE) .EQ. 1) THEN
         CALL STM_OPEN_SOLVE(N, IS, RS, V, W)
         CALL STM_PRECONDITION(N, IS, RS, V, W, FHEAD, ISYM, IFAC, RFAC)
         RS(R_FIRST_RZ) = STM_REAL(STM_DOT(N, W(1, W_R), W(1, W_Z)))
         IF (IS(I_HAS_BACK) .EQ. 1 .AND. IS(I_HOLDS) .EQ. 0)
     &      CALL STM_DEFLATE(N, IS, RS, V, W)
      ELSE
         CALL STM_FOLLOW_DIRECTION(N, IS, RS, V, W, OVER)
      END IF

      IF (.NOT. OVER) THEN
         IF (IS(I_DIRECTIONS) + IS(I_DEFLATED) .GT. 0) CALL
     &      STM_PRECONDITION(N, IS, RS, V, W, FHEAD, ISYM, IFAC, RFAC)
         RZ = STM_DOT(N, W(1, W_R), W(1, W_Z))
         IF (RZ .LE. RS(R_TOLERANCE)**2 * RS(R_FIRST_RZ))
     &      IS(I_ACCURATE) = 1
         OVER = IS(I_ACCURATE) .EQ. 1 .OR. .NOT. RZ .LE. HUGE(RS)
     &           .OR. IS(I_DIRECTIONS) .GE. IS(I_MOST_PRODUCTS)
         IF (.NOT. OVER) CALL STM_NEXT_DIRECTION(N, IS, RS, V, W, RZ)
      END IF
      IF (OVER) THEN
         CALL STM_RESCALE(N, DBLE(RS(R_RHS_SIZE)), V(1, V_OPERAND))
         CALL STM_ANSWERED(IS)
      ELSE
         CALL STM_WANT_PRODUCT(N, TASK, W(1, W_P), V)
      END IF
      END


      SUBROUTINE STM_OPEN_SOLVE(N, IS, RS, V, W)
C     Move the right-hand sides to W, and start the solutions at zero.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), K
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK)
CS    REAL             STM_LARGEST, ZERO
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK)
CD    DOUBLE PRECISION STM_LARGEST, ZERO
      PARAMETER (ZERO = 0)

      CALL STM_MASK(N, IS, V, IS(I_COLUMNS), V(1, V_OPERAND))
      RS(R_RHS_SIZE) = MAX(STM_LARGEST(N, V(1, V_OPERAND)), TINY(RS))
      CALL STM_COPY_TIMES(N, 1 / DBLE(RS(R_RHS_SIZE)), V(1, V_OPERAND),
     &                    W(1, W_R))
      DO K = 0, IS(I_COLUMNS) - 1
         IF (K .GT. 0)
     &      CALL STM_COPY(N, V(1, V_OPERAND + K), W(1, W_OTHERS + K-1))
         CALL STM_FILL(N, ZERO, V(1, V_OPERAND + K))
      END DO
      IS(I_DIRECTIONS) = 0
      IS(I_DEFLATED) = 0
      IS(I_ACCURATE) = 0
      IS(I_DEFINITE) = 1
      END


      SUBROUTINE STM_PRECONDITION(N, IS, RS, V, W, FHEAD, ISYM, IFAC,
     &                            RFAC)
C     z from r, by the best at hand: the factor of a stand-in or of an
C     earlier H; the diagonal that L-BFGS has learnt; or that of H.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), ISYM(*), IFAC(*), I
      INTEGER*8 FHEAD(*)
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), RFAC(*)
CS    REAL             SCALE
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), RFAC(*)
CD    DOUBLE PRECISION SCALE

      IF (IS(I_HAS_FACTOR) .EQ. 1) THEN
         CALL STM_COPY(N, W(1, W_R), W(1, W_Z))
         CALL STM_SOLVE(FHEAD, ISYM, IFAC, RFAC, N, 1, W(1, W_Z))
      ELSE IF (IS(I_PAIRS) .GT. 0) THEN
         DO I = 1, N
            W(I, W_Z) = W(I, W_R) / W(I, W_DIAGONAL)
         END DO
      ELSE
         DO I = 1, N
            SCALE = ABS(V(I, V_DIAGONAL))
            IF (SCALE .LE. EPSILON(RS)**2 * RS(R_H_NORM))
     &         SCALE = MAX(RS(R_H_NORM), SQRT(TINY(RS)))
            W(I, W_Z) = W(I, W_R) / SCALE
         END DO
      END IF
      CALL STM_MASK(N, IS, V, 1, W(1, W_Z))
      END


      SUBROUTINE STM_DEFLATE(N, IS, RS, V, W)
C     Make the step back the first direction, if H curves up along it.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), STM_REAL
      DOUBLE PRECISION STM_DOT

      RS(R_BACK_BEND) = STM_REAL(STM_DOT(N, V(1, V_BACK), W(1, W_BACK)))
      IF (.NOT. RS(R_BACK_BEND) .GT. TINY(RS)) RETURN
      IS(I_DEFLATED) = 1
      CALL STM_ADD_DIRECTION(N, IS, V, W, V(1, V_BACK), W(1, W_BACK),
     &   STM_DOT(N, V(1, V_BACK), W(1, W_R)), DBLE(RS(R_BACK_BEND)))
      END


      SUBROUTINE STM_NEXT_DIRECTION(N, IS, RS, V, W, RZ)
C     p = z, made conjugate to the last p and to the step back.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), I
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), BETA
CS    REAL             STM_REAL
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK), BETA
CD    DOUBLE PRECISION STM_REAL
      DOUBLE PRECISION RZ, STM_DOT

      IF (IS(I_DIRECTIONS) .EQ. 0) THEN
         CALL STM_COPY(N, W(1, W_Z), W(1, W_P))
      ELSE
         BETA = STM_REAL(RZ / RS(R_RZ))
         DO I = 1, N
            W(I, W_P) = W(I, W_Z) + BETA * W(I, W_P)
         END DO
      END IF
      IF (IS(I_DEFLATED) .EQ. 1) CALL STM_ADD_TIMES(N, -STM_DOT(N,
     &   W(1, W_BACK), W(1, W_Z)) / RS(R_BACK_BEND), V(1, V_BACK),
     &   W(1, W_P))
      RS(R_RZ) = STM_REAL(RZ)
      IS(I_DIRECTIONS) = IS(I_DIRECTIONS) + 1
      END


      SUBROUTINE STM_FOLLOW_DIRECTION(N, IS, RS, V, W, OVER)
C     With H p in hand, move along p.  A curvature that is not positive
C     ends the solve, and counts by its size, so that K stays definite.
C     So does one so slight that no search could take the whole move:
C     on a singular H, the moves would grow without end.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS)
CS    REAL             RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), W(N, LEN_WORK)
      DOUBLE PRECISION BEND, SQUARE, LEAST, STM_DOT
      LOGICAL OVER

      CALL STM_TIMES_TYPX(N, IS, V, V_PRODUCT)
      CALL STM_MASK(N, IS, V, 1, V(1, V_PRODUCT))
      BEND = STM_DOT(N, W(1, W_P), V(1, V_PRODUCT))
      SQUARE = STM_DOT(N, W(1, W_P), W(1, W_P))
      IF (.NOT. ABS(BEND) .LE. HUGE(BEND)) BEND = 0
C     The curvature at which the move is R_LIMIT long.
      LEAST = DBLE(RS(R_RZ)) * RS(R_RHS_SIZE) * SQRT(SQUARE)/RS(R_LIMIT)
      OVER = BEND .LE. LEAST / SEARCH_RADII
      IF (BEND .LE. 0) THEN
         IS(I_DEFINITE) = 0
         BEND = MAX(-BEND, LEAST)
      END IF
      BEND = MAX(BEND, LEAST / SEARCH_RADII)
      CALL STM_ADD_DIRECTION(N, IS, V, W, W(1, W_P), V(1, V_PRODUCT),
     &                       DBLE(RS(R_RZ)), BEND)
C     Errors leave r a part that no direction can remove.  Once the rest
C     had gone, that would blow the solution up.
      IF (IS(I_DEFLATED) .EQ. 1) CALL STM_ADD_TIMES(N, -STM_DOT(N,
     &   V(1, V_BACK), W(1, W_R)) / RS(R_BACK_BEND), W(1, W_BACK),
     &   W(1, W_R))
      IF (OVER) CALL STM_COPY(N, W(1, W_P), V(1, V_PRODUCT))
      END


      SUBROUTINE STM_ADD_DIRECTION(N, IS, V, W, P, HP, PR, BEND)
C     Add P P' / BEND to K, for every column.  PR is P'r.
      IMPLICIT NONE
      INCLUDE 'krylov.inc'
      INTEGER N, IS(LEN_IS), K
CS    REAL             V(N, LEN_V), W(N, LEN_WORK), P(N), HP(N)
CD    DOUBLE PRECISION V(N, LEN_V), W(N, LEN_WORK), P(N), HP(N)
      DOUBLE PRECISION PR, BEND, STM_DOT

      CALL STM_ADD_TIMES(N, PR / BEND, P, V(1, V_OPERAND))
      CALL STM_ADD_TIMES(N, -PR / BEND, HP, W(1, W_R))
      DO K = 1, IS(I_COLUMNS) - 1
         CALL STM_ADD_TIMES(N, STM_DOT(N, P, W(1, W_OTHERS + K - 1))
     &                      / BEND, P, V(1, V_OPERAND + K))
      END DO
      END
