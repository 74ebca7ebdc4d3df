import random
import tracemalloc

import pytest

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.notation.polynomials import parse
from planecode.algorithms.polynomials.terms import polynomial_text
from tests.algorithms.codes.reference import BLS, P61, Slow


@pytest.mark.parametrize(
    "text",
    [
        "3*x^2*y - x + 1",
        "3x^2y-x+1",
        "3 x**2 y + -x + 18",
        "1 - x(1 - 3xy)",
        "3X²Y − X + 1",
        "--3*x^(2)*y^1 + x*-1 + 0^0",
    ],
)
def test_spellings(text):
    assert parse(make_field(17), text) == {(2, 1): 3, (1, 0): 16, (0, 0): 1}


def test_precedence_equations_and_extension_fields():
    assert parse(make_field(17), "-x^2 + 2^3y") == {(2, 0): 16, (0, 1): 8}
    assert parse(make_field(17), "y^2 = x^3 + y^2", is_equation=True) == {(3, 0): 16}
    assert parse(make_field(256), "(x + 2)^2 + 3 + 3") == {(2, 0): 1, (0, 0): 4}
    assert parse(make_field(17), f"3^{16 * 10**100} + 0^16") == {(0, 0): 1}
    assert parse(make_field(17), "(x^1000000 + 1)(y^1000000 + 1)").keys() == {
        (i, j) for i in (0, 10**6) for j in (0, 10**6)
    }
    with pytest.raises(InputError, match="'256' at character 5, out of range"):
        parse(make_field(256), "x + 256")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("", "ends after 0"),
        ("x +", "ends after 3"),
        ("(x", "ends after 2"),
        ("x)", "'\\)' at character 2"),
        ("x + z", "'z' at character 5"),
        ("x2", "'x2' at character 1"),
        ("1 000", "'000' at character 3"),
        ("1.5x", "'\\.' at character 2"),
        ("x/2", "'/' at character 2"),
        ("x^-1", "exponent"),
        ("x^y", "exponent"),
        ("x^2^3", "character 4"),
        ("y = x", "'=' at character 3"),
        ("__import__('os')", "character 1"),
    ],
)
def test_faults_are_named(text, names):
    with pytest.raises(InputError, match=names):
        parse(make_field(17), text)


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("x+" * 2**21, "LENGTH"),
        ("(" * 10**5, "DEPTH"),
        ("9" * 5000, "DIGITS"),
        ("x^" + "9" * 1000, "DEGREE"),
        ("((x^9999)^9999)^9999", "DEGREE"),
        ("x^30000000 * x^30000000", "DEGREE"),
        ("(x + y + 1)^100000", "WORK"),
        ("".join(f"(1 + x^{3**t % 99991} + y^{5**t % 99991})" for t in range(1, 30)), "WORK"),
    ],
    ids=lambda value: value[:20],
)
def test_limits(text, setting):
    with pytest.raises(LimitError, match=f"PLANECODE_MAX_TEXT_{setting}"):
        parse(make_field(P61), text, Limits(max_text_work=10**5))


def random_expression(rng, slow, depth):
    """Text, and the function that it means."""
    if not depth:
        c = rng.randrange(slow.q)
        return rng.choice([("x", lambda x, y: x), ("y", lambda x, y: y), (str(c), lambda x, y: slow(c))])
    (s, f), (t, g), e = (
        random_expression(rng, slow, depth - 1),
        random_expression(rng, slow, depth - 1),
        rng.randrange(4),
    )
    return rng.choice(
        [
            (f"{s} + {t}", lambda x, y: f(x, y) + g(x, y)),
            (f"{s} - ({t})", lambda x, y: f(x, y) - g(x, y)),
            (f"({s})({t})", lambda x, y: f(x, y) * g(x, y)),
            (f"({s} + {t})^{e}", lambda x, y: slow.power(f(x, y) + g(x, y), e)),
        ]
    )


@pytest.mark.parametrize("order", [2, 9, 256, P61, BLS, "2^70"])
def test_random_expressions_mean_what_they_say(order):
    field, rng = make_field(order), random.Random(1)
    slow = Slow(field)
    dense = ("(x + y + 1)^23 (x - y + 1)^7", lambda x, y: (x + y + 1) ** 23 * (x - y + 1) ** 7)
    for text, meaning in [dense, *(random_expression(rng, slow, 4) for _ in range(20))]:
        terms, x, y = parse(field, text), rng.randrange(slow.q), rng.randrange(slow.q)
        assert slow.value(terms, x, y) == slow.integer(meaning(slow(x), slow(y))), text
        assert all(terms.values()) and parse(field, polynomial_text(terms)) == terms


@pytest.mark.parametrize("order", [17, 256])
def test_fuzzed_text_is_parsed_or_refused(order):
    pieces = [*"xxyy++-*^^(()))= 0123", "**", "99", "^99999", "²", "\0", "\ud800", "٣", "e", "end", "+-", "(x+y+1)"]
    field, rng, limits = make_field(order), random.Random(2), Limits(max_text_work=3000)
    outcomes = set()
    for _ in range(10_000):
        try:
            parse(field, "".join(rng.choices(pieces, k=rng.randrange(10))), limits, is_equation=True)
            outcomes.add(None)
        except (InputError, LimitError) as error:
            outcomes.add(type(error))
            assert str(error).encode()
    assert outcomes == {None, InputError, LimitError}


@pytest.mark.parametrize("order", ["3^10", "3^100"])
def test_an_explosive_power_over_a_wide_field_is_refused_in_little_memory(order):
    field = make_field(order)
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="PLANECODE_MAX_TEXT_WORK"):
            parse(field, "(x + y + 2)^728")
        assert tracemalloc.get_traced_memory()[1] < 2**27
    finally:
        tracemalloc.stop()
