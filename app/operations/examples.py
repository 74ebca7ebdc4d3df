"""What /docs fills in for the operations. Each fits the example registration of one kind."""

# 1 + 2x + 3y + 4xy at the six points
MESSAGE = [1, 2, 3, 4]
CODEWORD = [17, 82, 180, 46, 40, 48]
WORD = [None, *CODEWORD[1:]]
ERASED = "0"
POLYNOMIAL = "1 + 2*x + 3*y + 4*x*y"
COMPOSED = "y^3 + 1"

# For the norm-trace example: the constant 5, with one erasure and two errors
MENDED = [5, 0, 0, 0, 0, 0]
ERROR_POSITIONS = [2, 3]
DAMAGED_WORD = [None, 5, 0, 7, *[5] * 28]
