"""Elements, moduli, orders and polynomials in every notation."""

import random
import subprocess
import sys
from contextlib import suppress

import pytest

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import read_matrix, read_vector
from planecode.algorithms.notation.fields import make_alphabet, make_field, read_field
from planecode.algorithms.notation.grammar import element_names
from planecode.algorithms.notation.polynomials import parse, read_polynomial
from planecode.algorithms.notation.symbols import from_bytes, to_bytes
from tests.algorithms.notation.printing import Field, Printer

AES = {"order": 256, "modulus": 0x11B}


def random_field(rng):
    p = rng.choice([2, 2, 3, 5, 13, 257, 65537, 2**61 - 1, 2**127 - 1])
    degree = rng.randint(1, 3 if p > 13 else 5 if p > 2 else 12) if rng.random() < 0.9 or p > 3 else 70
    while True:
        spelling = {"order": p**degree, "modulus": [rng.randrange(p) for _ in range(degree)] + [1]}
        with suppress(InputError):
            return spelling, make_alphabet(spelling)


@pytest.mark.parametrize("seed", range(30))
def test_what_is_printed_is_read_back(seed):
    rng = random.Random(seed)
    spelling, alphabet = random_field(rng)
    slow = Field(alphabet)
    rows = [[printer.element() for _ in range(4)] for printer in (Printer(rng, slow) for _ in range(8))]
    texts, numbers = ([[entry[side] for entry in row] for row in rows] for side in (0, 1))
    assert read_matrix(alphabet, texts, "messages", 4).tolist() == numbers
    for variables in (1, 2, 2, 3, 5):
        text, terms = Printer(rng, slow, variables).polynomial()
        assert parse(make_field(spelling), text, variables=variables) == terms, text
    modulus = Printer(rng, slow).in_one_letter(
        spelling["modulus"], rng.choice(["x", "T", "u", "α", "$.1", "z8", "x_1"])
    )
    for order in (hex(slow.q), Printer(rng, slow).power(str(slow.p), slow.degree), f"GF({slow.p}, {slow.degree})"):
        assert make_alphabet({"order": order, "modulus": modulus}) == alphabet, (order, modulus)
    assert make_alphabet(f"GF({slow.q}, 'a', modulus={modulus})") == alphabet


@pytest.mark.parametrize(("p", "degree"), [(2, 1), (11, 1), (2, 6), (3, 4), (7, 2), (2, 18), (257, 2)])
def test_gaps_elements_are_powers_of_the_norms_of_the_root(p, degree):
    alphabet, rng = make_alphabet(p**degree), random.Random(p)
    slow = Field(alphabet)
    generator = p if degree > 1 else next(g for g in range(1, p) if len({pow(g, e, p) for e in range(p)}) == p - 1)
    for d in [d for d in range(1, degree + 1) if not degree % d]:
        i = rng.randrange(p**d)
        value = slow.power(generator, i * (slow.q - 1) // (p**d - 1))
        texts = [f"Z({p**d})^{i}", f"Z({p}^{d})^{i}", f"Z({p},{d})^{i}", f"0*Z({p**d})"]
        assert read_vector(alphabet, texts, "v").tolist() == [value, value, value, 0]


def test_elements_as_gap_converts_them():
    """The values are those of GAP 4.12."""
    assert read_vector(make_alphabet(81), ["Z(3^4)^7", "Z(9)", "Z(3^2)^3", "Z(3)"], "v").tolist() == [67, 73, 36, 2]
    assert read_vector(make_alphabet("babybear"), ["Z(2013265921)"], "v").tolist() == [31]
    assert make_field({"order": 81, "modulus": "x_1^4-x_1^3-Z(3)^0"}) is make_field(81)


@pytest.mark.parametrize(
    ("field", "texts", "cause"),
    [
        (4, ["a", "w"], "called 'a' before"),
        (4, ["a + t"], "called 'a' before"),
        (4, ["b"], "'b'"),
        (4, ["z3"], "z2"),
        (4, ["a + 4"], "out of range"),
        (4, ["aa"], "operator"),
        (4, ["a2"], "operator"),
        (4, ["x"], "no element"),
        (256, ["2^8"], "must be an integer"),
        (256, ["0x2*0x3"], "must be an integer"),
        (256, ["0x100"], "out of range"),
        (7, ["a"], "prime field"),
        (16, ["z(4)"], "no element"),
        (16, ["Z(8)"], "no subfield"),
        (16, ["Z(2^9999)"], "no subfield"),
        (AES, ["Z(4)"], "Conway"),
        ("2^93", ["Z(8)"], "Conway"),
    ],
)
def test_a_doubtful_element_is_refused(field, texts, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_vector(make_alphabet(field), texts, "v")
    assert refusal.value.position == len(texts) - 1


@pytest.mark.parametrize(
    ("field", "spellings"),
    [
        (2013265921, ["BabyBear", "15·2²⁷ + 1", "GF(15*2**27+1)", "0x78000001", "2^(3*9) * 15 + 1"]),
        (2130706433, ["koalabear"]),
        (2**64 - 2**32 + 1, ["GOLDILOCKS", "2^{64} − 2^{32} + 1"]),
        (2**31 - 1, ["mersenne31", "Finite Field of size 2147483647"]),
        # Each curve's order is a polynomial in its parameter.
        ("0xd201000000010000^4 - 0xd201000000010000^2 + 1", ["bls12-381-scalar"]),
        ("36u^4 + 36u^3 + 18u^2 + 6u + 1".replace("u", "(4965661367192848881)"), ["bn254-scalar"]),
        (16, ["F.<a> = GF(16)", "F<w> := GF(2, 4);", "GF((2, 4), name='a')", "galois.GF(2**4)", r"$\mathbb{F}_{2^4}$"]),
        (
            AES,
            [
                "GF(2^8, 'a', x^8 + x^4 + x^3 + x + 1)",
                "GF(256, modulus=[1, 1, 0, 1, 1, 0, 0, 0, 1])",
                "galois.GF(2, 8, irreducible_poly=[1, 0, 0, 0, 1, 1, 0, 1, 1])",
                "GF(2**8, irreducible_poly=0x11b)",
                "<class 'galois.GF(2^8, primitive_element='x + 1', irreducible_poly='x^8 + x^4 + x^3 + x + 1')'>",
                {"order": 256, "modulus": "Poly(x^8 + x^4 + x^3 + x + 1, GF(2))"},
                {"order": 256, "modulus": "9 2  1 1 0 1 1 0 0 0 1"},
            ],
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_fields(field, spellings):
    assert {read_field(spelling) for spelling in spellings} == {read_field(field)}


@pytest.mark.parametrize(
    "spelling",
    [
        "GF(16, colour=1)",
        "GF(2, x^4 + x + 1)",
        "GF(16, modulus='random')",
        {"order": "GF(16, modulus=19)", "modulus": 25},
        {"order": 16, "modulus": "x^4 + t + 1"},
        {"order": 16, "modulus": "x^99999999 + 1"},
        {"order": 16, "modulus": "16 + 3"},
        {"order": 16, "modulus": "Poly(x^4 + x + 1, GF(3))"},
    ],
)
def test_a_doubtful_field_is_refused(spelling):
    with pytest.raises(InputError, match="field"):
        read_field(spelling)


@pytest.mark.parametrize(
    ("field", "text", "terms"),
    [
        (101, "4  1 1 0 1", {(0, 0): 1, (1, 0): 1, (3, 0): 1}),
        (101, "2 101  0 -1", {(1, 0): 100}),
        (7, "Poly(u**3 - 2*v, u, v, modulus=7)", {(3, 0): 1, (0, 1): 5}),
        (7, "Poly(y**2, y, domain='ZZ')", {(0, 2): 1}),
        (4, "Poly(t**2 + 1, t, domain='ZZ')", {(2, 0): 1, (0, 0): 1}),
        (4, "Poly((z + 1)x^2 + z, GF(2^2))", {(2, 0): 3, (0, 0): 2}),
        (9, r"z_{2} x y^{2} + \left(z_{2} + 1\right) x", {(1, 2): 3, (1, 0): 4}),
        (101, "0x1 + 10x1 + 0x", {(0, 0): 1, (0, 1): 10}),
    ],
)
def test_printed_polynomials(field, text, terms):
    assert parse(make_field(field), text) == terms


@pytest.mark.parametrize(
    ("field", "text"),
    [
        (7, "Poly(x + 1, x, modulus=11)"),
        (4, "Poly(x + 1, x, modulus=4)"),
        (7, "2 11  1 1"),
        (7, "3  1 1"),
        (4, "Poly(z*x, x, z)"),
        (4, "a*x + w"),
        (256, "Poly(x, GF(256, modulus=0x11b))"),
    ],
)
def test_a_doubtful_polynomial_is_refused(field, text):
    with pytest.raises(InputError, match="polynomial"):
        parse(make_field(field), text)


def test_lists_are_nested_with_the_first_variable_innermost():
    exponents, coefficients = read_polynomial(make_field(4), [[[1, "a"], [0, 3]], [[], ["a^2"]]], Limits(), 3)
    assert exponents.tolist() == [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 1]] and coefficients.tolist() == [1, 2, 3, 3]


def test_a_symbol_that_fits_reversed_gets_the_hint():
    for order in (257, 2**255 - 19):
        field = make_alphabet(order)
        data = to_bytes(field, read_matrix(field, [[255]], "m", 1), "big")
        assert data[-1] == 255 and from_bytes(field, data, 1, byteorder="big").tolist() == [[255]]
        with pytest.raises(InputError, match="byteorder=big"):
            from_bytes(field, data, 1)
        with pytest.raises(InputError, match=r"are 0 to \d+$"):
            from_bytes(field, b"\xff" * len(data), 1)


def readers():
    wide, limits = make_alphabet(81), Limits(max_text_work=3000)
    return [
        lambda text: read_vector(wide, [text], "v"),
        lambda text: read_field(text, 64),
        lambda text: read_field({"order": 9, "modulus": text}),
        lambda text: parse(make_field(16), text, limits, is_equation=True, variables=3),
        element_names,
    ]


def test_fuzzed_text_is_read_or_refused():
    pieces = [*"axyzwα++-−*^^(){}$,=_ 0123²'", "Z(", "Z(3)", "Z(9)", "z4", "x1", "0x", "F.1", "$.1", "  ", "**", "^99"]
    pieces += ["\\cdot", "\\left(", "\\", "Poly(", "GF(", "modulus=", "[", "]", "\0", "\ud800", "٣", "₁", "<end>"]
    starts = ["a^2 + 1", "GF(3, 2)", "t^2 + 1", "Poly(x + a, x, domain='ZZ')", "2  1 1", "GF(9, 'a', x^2 + 1)", ""]
    rng, outcomes = random.Random(3), set()
    for _ in range(2500):
        text = rng.choice(starts)
        for piece in rng.choices(pieces, k=rng.randrange(5)):
            at = rng.randint(0, len(text))
            text = text[:at] + piece + text[at + rng.randrange(3) :]
        for number, read in enumerate(readers()):
            try:
                read(text)
                outcomes.add((number, True))
            except (InputError, LimitError) as error:
                assert len(str(error).encode()) < 600
                outcomes.add((number, False))
    assert len(outcomes) == 9


@pytest.mark.parametrize("piece", ["(", "{", "2^(", "a^{", "Poly(", "GF(", "9", "9^99*", "Z(", "'", "$", " ", "x_"])
def test_long_and_deep_text_is_refused(piece):
    for count in (300, 5000, 2**17 + 1):
        for read in readers()[:3]:
            with pytest.raises((InputError, LimitError)):
                read(piece * count + "!")
        with pytest.raises((InputError, LimitError)):
            parse(make_field(16), piece * min(count, 5000) + "!", Limits(max_text_depth=10**6))


def test_short_text_cannot_ask_for_long_work():
    field = make_alphabet({"order": "2^1279", "modulus": "t^1279 + t^216 + 1"})
    assert read_vector(field, [" + ".join(f"a^{i}" for i in range(1279))], "v").tolist() == [2**1279 - 1]
    with pytest.raises(LimitError, match="too long"):
        read_vector(field, [f"a^(2^1278 + {i})" for i in range(10_000)], "v")
    with pytest.raises(LimitError, match="exponent"):
        read_vector(field, ["a^(9^(9^9))"], "v")


def test_a_client_reads_every_notation_without_numba():
    program = """
import sys
from planecode.algorithms.notation.elements import read_vector
from planecode.algorithms.notation.fields import make_alphabet
assert read_vector(make_alphabet("GF(9, modulus=x^2 + 2x + 2)"), ["a^2", "Z(3)", "Z(9)"], "v").tolist() == [4, 2, 3]
assert not {"numba", "galois", "sympy", "pandas", "polars"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
