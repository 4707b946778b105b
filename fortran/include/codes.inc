C     Why a run ended.  1 to 5 are the report's TERMCD.
      INTEGER END_GRADIENT, END_STEP, END_LINE_SEARCH, END_ITERATIONS
      INTEGER END_MAX_STEPS, END_ROUNDING, END_UNBOUNDED
      INTEGER END_NOT_FINITE, END_MISMATCH, END_CALLBACK, END_TIME
      PARAMETER (END_GRADIENT = 1, END_STEP = 2, END_LINE_SEARCH = 3)
      PARAMETER (END_ITERATIONS = 4, END_MAX_STEPS = 5)
C     A minimum to within the rounding error of f or x.
      PARAMETER (END_ROUNDING = 6)
C     f falls without bound.
      PARAMETER (END_UNBOUNDED = 7)
C     The gradient or Hessian is NaN or infinite where f is finite.
      PARAMETER (END_NOT_FINITE = 8)
C     f rises along a direction that the gradient calls downhill.
      PARAMETER (END_MISMATCH = 9)
C     The host asked to stop.
      PARAMETER (END_CALLBACK = 10, END_TIME = 11)
C     A step lowered f by less than R_FTOL of its size.
      INTEGER END_FALL, END_EVALUATIONS, END_UNDECIDED
      PARAMETER (END_FALL = 12)
C     The host has had as many values of f as it allows.
      PARAMETER (END_EVALUATIONS = 13)
C     Nothing lower was found, nor was x shown to be a minimum.
      PARAMETER (END_UNDECIDED = 14)

C     Why a run was refused.  -1 to -9 are the report's MSG.
      INTEGER MSG_DIMENSION, MSG_INDEX_LENGTH, MSG_WORKSPACE
      INTEGER MSG_NONZEROS, MSG_INDEX, MSG_DIAGONAL, MSG_DUPLICATE
      INTEGER MSG_GRADIENT, MSG_HESSIAN, MSG_NOT_FINITE, MSG_MEMORY
      INTEGER MSG_ARGUMENT
      PARAMETER (MSG_DIMENSION = -1, MSG_INDEX_LENGTH = -2)
      PARAMETER (MSG_WORKSPACE = -3, MSG_NONZEROS = -4, MSG_INDEX = -5)
      PARAMETER (MSG_DIAGONAL = -6, MSG_DUPLICATE = -7)
      PARAMETER (MSG_GRADIENT = -8, MSG_HESSIAN = -9)
C     x0, or f there, is NaN or infinite.
      PARAMETER (MSG_NOT_FINITE = -10)
C     The problem exceeds the memory or the integer range.
      PARAMETER (MSG_MEMORY = -11)
C     Any other argument that cannot be used.
      PARAMETER (MSG_ARGUMENT = -12)
