"""Evaluation, composition and interpolation over prime fields, one message at a time."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from math import isqrt
from typing import Any

from benchmarks.peers import flint_peers
from benchmarks.peers.blas import blas_evaluation, three_products
from benchmarks.peers.job import Job, NotInstalled
from benchmarks.peers.ntl import ntl_compmod
from benchmarks.reference import check_by_horner, require_equal
from benchmarks.report import Row, memory_row, skipped_row, speed_row, time_row
from benchmarks.timing import best_seconds, measure
from benchmarks.workloads import PRIME_31, PRIME_61, Workload, composition, random_points
from planecode.algorithms.fields.base import Array
from planecode.algorithms.footprint import footprint

Peer = Callable[[Any, Array], Job]

EVALUATION_PEERS: dict[str, Peer] = {
    "exact BLAS": blas_evaluation,
    "Nüsken–Ziegler on python-flint": flint_peers.nuesken_ziegler_evaluation,
    "Horner on python-flint": flint_peers.row_by_row_horner,
}
BIVARIATE_PEERS: dict[str, Peer] = {"Nüsken–Ziegler on python-flint": flint_peers.nuesken_ziegler_composition}
UNIVARIATE_PEERS: dict[str, Peer] = {
    "NTL `CompMod`": ntl_compmod,
    "python-flint `compose_mod`": flint_peers.compose_mod,
}


def encode_seconds(workload: Workload, budget: float = 1.0, **options: Any) -> float:
    """Of one message."""
    code, message = workload.code(**options), workload.messages(1)
    return best_seconds(lambda: code.encode(message), budget)


def peer_seconds(workload: Workload, peer: Peer, budget: float = 1.0) -> tuple[float, str]:
    """Its time and its setting, once its output has proved equal to Planecode's. Sections share the figure."""
    if peer not in workload.peer_times:
        job = peer(*workload.peer_input())
        result, seconds = measure(job.run, budget)
        require_equal(workload.code().encode(workload.messages(1))[0], job.read(result), f"{workload.name}, {peer}")
        workload.peer_times[peer] = seconds, job.setting
    return workload.peer_times[peer]


def _against_peers(workload: Workload, peers: Mapping[str, Peer]) -> Iterator[Row]:
    """The target is set against the fastest peer, so it stays open if any is missing."""
    times, work = {}, f"{workload.name} (`{workload.code().describe()['strategy']}`)"
    for name, peer in peers.items():
        try:
            seconds, setting = peer_seconds(workload, peer)
            times[f"{name} ({setting})" if setting else name] = seconds
        except NotInstalled as install:
            yield skipped_row(work, name, install, at_least=20)
    ours, target = encode_seconds(workload), 20 if len(times) == len(peers) else None
    for rank, name in enumerate(sorted(times, key=times.__getitem__)):
        yield speed_row(work, ours, name, times[name], None if rank else target)


def _precomputation(workload: Workload) -> Iterator[Row]:
    (code, seconds), (fastest, _) = workload.precomputed(), min(workload.peer_times.values())
    yield time_row("its precomputation", seconds, "one run of the fastest peer", fastest, at_most=100)
    yield memory_row("its loaded plan", footprint(code), "the allowance", 256 << 20, at_most=1)


def evaluation(small: bool) -> Iterator[Row]:
    n = 1024 if small else 65536
    for p in (PRIME_31, PRIME_61):
        yield from _against_peers(random_points(p, n), EVALUATION_PEERS)
        yield from _precomputation(random_points(p, n))
    workload, side = random_points(PRIME_31, n), isqrt(n)
    message, yardstick = workload.messages(1), f"three float64 products, {n:,} × {side} × {side}"
    require_equal(workload.code(strategy="reshape").encode(message), workload.code().encode(message), workload.name)
    ours, theirs = encode_seconds(workload, strategy="reshape"), best_seconds(three_products(n, side).run)
    yield speed_row(f"{workload.name}, forced to `reshape`", ours, yardstick, theirs, at_least=5)


def modular_composition(small: bool) -> Iterator[Row]:
    for p in (PRIME_31, PRIME_61):
        workload = composition(p, 1024 if small else 65536, True)
        yield from _against_peers(workload, BIVARIATE_PEERS)
        yield from _precomputation(workload)
    yield from _against_peers(composition(PRIME_31, 1024 if small else 16384, False), UNIVARIATE_PEERS)


def interpolation(small: bool) -> Iterator[Row]:
    n = 1024 if small else 16384
    for p in (PRIME_31, PRIME_61):
        workload, y_degree = random_points(p, n), isqrt(n) - 1
        code, (values,) = workload.code(interpolation_y_degree=y_degree), workload.messages(1)
        rows, seconds = measure(partial(code.interpolate, values))
        check_by_horner(code.describe()["field"], rows, code.points(), values, "the interpolant")
        work = f"interpolation with y-degree {y_degree}"
        yield time_row(work, seconds, f"evaluation at {workload.name}", encode_seconds(workload), at_most=4)
