"""A storage system's work: a few shards over GF(256), as a list of separate buffers, with `out=`."""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from benchmarks.peers.isal import isal_stripes
from benchmarks.peers.job import NotInstalled, require
from benchmarks.reference import require_equal
from benchmarks.report import Row, skipped_row, speed_row, throughput, time_row
from benchmarks.timing import in_turns
from planecode import Encoder
from planecode.algorithms.fields.base import Array

_SHAPES = (4, 2), (10, 4), (17, 3)
_TARGETS = {2**20: 0.95, 2**16: 0.7}  # by the size of a shard
_BUDGET = 0.3
_RUN_BYTES = 2**23  # of data in one timed run


def _code(data: int, parity: int) -> Encoder:
    return Encoder("reed-solomon", field=256, length=data + parity, dimension=data, systematic=True)


def _stripe(code: Encoder, size: int) -> list[bytes]:
    """Its parity comes from `encode`, which takes none of the ways that are timed."""
    words = code.encode(np.random.default_rng(size).integers(256, size=(size, code.k), dtype=np.uint8))
    return [shard.tobytes() for shard in words.T]


def _as_array(shards: Any) -> Array:
    return np.array([np.frombuffer(shard, np.uint8) for shard in shards])


def _size(size: int) -> str:
    return f"{size >> 20} MiB" if size >= 2**20 else f"{size >> 10} KiB"


def _repeated(call: Callable[[], Any], times: int) -> None:
    for _ in range(times):
        call()


def _beside_isal(code: Encoder, stripe: list[bytes], lost: int, budget: float, at_least: float | None) -> Row:
    """Encoding, if no shard is lost. Otherwise the first data shards are rebuilt."""
    k = code.k
    size = len(stripe[0])
    wanted = range(lost) if lost else range(k, code.n)
    task = f"rebuild {lost} of" if lost else "encode"
    work = f"{task} {k} + {code.n - k}, {_size(size)}"
    out = [bytearray(size) for _ in wanted]
    if lost:
        ours = partial(code.rebuild_shards, [None] * lost + stripe[lost:], None, out)
    else:
        ours = partial(code.encode_shards, stripe[:k], True, out)
    units: list[Any] = [None] * code.n
    units[lost : lost + k] = np.eye(k, dtype=np.uint8)
    stripes = max(_RUN_BYTES // (k * size), 1)
    try:
        job = isal_stripes(code.rebuild_shards(units, wanted), stripe[lost : lost + k], stripes)
    except NotInstalled as install:
        return skipped_row(work, "ISA-L", install, at_least)
    ours()
    times = in_turns({"ours": partial(_repeated, ours, stripes), "theirs": job.run}, budget)
    expected = _as_array(stripe[position] for position in wanted)
    require_equal(_as_array(out), expected, work)
    require_equal(job.read(job.run()), expected, f"ISA-L: {work}")
    speed, their_speed = (throughput(stripes * k * size / seconds) for seconds in times.values())
    return Row(work, speed, f"ISA-L {job.setting}", their_speed, times["theirs"] / times["ours"], at_least=at_least)


def _beside_zfec(code: Encoder, size: int, budget: float) -> Row:
    work = f"encode {code.k} + {code.n - code.k}, {_size(size)}"
    try:
        zfec = require("zfec", "zfec")
    except NotInstalled as install:
        return skipped_row(work, "zfec", install, 20)
    stripe = _stripe(code, size)
    data = stripe[: code.k]
    out = [bytearray(size) for _ in stripe[code.k :]]
    ours = partial(code.encode_shards, data, True, out)
    theirs = partial(zfec.Encoder(code.k, code.n).encode, tuple(data), tuple(range(code.k, code.n)))
    times = in_turns({"ours": ours, "theirs": theirs}, budget)
    require_equal(_as_array(out), _as_array(stripe[code.k :]), work)
    lost = len(out)  # zfec's is another code, so it is checked by decoding
    decoded = zfec.Decoder(code.k, code.n).decode(
        [*theirs(), *data[lost:]], [*range(code.k, code.n), *range(lost, code.k)]
    )
    require_equal(_as_array(decoded), _as_array(data), "zfec's decoding")
    return speed_row(work, times["ours"], "zfec", times["theirs"], 20)


def _corrupt_shards(code: Encoder, size: int, budget: float) -> Row:
    stripe = _stripe(code, size)
    received = list(stripe)
    for position in (2, 7):
        noise = np.random.default_rng(position).integers(1, 256, size, np.uint8)
        received[position] = (np.frombuffer(stripe[position], np.uint8) ^ noise).tobytes()
    message, corrupt = code.decode_shards(received)
    require_equal(message, _as_array(stripe[: code.k]), "the decoded shards")
    require_equal(np.array(corrupt), np.array([2, 7]), "the corrupt shards")
    encode = partial(code.encode_shards, stripe[: code.k], True, [bytearray(size) for _ in stripe[code.k :]])
    times = in_turns({"decode": partial(code.decode_shards, received), "encode": encode}, budget)
    work = f"`decode_shards` on {code.k} + {code.n - code.k}, {_size(size)}, two shards corrupt throughout"
    return time_row(work, times["decode"], "encoding them", times["encode"], 4)


def _two_threads(code: Encoder, size: int, budget: float) -> Row:
    """By the wall's clock, so it needs two idle cores."""
    work = f"encode {code.k} + {code.n - code.k}, {_size(size)}, two threads on two stripes"
    stripes = 16 * _RUN_BYTES // (code.k * size)
    jobs = []
    for _ in range(2):
        data = [os.urandom(size) for _ in range(code.k)]
        encode = partial(code.encode_shards, data, True, [bytearray(size) for _ in range(code.n - code.k)])
        jobs.append(partial(_repeated, encode, stripes))
    with ThreadPoolExecutor(2) as pool:
        runs: dict[str, Callable[[], Any]] = {
            "two": lambda: [future.result() for future in list(map(pool.submit, jobs))],
            "one": lambda: [job() for job in jobs],
        }
        times = in_turns(runs, 2 * budget, time.perf_counter)
    speed, alone = (throughput(2 * stripes * code.k * size / seconds) for seconds in times.values())
    return Row(work, speed, "one thread", alone, times["one"] / times["two"], at_least=1.8)


def storage(small: bool) -> Iterator[Row]:
    budget = 0.001 if small else _BUDGET
    for size, at_least in {2**16: None}.items() if small else _TARGETS.items():
        for data, parity in _SHAPES[:1] if small else _SHAPES:
            code = _code(data, parity)
            stripe = _stripe(code, size)
            for lost in (0, 1, parity):
                yield _beside_isal(code, stripe, lost, budget, at_least)
    code = _code(10, 4)
    yield _beside_isal(code, _stripe(code, 2**12), 0, budget, None)
    yield _beside_zfec(code, 2**12, budget)
    yield _corrupt_shards(code, 2**12 if small else 2**20, budget)
    yield _two_threads(code, 2**20, budget)
