"""The direct way in and the general one give the same results and the same errors, whatever the buffers are."""

import array
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planecode import Encoder, InputError
from planecode.app.library import shards as shard_methods

CODES = [
    {"field": 256, "length": 14, "dimension": 10, "systematic": True},
    {"field": 16, "length": 7, "dimension": 4},
    {"field": 1024, "length": 9, "dimension": 4, "systematic": True},
    {"field": 2**16, "length": 6, "dimension": 4, "systematic": True},
]
WIDTHS = [0, 1, 2, 31, 32, 33, 63, 64, 65, 127, 200, 1000, 20_011]
PLAIN = [
    lambda memory: memory,
    lambda memory: memoryview(memory.view(np.uint8)),
    lambda memory: bytearray(memory.tobytes()),
    lambda memory: array.array(memory.dtype.char, memory.tobytes()),
]
ODD = [
    lambda memory: memory.tobytes(),
    lambda memory: memoryview(memory.view(np.uint8)).toreadonly(),
    lambda memory: np.broadcast_to(memory, memory.shape),
    lambda memory: memory.repeat(2)[::2],
    lambda memory: memory[::-1].copy()[::-1],
    lambda memory: memoryview(memory.view(np.uint8).repeat(2))[::2],
    lambda memory: memory[:-1],
    lambda memory: bytearray(memory.tobytes() + b"\0"),
    lambda memory: memory.astype(np.int32),
    lambda memory: memory.astype(">u2"),
    lambda memory: memory[None],
    lambda memory: memory.tolist(),
    lambda memory: np.ma.masked_array(memory, True),
    lambda memory: memory | np.iinfo(memory.dtype).max,
    lambda memory: None,
    lambda memory: "text",
]


def scene(code, seed):
    """A call's method and arguments, on buffers that are cut from one arena at any alignment; and that arena."""
    rng = np.random.default_rng(seed)
    width = WIDTHS[seed % len(WIDTHS)]
    size = width * code.symbol_bytes
    word = code.encode(rng.integers(code.order, size=(width, code.k))).T
    method, rows, count = [
        ("encode_shards", list(word[: code.k]), code.n),
        ("recover_shards", [word[0], None, *word[2:]], code.k),
        ("rebuild_shards", [None, *word[1:-1], None], 2),
    ][seed % 3]
    arena = np.zeros((len(rows) + count) * (size + 64) + 64, np.uint8)
    starts = np.cumsum(size + rng.integers(64, size=len(rows) + count) * rng.integers(2)) - size
    fault = rng.integers(12)
    if fault == 0:  # an output reaches into another buffer by one byte or more
        starts[-1] = starts[rng.integers(len(starts) - 1)] + rng.choice([0, max(size - 1, 0)])
    views = [arena[start : start + size].view(code.dtype) for start in starts]
    for view, row in zip(views, rows, strict=False):
        view[:] = 0 if row is None else row
    if fault == 1 and width:
        views[len(rows) - 1][-1] ^= 1
    buffers = [PLAIN[rng.integers(2 if fault == 0 else 4)](view) for view in views]
    if fault in (2, 3, 4, 5):
        index = rng.integers(len(buffers))
        buffers[index] = ODD[rng.integers(len(ODD))](views[index])
    shards = [None if row is None else buffer for row, buffer in zip(rows, buffers, strict=False)]
    out = buffers[len(rows) :]
    if fault == 6:
        (out if rng.integers(2) else shards).pop()
    table = np.zeros((2 * count, 2 * width), code.dtype)
    outs = [
        None,
        tuple(out),
        table[::-2, :width],
        table[:count, ::2],
        table[:count, :width].view(np.int8),
        bytearray(count * size),
    ]
    if fault > 6:
        out = outs[rng.integers(len(outs))]
    return method, shards, out, arena


def contents(value):
    if isinstance(value, list | tuple):
        return list(map(contents, value))
    return bytes(value) if isinstance(value, memoryview) else pickle.dumps(np.asarray(value).tolist())


def outcome(code, seed):
    method, shards, out, arena = scene(code, seed)
    before = contents(out), arena.tobytes()
    try:
        result = getattr(code, method)(shards, out=out)
    except InputError as fault:
        assert "no codeword fits" in str(fault) or (contents(out), arena.tobytes()) == before
        return type(fault), str(fault), fault.fields()
    assert out is None or result is out
    return contents(result), arena.tobytes()


@pytest.mark.parametrize("members", CODES)
def test_both_ways_agree(members, monkeypatch):
    direct = Encoder("reed-solomon", **members)
    general = Encoder("reed-solomon", **members)
    monkeypatch.setattr(general, "_keep", lambda *_: None)
    monkeypatch.setattr(general._code.shards, "_has_matrices", False)
    outcomes = [outcome(general, seed) for seed in range(300)]
    assert [outcome(direct, seed) for seed in range(300)] == outcomes
    assert 30 < sum(isinstance(found[0], type) for found in outcomes) < 200
    with ThreadPoolExecutor(4) as pool:
        fresh = pickle.loads(pickle.dumps(direct))
        assert list(pool.map(outcome, [fresh] * 90, range(90))) == outcomes[:90]


def test_a_second_call_is_direct_unless_its_arguments_only_look_alike(monkeypatch):
    code = Encoder("reed-solomon", **CODES[0])
    data = [bytes([position]) * 100 for position in range(10)]
    left = [None, *code.encode_shards(data)[1:]]
    calls = [
        lambda: code.encode_shards(data, True, [bytearray(100) for _ in range(4)]),
        lambda: code.encode_shards(np.array(left[1:11])),
        lambda: code.recover_shards(left),
        lambda: code.rebuild_shards(left),
        lambda: code.rebuild_shards(left, [1, 0]),
    ]
    first = [call() for call in calls]
    with pytest.raises(InputError, match=r"wanted\[0\] is true"):
        code.rebuild_shards(left, [True, 0])
    monkeypatch.setattr(shard_methods, "read_shards", lambda *_, **__: pytest.fail("the general way was taken"))
    assert all(np.array_equal(call(), result) for call, result in zip(calls, first, strict=True))
