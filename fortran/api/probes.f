C     The jobs that take differences.  The probe points go straight into
C     the caller's X, and the answers come from its F or G.  There
C     is one lane, which lies at the end of IP and at the start of RP.

      LOGICAL FUNCTION STM_HOST_READY(N, HS, WANTED, IS, RS, V, WORK,
     &                                IP)
C     Begin a job, and say whether it can go on or must wait for WORK.
C     That holds the steps through the run, if anything is differenced,
C     and ends with a check's BOX and scratch.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'probe.inc'
      INTEGER N, HS(LEN_HS), IS(LEN_IS), IP(LEN_IP), RUNNING, FRESH
      PARAMETER (RUNNING = 1, FRESH = 2)
      INTEGER*8 WANTED(LEN_WANTED), LENGTH, STM_HOST_BOX
CS    REAL             RS(LEN_RS), V(N, LEN_V), WORK(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), WORK(*)
      LOGICAL STEPS, CHECKS

      CHECKS = HS(K_GRDFLG) .EQ. CHECKED .OR. HS(K_HSNFLG) .EQ. CHECKED
      STEPS = HS(K_GRDFLG) .EQ. DIFFERENCED
     &        .OR. HS(K_HSNFLG) .EQ. DIFFERENCED
      STM_HOST_READY = .TRUE.
      IF (HS(K_STAGE) .EQ. 0) THEN
         IP(P_STAGE) = 0
         LENGTH = 1
         IF (STEPS) LENGTH = LEN_FIT + INT(N, 8) * LEN_T
         IF (CHECKS) LENGTH = LENGTH
     &      + INT(N, 8) * (BOX_COLUMNS + CHECK_COLUMNS)
         IF (WANTED(B_WORK) .LT. LENGTH) THEN
            WANTED(B_WORK) = LENGTH
            HS(K_STAGE) = FRESH
            STM_HOST_READY = .FALSE.
            RETURN
         END IF
      ELSE IF (HS(K_STAGE) .EQ. FRESH .AND. STEPS) THEN
         CALL STM_START_STEPS(N, V(1, V_TYPX), RS(R_NOISE),
     &      1 + IS(I_DIFFERENCED_G), IS(I_ROBUST), WORK,
     &      WORK(LEN_FIT + 1))
         IF (IS(I_BOUNDED) .EQ. 1) CALL STM_BOUND_STEPS(N,
     &      V(1, V_LOWER), V(1, V_UPPER), WORK, WORK(LEN_FIT + 1))
      END IF
      IF (CHECKS .AND. HS(K_STAGE) .NE. RUNNING) CALL STM_CHECK_BOX(N,
     &   V(1, V_X), V(1, V_TYPX), IS(I_BOUNDED), V(1, V_LOWER),
     &   V(1, V_UPPER), WORK(STM_HOST_BOX(N, WANTED)))
      HS(K_STAGE) = RUNNING
      END


      INTEGER*8 FUNCTION STM_HOST_BOX(N, WANTED)
C     Where in WORK a check's BOX begins.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'probe.inc'
      INTEGER N
      INTEGER*8 WANTED(LEN_WANTED)
      STM_HOST_BOX = WANTED(B_WORK) + 1
     &               - INT(N, 8) * (BOX_COLUMNS + CHECK_COLUMNS)
      END


      SUBROUTINE STM_HOST_GRADIENT(N, TASK, HS, WANTED, IS, RS, V, WORK,
     &                             IP, RP, X, F, TEXT)
C     Difference the trial gradient, or check the one that UGR gave.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'probe.inc'
      INTEGER LANE
      PARAMETER (LANE = LEN_IP - LEN_IL + 1)
      INTEGER N, TASK, HS(LEN_HS), IS(LEN_IS), IP(LEN_IP)
      INTEGER*8 WANTED(LEN_WANTED), STM_HOST_BOX
CS    REAL             RS(LEN_RS), V(N, LEN_V), WORK(*), RP(LEN_RP)
CS    REAL             X(N), F, NOISE
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), WORK(*), RP(LEN_RP)
CD    DOUBLE PRECISION X(N), F, NOISE
      CHARACTER*(LEN_TEXT) TEXT
      LOGICAL STM_HOST_READY

      IF (.NOT. STM_HOST_READY(N, HS, WANTED, IS, RS, V, WORK, IP))
     &   RETURN
      IF (HS(K_GRDFLG) .EQ. CHECKED) THEN
C        NDIGIT is a whole number, so its default overstates the error
C        of a REAL eightfold.  The check measures any further noise.
         NOISE = RS(R_NOISE)
CS       IF (NOISE .LT. 10 * EPSILON(NOISE)) NOISE = EPSILON(NOISE)
         CALL STM_CHECK_GRADIENT(N, V(1, V_TRIAL_X), RS(R_TRIAL_F),
     &      V(1, V_TRIAL_G), WORK(STM_HOST_BOX(N, WANTED)), NOISE,
     &      X, F, IP, RP)
      ELSE
         RP(P_ANSWER) = F
         CALL STM_DIFFERENCE_GRADIENT(N, V(1, V_TRIAL_X), RS(R_TRIAL_F),
     &      IS(I_CENTRAL), IS(I_DIFFERENCED_H), V(1, V_TRIAL_G), WORK,
     &      WORK(LEN_FIT + 1), 1, IP(LANE), RP, IP)
         CALL STM_HOST_POINT(N, V(1, V_TRIAL_X), IP(LANE), RP, X)
      END IF
      IF (IP(P_STAGE) .NE. 0) THEN
         TASK = TASK_VALUE
         RETURN
      END IF

      CALL STM_HOST_GO(HS, JOB_ADVANCE)
      IF (HS(K_GRDFLG) .NE. CHECKED) RETURN
      HS(K_GRDFLG) = TRUSTED
      IF (IP(P_FAULTS) .GT. 0) THEN
         HS(K_CODE) = MSG_GRADIENT
         WRITE (TEXT, '(A, I0, 2(A, 1P, E14.6), A)')
     &      'UGR is probably wrong: at X0 it gives G(', IP(P_ROW + 1),
     &      ') =', RP(P_GIVEN + 1), ', and differences give',
     &      RP(P_ESTIMATE + 1), '. GRDFLG = 2 skips this check.'
      END IF
      END


      SUBROUTINE STM_HOST_COLOUR(N, HS, WANTED, COLPTR, ROWIND, PLAN,
     &                           IWORK)
C     Plan the differencing of the Hessian from gradients.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INTEGER N, HS(LEN_HS), COLPTR(N + 1), ROWIND(*), PLAN(*), IWORK(*)
      INTEGER*8 WANTED(LEN_WANTED)

      IF (HS(K_STAGE) .EQ. 0) THEN
         HS(K_STAGE) = 1
         CALL STM_COLOUR_SIZES(N, COLPTR(N + 1) - 1, WANTED(B_PLAN),
     &                         WANTED(B_IWORK))
      ELSE
         CALL STM_COLOUR(N, COLPTR, ROWIND, HS(K_COLOURS), PLAN, IWORK)
         WANTED(B_IWORK) = 1
         CALL STM_HOST_GO(HS, JOB_ADVANCE)
      END IF
      END


      SUBROUTINE STM_HOST_HESSIAN(N, TASK, HS, WANTED, IS, RS, V,
     &   COLPTR, ROWIND, HVAL, MAP, PLAN, WORK, IP, RP, X, F, G, HESS,
     &   TEXT)
C     Difference the Hessian, or check the one that USH gave: against
C     gradients if there is a UGR, and else against values of f.
      IMPLICIT NONE
      INCLUDE 'host.inc'
      INCLUDE 'probe.inc'
      INTEGER LANE
      PARAMETER (LANE = LEN_IP - LEN_IL + 1)
      INTEGER N, TASK, HS(LEN_HS), COLPTR(N + 1), ROWIND(*), MAP(*)
      INTEGER IS(LEN_IS), PLAN(*), IP(LEN_IP)
      INTEGER*8 WANTED(LEN_WANTED), BOX, SCRATCH, STM_HOST_BOX
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), WORK(*)
CS    REAL             RP(LEN_RP), X(N), F, G(N), HESS(*)
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), WORK(*)
CD    DOUBLE PRECISION RP(LEN_RP), X(N), F, G(N), HESS(*)
      CHARACTER*(LEN_TEXT) TEXT
      LOGICAL CHECKING, FROM_VALUES, STM_HOST_READY

      IF (.NOT. STM_HOST_READY(N, HS, WANTED, IS, RS, V, WORK, IP))
     &   RETURN
      CHECKING = HS(K_HSNFLG) .EQ. CHECKED
      FROM_VALUES = HS(K_GRDFLG) .EQ. DIFFERENCED
      BOX = STM_HOST_BOX(N, WANTED)
      SCRATCH = BOX + INT(N, 8) * BOX_COLUMNS

      IF (CHECKING .AND. FROM_VALUES) THEN
         CALL STM_CHECK_HESSIAN_VALUES(N, COLPTR, ROWIND, HVAL,
     &      V(1, V_X), RS(R_F), WORK(BOX), RS(R_NOISE), X, F,
     &      WORK(SCRATCH), IP, RP)
      ELSE IF (CHECKING) THEN
         CALL STM_CHECK_HESSIAN(N, COLPTR, ROWIND, HVAL, V(1, V_X),
     &      V(1, V_G), WORK(BOX), RS(R_NOISE), X, G, WORK(SCRATCH),
     &      IP, RP)
      ELSE IF (FROM_VALUES) THEN
         RP(P_ANSWER) = F
         CALL STM_HESSIAN_FROM_VALUES(N, COLPTR, ROWIND, V(1, V_X),
     &      RS(R_F), HVAL, WORK, WORK(LEN_FIT + 1), 1, IP(LANE), RP, IP)
         CALL STM_HOST_POINT(N, V(1, V_X), IP(LANE), RP, X)
      ELSE
         IF (IP(P_STAGE) .NE. 0) CALL STM_COLOUR_ABSORB(N, COLPTR,
     &      ROWIND, PLAN, IP(LANE), V(1, V_X), RS(R_F), V(1, V_G), G,
     &      HVAL, WORK, WORK(LEN_FIT + 1))
         CALL STM_HESSIAN_FROM_GRADIENTS(N, COLPTR, ROWIND,
     &      HS(K_COLOURS), PLAN, V(1, V_X), HVAL, WORK,
     &      WORK(LEN_FIT + 1), 1, IP(LANE), RP, IP)
         IF (IP(P_STAGE) .NE. 0) CALL STM_COLOUR_PROBE(N, PLAN,
     &      IP(LANE), V(1, V_X), WORK, WORK(LEN_FIT + 1), X)
      END IF
      IF (IP(P_STAGE) .NE. 0) THEN
         TASK = TASK_GRADIENT
         IF (FROM_VALUES) TASK = TASK_VALUE
         RETURN
      END IF

      CALL STM_HOST_GO(HS, JOB_ADVANCE)
      IF (.NOT. CHECKING) THEN
         CALL STM_GATHER_TRIPLETS(HS(K_ENTRIES), HVAL, MAP, HESS)
         RETURN
      END IF
      HS(K_HSNFLG) = TRUSTED
      IF (.NOT. FROM_VALUES) WANTED(B_WORK) = 1
      IF (IP(P_FAULTS) .GT. 0) THEN
         HS(K_CODE) = MSG_HESSIAN
         WRITE (TEXT, '(2(A, I0), 2(A, 1P, E14.6), A)')
     &      'USH is probably wrong: at X0 it gives H(', IP(P_ROW + 1),
     &      ', ', IP(P_COLUMN + 1), ') =', RP(P_GIVEN + 1),
     &      ', and differences give', RP(P_ESTIMATE + 1),
     &      '. HSNFLG = 2 skips this check.'
      END IF
      END


      SUBROUTINE STM_HOST_POINT(N, BASE, IL, RL, X)
C     The point at which the lane wants f, if it is busy.
      IMPLICIT NONE
      INCLUDE 'probe.inc'
      INTEGER N, IL(LEN_IL)
CS    REAL             BASE(N), RL(LEN_RL), X(N)
CD    DOUBLE PRECISION BASE(N), RL(LEN_RL), X(N)
      CALL STM_COPY(N, BASE, X)
      IF (IL(P_STAGE) .EQ. 0) RETURN
      X(IL(P_FIRST)) = RL(P_FIRST)
      X(IL(P_SECOND)) = RL(P_SECOND)
      END
