"""How well `auto` chooses, and how the quasi-linear strategies grow."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from math import isqrt

from benchmarks.reference import require_equal
from benchmarks.report import Row, memory_row, time_row
from benchmarks.timing import in_turns, timed
from benchmarks.workloads import PRIME_31, Workload, composition, fibred_points, hermitian, product, random_points
from planecode.algorithms.errors import LimitError
from planecode.algorithms.footprint import footprint

_BATCH = 256
_BATCH_SYMBOLS = 2**21  # longer codes take smaller batches
_AFFORDABLE_SECONDS = 3
_HOPELESS_RATIO = 3


def lengths(first: int, last: int) -> list[int]:
    """Each is four times the one before."""
    return [first << shift for shift in range(0, (last // first).bit_length(), 2)]


def _hopeless(workload: Workload, strategy: str, batch: int) -> str | None:
    """Why a forced strategy is not built. One that is cheap to try is tried, whatever the planner thinks of it."""
    try:
        forced = workload.registration(strategy=strategy).estimate
    except LimitError:
        return "past the limits"
    ratio = forced.encode_seconds / workload.registration().estimate.encode_seconds
    if ratio > _HOPELESS_RATIO and forced.seconds + batch * forced.encode_seconds > _AFFORDABLE_SECONDS:
        return f"predicted {ratio:,.0f}× slower"
    return None


def _auto_rows(workload: Workload) -> Iterator[Row]:
    registration = workload.registration()
    batch = min(_BATCH, _BATCH_SYMBOLS // registration.family.expected_length)
    offered = registration.family.strategies[1:]
    left_out = {name: why for name in offered if (why := _hopeless(workload, name, batch))}
    codes = {name: workload.code(strategy=name) for name in ("auto", *offered) if name not in left_out}
    omissions = "".join(f"; left out `{name}`, {why}" for name, why in left_out.items())
    for count in (1, batch):
        messages = workload.messages(count)
        words = codes["auto"].encode(messages)
        runs, first = {name: partial(code.encode, messages) for name, code in codes.items()}, {}
        for name, run in runs.items():
            theirs, first[name] = timed(run)
            require_equal(words, theirs, f"{name} on {workload.name}")
        # A first time is rough, but enough to spare the repeats of a strategy that is both slow and far behind.
        cutoff = max(_HOPELESS_RATIO * first["auto"], min(first[name] for name in runs if name != "auto"), 0.05)
        times = in_turns({name: run for name, run in runs.items() if first[name] <= cutoff}, 0.15)
        ours, best = times.pop("auto"), min(times, key=times.__getitem__)
        work = f"{workload.name} (`{codes['auto'].describe()['strategy']}`)" if count == 1 else f"a batch of {count}"
        yield time_row(work, ours, f"`{best}`{omissions if count == 1 else ''}", times[best], at_most=1.25)


def auto(small: bool) -> Iterator[Row]:
    sizes = lengths(64, 256 if small else 65536)
    for workload in (
        *(random_points(PRIME_31, n) for n in sizes),
        *(composition(PRIME_31, n, True) for n in sizes),
        *(product(PRIME_31, isqrt(n)) for n in sizes),
        *(hermitian(order) for order in ((16,) if small else (16, 64, 256, 1024))),
    ):
        yield from _auto_rows(workload)


def growth(small: bool) -> Iterator[Row]:
    sizes = lengths(64, 1024 if small else 262144)
    for strategy, workloads in (
        ("reshape", [random_points(PRIME_31, n) for n in sizes]),
        ("fibre", [product(PRIME_31, isqrt(n)) for n in sizes]),
        ("fibre", [fibred_points(PRIME_31, n, 2, n // 4, 2) for n in sizes]),  # shaped like an elliptic-curve code
    ):
        codes = {workload: workload.code(strategy=strategy) for workload in workloads}
        times = in_turns({workload: partial(code.encode, workload.messages(1)) for workload, code in codes.items()}, 1)
        memory = {workload: footprint(code) for workload, code in codes.items()}
        for before, after in pairwise(workloads):
            yield time_row(f"`{strategy}`, {after.name}", times[after], "a quarter the size", times[before], at_most=6)
            yield memory_row("its loaded plan", memory[after], "a quarter the size", memory[before], at_most=5)
