CS    SUBROUTINE SROTG(A, B, C, S)
CD    SUBROUTINE DROTG(A, B, C, S)
C     The rotation that takes (A, B) to (R, 0), where R has the sign of
C     the larger.  A becomes R, and B a number that encodes C and S.
      IMPLICIT NONE
CS    REAL             A, B, C, S, R, UNIT
CD    DOUBLE PRECISION A, B, C, S, R, UNIT
      C = 1
      S = 0
      IF (B .EQ. 0) RETURN
      UNIT = MERGE(A, B, ABS(A) .GT. ABS(B))
      R = UNIT * SQRT((A / UNIT)**2 + (B / UNIT)**2)
      C = A / R
      S = B / R
      IF (ABS(A) .GT. ABS(B)) THEN
         B = S
      ELSE IF (C .EQ. 0) THEN
         B = 1
      ELSE
         B = 1 / C
      END IF
      A = R
      END
