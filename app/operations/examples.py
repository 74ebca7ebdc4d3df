"""What /docs fills in for the operations. It fits the first example of a registration."""

# 1 + 2x + 3y + 4xy at the six points
MESSAGE = [1, 2, 3, 4]
CODEWORD = [17, 82, 180, 46, 40, 48]
WORD = [None, *CODEWORD[1:]]
ERASED = "0"
POLYNOMIAL = "1 + 2*x + 3*y + 4*x*y"
COMPOSED = "y^3 + 1"
