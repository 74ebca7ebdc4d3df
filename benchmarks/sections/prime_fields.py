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
from benchmarks.timing import in_turns, timed
from benchmarks.workloads import PRIME_31, PRIME_61, Race, Workload, composition, random_points
from planecode.algorithms.fields.base import Array
from planecode.algorithms.footprint import footprint

Peer = Callable[[Any, Array], Job]

_BUDGET = 5.0
_SLOW_SECONDS = 3  # a peer this slow is run once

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


def race(workload: Workload, peer: Peer, budget: float = _BUDGET) -> Race:
    """A peer against `auto`, once its output has proved equal. Sections share the figures."""
    if peer not in workload.races:
        job, encode = peer(*workload.peer_input()), partial(workload.encoder().encode, workload.messages(1))
        result, first = timed(job.run)
        require_equal(encode()[0], job.read(result), f"{workload.name}, {peer}")
        slow = first > _SLOW_SECONDS
        times = in_turns({"ours": encode} | ({} if slow else {"theirs": job.run}), min(budget, 1) if slow else budget)
        workload.races[peer] = Race(first if slow else times["theirs"], times["ours"], job.setting)
    return workload.races[peer]


def _against_peers(workload: Workload, peers: Mapping[str, Peer], small: bool) -> Iterator[Row]:
    """The target is set against the fastest peer, so it stays open if any is missing."""
    races, work = {}, f"{workload.name} (`{workload.code().describe()['strategy']}`)"
    for name, peer in peers.items():
        try:
            races[name] = race(workload, peer, 0.1 if small else _BUDGET)
        except NotInstalled as install:
            yield skipped_row(work, name, install, at_least=20)
    target = 20 if len(races) == len(peers) else None
    for rank, name in enumerate(sorted(races, key=lambda name: races[name].lead)):
        theirs, ours, setting = races[name]
        yield speed_row(work, ours, f"{name} ({setting})" if setting else name, theirs, None if rank else target)


def _precomputation(workload: Workload) -> Iterator[Row]:
    (code, seconds), fastest = workload.precomputed(), min(run.theirs for run in workload.races.values())
    yield time_row("its precomputation", seconds, "one run of the fastest peer", fastest, at_most=100)
    yield memory_row("its loaded plan", footprint(code), "the allowance", 256 << 20, at_most=1)


def evaluation(small: bool) -> Iterator[Row]:
    n = 1024 if small else 65536
    for p in (PRIME_31, PRIME_61):
        yield from _against_peers(random_points(p, n), EVALUATION_PEERS, small)
        yield from _precomputation(random_points(p, n))
    workload, side = random_points(PRIME_31, n), isqrt(n)
    message, yardstick = workload.messages(1), f"three float64 products, {n:,} × {side} × {side}"
    require_equal(workload.code(strategy="reshape").encode(message), workload.code().encode(message), workload.name)
    encode = partial(workload.encoder(strategy="reshape").encode, message)
    ours, theirs = in_turns({"ours": encode, "theirs": three_products(n, side).run}, 1).values()
    yield speed_row(f"{workload.name}, forced to `reshape`", ours, yardstick, theirs, at_least=5)


def modular_composition(small: bool) -> Iterator[Row]:
    for p in (PRIME_31, PRIME_61):
        workload = composition(p, 1024 if small else 65536, True)
        yield from _against_peers(workload, BIVARIATE_PEERS, small)
        yield from _precomputation(workload)
    yield from _against_peers(composition(PRIME_31, 1024 if small else 16384, False), UNIVARIATE_PEERS, small)


def interpolation(small: bool) -> Iterator[Row]:
    n = 1024 if small else 16384
    for p in (PRIME_31, PRIME_61):
        workload, y_degree = random_points(p, n), isqrt(n) - 1
        code, (values,) = workload.encoder(interpolation_y_degree=y_degree), workload.messages(1)
        interpolate, evaluate = partial(code.interpolate, values), partial(workload.encoder().encode, values[None])
        check_by_horner(code.description["field"], interpolate(), code.points(), values, "the interpolant")
        seconds, evaluation = in_turns({"interpolate": interpolate, "evaluate": evaluate}, 1).values()
        work = f"interpolation with y-degree {y_degree}"
        yield time_row(work, seconds, f"evaluation at {workload.name}", evaluation, at_most=4)
