"""Rebuilding, decoding and updating shards, for every kind and field, in process and on a service."""

import numpy as np
import pytest

import planecode
from planecode import DecodingError, InputError
from planecode.algorithms.completions import combinations
from planecode.algorithms.completions.shard_repair import Repairer
from planecode.algorithms.linear.elimination import reduced_echelon

GRID = {"xs": range(5), "ys": range(4), "x_degree": 2, "y_degree": 1}
REPEATED = {"points": [[0, 0], [0, 1], [0, 1], [1, 0], [2, 0], [1, 0]], "x_degree": 2, "y_degree": 1}
SYSTEMATIC = [
    ("reed-solomon", {"field": 256, "length": 14, "dimension": 10, "systematic": True}),
    ("reed-solomon", {"field": 2**16, "length": 48, "dimension": 32, "systematic": True}),
    ("hermitian", {"field": 16, "dimension": 6, "systematic": True}),
    ("reed-muller", {"field": 9, "degree": 3, "systematic": True}),
    ("bch", {"field": 2, "length": 15, "dimension": 7, "systematic": True}),
    ("product", {"field": 2**31 - 1, **GRID, "systematic": True}),
    ("product", {"field": 2**127 - 1, **GRID, "systematic": True}),
]
DECODABLE = [*SYSTEMATIC, ("reed-solomon", {"field": 16, "length": 15, "dimension": 9, "first_root": 1})]
CODES = [
    *DECODABLE,
    ("points", {"field": 8, **REPEATED}),
    ("points", {"field": 7, **REPEATED}),
    ("linear", {"field": 4, "generator_matrix": [[1, 2, 0, 3], [2, 3, 0, 1]]}),
]


def stripe(code, width):
    message = np.random.default_rng(width).integers(min(code.order, 2**62), size=(code.k, width)).astype(code.dtype)
    return message, np.ascontiguousarray(code.encode(message.T).T)


def only(shards, positions):
    return [shard if position in positions else None for position, shard in enumerate(shards)]


def check_repairs(code, local, trials):
    """Against the ranks of the generator matrix's columns."""
    field = local._code.field
    generator = local._code.generator_matrix()

    def rank(positions):
        return len(reduced_echelon(field, generator[:, positions])[0]) if positions else 0

    _, shards = stripe(local, 70)
    rng = np.random.default_rng(code.n)
    for trial in range(trials):
        lost = rng.permutation(code.n)[: 1 + trial * (code.n - 1) // trials].tolist()
        left = sorted(set(range(code.n)) - set(lost))
        wanted = None if trial % 3 == 0 else [lost[0], *rng.integers(code.n, size=trial % 3 * 2 - 2).tolist(), lost[0]]
        positions = wanted or sorted(lost)
        assert code.can_recover(lost) is (rank(left) == code.k)
        needed = code.needed_shards(lost, wanted)
        if rank(left + positions) > rank(left):
            assert needed is None
            with pytest.raises(InputError, match="do not determine"):
                code.rebuild_shards(only(shards, left), wanted)
            continue
        assert needed == sorted(set(needed) & set(left)) and len(needed) <= code.k + 2
        assert np.array_equal(code.rebuild_shards(only(shards, needed), positions), shards[positions])
        surplus = [shard if position in needed else np.zeros_like(shard) for position, shard in enumerate(shards)]
        out = [bytearray(70 * code.symbol_bytes) for _ in positions]
        assert code.rebuild_shards(only(surplus, left), wanted, out) is out
        for row, shard in zip(out, shards[positions].tolist(), strict=True):
            assert row == b"".join(symbol.to_bytes(code.symbol_bytes, "little") for symbol in shard)


@pytest.mark.parametrize(("kind", "members"), CODES)
def test_a_shard_is_rebuilt_just_when_it_is_determined(make, kind, members):
    check_repairs(make(kind, **members), planecode.Encoder(kind, **members), 7)


@pytest.mark.parametrize(("kind", "members"), CODES)
def test_so_it_is_on_a_code_too_large_for_its_matrix(kind, members, monkeypatch):
    monkeypatch.setattr(combinations, "_MOST_ENTRIES", 0)
    monkeypatch.setattr(combinations, "_MOST_LARGE_ENTRIES", 0)
    code = planecode.Encoder(kind, **members)
    check_repairs(code, code, 11)


def test_a_repair_reads_one_line_or_fibre(make):
    grid = make("product", field=256, xs=range(64), ys=range(40), x_degree=31, y_degree=19, systematic=True)
    assert grid.needed_shards([65]) == [1 + 64 * y for y in range(21) if y != 1]
    row = list(range(64, 96))
    assert grid.needed_shards(row) == list(range(96, 128))
    _, shards = stripe(grid, 5)
    assert np.array_equal(grid.rebuild_shards(only(shards, range(96, 128)), row), shards[row])
    curve = make("hermitian", field=16, dimension=6)
    assert curve.needed_shards([5]) == [4, 6, 7]
    parity = [[1, i + 1, i < 3, i >= 3] for i in range(6)]  # two global checks, and two local ones
    local = make("linear", field=256, generator_matrix=np.hstack([np.eye(6, dtype=int), parity]))
    assert local.needed_shards([4]) == [3, 5, 9]


def test_a_long_curve_with_no_such_fibre_reads_at_most_k_shards():
    code = planecode.Encoder("hermitian", field=64, dimension=256, systematic=True)
    _, shards = stripe(code, 9)
    needed = code.needed_shards([1, 500])
    assert len(needed) <= code.k
    assert np.array_equal(code.rebuild_shards(only(shards, needed), [1, 500]), shards[[1, 500]])


@pytest.mark.parametrize("width", [3, 3000])
def test_where_programs_beat_the_matrix_the_shards_are_the_same(width):
    code = planecode.Encoder("reed-solomon", field=256, length=192, dimension=128, systematic=True)
    message, shards = stripe(code, width)
    left = [None if position % 3 == 0 else shard.tobytes() for position, shard in enumerate(shards)]
    for _ in range(2):
        out = [bytearray(width) for _ in range(code.n)]
        assert np.array_equal(code.encode_shards(message, out=out), shards)
        assert np.array_equal(code.recover_shards(left, out[:128]), message)
        assert np.array_equal(code.rebuild_shards(left, out=out[:64]), shards[::3])


def test_a_wrong_map_is_never_used(monkeypatch):
    code = planecode.Encoder("product", field=256, **GRID)
    monkeypatch.setattr(combinations, "_lagrange_weights", lambda field, line: field.ones(line.dimension))
    with pytest.raises(ArithmeticError):
        code.rebuild_shards([None] + [b"\0"] * 19)


@pytest.mark.parametrize(("kind", "members"), DECODABLE)
def test_corrupt_shards_are_found(make, kind, members):
    code = make(kind, **members)
    message, shards = stripe(code, 40 if code.dtype == object else 1200)
    assert code.decode_shards(shards).corrupt == []
    width = shards.shape[1]
    half = width // 2
    for position, columns in {1: range(half), 4: range(half + 1, width), code.n - 1: [half]}.items():
        shards[position, columns] = np.where(shards[position, columns] == 0, 1, 0)
    found, corrupt = code.decode_shards([None, *shards[1:]])
    assert corrupt == [1, 4, code.n - 1] and found.dtype == code.dtype and np.array_equal(found, message)


@pytest.mark.parametrize("column", [0, 701])
def test_a_column_that_is_not_decoded_is_named(make, column):
    code = make(SYSTEMATIC[0][0], **SYSTEMATIC[0][1])
    _, shards = stripe(code, 1000)
    shards[3] ^= 1
    shards[[4, 5], column] ^= 9
    shards[[4, 5], 900] ^= 9
    with pytest.raises(DecodingError, match=f"column {column} of the shards: not decoded") as caught:
        code.decode_shards([None, *shards[1:]])
    assert caught.value.word == column


@pytest.mark.parametrize(("kind", "members"), SYSTEMATIC)
def test_an_update_gives_the_new_parity(make, kind, members):
    code = make(kind, **members)
    message, _ = stripe(code, 70)
    changed = message.copy()
    changed[-1] = message[0]
    size = 70 * code.symbol_bytes
    for room in (lambda: None, lambda: [bytearray(size) for _ in range(code.n - code.k)]):
        parity = code.encode_shards(message, True, room())
        assert code.update_shards(parity, code.information_set()[-1], message[-1], changed[-1].tolist()) is None
        assert np.array_equal(parity, code.encode_shards(changed, True, room()))


def test_bad_arguments_are_refused(make):
    code = make(SYSTEMATIC[0][0], **SYSTEMATIC[0][1])
    parity = [bytearray(2) for _ in range(4)]
    whole = [b"ab"] * 14
    refusals = {
        r"wanted\[1\] is 14, but the positions are 0 to 13": lambda: code.rebuild_shards(whole, [0, 14]),
        "wanted is 3, but must be a list": lambda: code.rebuild_shards(whole, 3),
        "every shard is None": lambda: code.rebuild_shards([None] * 14),
        r"lost\[0\] is -1": lambda: code.needed_shards([-1]),
        r"erased\[0\] is 0.5": lambda: code.can_recover([0.5]),
        "that of a data shard": lambda: code.update_shards(parity, 10, b"ab", b"cd"),
        "new has 1 symbols": lambda: code.update_shards(parity, 0, b"ab", b"c"),
        r"parity\[3\] is read-only": lambda: code.update_shards([*parity[:3], b"ab"], 0, b"ab", b"cd"),
        r"parity\[1\] overlaps the input": lambda: code.update_shards(parity, 0, b"ab", parity[1]),
        "needs a systematic": lambda: make("points", field=7, **REPEATED).update_shards([], 0, b"", b""),
        "designed distance": lambda: make("points", field=7, **REPEATED).decode_shards([b""] * 6),
    }
    for cause, call in refusals.items():
        with pytest.raises(InputError, match=cause):
            call()
    assert not any(map(any, parity))
    assert code.rebuild_shards(whole).shape == (0, 2) and code.needed_shards([]) == []
    assert code.rebuild_shards([None] + [b""] * 13).shape == (1, 0)
    assert code.needed_shards([False] * 13 + [True], [2]) == [2]


@pytest.mark.parametrize("is_small", [True, False])
def test_survivors_that_are_always_zero_rebuild_only_zeros(is_small, monkeypatch):
    if not is_small:
        monkeypatch.setattr(combinations, "_MOST_ENTRIES", 0)
    code = planecode.Encoder("linear", field=4, generator_matrix=[[1, 0, 0, 0, 2]], systematic=True)
    assert code.needed_shards([0, 1, 4], wanted=[1]) == [2]
    assert code.rebuild_shards([None, None, [0, 0], None, None], wanted=[1]).tolist() == [[0, 0]]
    assert code.needed_shards([0, 1, 4], wanted=[0]) is None


def test_nothing_is_rebuilt_from_no_shard(monkeypatch):
    code = planecode.Encoder("hermitian", field=64, dimension=256)
    monkeypatch.setattr(Repairer, "plan", None)  # it would solve for all the coefficients
    assert code.needed_shards(range(code.n)) is None
    assert code.needed_shards(range(code.n), wanted=[0]) is None


def test_empty_shards_where_programs_recover():
    code = planecode.Encoder("reed-solomon", field=2**16, length=1024, dimension=512, systematic=True)
    assert code.recover_shards([None] + [b""] * 1023).shape == (512, 0)
    assert code.rebuild_shards([None] + [b""] * 1023).shape == (1, 0)
