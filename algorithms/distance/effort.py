"""What a search may spend, what it has established so far, and how its tasks share the threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from math import inf
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from planecode.algorithms.errors import LimitError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.prices import REFERENCE
from planecode.algorithms.progress import Progress, ignore_progress

Result = TypeVar("Result")
# The units of every estimate here, in seconds. They are the reference CPU's, so a search takes one course everywhere.
STEP = REFERENCE.word_product / 1e9  # a few instructions on a machine word
CALL = REFERENCE.call / 1e9  # one operation on tiny arrays
_SHARED_SECONDS = 0.005  # work that is done before any thread is started


def _ignore_bounds(lower: int, upper: int) -> None:
    """For callers that show none."""


@dataclass(frozen=True)
class Effort:
    """Both callbacks are called often, on the caller's thread. What they raise ends the search, as Ctrl-C does."""

    seconds: float = inf  # the longest that it may take, as estimated
    threads: int = 1
    progress: Progress = ignore_progress
    show_bounds: Callable[[int, int], None] = _ignore_bounds  # on the minimum distance


class SearchTooLong(LimitError):
    """`seconds` is the estimate. For a distance, `bounds` are the least and the greatest that it can still be."""

    def __init__(self, what: str, seconds: float, bounds: tuple[int, int] | None = None) -> None:
        time = f"an estimated {seconds:,.1f} s" if seconds < 1e7 else f"an estimated {seconds / 31_557_600:.2g} years"
        known = f" (it is at least {bounds[0]:,} and at most {bounds[1]:,})" if bounds else ""
        super().__init__(f"finding {what}{known} takes {time if seconds < inf else 'too long to estimate'}")
        self.seconds = seconds
        self.bounds = bounds


class Bounds:
    """No codeword but zero is lighter than `lower`, `word` weighs `upper`, and `divisor` divides every weight."""

    def __init__(self, word: Array, lower: int, divisor: int) -> None:
        self.word = word
        self.upper = int(np.count_nonzero(word))
        self.divisor = divisor
        self.lower = 0
        self.raise_lower(lower)

    @property
    def is_closed(self) -> bool:
        return self.lower >= self.upper

    def offer(self, word: Array) -> None:
        weight = int(np.count_nonzero(word))
        if weight < self.upper:
            self.word = word
            self.upper = weight

    def raise_lower(self, weight: int) -> None:
        """Every lighter codeword, or one that is no heavier, has been offered."""
        self.lower = min(self.upper, max(self.lower, -(-weight // self.divisor) * self.divisor))


class Proof(Protocol):
    """A way to raise the lower bound on a code's distance."""

    def seconds(self, bounds: Bounds, target: int) -> float:
        """Roughly, on one thread, to raise it to `target`. Endless if it cannot."""

    def prove(self, bounds: Bounds, target: int, threads: int) -> Iterator[float]:
        """Raises it to `target`, or until the bounds meet. It yields the estimated seconds of each piece of work."""


class Task(NamedTuple, Generic[Result]):
    seconds: float  # roughly; short enough that an interruption can wait for it
    run: Callable[[], Result]


def in_order(tasks: Iterable[Task[Result]], threads: int) -> Iterator[tuple[float, Result]]:
    """Each task's seconds and result. The order is the tasks' own, so an answer does not depend on the threads."""
    tasks = iter(tasks)
    spent = 0.0
    for task in tasks:
        yield task.seconds, task.run()
        spent += task.seconds
        if threads > 1 and spent > _SHARED_SECONDS:
            yield from _on_threads(tasks, threads)


def _on_threads(tasks: Iterator[Task[Result]], threads: int) -> Iterator[tuple[float, Result]]:
    pool = ThreadPoolExecutor(threads, "search")
    started: deque[tuple[float, Future[Result]]] = deque()
    try:
        for task in tasks:
            started.append((task.seconds, pool.submit(task.run)))
            if len(started) > 3 * threads:
                seconds, future = started.popleft()
                yield seconds, future.result()
        for seconds, future in started:
            yield seconds, future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def as_float(count: int) -> float:
    """Endless for a count that no float holds."""
    return float(count) if count.bit_length() < 1000 else inf
