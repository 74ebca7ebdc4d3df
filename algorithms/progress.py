"""How long work tells its caller the share that is done, from 0 to 1."""

from collections.abc import Callable
from itertools import accumulate, pairwise

Progress = Callable[[float], None]


def ignore_progress(share: float) -> None:
    """For callers that show none."""


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """For a step that takes the whole from `start` to `stop`."""
    return lambda done: progress(start + done * (stop - start))


def in_phases(progress: Progress, *weights: float) -> list[Progress]:
    """For steps that follow each other, and share the whole by these weights."""
    ends = [0.0, *(done / sum(weights) for done in accumulate(weights))]
    return [part_of(progress, start, stop) for start, stop in pairwise(ends)]


def rising(progress: Progress) -> Progress:
    """For work that may start again by another method. The share then waits until that has caught up."""
    most = 0.0

    def report(done: float) -> None:
        nonlocal most
        progress(most := max(most, done))

    return report
