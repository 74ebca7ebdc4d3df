"""Small encoders of every kind, over every sort of field."""

import random

from tests.algorithms.codes.reference import BLS, P31, P61


def _elements(count, order):
    rng = random.Random(count)
    return [rng.randrange(order) for _ in range(count)]


def _points(count, order):
    values = _elements(2 * count, order)
    return list(zip(values[::2], values[1::2], strict=True))


def _box(x_degree, y_degree):
    return {"x_degree": x_degree, "y_degree": y_degree}


# Their first information set is a staircase.
STRUCTURED = {
    "reed-muller": {"kind": "reed-muller", "field": 7, "degree": 3},
    "reed-muller-high": {"kind": "reed-muller", "field": 4, "degree": 5},
    "reed-muller-whole": {"kind": "reed-muller", "field": 2, "degree": 2},
    "repetition": {"kind": "reed-muller", "field": 3, "degree": 0},
    "product": {"kind": "product", "field": 256, "xs": [9, 0, 200, 7, 1, 3], "ys": [5, 4, 77, 2], **_box(3, 1)},
    "product-large": {"kind": "product", "field": BLS, "xs": [-1, 2, 3, 4], "ys": range(5), **_box(1, 2)},
    "hermitian": {"kind": "hermitian", "field": 16, "pole_order": 26},
    "hermitian-low": {"kind": "hermitian", "field": 16, "pole_order": 9},
    "hermitian-odd": {"kind": "hermitian", "field": 9, "pole_order": 17},
    "norm-trace": {"kind": "norm-trace", "field": 8, "subfield": 2, "pole_order": 31},
    "elliptic": {"kind": "curve", "field": P61, "equation": "y^2 = x^3 + 7", "dimension": 10, "length": 25},
    "reed-solomon": {"kind": "points", "field": 59, "points": [[x, 1] for x in range(20)], **_box(7, 0)},
}
FULL_RANK = STRUCTURED | {
    "points": {"kind": "points", "field": P31, "points": _points(30, P31), **_box(3, 2)},
    "repeats": {"kind": "points", "field": 5, "points": _points(40, 5), **_box(2, 2)},
    "sparse": {"kind": "points", "field": "2^70", "points": _points(9, 2**70), "monomials": [[300, 0], [0, 1], [2, 2]]},
    "gaps": {"kind": "points", "field": 7, "points": _points(50, 7), "monomials": [[2, 0], [0, 1], [1, 1]]},
    "punctured": {"kind": "reed-muller", "field": 9, "degree": 3, "points": _points(35, 9)},
    "two-torsion": {"kind": "curve", "field": 23, "equation": "y^2 = x^3 + x", "dimension": 8},
    "modular": {
        "kind": "modular",
        "field": 257,
        "M": _elements(25, 257),
        "A": _elements(20, 257),
        "monomials": [[t % 3, 1 + t // 3] for t in range(12)],
    },
}
DEFICIENT = {
    "short": {"kind": "points", "field": P31, "points": _points(5, P31), **_box(2, 2)},
    "line": {"kind": "points", "field": 16, "points": [[t, t] for t in range(16)], **_box(2, 2)},
    "zero": {"kind": "points", "field": 2, "points": [[0, 0], [0, 1]], "monomials": [[1, 0]]},
    "modular": {"kind": "modular", "field": 2, "M": [0] * 12 + [1], "A": [0, 0, 1], **_box(2, 2)},
}
