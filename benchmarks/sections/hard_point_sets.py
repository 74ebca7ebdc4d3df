"""Where the precomputation is under strain: on one long fibre, and on a million points."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import isqrt
from pathlib import Path

import numpy as np

from benchmarks.reference import check_by_horner
from benchmarks.report import Row, memory_row, time_row
from benchmarks.timing import in_turns
from benchmarks.workloads import PRIME_31, Workload, random_points
from planecode.algorithms.limits import DEFAULT_LIMITS


def _sharing(n: int, count: int, axis: int) -> Workload:
    """Random points with distinct coordinates, but for `count` that share one."""
    rng = np.random.default_rng(n)
    points = np.stack([rng.choice(PRIME_31, n, replace=False) for _ in "xy"], axis=1).astype(np.uint64)
    points[:count, axis] = points[0, axis]
    name = f"{count} share {'a y' if axis else 'an x'}" if count > 1 else "none share a coordinate"
    body = {"kind": "points", "field": PRIME_31, "points": points, "x_degree": 0, "y_degree": 0}
    return Workload(name, body | {"interpolation_y_degree": isqrt(n) - 1})


def long_fibres(small: bool) -> Iterator[Row]:
    n = 1024 if small else 16384
    side, values = isqrt(n), np.random.default_rng(1).integers(PRIME_31, size=n, dtype=np.uint64)
    _sharing(1024, 3, 0).precomputed()  # loads the kernels
    distinct = _sharing(n, 1, 0)
    plain, plain_seconds = distinct.precomputed()
    for workload in (_sharing(n, side // 4, 0), _sharing(n, side, 0), _sharing(n, 2 * side, 1)):
        code, seconds = workload.precomputed()
        check_by_horner(code.describe()["field"], code.interpolate(values), code.points(), values, "the interpolant")
        ours, theirs = in_turns({each: partial(each.interpolate, values) for each in (code, plain)}, 1).values()
        work = f"interpolation on {n:,} points, of which {workload.name}"
        yield time_row(f"{work}: precomputation", seconds, distinct.name, plain_seconds, at_most=4)
        yield time_row(f"{work}: one call", ours, distinct.name, theirs, at_most=4)


def _peak_bytes() -> int:
    """Linux's `ru_maxrss` would count the parent's peak too."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _large_job(n: int) -> list[Row]:
    random_points(PRIME_31, 4000).code()  # loads the kernels
    large, base = random_points(PRIME_31, n), random_points(PRIME_31, n // 16)
    before = _peak_bytes()
    estimate, (code, seconds) = large.registration().estimate, large.precomputed()
    peak = _peak_bytes()
    ours, theirs = partial(code.encode, large.messages(1)), partial(base.code().encode, base.messages(1))
    ours, theirs = in_turns({"large": ours, "base": theirs}, 3 if n > 2**16 else 0.1).values()
    return [
        time_row(f"evaluation at {large.name}", ours, base.name, theirs, at_most=36),
        memory_row("its precomputation", peak, "the default limit", DEFAULT_LIMITS.max_precompute_bytes, at_most=1),
        memory_row(
            "its precomputation, less what the process had", peak - before, "the estimate", estimate.bytes, at_most=3
        ),
        time_row("its precomputation", seconds, "the estimate", estimate.seconds, at_most=3),
    ]


def million_points(small: bool) -> Iterator[Row]:
    """In a process of its own, whose peak of memory is the job's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield from pool.submit(_large_job, 2**12 if small else 2**20).result()
