import flint
import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import PreparedCode, prepare
from planecode.algorithms.catalogue.registration import resolve, restore
from planecode.algorithms.completions.on_lines import RowsThenColumns
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import Task
from planecode.storage.format import pack, unpack
from tests.algorithms.codes.examples import DEFICIENT, FULL_RANK, STRUCTURED
from tests.algorithms.codes.reference import BLS, Slow, build, messages

EVERY = [*FULL_RANK.values(), *DEFICIENT.values()]


@pytest.mark.parametrize("body", EVERY, ids=[*FULL_RANK, *DEFICIENT])
def test_information_set_and_matrices(body):
    code = build(body)
    slow, G, H = Slow(code.field), code.generator_matrix(), code.parity_check_matrix()
    message = messages(code, 1)
    assert [slow.dot(message[0], column) for column in G.T] == code.encode(message)[0].tolist()
    assert code.information_set().tolist() == slow.independent(G.T)
    assert H.shape == (code.length - len(code.information_set()), code.length)
    assert len(slow.independent(H)) == len(H)
    assert not any(slow.dot(g, h) for g in G for h in H)


@pytest.mark.parametrize("name", FULL_RANK)
def test_the_systematic_form_is_the_same_code_and_survives_storage(name):
    plain, built = build(FULL_RANK[name]), build(FULL_RANK[name] | {"systematic": True})
    stored = unpack(pack({"registration": built.registration.stored_body(), "code": built.state()}))
    code = PreparedCode.from_state(restore(stored["registration"]), stored["code"])
    assert code.describe() == built.describe()
    words, places = plain.encode(messages(plain, 3)), plain.information_set()
    assert code.information_set().tolist() == places.tolist()
    assert (code.encode(words[:, places]) == words).all()
    assert (code.generator_matrix()[:, places] == np.eye(len(places), dtype=int)).all()
    assert (code.parity_check_matrix() == plain.parity_check_matrix()).all()


@pytest.mark.parametrize(
    "body",
    [
        *STRUCTURED.values(),
        {"kind": "reed-muller", "field": 256, "degree": 300},
        {"kind": "hermitian", "field": 1024, "dimension": 16384},
        {"kind": "product", "field": BLS, "xs": range(64), "ys": range(64), "x_degree": 31, "y_degree": 31},
    ],
)
def test_structured_codes_are_systematic_with_no_dense_solve(body):
    code = build(body | {"systematic": True}, max_solve_dimension=0, max_big_field_solve_dimension=0)
    sent = messages(code, 2)
    words = code.encode(sent)
    assert (words[:, code.information_set()] == sent).all() and (code.recover(words) == sent).all()


@pytest.mark.parametrize("order", [257, BLS], ids=["small", "large"])
@pytest.mark.parametrize(("x_degree", "y_degree"), [(19, 24), (39, 29), (24, 49)])
def test_a_product_is_extended_to_the_word_that_its_plan_gives(order, x_degree, y_degree):
    body = {"kind": "product", "field": order, "xs": range(1, 81, 2), "ys": range(50)}
    plain = build(body | {"x_degree": x_degree, "y_degree": y_degree})
    words = plain.encode(messages(plain, 2))
    corner = plain.information_set()
    erased = ~np.isin(np.arange(plain.length), corner)
    offers = list(RowsThenColumns(*plain.code.line_codes).direct_offers(Task(erased, np.flatnonzero(erased))))
    assert offers and all((offer.build().whole_words(words[:, corner]) == words).all() for offer in offers)


def test_a_low_rank_that_only_the_job_can_tell():
    body = {"kind": "points", "field": 2003, "points": [[t, t] for t in range(2000)], "x_degree": 39, "y_degree": 39}
    registration = resolve(body | {"systematic": True})
    with pytest.raises(InputError, match="rank is 79, below message_length 1600"):
        prepare(registration)


def test_size_limits():
    code = build(FULL_RANK["points"], max_matrix_entries=359, max_solve_dimension=11)
    for ask in (code.generator_matrix, code.parity_check_matrix):
        with pytest.raises(LimitError, match="MAX_MATRIX_ENTRIES"):
            ask()
    with pytest.raises(LimitError, match=r"dimension 12.*MAX_SOLVE_DIMENSION"):
        code.information_set()
    with pytest.raises(LimitError, match="MAX_BIG_FIELD_SOLVE_DIMENSION"):
        resolve(FULL_RANK["sparse"] | {"systematic": True}, Limits(max_big_field_solve_dimension=2))


def test_evaluate_takes_coefficients_within_the_monomials():
    code = build(FULL_RANK["reed-muller"] | {"systematic": True})
    expected = [(3 * x * x * y - x + 1) % 7 for x, y in code.points().tolist()]
    for polynomial in (
        "3x^2y - x + 1 + 7y^9",
        [[1, -1, 0, 0, 0, 0], [0, 0, "3"], [], []],
        np.array([[1, 6, 0], [0, 0, 3]]),
    ):
        assert code.evaluate(polynomial).tolist() == expected
    assert not code.evaluate([]).any() and not code.evaluate("0").any()
    for polynomial, names in [
        ("x^2y^2", r"x\^2\*y\^2.*monomials"),
        ([[0] * 9 + [5]], r"5 at x\^9"),
        ([[], [1], [], [0, 7]], r"polynomial\[3\]\[1\] is 7"),
        ([1], r"\[0\] is 1"),
    ]:
        with pytest.raises(InputError, match=names):
            code.evaluate(polynomial)


def test_compose_with_a_modulus_that_is_not_monic():
    M, A = [1, 2, 3, 4, 5], [9, 8, 7, 6, 5, 4, 3]
    code = build({"kind": "modular", "field": 11, "M": M, "A": A, "x_degree": 1, "y_degree": 3})
    x, a, m = (flint.nmod_poly(coefficients, 11) for coefficients in ([0, 1], A, M))
    assert flint.nmod_poly(code.compose("xy^3 + 2y + 1").tolist(), 11) == (x * a**3 + 2 * a + 1) % m


def test_interpolation_progress_and_description():
    shares = []
    body = FULL_RANK["points"] | {"strategy": "reshape", "interpolation_y_degree": 4, "systematic": True}
    code = prepare(resolve(body), shares.append)
    assert shares[0] >= 0 and shares == sorted(shares) and shares[-1] == 1
    values, described = code.field.array(range(30)), code.describe()
    rows = code.interpolate(values)
    assert rows.shape == (described["interpolation"]["y_degree"] + 1, described["interpolation"]["x_degree"] + 1)
    terms = {(i, j): c for (j, i), c in np.ndenumerate(rows)}
    assert [Slow(code.field).value(terms, x, y) for x, y in code.points()] == list(range(30))
    steps = [step for chain in code.reshapers()["chains"] for step in chain["steps"]]
    assert described["strategy"] == "reshape" and described["reason"] and steps
    assert described["balanced"] == all(step["x_degree"] <= step["bound"] for step in steps)
    assert described.keys() == code.registration.describe().keys()


@pytest.mark.parametrize("part", ["interpolator", "information_solver"])
def test_a_precomputation_for_other_points_fails_verification(part):
    body = FULL_RANK["points"] | {"interpolation_y_degree": 4, "systematic": True}
    code, other = build(body), build(body | {"points": body["points"][::-1]})
    setattr(code.code, part, getattr(other.code, part))
    with pytest.raises(ArithmeticError):
        code.verify()


def test_routes_that_an_encoder_does_not_offer():
    points, modular = build(FULL_RANK["points"]), build(FULL_RANK["modular"])
    for ask, names in [
        (lambda: points.compose("x"), "needs kind modular"),
        (lambda: points.interpolate(points.field.zeros(30)), "interpolation_y_degree"),
        (lambda: points.recoverer([30]), "position 30"),
        (lambda: points.encode(points.field.zeros((1, 5))), "12 entries"),
        (lambda: modular.evaluate("x"), "use compose"),
        (modular.points, "no points"),
    ]:
        with pytest.raises(InputError, match=names):
            ask()


def test_empty_batches():
    code = build(FULL_RANK["hermitian"] | {"systematic": True})
    words = code.encode(messages(code, 0))
    assert words.shape == (0, 64) and code.recover(words).shape == code.recoverer([1])(words).shape == (0, 21)
