"""Modular composition as people ask for it: f with no variable named, and A with a huge exponent."""

import flint
import galois
import numpy as np
import pytest

from planecode import Encoder, InputError, LimitError
from planecode.algorithms.catalogue.registration import resolve

P = 2**31 - 1
IN_Y = {"field": 7, "M": [1, 1, 0, 1], "A": [0, 0, 1], "x_degree": 0, "y_degree": 2}
UNIVARIATE = [[1, 2, 3], np.array([1, 2, 3, 0]), range(1, 4), ["1", 2, 3], "3  1 2 3", flint.nmod_poly([1, 2, 3], 7)]


def test_where_no_monomial_has_x_a_univariate_polynomial_is_in_y(make):
    code = make("modular", **IN_Y)
    for f in (*UNIVARIATE, galois.Poly([3, 2, 1], field=galois.GF(7, compile="python-calculate"))):
        assert code.compose(f).tolist() == [1, 4, 6]  # 1 + 2x² + 3x⁴, where x⁴ = -x² - x
    for f, cause in (
        ("x^2 + 1", "write y"),
        ([[1, 2, 3]], "write y"),
        ([1, 2, 3, 4], r"y\^3"),
        ([1, 7], r"\[1\] is 7"),
    ):
        with pytest.raises(InputError, match=cause):
            code.compose(f)


def test_where_a_monomial_has_x_a_univariate_polynomial_is_not_in_y(make):
    code = make("modular", **IN_Y | {"x_degree": 2})
    assert code.compose(flint.nmod_poly([1, 2, 3], 7)).tolist() == code.compose("3  1 2 3").tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"belongs to x\^i y\^j"):
        code.compose([1, 2, 3])


def id_of(field, M, A):
    return resolve({"kind": "modular", "field": field, "M": M, "A": A, "x_degree": 0, "y_degree": 1}).id


@pytest.mark.parametrize(("p", "degree"), [(P, 1), (P, 2), (P, 40), (P, 300), (2, 70), (2**127 - 1, 5)])
def test_a_huge_exponent_gives_the_id_of_its_remainder(p, degree):
    ring = flint.fmpz_mod_poly_ctx(p)
    coefficients = [int(c) % p for c in np.random.default_rng(degree).integers(0, 2**62, degree)] + [3 % p]
    M = ring(coefficients)
    x = ring.gen()
    for text, A in {
        f"x^{p}": x.pow_mod(p, M),
        "x^8000000": x.pow_mod(8_000_000, M),
        "Poly(3*x^(2^70) - x^2 + x^0, x)": 3 * x.pow_mod(2**70, M) - x**2 + 1,
        "(x + 1)^99999999 * x^3 * 3^(2^40)": (x + 1).pow_mod(99_999_999, M) * x**3 * pow(3, 2**40, p),
        "x^(2^40) - x^(2^40)": x - x,
    }.items():
        assert id_of(p, coefficients, text) == id_of(p, coefficients, [int(c) for c in (A % M).coeffs()]), text


def test_frobenius_over_an_extension_field():
    code = Encoder("modular", field=4, M="x^2 + x + a", A="a*x^(4^41)", x_degree=0, y_degree=1)
    assert code.compose([0, 1]).tolist() == [2, 2]  # M is irreducible, and x goes to its other root, x + 1


def test_a_huge_exponent_is_still_checked():
    with pytest.raises(InputError, match="'y'"):
        id_of(P, "x^2 + 1", f"x^{P} + y")
    with pytest.raises(LimitError, match="reductions of A"):
        id_of(P, "x^1000000 + 1", "x^(2^16000)")
    with pytest.raises(LimitError, match="M has a term"):
        id_of(P, f"x^{P}", "x")
