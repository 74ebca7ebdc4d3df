"""Errors and erasures on curves, and erasures at arbitrary points, through `Encoder`."""

from collections.abc import Callable, Iterator
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.peers.job import NotInstalled
from benchmarks.peers.libfec import libfec_seconds
from benchmarks.reference import require_equal
from benchmarks.report import Row, skipped_row, speed_row, time_row
from benchmarks.timing import best_seconds, measure
from benchmarks.workloads import PRIME_31, PRIME_61, Workload, field_name, hermitian, random_points
from planecode import Encoder
from planecode.algorithms.decoders.curves.decoders import KeyEquationDecoder, VotingDecoder
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.fields import make_field

_BUDGET = 0.5


class _Trial:
    """Each run damages the words afresh, so no pattern's solver comes from the cache."""

    def __init__(self, workload: Workload, count: int = 1) -> None:
        body, registration = dict(workload.body), workload.registration()
        self.encoder, self.field = Encoder(body.pop("kind"), **body), registration.field
        self.name, self.messages = workload.name + f", batch {count:,}" * (count > 1), workload.messages(count)
        self.words, self.rng = self.encoder.encode(self.messages), np.random.default_rng(2)
        self.distance = registration.family.designed_distance() or 0
        self.radius = (self.distance - 1) // 2

    def _decode(self, errors: int, erasures: int) -> Array:
        if not errors:
            return self.encoder.decode(self.words)
        positions = self.rng.choice(self.words.shape[1], errors + erasures, replace=False)
        words, wrong = self.words.copy(), positions[:errors]
        noise = self.field.array(self.rng.integers(1, self.field.order, (len(words), errors)))
        words[:, wrong] = self.field.add(self.field.array(words[:, wrong]), noise)
        return self.encoder.decode(words, positions[errors:] if erasures else None)

    def _recover(self, erasures: int) -> Array:
        erased = self.rng.permutation(self.words.shape[1]) < erasures
        return self.encoder.recover(self.words * ~erased, erased)

    def _seconds(self, run: Callable[[], Array]) -> float:
        found, seconds = measure(run, _BUDGET)
        require_equal(found, self.messages, self.name)
        return seconds

    def _row(self, damage: str, run: Callable[[], Array], at_most: float | None = None) -> Row:
        seconds, encoding = self._seconds(run), best_seconds(partial(self.encoder.encode, self.messages), _BUDGET)
        return time_row(f"{self.name}, {damage}", seconds, "its encoding", encoding, at_most)

    def decoding(self, errors: int, erasures: int = 0, note: str = "") -> Row:
        damage = (f"{errors:,}" if errors else "no") + " errors" + f" and {erasures:,} erasures" * (erasures > 0)
        return self._row(damage + note, partial(self._decode, errors, erasures), None if errors else 4)

    def recovery(self, erasures: int) -> Row:
        return self._row(f"{erasures:,} erasures", partial(self._recover, erasures))

    def against_libfec(self) -> Row:
        n, k = self.words.shape[1], self.messages.shape[1]
        work, peer = f"{self.name}, {self.radius:,} errors", f"libfec on ({n - 1}, {k - 1})"
        try:
            theirs = libfec_seconds(make_field(n), n - 1, k - 1, self.radius)
        except NotInstalled as install:
            return skipped_row(work, peer, install, 10)
        return speed_row(work, self._seconds(partial(self._decode, self.radius, 0)), peer, theirs, 10)


def _elliptic(n: int) -> Workload:
    body = {"kind": "curve", "field": PRIME_61, "equation": "y^2 = x^3 + 7", "length": n, "dimension": n // 2}
    return Workload(f"elliptic [{n}, {n // 2}], {field_name(PRIME_61)}", body)


def _scattered(side: int) -> Workload:
    """Of rate 1/2."""
    body = random_points(PRIME_31, 2 * side**2).body | {"x_degree": side - 1, "y_degree": side - 1}
    return Workload(f"{2 * side**2:,} random points, {side} × {side}, {field_name(PRIME_31)}", body)


def curve_decoding(small: bool) -> Iterator[Row]:
    headline = hermitian(16 if small else 256)
    trial = _Trial(headline)
    yield trial.against_libfec()
    yield trial.decoding(trial.radius)
    with patch.object(KeyEquationDecoder, "correct", return_value=None):
        yield trial.decoding(trial.radius, note=", by voting")
        with patch.object(VotingDecoder, "sure_weight", return_value=-1):
            yield trial.decoding(trial.radius, note=", by voting on every coefficient")
    yield trial.decoding(trial.radius // 2, trial.radius)
    yield trial.recovery(trial.distance - 1)
    batch = _Trial(headline, 256)
    yield batch.decoding(0)
    yield batch.recovery(batch.distance - 1)
    longer = (
        (hermitian(9), _elliptic(64)) if small else (hermitian(1024), hermitian(4096), hermitian(289), _elliptic(2**16))
    )
    for trial in map(_Trial, longer):
        yield trial.decoding(trial.radius)
        yield trial.decoding(trial.radius // 100 + 1)
        yield trial.recovery(trial.distance - 1)
    side = 8 if small else 128
    yield _Trial(_scattered(side)).recovery(side**2 - 8)
