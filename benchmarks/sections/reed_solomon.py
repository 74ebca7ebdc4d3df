"""Decoding Reed–Solomon codes, through the public `Encoder`."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.peers.galois_peers import galois_decoding
from benchmarks.peers.job import Job, NotInstalled
from benchmarks.peers.libfec import Libfec
from benchmarks.reference import require_equal
from benchmarks.report import Row, skipped_row, speed_row, time_row
from benchmarks.timing import in_turns, timed
from benchmarks.workloads import PRIME_61, Workload, cyclic_reed_solomon, reed_solomon, reed_solomon_on_roots
from planecode import Encoder
from planecode.algorithms.fields.base import Array

_BUDGET = 0.6
_PEER_WORDS = 256  # of a batch. Both peers take one word after the other, so more would only take longer.


class _Batch:
    """Codewords, and the same with as many random errors as the code corrects."""

    def __init__(self, workload: Workload, count: int) -> None:
        self.code, self.messages = Encoder(**workload.body), workload.messages(count)
        self.field, self.name = workload.registration().field, workload.name + f", batch {count:,}" * (count > 1)
        self.codewords, self.errors = self.code.encode(self.messages), (self.code.n - self.code.k) // 2
        self.words, rng = self.field.array(self.codewords).copy(), np.random.default_rng(2)
        wrong = np.arange(count)[:, None], rng.random(self.words.shape).argsort(axis=1)[:, : self.errors]
        offsets = self.field.array(rng.integers(1, self.field.order, (count, self.errors)))
        self.words[wrong] = self.field.add(self.words[wrong], offsets)

    def libfec(self, words: Array) -> Job:
        codec = Libfec(self.field, self.code.n, self.code.k)
        require_equal(codec.encode(self.messages[:1]), self.codewords[:1], "libfec's codeword")
        return codec.decoding(words)

    def against(self, name: str, peer: Callable[[Array], Job], at_least: float | None = None) -> Row:
        """Times are for one word."""
        work, count = f"{self.name}, {self.errors:,} errors", min(len(self.words), _PEER_WORDS)
        try:
            job = peer(self.words[:count])
        except NotInstalled as install:
            return skipped_row(work, name, install, at_least)
        result, first = timed(job.run)
        require_equal(job.read(result), self.messages[:count], f"{name}'s decoding")
        require_equal(self.code.decode(self.words), self.messages, work)
        runs = {"ours": partial(self.code.decode, self.words)}
        times = {"theirs": first} | in_turns(runs if count == 1 and first > 1 else runs | {"theirs": job.run}, _BUDGET)
        against = f"{name} {job.setting}".strip()
        return speed_row(work, times["ours"] / len(self.words), against, times["theirs"] / count, at_least)

    def in_encodings(self, damage: str, mend: Callable[[], Array], at_most: float | None = None) -> Row:
        require_equal(mend(), self.messages, work := f"{self.name}, {damage}")
        times = in_turns({"mend": mend, "encode": partial(self.code.encode, self.messages)}, _BUDGET)
        return time_row(work, times["mend"], "its encoding", times["encode"], at_most)

    def without_errors(self) -> Row:
        return self.in_encodings("no errors", partial(self.code.decode, self.codewords), at_most=4)

    def with_errors(self) -> Row:
        return self.in_encodings(f"{self.errors:,} errors", partial(self.code.decode, self.words))

    def with_erasures(self) -> Row:
        """Each run has a pattern of its own, so none finds its solver in the cache."""
        rng, n, count = np.random.default_rng(3), self.code.n, self.code.n - self.code.k
        return self.in_encodings(
            f"{count:,} erasures", lambda: self.code.recover(self.codewords, rng.permutation(n) < count)
        )


def reed_solomon_decoding(small: bool) -> Iterator[Row]:
    short = _Batch(cyclic_reed_solomon(16, 9) if small else cyclic_reed_solomon(256, 223), 100 if small else 4096)
    yield short.against("libfec", short.libfec, at_least=30)
    if not small:  # it compiles for a quarter of a minute
        yield short.against("galois", partial(galois_decoding, short.field.order, short.code.k))
    yield short.without_errors()
    long = _Batch(cyclic_reed_solomon(512, 255) if small else cyclic_reed_solomon(2**16, 32767), 1)
    yield long.against("libfec", long.libfec, at_least=200)
    yield long.without_errors()
    yield long.with_erasures()
    length = 64 if small else 2**16
    for workload in reed_solomon_on_roots(length), reed_solomon(PRIME_61, length):
        batch = _Batch(workload, 1)
        yield batch.with_errors()
        yield batch.with_erasures()
