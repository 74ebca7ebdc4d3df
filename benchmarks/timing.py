"""How a time is taken."""

import gc
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Key = TypeVar("Key")
Clock = Callable[[], float]

_SAMPLE_SECONDS = 1e-3  # shorter calls are timed several at a time
_LONG_SECONDS = 5.0  # a call this long is run once
_LEAST_SAMPLES = 3


def timed(run: Callable[[], Any], clock: Clock = time.process_time) -> tuple[Any, float]:
    started = clock()
    return run(), clock() - started


def measure(run: Callable[[], Any], budget: float = 1.0, clock: Clock = time.process_time) -> tuple[Any, float]:
    """A result, and the best time of the repeats that fit in `budget` seconds. The garbage collector is off."""
    gc.disable()
    try:
        result, best = timed(run, clock)
        if best > _LONG_SECONDS:
            return result, best
        deadline, samples = clock() + budget, 0
        while samples < _LEAST_SAMPLES or clock() < deadline:
            calls, started = int(_SAMPLE_SECONDS / max(best, 1e-6)) + 1, clock()
            for _ in range(calls):
                run()
            best, samples = min(best, (clock() - started) / calls), samples + 1
        return result, best
    finally:
        gc.enable()


def best_seconds(run: Callable[[], Any], budget: float = 1.0, clock: Clock = time.process_time) -> float:
    return measure(run, budget, clock)[1]


def race(runs: Mapping[Key, Callable[[], Any]], budget: float = 0.1) -> dict[Key, float]:
    """Best times, with the close contenders taken in turns, so that a slow spell of the machine favours none."""
    times = {name: best_seconds(run, budget / 3) for name, run in runs.items()}
    close = [name for name in runs if times[name] < min(2 * min(times.values()), budget)]
    for name in 2 * close:
        times[name] = min(times[name], best_seconds(runs[name], budget / 3))
    return times
