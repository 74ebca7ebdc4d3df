"""How a time is taken."""

import gc
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from math import inf
from typing import Any, TypeVar

Key = TypeVar("Key")
Clock = Callable[[], float]

_SAMPLE_SECONDS = 1e-3  # shorter calls are timed several at a time
_LONG_SECONDS = 5.0  # a call this long is run once
_LEAST_SAMPLES = 3
_TURNS = 6


def timed(run: Callable[[], Any], clock: Clock = time.process_time) -> tuple[Any, float]:
    started = clock()
    return run(), clock() - started


def _sample(run: Callable[[], Any], expected: float, clock: Clock) -> float:
    calls, started = int(_SAMPLE_SECONDS / max(expected, 1e-6)) + 1, clock()
    for _ in range(calls):
        run()
    return (clock() - started) / calls


@contextmanager
def _no_collections() -> Iterator[None]:
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_no_collections()
def measure(run: Callable[[], Any], budget: float = 1.0, clock: Clock = time.process_time) -> tuple[Any, float]:
    """A result, and the best time of the repeats that fit in `budget` seconds."""
    result, best = timed(run, clock)
    deadline, samples = clock() + budget, 0
    while best < _LONG_SECONDS and (samples < _LEAST_SAMPLES or clock() < deadline):
        best, samples = min(best, _sample(run, best, clock)), samples + 1
    return result, best


def best_seconds(run: Callable[[], Any], budget: float = 1.0, clock: Clock = time.process_time) -> float:
    return measure(run, budget, clock)[1]


@_no_collections()
def in_turns(
    runs: Mapping[Key, Callable[[], Any]], budget: float, clock: Clock = time.process_time
) -> dict[Key, float]:
    """Best times in about `budget` seconds each. They take turns, so that a slow spell of the machine favours none."""
    times = dict.fromkeys(runs, inf)
    for name in _TURNS * list(runs):
        deadline = clock() + budget / _TURNS
        while True:
            times[name] = min(times[name], _sample(runs[name], times[name], clock))
            if clock() > deadline:
                break
    return times
