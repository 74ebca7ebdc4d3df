import flint
import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.errors import LimitError
from planecode.algorithms.fields.moduli import (
    default_modulus,
    flint_polynomial,
    is_irreducible,
    least_binary_irreducible,
    prime_divisors,
    to_digits,
)
from planecode.algorithms.notation import fields


@pytest.mark.parametrize("degree", [*range(2, 20), 64, 65, 66, 93, 128, 210])
def test_the_binary_search_finds_what_flint_finds(degree):
    def is_irreducible(number):
        return [(f.degree(), n) for f, n in flint_polynomial(2, to_digits(number, 2, degree + 1)).factor()[1]] == [
            (degree, 1)
        ]

    assert least_binary_irreducible(degree) == next(filter(is_irreducible, range(2**degree, 2 ** (degree + 1))))


@pytest.mark.parametrize("field", ["2^2000", "3^1000"])
@pytest.mark.parametrize(
    "body",
    [
        {"kind": "hermitian", "pole_order": 5},
        {"kind": "reed-muller", "degree": 5},
        {"kind": "curve", "equation": "y^2 + y + x^5", "pole_order": 5},
        {"kind": "points", "points": [[1, 2]], "x_degree": 10**9, "y_degree": 3},
        {"kind": "modular", "M": "x^100000000 + 1", "A": "x", "x_degree": 1, "y_degree": 3},
    ],
    ids=lambda body: body["kind"],
)
def test_sizes_are_refused_before_the_modulus_is_sought(body, field, monkeypatch):
    monkeypatch.setattr(fields, "default_modulus", lambda *_: pytest.fail("the modulus was sought"))
    with pytest.raises(LimitError):
        resolve(body | {"field": field})


@pytest.mark.parametrize(
    "body",
    [
        {"kind": "points", "points": [[1, 2], [2**90, 7]], "x_degree": 1, "y_degree": 0, "systematic": True},
        {"kind": "modular", "M": "(x + 1024)^9 + 1", "A": "x^20", "x_degree": 1, "y_degree": 3},
        {"kind": "curve", "equation": "5y^2 + y + x^3", "pole_order": 5, "length": 8},
    ],
    ids=lambda body: body["kind"],
)
def test_the_early_look_changes_no_encoder(body):
    spelt_out = {"order": "2^94", "modulus": list(default_modulus(2, 94))}
    assert resolve(body | {"field": "2^94"}).id == resolve(body | {"field": spelt_out}).id


def test_small_numbers_and_binary_moduli_agree_with_flint():
    for degree in range(2, 17):
        conway = flint.fq_default_ctx(2, degree, fq_type="FQ_NMOD").modulus().coeffs()
        assert default_modulus(2, degree) == tuple(map(int, conway))
    for number in [*range(4, 600), *range(2**17 - 200, 2**17), 1021**2, 2**20 - 1, 2**20 + 1]:
        assert prime_divisors(number) == sorted(int(prime) for prime, _ in flint.fmpz(number).factor())
        modulus = to_digits(number, 2, number.bit_length())
        assert is_irreducible(2, modulus) == ([power for _, power in flint.nmod_poly(modulus, 2).factor()[1]] == [1])
