"""Systematic codes on shards, against Leopard's Reed–Solomon code of the same size. Speeds are in bytes of message.

Both sides are given the same lists of bytes, take turns, and count at the length of shard that suits them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from benchmarks.peers.job import Job, NotInstalled
from benchmarks.peers.leopard import leopard_parity, leopard_recovery
from benchmarks.reference import require_equal
from benchmarks.report import Row, skipped_row, throughput
from benchmarks.timing import in_turns
from planecode import Encoder
from planecode.algorithms.fields.base import Array

_PEER = "reed-solomon-leopard"
_BUDGET = 0.3
Rivalry = Callable[[Encoder, Array], tuple[Callable[[], Any], Job]]  # from the bytes of the message's shards


def _listed(shards: Array) -> list[bytes]:
    return [shard.tobytes() for shard in shards]


def _encoding(code: Encoder, message: Array) -> tuple[Callable[[], Any], Job]:
    shards = _listed(message)
    ours = partial(code.encode_shards, shards, parity_only=True)
    word = code.encode(message.view(code.dtype)[:, -1])  # one word alone takes no program for shards
    require_equal(np.delete(word, code.information_set()), ours()[:, -1], "the parity of the last column")
    return ours, leopard_parity(shards, code.n - code.k)


def _recovery(code: Encoder, message: Array) -> tuple[Callable[[], Any], Job]:
    """As many shards of the message are lost, at random, as there is parity."""
    shards, count = _listed(message), code.n - code.k
    lost = set(np.random.default_rng(0).choice(code.k, count, replace=False).tolist())
    left = [None if position in lost else shard for position, shard in enumerate(_listed(code.encode_shards(shards)))]
    ours = partial(code.recover_shards, left)
    require_equal(message, ours().view(np.uint8), "the recovered shards")
    return ours, leopard_recovery(shards, leopard_parity(shards, count).run(), sorted(lost))


def _row(work: str, code: Encoder, rivalry: Rivalry, lengths: Sequence[int], at_least: float | None = None) -> Row:
    speeds: dict[str, list[tuple[float, int]]] = {"ours": [], "theirs": []}
    for length in lengths:
        message = np.random.default_rng(length).integers(min(code.order, 256), size=(code.k, length), dtype=np.uint8)
        try:
            ours, job = rivalry(code, message)
        except NotInstalled as install:
            return skipped_row(work, _PEER, install, at_least)
        require_equal(message, job.read(job.run()), f"{_PEER}, on shards of {length} bytes")
        for side, seconds in in_turns({"ours": ours, "theirs": job.run}, _BUDGET).items():
            speeds[side].append((message.size / seconds, length))
    (speed, length), (their_speed, their_length) = max(speeds["ours"]), max(speeds["theirs"])
    work, peer = f"{work} (shards of {length:,} bytes)", f"{_PEER} ({job.setting}, shards of {their_length:,} bytes)"
    return Row(work, throughput(speed), peer, throughput(their_speed), speed / their_speed, at_least=at_least)


def shard_rows(small: bool) -> Iterator[Row]:
    order, k = (16, 32) if small else (256, 2048)
    curve = Encoder("hermitian", field=order, dimension=k, systematic=True)
    work = f"parity of systematic Hermitian [{curve.n}, {k}], GF({order}), by `encode_shards`"
    yield _row(work, curve, _encoding, (64,) if small else (256, 1024, 4096, 16384), 1)
    for k, count, lengths in (
        [(20, 4, (128,))] if small else [(2000, 200, (1024, 4096, 16384)), (32768, 3277, (512, 2048))]
    ):
        code = Encoder("reed-solomon", field=2**16, length=k + count, dimension=k, systematic=True)
        name = f"Reed–Solomon [{code.n}, {k}], GF(65536)"
        yield _row(f"parity of {name}, by `encode_shards`", code, _encoding, lengths)
        yield _row(f"{count:,} lost shards of {name}, by `recover_shards`", code, _recovery, lengths)
