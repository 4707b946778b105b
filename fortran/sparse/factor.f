      SUBROUTINE STM_FACTOR(N, COLPTR, ROWIND, HVAL, MODE, FHEAD, ISYM,
     &                      IFAC, RFAC, STATUS)
C     Factor a symmetric matrix as L D L', on one thread.
C
C     COLPTR, ROWIND, HVAL  (in)     the matrix
C     MODE                  (in)     FACTOR_DEFINITE or FACTOR_GENERAL
C     FHEAD                 (inout)  LEN_FHEAD, zero at the first call
C     ISYM                  (in)     the analysis of the pattern
C     IFAC, RFAC            (out)    of the lengths that FHEAD holds
C     STATUS                (out)    see factor.inc
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), MODE, ISYM(*), IFAC(*), STATUS
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             HVAL(*), RFAC(*)
CD    DOUBLE PRECISION HVAL(*), RFAC(*)
      INTEGER PIECE

      CALL STM_FACTOR_BEGIN(N, COLPTR, ROWIND, HVAL, MODE, FHEAD, ISYM,
     &                      RFAC, STATUS)
      IF (STATUS .NE. FACTOR_PENDING) RETURN
      DO PIECE = 1, INT(FHEAD(F_PIECES))
         CALL STM_FACTOR_PIECE(N, COLPTR, ROWIND, HVAL, FHEAD, ISYM,
     &                         IFAC, RFAC, PIECE, 1)
      END DO
      CALL STM_FACTOR_END(FHEAD, ISYM, IFAC, RFAC, STATUS)
      END

      SUBROUTINE STM_FACTOR_BEGIN(N, COLPTR, ROWIND, HVAL, MODE, FHEAD,
     &                            ISYM, RFAC, STATUS)
C     The part of STM_FACTOR that comes before the fronts, with
C     arguments as there.  After FACTOR_PENDING, call STM_FACTOR_PIECE
C     for each piece and then STM_FACTOR_END.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), MODE, ISYM(*), STATUS
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             HVAL(*), RFAC(*)
CD    DOUBLE PRECISION HVAL(*), RFAC(*)
      INTEGER PIECE
      LOGICAL HOPEFUL
CS    REAL             MARGIN
CD    DOUBLE PRECISION MARGIN

      FHEAD(F_COMPLETE) = 0
      FHEAD(F_POSITIVE) = 0
      FHEAD(F_NEGATIVE) = 0
      FHEAD(F_ZERO) = 0
      FHEAD(F_DELAYS) = 0
      FHEAD(F_HALT) = 0
      FHEAD(F_MODE) = MODE
      FHEAD(F_FORM) = ISYM(S_FORM)

C     A pivot is its diagonal entry less a sum no larger than that
C     entry, so MARGIN times the entry is its rounding error.  To settle
C     the rank without pivoting it has to stand well clear of that.
      MARGIN = 4*EPSILON(MARGIN)
      IF (MODE .EQ. FACTOR_GENERAL) MARGIN = SQRT(MARGIN)
      IF (ISYM(S_FORM) .NE. FORM_FRONTS) THEN
         CALL STM_FACTOR_STATIC(N, COLPTR, ROWIND, HVAL, MARGIN, FHEAD,
     &                          ISYM, RFAC, STATUS)
         IF (STATUS .NE. FACTOR_DONE .OR. MODE .EQ. FACTOR_DEFINITE
     &       .OR. FHEAD(F_COMPLETE) .EQ. 1) RETURN
      END IF

      FHEAD(F_FORM) = FORM_FRONTS
      IF (FHEAD(F_PIECES) .EQ. 0) THEN
         CALL STM_PLAN_PIECES(FHEAD, ISYM, FHEAD(F_TABLE))
         CALL STM_LAY_OUT(FHEAD, ISYM, FHEAD(F_TABLE), STATUS)
         RETURN
      END IF
      STATUS = FACTOR_PENDING
      DO PIECE = 0, INT(FHEAD(F_PIECES)) - 1
         FHEAD(F_TABLE+PIECE*LEN_PIECE+P_OUTCOME-1) = PIECE_STOPPED
      END DO
      IF (MODE .EQ. FACTOR_DEFINITE) THEN
         CALL STM_SET_FLOORS(N, COLPTR, HVAL, MARGIN, ISYM,
     &        RFAC(FHEAD(F_SCALE)+1), RFAC(FHEAD(F_PIVOTS)+1), HOPEFUL)
         IF (.NOT. HOPEFUL) STATUS = FACTOR_DONE
      ELSE
         CALL STM_EQUILIBRATE(N, COLPTR, ROWIND, HVAL,
     &        RFAC(FHEAD(F_SCRATCH)+1), RFAC(FHEAD(F_SCRATCH)+N+1))
         CALL STM_TO_FACTOR_ORDER(ISYM, N, RFAC(FHEAD(F_SCRATCH)+1), 1,
     &                            RFAC(FHEAD(F_SCALE)+1))
      END IF
      END

      SUBROUTINE STM_FACTOR_STATIC(N, COLPTR, ROWIND, HVAL, MARGIN,
     &                             FHEAD, ISYM, RFAC, STATUS)
C     Try the band or column form, where nothing moves: it is complete
C     if each pivot exceeds MARGIN times its diagonal entry.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), ISYM(*), STATUS
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             HVAL(*), MARGIN, RFAC(*)
CD    DOUBLE PRECISION HVAL(*), MARGIN, RFAC(*)
      INTEGER*8 NEED
      LOGICAL OK

      IF (ISYM(S_FORM) .EQ. FORM_BAND) THEN
         NEED = (MAX(ISYM(S_BANDWIDTH), 2) + 1_8)*N
      ELSE
         NEED = (SOLVE_WIDTH + 1_8)*N + ISYM(ISYM(S_COLUMN_START)+N+1)
      END IF
      IF (FHEAD(F_REALS) .LT. NEED) THEN
         FHEAD(F_REALS) = NEED
         FHEAD(F_INTEGERS) = 1
         STATUS = FACTOR_NEEDS_ROOM
         RETURN
      END IF

      IF (ISYM(S_FORM) .EQ. FORM_COLUMNS) THEN
         CALL STM_FACTOR_COLUMNS(N, COLPTR, HVAL, MARGIN,
     &        ISYM(ISYM(S_ORDER)+1), ISYM(ISYM(S_TARGET)+1),
     &        ISYM(ISYM(S_COLUMN_START)+1), ISYM(ISYM(S_COLUMN_ROWS)+1),
     &        RFAC(SOLVE_WIDTH*INT(N, 8)+1), OK)
      ELSE IF (ISYM(S_BANDWIDTH) .LE. 2) THEN
         CALL STM_FACTOR_PENTADIAGONAL(N, COLPTR, ROWIND, HVAL, MARGIN,
     &                                 RFAC, OK)
      ELSE
         CALL STM_FACTOR_BAND(N, ISYM(S_BANDWIDTH), COLPTR, ROWIND,
     &                        HVAL, MARGIN, RFAC, OK)
      END IF
      STATUS = FACTOR_DONE
      IF (OK) THEN
         FHEAD(F_COMPLETE) = 1
         FHEAD(F_POSITIVE) = N
      END IF
      END

      SUBROUTINE STM_SET_FLOORS(N, COLPTR, HVAL, MARGIN, ISYM, SCALE,
     &                          PIVOTS, HOPEFUL)
C     Prepare for fronts without pivoting: nothing is scaled, and PIVOTS
C     holds what each pivot must exceed.  HOPEFUL is false if a diagonal
C     entry already shows that the matrix is not positive definite.
      IMPLICIT NONE
      INTEGER N, COLPTR(N+1), ISYM(*)
      LOGICAL HOPEFUL
CS    REAL             HVAL(*), MARGIN, SCALE(N), PIVOTS(2,N)
CD    DOUBLE PRECISION HVAL(*), MARGIN, SCALE(N), PIVOTS(2,N)
      INTEGER J

      HOPEFUL = .FALSE.
      DO J = 1, N
         IF (.NOT. HVAL(COLPTR(J)) .GT. 0) RETURN
         SCALE(J) = MAX(MARGIN*HVAL(COLPTR(J)), TINY(MARGIN))
      END DO
      HOPEFUL = .TRUE.
      CALL STM_TO_FACTOR_ORDER(ISYM, N, SCALE, 2, PIVOTS)
      DO J = 1, N
         SCALE(J) = 1
      END DO
      END

      SUBROUTINE STM_FACTOR_END(FHEAD, ISYM, IFAC, RFAC, STATUS)
C     Collect the outcome of the pieces.  Arguments as for STM_FACTOR.
      IMPLICIT NONE
      INCLUDE 'factor.inc'
      INCLUDE 'analysis.inc'
      INCLUDE 'fronts.inc'
      INTEGER ISYM(*), IFAC(*), STATUS
      INTEGER*8 FHEAD(LEN_FHEAD)
CS    REAL             RFAC(*)
CD    DOUBLE PRECISION RFAC(*)
      INTEGER AT, N, PIECE
      INTEGER*8 X
      LOGICAL COMPLETE, FULL

      STATUS = FACTOR_DONE
      COMPLETE = .TRUE.
      FULL = .FALSE.
      DO PIECE = 0, INT(FHEAD(F_PIECES)) - 1
         AT = F_TABLE + PIECE*LEN_PIECE - 1
         FULL = FULL .OR. FHEAD(AT+P_OUTCOME) .EQ. PIECE_FULL
         COMPLETE = COMPLETE .AND. FHEAD(AT+P_OUTCOME) .EQ. PIECE_DONE
         FHEAD(F_DELAYS) = FHEAD(F_DELAYS) + FHEAD(AT+P_DELAYS)
      END DO
      IF (FULL) THEN
         CALL STM_SHARE_GROWTH(INT(FHEAD(F_PIECES)), FHEAD(F_TABLE))
         CALL STM_LAY_OUT(FHEAD, ISYM, FHEAD(F_TABLE), STATUS)
      END IF
      IF (.NOT. COMPLETE) RETURN
      FHEAD(F_COMPLETE) = 1
      IF (FHEAD(F_MODE) .EQ. FACTOR_DEFINITE) THEN
         FHEAD(F_POSITIVE) = ISYM(S_N)
      ELSE
         N = ISYM(S_N)
         X = FHEAD(F_SCRATCH)
         CALL STM_REVEAL_RANK(FHEAD, ISYM, IFAC, RFAC, N,
     &        RFAC(FHEAD(F_PIVOTS)+1), IFAC(FHEAD(F_MATE)+1), RFAC(X+1),
     &        RFAC(X+SOLVE_WIDTH*INT(N, 8)+1))
         CALL STM_COUNT_INERTIA(N, RFAC(FHEAD(F_PIVOTS)+1),
     &                          IFAC(FHEAD(F_MATE)+1), FHEAD)
      END IF
      END

      SUBROUTINE STM_TO_FACTOR_ORDER(ISYM, N, X, STRIDE, Y)
C     Copy X into the first row of Y, in the order of elimination.
      IMPLICIT NONE
      INCLUDE 'analysis.inc'
      INTEGER ISYM(*), N, STRIDE
CS    REAL             X(N), Y(STRIDE,N)
CD    DOUBLE PRECISION X(N), Y(STRIDE,N)
      INTEGER J, V

      DO J = 1, N
         V = J
         IF (ISYM(S_BANDWIDTH) .EQ. NO_BAND) V = ISYM(ISYM(S_ORDER)+J)
         Y(1,J) = X(V)
      END DO
      END
