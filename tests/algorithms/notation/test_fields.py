import hashlib
import random

import flint
import numpy as np
import pytest

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.conway_degrees import conway_degrees
from planecode.algorithms.fields.moduli import conway_of_prime_degree, default_modulus, is_irreducible, to_digits
from planecode.algorithms.notation.fields import make_field, read_field

CONWAY_256 = [1, 0, 1, 1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize(
    "spelling",
    [
        *(256, "256", "2^8", "GF(2^8)", " gf( 2 ** 8 ) ", "GF(256)", "16^2", np.int64(256), "0" * 5000 + "256"),
        {"order": "2^8"},
        {"order": 256, "modulus": None},
        {"order": 256, "modulus": 285},
        {"order": 256, "modulus": "285"},
        {"order": 256, "modulus": [*CONWAY_256, 0]},
        {"order": 256, "modulus": np.array(CONWAY_256)},
        {"order": 256, "modulus": [str(c) for c in CONWAY_256], "characteristic": 2, "degree": 8},
    ],
    ids=lambda spelling: str(spelling)[:40],
)
def test_every_spelling_gives_the_same_field(spelling):
    field = make_field(spelling)
    assert field is make_field(256)
    assert (field.order, field.characteristic, field.degree, list(field.modulus)) == (256, 2, 8, CONWAY_256)


def test_an_order_may_be_a_sum_of_powers():
    assert make_field("2^61-1").order == 2**61 - 1
    assert make_field("GF(2^64 - 2**32 + 1)").order == 2**64 - 2**32 + 1
    for text in ("-7", "7+", "2-9", "2^8+-1", "7/1"):
        with pytest.raises(InputError, match="prime power"):
            make_field(text)


def test_a_prime_field_has_no_modulus():
    assert make_field({"order": 7, "modulus": [4, 1]}) is make_field(7)
    assert make_field(7).modulus is None


def test_a_modulus_takes_negative_coefficients():
    assert make_field({"order": 49, "modulus": [-3, 0, 1]}).modulus == (4, 0, 1)


@pytest.mark.parametrize(
    ("spelling", "words"),
    [
        *((order, "prime power") for order in [0, 1, -7, 10, 36, 561, "6^2", "2^0", "1^99999", True, 7.0, None, [7]]),
        *((order, "prime power") for order in ["", "GF()", "2^-1", "٧", "1e3", "2^2^2", 3825123056546413051]),
        ((2**521 - 1) * (2**607 - 1), "prime power"),
        ({}, "order"),
        ({"order": 4, "modulo": 7}, "modulo"),
        ({"order": 4, "degree": 3}, "degree is 3"),
        ({"order": 256, "modulus": 257}, "reducible"),
        ({"order": 16, "modulus": [1, 0, 1, 0, 1]}, "reducible"),
        ({"order": 9, "modulus": [1, 0, 2]}, "monic"),
        ({"order": 9, "modulus": [1, 3, 1]}, r"modulus\[1\] is 3"),
        ({"order": 9, "modulus": [1, 0.5, 1]}, r"modulus\[1\].*0.5"),
        *(({"order": 16, "modulus": modulus}, "degree 4") for modulus in [7, -19, 37, [], [1, 1, 1], 10**5000]),
    ],
    ids=lambda _: "",
)
def test_refusals_name_the_cause(spelling, words):
    with pytest.raises(InputError, match=words):
        make_field(spelling)


@pytest.mark.parametrize("order", ["2^2049", "3^1293", "9^" + "9" * 99, "7" * 10**6, 10**100000], ids=lambda _: "")
def test_huge_orders_are_refused_unexamined(order):
    with pytest.raises(LimitError, match="PLANECODE_MAX_FIELD_BITS"):
        make_field(order)


def test_the_limit_is_inclusive():
    assert make_field("2^16", max_bits=16).order == 65536
    with pytest.raises(LimitError):
        make_field(65537, max_bits=16)
    with pytest.raises(LimitError, match="8192"):
        make_field("2^8193", max_bits=10**6)


@pytest.mark.parametrize(("p", "degree"), [(2, 9), (2, 10), (3, 6), (7, 3)])
def test_irreducibility_agrees_with_flint(p, degree):
    ring = flint.fmpz_mod_poly_ctx(p)
    for number in range(p**degree):
        modulus = [*to_digits(number, p, degree), 1]
        assert is_irreducible(p, modulus) == ring(modulus).is_irreducible()


@pytest.mark.parametrize("degrees", [(11, 11), (9, 14), (17, 20)])
def test_factors_of_high_degree_are_found(degrees):
    first, second = (flint.nmod_poly(list(default_modulus(2, degree)), 2) for degree in degrees)
    assert not is_irreducible(2, [int(c) for c in (first * second).coeffs()])


def test_tabulated_moduli_never_change():
    """The digest is that of the same table in galois 0.4.12."""
    primes = [p for p in range(2, 110000) if flint.fmpz(p).is_prime()]
    table = [(p, default_modulus(p, m)) for p in primes for m in sorted(conway_degrees(p)) if p < 2**16 or m == 4]
    assert hashlib.sha256(repr(table).encode()).hexdigest()[:16] == "808420f627abb3ef"


@pytest.mark.parametrize("p", [3, 5, 251, 10007, 65521])
@pytest.mark.parametrize("degree", [2, 3])
def test_computed_conway_polynomials_are_the_tabulated_ones(p, degree):
    assert conway_of_prime_degree(p, degree) == default_modulus(p, degree)


@pytest.mark.parametrize(
    ("p", "degree", "low_terms"),
    [
        (2, 93, [1, 0, 1]),
        (2, 128, [1, 1, 1, 0, 0, 0, 0, 1]),
        (2**61 - 1, 2, [1]),
        (2**255 - 19, 2, [2]),
        (65537, 2, [3, 65536]),
    ],
)
def test_other_moduli_never_change(p, degree, low_terms):
    modulus = default_modulus(p, degree)
    assert modulus == (*low_terms, *[0] * (degree - len(low_terms)), 1)
    assert flint.fmpz_mod_poly_ctx(p)(list(modulus)).is_irreducible()


def test_fuzzed_spellings_give_a_field_or_a_clear_error():
    source = random.Random(6)
    pieces = [*"0123457^()-+ .\n\0²٣", "GF(", "**", "2^", "3^", "9" * 30, "\ud800"]

    def value(depth=0):
        kinds = [
            lambda: source.choice([None, True, 2.0, float("nan"), b"7", 10**5000, np.uint8(4), np.ones((2, 2))]),
            lambda: source.randrange(-3, 70),
            lambda: source.choice([2, 3, 4, 6]) ** source.randrange(90),
            lambda: "".join(source.choices(pieces, k=source.randrange(6))),
            lambda: [source.randrange(-1, 3) for _ in range(source.randrange(5))] + [1],
            lambda: [value(depth + 1) for _ in range(source.randrange(4))],
            lambda: {"order": source.choice([4, 8, 9, 27]), "modulus": value(depth + 1)},
            lambda: {source.choice(["order", "order", "modulus", "degree", 3]): value(depth + 1) for _ in range(2)},
        ]
        return source.choice(kinds if depth < 3 else kinds[:5])()

    accepted = 0
    for _ in range(5000):
        try:
            p, modulus = read_field(value(), max_bits=100)
        except (InputError, LimitError) as error:
            assert b"field" in str(error).encode() and len(str(error)) < 5000
        else:
            accepted += 1
            assert flint.fmpz(p).is_prime()
            assert modulus is None or flint.fmpz_mod_poly_ctx(p)(list(modulus)).is_irreducible()
    assert accepted > 500
