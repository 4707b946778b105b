      INTEGER FUNCTION STM_STRIDE(I, N, INC)
C     Where entry I of a BLAS vector of length N is.  With a negative
C     increment the vector runs backwards, and ends at position 1.
      IMPLICIT NONE
      INTEGER I, N, INC
      STM_STRIDE = 1 + MERGE(I - 1, I - N, INC .GE. 0) * INC
      END
