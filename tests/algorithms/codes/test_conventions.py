"""What docs/conventions.md says of galois."""

import numpy as np
import pytest

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import read_matrix
from tests.algorithms.codes.reference import build

galois = pytest.importorskip("galois")


def galois_field(order, **options):
    return galois.GF(order, compile="python-calculate", **options)


@pytest.mark.parametrize("order", [7, 256])
def test_elements_modulus_and_generator_matrix(order):
    GF = galois_field(order)
    code = build({"kind": "product", "field": order, "xs": GF.elements[:5], "ys": [0, 6], "x_degree": 2, "y_degree": 1})
    if GF.degree > 1:
        assert code.describe()["field"]["modulus"] == GF.irreducible_poly.coeffs[::-1].tolist()
    message = GF.Random((1, 6), seed=1)
    word = code.encode(read_matrix(code.field, message, "messages", 6))
    low, high = (galois.Poly(row, order="asc") for row in message.reshape(2, 3))
    xs, ys = GF(code.points().T)
    assert (low(xs) + high(xs) * ys).tolist() == word[0].tolist()


def test_an_array_of_another_galois_field_is_refused():
    aes = galois_field(256, irreducible_poly=283)
    body = {"kind": "points", "points": aes([[128, 2]]), "monomials": [[1, 1]]}
    code = build(body | {"field": {"order": 256, "modulus": int(aes.irreducible_poly)}})
    assert code.encode(np.ones((1, 1), np.uint8)).tolist() == [[int(aes(128) * aes(2))]]
    for order in (256, 257):
        with pytest.raises(InputError, match="galois"):
            build(body | {"field": order})
    with pytest.raises(InputError, match=r"points\[0\]\[1\] is in galois"):
        build(body | {"field": 256, "points": [[1, aes(2)]]})
