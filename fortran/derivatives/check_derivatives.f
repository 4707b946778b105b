      SUBROUTINE STM_CHECK_GRADIENT(N, X, F, G, BOX, NOISE, XP, FP, IP,
     &                              RP)
C     Compare a gradient with differences of f.  The protocol and the
C     results are those of probe.inc.
C
C     N           (in)      number of variables
C     X(N), F     (in)      the point, and f there
C     G(N)        (in)      the gradient to check
C     BOX(N, 3)   (in)      from STM_CHECK_BOX
C     NOISE       (in)      relative error in f
C     XP(N)       (in out)  where f is wanted
C     FP          (in)      f there
C     IP, RP      (in out)  state and results
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, IP(LEN_IP), STM_GROUP_COUNT
CS    REAL             X(N), F, G(N), BOX(*), NOISE, XP(N), FP
CS    REAL             RP(LEN_RP)
CD    DOUBLE PRECISION X(N), F, G(N), BOX(*), NOISE, XP(N), FP
CD    DOUBLE PRECISION RP(LEN_RP)
CS    REAL             STM_FIRST_RATIO, STM_LARGEST_SCALED, VALUE
CD    DOUBLE PRECISION STM_FIRST_RATIO, STM_LARGEST_SCALED, VALUE
      VALUE = F
      IF (IP(P_STAGE) .EQ. 0) THEN
         CALL STM_START_CHECK(N, 1, IP)
         CALL STM_START_COMPARISON(N, X, G, BOX, STM_GROUP_COUNT(N),
     &        STM_FIRST_RATIO(NOISE, F,
     &        STM_LARGEST_SCALED(N, X, G, BOX)), FAULT_LIST, 0, IP, RP)
      ELSE
         VALUE = FP
      END IF
      CALL STM_COMPARE_SLOPES(N, X, G, BOX, NOISE, XP, VALUE,
     &                        NOISE*ABS(VALUE), IP, RP)
      IP(P_STAGE) = IP(C_PHASE)
      END

      SUBROUTINE STM_CHECK_HESSIAN(N, COLPTR, ROWIND, HVAL, X, G, BOX,
     &                             NOISE, XP, GP, WORK, IP, RP)
C     Compare a Hessian, the zeros outside its pattern included, with
C     differences of the gradient.  One direction screens all the rows.
C     A row that disagrees is then checked as the gradient of that entry
C     of g.  The protocol and the results are those of probe.inc.
C
C     N                       (in)      number of variables
C     COLPTR, ROWIND, HVAL    (in)      the Hessian to check
C     X(N), G(N)              (in)      the point, and the gradient
C                                       there
C     BOX(N, 3)               (in)      from STM_CHECK_BOX
C     NOISE                   (in)      relative error in the gradient
C     XP(N)                   (in out)  where the gradient is wanted
C     GP(N)                   (in)      the gradient there
C     WORK(N, CHECK_COLUMNS)  (in out)  scratch
C     IP, RP                  (in out)  state and results
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), IP(LEN_IP), ROW, SCREEN, ROWS
      PARAMETER (SCREEN = 1, ROWS = 2)
CS    REAL             HVAL(*), X(N), G(N), BOX(*), NOISE, XP(N), GP(N)
CD    DOUBLE PRECISION HVAL(*), X(N), G(N), BOX(*), NOISE, XP(N), GP(N)
CS    REAL             WORK(N,CHECK_COLUMNS), RP(LEN_RP)
CS    REAL             STM_FIRST_RATIO
CD    DOUBLE PRECISION WORK(N,CHECK_COLUMNS), RP(LEN_RP)
CD    DOUBLE PRECISION STM_FIRST_RATIO
CS    REAL             STM_LARGEST_SCALED
CD    DOUBLE PRECISION STM_LARGEST_SCALED
      LOGICAL SCREENED, STM_NEXT_ROW
      IF (IP(P_STAGE) .EQ. 0) THEN
         CALL STM_START_CHECK(N, 1, IP)
         IP(P_STAGE) = SCREEN
      END IF
      IF (IP(P_STAGE) .EQ. SCREEN) THEN
         CALL STM_SCREEN_ROWS(N, COLPTR, ROWIND, HVAL, X, G, BOX,
     &                        NOISE, XP, GP, WORK, SCREENED, IP, RP)
         IF (.NOT. SCREENED) RETURN
         IP(P_STAGE) = ROWS
      ELSE
         ROW = IP(C_ROW)
         CALL STM_COMPARE_SLOPES(N, X, WORK, BOX, NOISE, XP, GP(ROW),
     &                           NOISE*ABS(GP(ROW)), IP, RP)
         IF (IP(C_PHASE) .NE. FINISHED) RETURN
      END IF
      IF (.NOT. STM_NEXT_ROW(N, COLPTR, ROWIND, HVAL, ROW, WORK, IP))
     &   RETURN
      CALL STM_START_COMPARISON(N, X, WORK, BOX, LIST_LENGTH,
     &     STM_FIRST_RATIO(NOISE, G(ROW),
     &     STM_LARGEST_SCALED(N, X, WORK, BOX)), FAULT_LIST, ROW, IP,
     &     RP)
      CALL STM_COMPARE_SLOPES(N, X, WORK, BOX, NOISE, XP, G(ROW),
     &                        NOISE, IP, RP)
      END

      SUBROUTINE STM_CHECK_HESSIAN_VALUES(N, COLPTR, ROWIND, HVAL, X, F,
     &     BOX, NOISE, XP, FP, WORK, IP, RP)
C     Compare a Hessian with second differences of f.  The slope of f
C     along U is a function whose gradient is H U.  A random U finds the
C     rows that disagree, and then U is the axis of each such row.
C
C     F   (in)  f at X
C     FP  (in)  f at XP
C     The others are as for STM_CHECK_HESSIAN.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, COLPTR(N+1), ROWIND(*), IP(LEN_IP), ROW, J
      INTEGER STM_GROUP_COUNT, GIVEN, CENTRE, ALONG, AHEAD, BEHIND
      PARAMETER (GIVEN = 1, CENTRE = 2, ALONG = 3)
      PARAMETER (AHEAD = 1, BEHIND = 2)
CS    REAL             HVAL(*), X(N), F, BOX(*), NOISE, XP(N), FP
CD    DOUBLE PRECISION HVAL(*), X(N), F, BOX(*), NOISE, XP(N), FP
CS    REAL             WORK(N,CHECK_COLUMNS), RP(LEN_RP), SLOPE, ERROR
CS    REAL             SPAN
CD    DOUBLE PRECISION WORK(N,CHECK_COLUMNS), RP(LEN_RP), SLOPE, ERROR
CD    DOUBLE PRECISION SPAN
CS    REAL             STM_FIRST_RATIO, STM_LARGEST_SCALED
CD    DOUBLE PRECISION STM_FIRST_RATIO, STM_LARGEST_SCALED
      LOGICAL STM_NEXT_ROW
      IF (IP(P_STAGE) .EQ. AHEAD) THEN
         RP(C_AHEAD) = FP
         IP(P_STAGE) = BEHIND
      ELSE
         SLOPE = 0
         ERROR = 0
         IF (IP(P_STAGE) .EQ. 0) THEN
            CALL STM_START_CHECK(N, 2, IP)
            CALL STM_RANDOM_PRODUCT(N, COLPTR, ROWIND, HVAL, BOX, 2,
     &           WORK(1,ALONG), WORK(1,GIVEN), WORK(1,CENTRE))
            CALL STM_START_COMPARISON(N, X, WORK(1,GIVEN), BOX,
     &           STM_GROUP_COUNT(N), STM_FIRST_RATIO(NOISE, F,
     &           STM_LARGEST_SCALED(N, X, WORK(1,GIVEN), BOX)*
     &           SQRT(SQRT(NOISE))), ROW_LIST, 0, IP, RP)
            RP(C_ALONG) = 1
         ELSE
            SPAN = RP(C_RATIO)*RP(C_ALONG)
            SLOPE = (RP(C_AHEAD) - FP)/SPAN
            ERROR = NOISE*(ABS(FP)/SPAN + ABS(SLOPE)/RP(C_RATIO))
         END IF
         IP(P_STAGE) = AHEAD
         DO WHILE (.TRUE.)
            CALL STM_COMPARE_SLOPES(N, X, WORK(1,GIVEN), BOX, NOISE,
     &           WORK(1,CENTRE), SLOPE, ERROR, IP, RP)
            IF (IP(C_PHASE) .NE. FINISHED) EXIT
            IF (.NOT. STM_NEXT_ROW(N, COLPTR, ROWIND, HVAL, ROW,
     &                             WORK(1,GIVEN), IP)) RETURN
            DO J = 1, N
               WORK(J,ALONG) = 0
            END DO
            RP(C_ALONG) = BOX(ROW)
            WORK(ROW,ALONG) = RP(C_ALONG)
            CALL STM_START_COMPARISON(N, X, WORK(1,GIVEN), BOX,
     &           LIST_LENGTH, (RP(C_FIRST_RATIO)), FAULT_LIST, ROW, IP,
     &           RP)
         END DO
      END IF
      SPAN = RP(C_RATIO)/2
      IF (IP(P_STAGE) .EQ. BEHIND) SPAN = -SPAN
      DO J = 1, N
         XP(J) = WORK(J,CENTRE) + SPAN*WORK(J,ALONG)
      END DO
      END

      SUBROUTINE STM_START_CHECK(N, ORDER, IP)
C     Empty the lists, for a check by differences of that ORDER.
      IMPLICIT NONE
      INCLUDE 'check.inc'
      INTEGER N, ORDER, IP(LEN_IP), K
      DO K = 1, LEN_IP
         IP(K) = 0
      END DO
      IP(C_ORDER) = ORDER
C     In a large problem each fault takes many costly evaluations.
      IP(C_WANTED) = 5
      IF (N .GT. 50000) IP(C_WANTED) = 2
      END

      INTEGER FUNCTION STM_GROUP_COUNT(N)
C     How many groups to screen.  Smaller groups show smaller errors, so
C     there are as many as can be afforded: one for each of 512
C     variables, and eight for very many.
      IMPLICIT NONE
      INTEGER N
      STM_GROUP_COUNT = MAX(8, 512**2/N)
      END

      FUNCTION STM_FIRST_RATIO(NOISE, VALUE, SLOPE)
C     The longest relative step to try for a function of that VALUE and
C     scaled SLOPE.  It grows where the value dwarfs its own changes.
      IMPLICIT NONE
      INCLUDE 'check.inc'
CS    REAL             STM_FIRST_RATIO, NOISE, VALUE, SLOPE, RATIO, MOST
CD    DOUBLE PRECISION STM_FIRST_RATIO, NOISE, VALUE, SLOPE, RATIO, MOST
      MOST = LONGEST
      RATIO = SQRT(SQRT(NOISE))
      IF (NOISE*ABS(VALUE) .GT. MOST**2*SLOPE) THEN
         RATIO = MOST
      ELSE IF (SLOPE .GT. 0) THEN
         RATIO = MAX(RATIO, (NOISE*ABS(VALUE)/SLOPE)**0.33)
      END IF
      STM_FIRST_RATIO = MIN(RATIO, MOST)
      END
