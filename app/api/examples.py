"""The examples of /docs. Each works as it stands, once the registration that it names has been sent."""

from typing import Any

POINTS = {
    "kind": "points",
    "field": 257,
    "points": [[1, 2], [3, 5], [4, 9], [7, 1], [8, 8], [11, 6]],
    "x_degree": 1,
    "y_degree": 1,
    "interpolation_y_degree": 1,
    "strategy": "reshape",
}
MODULAR = {"kind": "modular", "field": 257, "M": [1, 0, 0, 0, 1], "A": [2, 1], "x_degree": 0, "y_degree": 3}
REGISTRATIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "points": ("Six points: the encoder that the other routes' examples use", POINTS),
    "modular": ("f(x + 2) rem x^4 + 1: the encoder that the example of compose uses", MODULAR),
    "reed-muller": ("A Reed–Muller code of length 256", {"kind": "reed-muller", "field": "2^4", "degree": 5}),
    "product": (
        "A two-dimensional Reed–Solomon code",
        {"kind": "product", "field": 257, "xs": [0, 1, 2, 3], "ys": [0, 1, 2, 3], "x_degree": 1, "y_degree": 1},
    ),
    "hermitian": ("A Hermitian [64, 15] code", {"kind": "hermitian", "field": 16, "pole_order": 20}),
    "norm-trace": ("A norm-trace code", {"kind": "norm-trace", "field": 8, "subfield": 2, "dimension": 6}),
    "curve": (
        "An elliptic-curve code",
        {"kind": "curve", "field": 257, "equation": "y^2 = x^3 + x + 1", "dimension": 8},
    ),
}

# 1 + 2x + 3y + 4xy at the six points
MESSAGE = [1, 2, 3, 4]
CODEWORD = [17, 82, 180, 46, 40, 48]
WORD = [None, *CODEWORD[1:]]
ERASED = "0"
POLYNOMIAL = "1 + 2*x + 3*y + 4*x*y"
COMPOSED = "y^3 + 1"
