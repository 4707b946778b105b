C     The dense work on a front of M rows, whose first SUMMED columns
C     are the panel A.  VARS names its variables.  The first DONE
C     columns are finished columns of L, with their pivots in PIVOTS and
C     MATE.

      INTEGER*8 FUNCTION STM_PANEL_WORK(M, SUMMED)
C     The length of WORK in these routines.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER M, SUMMED

      STM_PANEL_WORK = MIN(M, MAX_WIDTH)*MIN(SUMMED, MAX_DEPTH) + 4_8*M
      END

      SUBROUTINE STM_FACTOR_PANEL(N, M, SUMMED, A, VARS, DEFINITE,
     &                            PIVOTS, MATE, WORK, HALT, DONE)
C     Eliminate as many of the panel's columns as will serve as pivots.
C     They are sought in a narrow window, columns DONE+1 to LAST.
C     Columns further on are left alone until the window nears them, and
C     are then brought up to date by two matrix products: a wide one and
C     a narrow.  A column that fails stays in the window, to meet new
C     partners.
      IMPLICIT NONE
      INTEGER N, M, SUMMED, VARS(M), MATE(N), DONE
      INTEGER*8 HALT
      LOGICAL DEFINITE
CS    REAL             A(M,SUMMED), PIVOTS(2,N), WORK(*)
CD    DOUBLE PRECISION A(M,SUMMED), PIVOTS(2,N), WORK(*)
      INTEGER NARROW, WIDE
      PARAMETER (NARROW = 8, WIDE = 96)
      INTEGER APPLIED, FIRST, LAST, REACH
      LOGICAL TAKEN, STM_HALTED

      DONE = 0
      LAST = 0
      REACH = 0
      APPLIED = 0
      DO WHILE (LAST .LT. SUMMED)
         FIRST = LAST + 1
         IF (LAST .EQ. REACH) THEN
            REACH = MIN(SUMMED, LAST + MAX(WIDE, LAST - DONE))
            CALL STM_UPDATE(M, A, VARS, PIVOTS, MATE, 1, DONE, FIRST,
     &           REACH, .TRUE., M, A(FIRST,FIRST), WORK, HALT)
            APPLIED = DONE
         END IF
         LAST = MIN(REACH, LAST + MAX(NARROW, (LAST - DONE)/2))
         CALL STM_UPDATE(M, A, VARS, PIVOTS, MATE, APPLIED + 1, DONE,
     &        FIRST, LAST, .TRUE., M, A(FIRST,FIRST), WORK, HALT)
         IF (STM_HALTED(HALT)) RETURN
         TAKEN = .TRUE.
         DO WHILE (TAKEN .AND. DONE + 4 .LE. LAST)
            CALL STM_TRY_FOUR(M, LAST, A, VARS, DEFINITE, PIVOTS, MATE,
     &                        WORK, DONE, TAKEN)
         END DO
         IF (DEFINITE) THEN
            CALL STM_TAKE_IN_ORDER(M, LAST, A, VARS, PIVOTS, MATE, DONE)
            IF (DONE .LT. LAST) RETURN
         ELSE
            CALL STM_SEARCH_WINDOW(M, LAST, A, VARS, PIVOTS, MATE,
     &                             HALT, DONE)
         END IF
      END DO
      END

      SUBROUTINE STM_TAKE_IN_ORDER(M, LAST, A, VARS, PIVOTS, MATE, DONE)
C     Eliminate up to column LAST, while each pivot exceeds the floor
C     that PIVOTS holds for it.
      IMPLICIT NONE
      INTEGER M, LAST, VARS(M), MATE(*), DONE
CS    REAL             A(M,LAST), PIVOTS(2,*)
CD    DOUBLE PRECISION A(M,LAST), PIVOTS(2,*)

      DO WHILE (DONE .LT. LAST)
         IF (.NOT. A(DONE+1,DONE+1) .GT. PIVOTS(1,VARS(DONE+1))) RETURN
         CALL STM_ELIMINATE_ONE(M, LAST, A, VARS, PIVOTS, MATE, DONE)
      END DO
      END

      SUBROUTINE STM_ELIMINATE_ONE(M, LAST, A, VARS, PIVOTS, MATE, DONE)
C     Take the next column as a pivot, and update the window.
      IMPLICIT NONE
      INTEGER M, LAST, VARS(M), MATE(*), DONE
CS    REAL             A(M,LAST), PIVOTS(2,*)
CD    DOUBLE PRECISION A(M,LAST), PIVOTS(2,*)
      INTEGER I, J, K
CS    REAL             RECIPROCAL, T
CD    DOUBLE PRECISION RECIPROCAL, T

      K = DONE + 1
      PIVOTS(1,VARS(K)) = A(K,K)
      MATE(VARS(K)) = 0
      RECIPROCAL = 1/A(K,K)
      DO J = K + 1, LAST
         T = A(J,K)*RECIPROCAL
         IF (T .EQ. 0) CYCLE
         DO I = J, M
            A(I,J) = A(I,J) - T*A(I,K)
         END DO
      END DO
      DO I = K + 1, M
         A(I,K) = A(I,K)*RECIPROCAL
      END DO
      DONE = K
      END

      SUBROUTINE STM_FORM_BLOCK(M, SUMMED, DONE, A, VARS, PIVOTS, MATE,
     &                          BLOCK, WORK, HALT)
C     Start the contribution block: the delayed columns as they stand,
C     and for the others the update from this front's pivots.
      IMPLICIT NONE
      INTEGER M, SUMMED, DONE, VARS(M), MATE(*)
      INTEGER*8 HALT
CS    REAL             A(M,SUMMED), PIVOTS(2,*)
CS    REAL             BLOCK(DONE+1:M,DONE+1:M), WORK(*)
CD    DOUBLE PRECISION A(M,SUMMED), PIVOTS(2,*)
CD    DOUBLE PRECISION BLOCK(DONE+1:M,DONE+1:M), WORK(*)
      INTEGER I, J

      DO J = DONE + 1, SUMMED
         DO I = J, M
            BLOCK(I,J) = A(I,J)
         END DO
      END DO
      IF (SUMMED .EQ. M) RETURN
      IF (DONE .EQ. 0) THEN
         DO J = SUMMED + 1, M
            DO I = J, M
               BLOCK(I,J) = 0
            END DO
         END DO
      END IF
      CALL STM_UPDATE(M, A, VARS, PIVOTS, MATE, 1, DONE, SUMMED + 1, M,
     &     .FALSE., M - DONE, BLOCK(SUMMED+1,SUMMED+1), WORK, HALT)
      END

      SUBROUTINE STM_UPDATE(M, A, VARS, PIVOTS, MATE, FROM, TO, FIRST,
     &                      LAST, KEEP, LDC, C, WORK, HALT)
C     Subtract L D L' for pivots FROM to TO from the front's columns
C     FIRST to LAST.  C(1, 1) is entry (FIRST, FIRST).  C is taken for
C     zero unless KEEP is true.  Some entries above its diagonal are
C     spoilt.
      IMPLICIT NONE
      INCLUDE 'fronts.inc'
      INTEGER M, VARS(M), MATE(*), FROM, TO, FIRST, LAST, LDC
      INTEGER*8 HALT
      LOGICAL KEEP
CS    REAL             A(M,*), PIVOTS(2,*), C(LDC,*), WORK(*)
CD    DOUBLE PRECISION A(M,*), PIVOTS(2,*), C(LDC,*), WORK(*)
      INTEGER DEPTH, J, K, LIVE, STRIP, WIDTH
      LOGICAL STM_HALTED
CS    REAL             ALPHA, BETA
CD    DOUBLE PRECISION ALPHA, BETA

      IF (TO .LT. FROM) RETURN
C     Null pivots add nothing, and tend to come last and in numbers.
      LIVE = TO
      DO WHILE (LIVE .GT. FROM .AND. MATE(VARS(LIVE)) .EQ. 0)
         IF (PIVOTS(1,VARS(LIVE)) .NE. 0) EXIT
         LIVE = LIVE - 1
      END DO
C     Narrow strips waste less above the diagonal; wide ones run faster.
      STRIP = MIN(MAX_WIDTH, 24*(1 + (M - FIRST)/144))
      ALPHA = -1
      BETA = 0
      IF (KEEP) BETA = 1
      DO K = FROM, LIVE, MAX_DEPTH
         DEPTH = MIN(MAX_DEPTH, LIVE - K + 1)
         DO J = FIRST, LAST, STRIP
            IF (STM_HALTED(HALT)) RETURN
            WIDTH = MIN(STRIP, LAST - J + 1)
            CALL STM_TIMES_PIVOTS(M, A, VARS, PIVOTS, MATE, J, WIDTH, K,
     &                            DEPTH, WORK)
CS          CALL STM_SGEMM('N', 'T', M - J + 1, WIDTH, DEPTH, ALPHA,
CD          CALL STM_DGEMM('N', 'T', M - J + 1, WIDTH, DEPTH, ALPHA,
     &           A(J,K), M, WORK, WIDTH, BETA, C(J-FIRST+1,J-FIRST+1),
     &           LDC)
         END DO
         BETA = 1
      END DO
      END

      SUBROUTINE STM_TIMES_PIVOTS(M, A, VARS, PIVOTS, MATE, ROW, ROWS,
     &                            FROM, DEPTH, W)
C     W = the ROWS by DEPTH part of L D that starts at (ROW, FROM).
      IMPLICIT NONE
      INTEGER M, VARS(M), MATE(*), ROW, ROWS, FROM, DEPTH
CS    REAL             A(M,*), PIVOTS(2,*)
CS    REAL             W(ROW:ROW+ROWS-1,FROM:FROM+DEPTH-1)
CD    DOUBLE PRECISION A(M,*), PIVOTS(2,*)
CD    DOUBLE PRECISION W(ROW:ROW+ROWS-1,FROM:FROM+DEPTH-1)
      INTEGER I, K, OTHER, V

      DO K = FROM, FROM + DEPTH - 1
         V = VARS(K)
         IF (MATE(V) .EQ. 0) THEN
            DO I = ROW, ROW + ROWS - 1
               W(I,K) = A(I,K)*PIVOTS(1,V)
            END DO
         ELSE
            OTHER = K - 1
            IF (MATE(V) .EQ. VARS(K+1)) OTHER = K + 1
            DO I = ROW, ROW + ROWS - 1
               W(I,K) = A(I,K)*PIVOTS(1,V) + A(I,OTHER)*PIVOTS(2,V)
            END DO
         END IF
      END DO
      END
