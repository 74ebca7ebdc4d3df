"""The examples of /docs. Each works as it stands, once the registration that it names has been sent."""

from planecode.algorithms.catalogue.kinds import KINDS

REGISTRATIONS = {name: (kind.summary, {"kind": name, **kind.example}) for name, kind in KINDS.items()}
POINTS, MODULAR = REGISTRATIONS["points"][1], REGISTRATIONS["modular"][1]

# 1 + 2x + 3y + 4xy at the six points
MESSAGE = [1, 2, 3, 4]
CODEWORD = [17, 82, 180, 46, 40, 48]
WORD = [None, *CODEWORD[1:]]
ERASED = "0"
POLYNOMIAL = "1 + 2*x + 3*y + 4*x*y"
COMPOSED = "y^3 + 1"
