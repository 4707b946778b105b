C     Finding the rows of a Hessian that disagree with its gradient.

      SUBROUTINE STM_RANDOM_PRODUCT(N, COLPTR, ROWIND, HVAL, BOX,
     &                              STREAM, D, HD, BOUND)
C     STM_PRODUCT_AND_BOUND for the direction D of a stream of weights.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ROWIND(*), STREAM, J
CS    REAL             HVAL(*), BOX(*), D(N), HD(N), BOUND(N)
CS    REAL             ONE
CD    DOUBLE PRECISION HVAL(*), BOX(*), D(N), HD(N), BOUND(N)
CD    DOUBLE PRECISION ONE
      PARAMETER (ONE = 1)
      DO J = 1, N
         D(J) = 0
      END DO
      CALL STM_RANDOM_MOVE(N, BOX, 1, N, STREAM, ONE, D)
      CALL STM_PRODUCT_AND_BOUND(N, COLPTR, ROWIND, HVAL, D, HD, BOUND)
      END

      SUBROUTINE STM_SCREEN_ROWS(N, COLPTR, ROWIND, HVAL, X, G, BOX,
     &     NOISE, XP, GP, WORK, SCREENED, IP, RP)
C     Gather the gradient on a stencil that moves every variable, and
C     list the rows in which its slope is furthest from H D.  Until
C     SCREENED, the gradient at XP is wanted.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), IP(LEN_IP), LOST, COARSE
CS    REAL             HVAL(*), X(N), G(N), BOX(*), NOISE, XP(N), GP(N)
CD    DOUBLE PRECISION HVAL(*), X(N), G(N), BOX(*), NOISE, XP(N), GP(N)
CS    REAL             WORK(N,CHECK_COLUMNS), RP(LEN_RP)
CD    DOUBLE PRECISION WORK(N,CHECK_COLUMNS), RP(LEN_RP)
      LOGICAL SCREENED
      IF (IP(C_POINT) .EQ. 0) THEN
         CALL STM_RANDOM_PRODUCT(N, COLPTR, ROWIND, HVAL, BOX, 1,
     &                           XP, WORK(1,5), WORK(1,6))
         RP(C_FIRST_RATIO) = NOISE**0.33
         CALL STM_MEASURE_RANGE(1, N, IP, RP)
      ELSE
         CALL STM_COPY(N, GP, WORK(1,IP(C_POINT)))
      END IF
      IF (IP(C_POINT) .EQ. 4) THEN
         CALL STM_RANK_ROWS(N, G, NOISE, WORK, WORK(1,5), WORK(1,6),
     &                      LOST, COARSE, IP, RP)
         SCREENED = IP(C_TRIES) .EQ. MAX_ATTEMPTS .OR.
     &              (LOST .EQ. 0 .AND. COARSE .LE. N/8)
         IF (SCREENED) THEN
            IF (LOST .GT. 0) IP(P_UNCHECKED) = 1
            RETURN
         END IF
         CALL STM_SHORTEN_STEP(IP, RP)
      END IF
      SCREENED = .FALSE.
      IP(C_POINT) = IP(C_POINT) + 1
      CALL STM_STENCIL_PROBE(N, X, BOX, 1, N, IP(C_POINT), RP(C_RATIO),
     &                       XP)
      END

      SUBROUTINE STM_RANK_ROWS(N, G, NOISE, V, HD, BOUND, LOST, COARSE,
     &                         IP, RP)
C     Add to the list of suspect rows from the gradients V on a stencil.
C     LOST counts the rows that are not finite there, and COARSE those
C     for which the step was too long to tell.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, LOST, COARSE, IP(LEN_IP), I
CS    REAL             G(N), NOISE, V(N,4), HD(N), BOUND(N), RP(LEN_RP)
CS    REAL             FOUND, THIRD
CD    DOUBLE PRECISION G(N), NOISE, V(N,4), HD(N), BOUND(N), RP(LEN_RP)
CD    DOUBLE PRECISION FOUND, THIRD
CS    REAL             BEND, ROUNDING, ERROR, EXCESS, ZERO, STM_EXCESS
CD    DOUBLE PRECISION BEND, ROUNDING, ERROR, EXCESS, ZERO, STM_EXCESS
      PARAMETER (ZERO = 0)
      LOGICAL STM_FINITE
      LOST = 0
      COARSE = 0
      DO I = 1, N
         CALL STM_STENCIL_SLOPE(V(I,1), V(I,2), V(I,3), V(I,4),
     &                          RP(C_RATIO), FOUND, THIRD, BEND)
         IF (.NOT. STM_FINITE(FOUND)) THEN
            LOST = LOST + 1
            CYCLE
         END IF
         ROUNDING = 4*NOISE*(ABS(G(I)) + BOUND(I))/RP(C_RATIO)
         ERROR = 2*THIRD + ABS(BEND)
         IF (ERROR .GT. MAX(TOLERANCE/10*BOUND(I), SHORTER*ROUNDING))
     &      COARSE = COARSE + 1
         EXCESS = STM_EXCESS(HD(I), FOUND, ERROR + ROUNDING, ZERO)
         IF (EXCESS .EQ. 0) CYCLE
         IF (EXCESS .LT. HUGE(EXCESS))
     &      EXCESS = EXCESS/(BOUND(I) + ABS(FOUND))
         CALL STM_RANK(ROW_LIST, EXCESS, I, 0, ZERO, ZERO, IP, RP)
      END DO
      END

      LOGICAL FUNCTION STM_NEXT_ROW(N, COLPTR, ROWIND, HVAL, ROW, GIVEN,
     &                              IP)
C     Take the next suspect ROW and spread it out in GIVEN, or else end
C     the check and return false.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ROW, IP(LEN_IP), J, P
CS    REAL             HVAL(*), GIVEN(N)
CD    DOUBLE PRECISION HVAL(*), GIVEN(N)
      STM_NEXT_ROW = IP(P_ITEM) .LT. IP(ROW_LIST+P_FAULTS) .AND.
     &               IP(P_FAULTS) .LT. IP(C_WANTED)
      IF (.NOT. STM_NEXT_ROW) THEN
         IP(P_STAGE) = 0
         RETURN
      END IF
      IP(P_ITEM) = IP(P_ITEM) + 1
      ROW = IP(ROW_LIST+P_ROW+IP(P_ITEM))
      DO J = 1, N
         GIVEN(J) = 0
      END DO
      DO J = 1, ROW
         DO P = COLPTR(J), COLPTR(J+1) - 1
            IF (J .EQ. ROW) GIVEN(ROWIND(P)) = HVAL(P)
            IF (ROWIND(P) .EQ. ROW) GIVEN(J) = HVAL(P)
         END DO
      END DO
      END
