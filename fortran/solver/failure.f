      SUBROUTINE STM_EXPLAIN_FAILURE(N, IS, RS, V, COLPTR, ROWIND, HVAL)
C     No point on the robust strategy's Newton step lowers f.  Either
C     the decrease is lost in rounding error, or the derivatives are not
C     those of f.
      IMPLICIT NONE
      INCLUDE 'iteration.inc'
      INTEGER N, IS(LEN_IS), COLPTR(N + 1), ROWIND(*), RETRIES
      PARAMETER (RETRIES = 4)
CS    REAL             RS(LEN_RS), V(N, LEN_V), HVAL(*), STM_F_ERROR
CS    REAL             SHORT
CD    DOUBLE PRECISION RS(LEN_RS), V(N, LEN_V), HVAL(*), STM_F_ERROR
CD    DOUBLE PRECISION SHORT
      DOUBLE PRECISION ERROR, STM_BACKWARD_ERROR
      LOGICAL ROUNDING, STM_FORWARD_DIFFERENCED, STM_BELOW_NOISE
      LOGICAL STM_FINITE, STM_NOTHING_TO_GAIN, JUMP, SMOOTH

      IF (STM_FORWARD_DIFFERENCED(IS)) THEN
         CALL STM_GO(IS, AT_CENTRAL)
         RETURN
      END IF
      IS(I_FAILED_SEARCHES) = IS(I_FAILED_SEARCHES) + 1
      ERROR = STM_BACKWARD_ERROR(N, IS, V, COLPTR, ROWIND, HVAL)
C     A large change over no distance, far from stationary, is a jump.
      JUMP = ERROR**2 .GT. RS(R_NOISE) .AND. RS(R_JITTER) .GT.
     &       DBLE(RS(R_NOISE))**(1D0 / 3) * (RS(R_FIRST_F) - RS(R_F))
     &       + 10 * STM_F_ERROR(RS)
     &       - SQRT(RS(R_NOISE)) * RS(R_SLOPE) / RS(R_RELATIVE)
      IF (.NOT. JUMP)
     &   RS(R_SEEN_NOISE) = MAX(RS(R_SEEN_NOISE), 2 * RS(R_JITTER))
C     Central differences stop somewhat short of what rounding allows.
      SHORT = SQRT(RS(R_NOISE))
      IF (IS(I_DIFFERENCED_G) .EQ. 1) SHORT = SQRT(SHORT)
      ROUNDING = STM_BELOW_NOISE(RS) .OR. ERROR .LE. 4 * RS(R_NOISE).OR.
     &           STM_NOTHING_TO_GAIN(RS) .AND. RS(R_RELATIVE) .LE. SHORT
C     The last two trials were inside the domain of f.
      SMOOTH = STM_FINITE(RS(R_TRIAL_F)) .AND. RS(R_LAST_LAMBDA) .NE. 0
     &         .AND. .NOT. JUMP

      IF (ROUNDING .AND. IS(I_FAILED_SEARCHES) .LE. RETRIES) THEN
C        With more allowed for the error in f, the step may pass.
         RS(R_SEEN_NOISE) = 4 * STM_F_ERROR(RS)
         CALL STM_GO(IS, AT_NEWTON)
      ELSE IF (ROUNDING .AND. IS(I_LEAST_SHIFT) .EQ. 0) THEN
         CALL STM_GO(IS, AT_LEAST_SHIFT)
      ELSE IF (ROUNDING) THEN
         CALL STM_CLAIM(N, IS, RS, V, COLPTR, ROWIND,HVAL, END_ROUNDING)
      ELSE IF (SMOOTH .AND. IS(I_DIFFERENCED_G) .EQ. 0) THEN
         CALL STM_END_WITH(IS, END_MISMATCH)
      ELSE
         CALL STM_END_WITH(IS, END_LINE_SEARCH)
      END IF
      END
