"""Products whose axes lie in cosets of order 2^s, through the public encoder, against Python's own integers."""

import numpy as np
import pytest

from planecode import Encoder, InputError
from planecode.algorithms.fields import limbs
from planecode.algorithms.lines import extension, line
from planecode.algorithms.lines.choice import Way
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.strategies.points.product import AlongLines
from tests.algorithms.lines.test_cosets import last_prime, roots

BABY_BEAR, GOLDILOCKS = 15 * 2**27 + 1, 2**64 - 2**32 + 1
BLS12_381 = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001
REVERSED = [0, 4, 2, 6, 1, 5, 3, 7]
# The exponents of the eighth roots on each axis, the shift, and the message's columns and rows.
SHAPES = {
    "reversed": (REVERSED, REVERSED, 1, 4, 4),
    "natural": (range(8), range(8), 1, 4, 2),
    "shifted": (REVERSED, range(0, 8, 2), 3, 2, 3),
    "partial": ([5, 0, 3, 6, 1, 2, 7], REVERSED[:6], 3, 5, 4),
    "constant": (REVERSED, range(8), 3, 1, 1),
    "no parity": (range(8), REVERSED, 3, 8, 8),
    "one row": (REVERSED, [3], 3, 3, 1),
    "one point": ([1], [2], 1, 1, 1),
}


@pytest.fixture
def forced(monkeypatch):
    """The planner would take small codes by a matrix."""
    monkeypatch.setattr(AlongLines, "cost", staticmethod(lambda outline: (Cost(), 0)))
    for module in (line, extension):
        monkeypatch.setattr(module, "Way", favouring("coset"))


def favouring(chosen):
    return lambda name, cost, setup, build: Way(name, Cost() if name == chosen else Cost(1e12), 0, build)


def product(p, shape, **options):
    in_x, in_y, shift, columns, rows = SHAPES[shape]
    xs, ys = (roots(p, 8, shift)[list(exponents)].tolist() for exponents in (in_x, in_y))
    code = Encoder("product", field=p, xs=xs, ys=ys, x_degree=columns - 1, y_degree=rows - 1, **options)
    assert ("along each axis" in code.description["reason"]) == ("strategy" not in options)
    return code


def generator_matrix(code):
    p, points = code.order, code.points().tolist()
    return np.array([[x**i * y**j % p for x, y in points] for i, j in code.monomials().tolist()], object)


def messages_of(code):
    """The first has the largest coefficients, and the second the largest values."""
    rng, p = np.random.default_rng(code.k), code.order
    random = [[int.from_bytes(rng.bytes(40)) % p for _ in range(code.k)] for _ in range(3)]
    return np.array([[p - 1] * code.k, [p - 1] + [0] * (code.k - 1), *random], object)


def as_bytes(code, rows, byteorder="little"):
    return b"".join(int(symbol).to_bytes(code.symbol_bytes, byteorder) for symbol in rows.ravel())


@pytest.mark.parametrize("p", [17, BABY_BEAR, GOLDILOCKS, BLS12_381])
@pytest.mark.parametrize("shape", SHAPES)
def test_words_are_values_and_come_back(forced, p, shape):
    plain, systematic = product(p, shape), product(p, shape, systematic=True)
    coefficients, G = messages_of(plain), generator_matrix(plain)
    words, positions = coefficients @ G % p, systematic.information_set()
    assert np.array_equal(plain.generator_matrix(), G)
    assert np.array_equal(positions, product(p, shape, strategy="direct").information_set())
    for code, messages in ((plain, coefficients), (systematic, words[:, positions])):
        assert np.array_equal(code.encode(messages), words)
        assert b"".join(code.encode_bytes(as_bytes(code, messages))) == as_bytes(code, words)
        assert np.array_equal(code.recover(words), messages)
        assert np.array_equal(code.recover(words, list(range(code.description["designed_distance"] - 1))), messages)


@pytest.mark.parametrize("p", [BABY_BEAR, GOLDILOCKS])
@pytest.mark.parametrize("shape", SHAPES)
def test_matrices_extend_as_the_transforms_do(forced, monkeypatch, p, shape):
    transforms = product(p, shape, systematic=True)
    monkeypatch.setattr(extension, "Way", favouring("matrix"))
    messages = messages_of(transforms)
    assert np.array_equal(product(p, shape, systematic=True).encode(messages), transforms.encode(messages))


@pytest.mark.parametrize("p", [BABY_BEAR, BLS12_381])
@pytest.mark.parametrize("systematic", [False, True])
def test_saved_code_decodes_and_has_its_parity_checks(forced, monkeypatch, tmp_path, p, systematic):
    built = product(p, "partial", systematic=systematic)
    built.save(tmp_path / "code")
    monkeypatch.undo()  # a stored plan holds, whatever the planner would choose by now
    code, messages = Encoder.load(tmp_path / "code"), messages_of(built)
    words = code.encode(messages).astype(object)
    assert np.array_equal(words, built.encode(messages))
    H = code.parity_check_matrix().astype(object)
    assert len(H) == code.n - code.k and not (words @ H.T % p).any()
    words[:, [0, 8, 9, 30]] = (words[:, [0, 8, 9, 30]] + 1) % p
    assert np.array_equal(code.decode(words), messages)


@pytest.mark.parametrize("bit_reversed", [False, True])
@pytest.mark.parametrize("systematic", [False, True])
def test_one_row_or_column_is_the_reed_solomon_code_and_takes_its_methods(bit_reversed, systematic):
    axis = {"roots_of_unity": 2048, "bit_reversed": bit_reversed}
    options = {"field": BABY_BEAR, "systematic": systematic}
    plain = Encoder("reed-solomon", xs=axis, dimension=1024, **options)
    messages = np.random.default_rng(0).integers(BABY_BEAR, size=(20, 1024))
    words = plain.encode(messages)
    received = words.copy()
    received[:, ::4] = 0
    for members in ((axis, [5], 1023, 0), ([5], axis, 0, 1023)):
        code = Encoder("product", **dict(zip(("xs", "ys", "x_degree", "y_degree"), members, strict=True)), **options)
        assert np.array_equal(code.encode(messages), words) and np.array_equal(code.encode(messages[0]), words[0])
        assert np.array_equal(code.decode(received[:2]), messages[:2])
        assert np.array_equal(code.recover(received, list(range(0, 2048, 4))), messages)
        assert type(code._code.encoding.completer.methods[-1]) is type(plain._code.encoding.completer.methods[-1])


def test_plan_of_another_method_still_loads(request, tmp_path):
    """As those of the first release do."""
    axis = {"roots_of_unity": 8, "bit_reversed": True}
    built = Encoder("product", field=BABY_BEAR, xs=axis, ys=axis, x_degree=2, y_degree=4, systematic=True)
    assert built.description["strategy"] == "direct"
    built.save(tmp_path / "code")
    request.getfixturevalue("forced")
    code, messages = Encoder.load(tmp_path / "code"), messages_of(built)
    assert np.array_equal(code.encode(messages), built.encode(messages))
    assert np.array_equal(code.recover(code.encode(messages), [0, 9]), messages)


@pytest.mark.parametrize("p", [last_prime(65), last_prime(128), last_prime(150), BLS12_381])
@pytest.mark.parametrize("byteorder", ["little", "big"])
@pytest.mark.parametrize("systematic", [False, True])
def test_bytes_make_no_integers(forced, monkeypatch, p, byteorder, systematic):
    code = product(p, "shifted", systematic=systematic)
    messages = messages_of(code)
    words = code.encode(messages)
    for name in ("to_limbs", "from_limbs"):
        monkeypatch.delattr(limbs, name)
    answer = code.encode_bytes(as_bytes(code, messages, byteorder), byteorder=byteorder)
    assert b"".join(answer) == as_bytes(code, words, byteorder)
    for wrong in (p, p + 1, 256**code.symbol_bytes - 1):
        messages[2, 4] = wrong
        with pytest.raises(InputError, match=r"message 3 has .* at position 4, out of range"):
            list(code.encode_bytes(as_bytes(code, messages, byteorder), byteorder=byteorder))


@pytest.mark.parametrize("p", [25 * 2**64 + 1, BLS12_381])
@pytest.mark.parametrize("side", [2, 8, 32])
@pytest.mark.parametrize("systematic", [False, True])
def test_large_primes_stay_limbs_whatever_the_prices(p, side, systematic):
    for bit_reversed in (False, True):
        axis = {"roots_of_unity": side, "bit_reversed": bit_reversed}
        degrees = {"x_degree": side // 2 - 1, "y_degree": side // 2 - 1}
        code = Encoder("product", field=p, xs=axis, ys=axis, systematic=systematic, **degrees)
        assert code._code.encoding.limb_map is not None


@pytest.mark.parametrize("bit_reversed", [False, True])
def test_planner_finds_listed_roots_by_itself(bit_reversed):
    axis = {"roots_of_unity": 256, "bit_reversed": bit_reversed, "shift": 31}
    members = {"field": BABY_BEAR, "x_degree": 127, "y_degree": 127}
    points = Encoder("product", xs=axis, ys=axis, **members).points()
    members |= {"xs": points[:256, 0], "ys": points[::256, 1]}
    code, slow = Encoder("product", systematic=True, **members), Encoder("product", strategy="direct", **members)
    assert "number-theoretic" in code.description["reason"]
    words = slow.encode(np.random.default_rng(1).integers(BABY_BEAR, size=(3, code.k)))
    assert np.array_equal(code.encode(words[:, code.information_set()]), words)
