"""What a search may spend, what it has established so far, and how its pieces of work share the threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from planecode.algorithms.errors import LimitError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.prices import REFERENCE
from planecode.algorithms.limits import Limits
from planecode.algorithms.progress import Progress, ignore_progress

Result = TypeVar("Result")
# The units of every estimate here, in seconds. They are the reference CPU's, so a search takes one course everywhere.
STEP = REFERENCE.word_product / 1e9  # a few instructions on a machine word
CALL = REFERENCE.call / 1e9  # one operation on tiny arrays
_YEAR_SECONDS = 31_557_600
_SHARED_SECONDS = 0.005  # work that is done before any thread is started


def ignore_bounds(lower: int, upper: int) -> None:
    """For callers that show none."""


@dataclass(frozen=True)
class Budget:
    """Both callbacks are called often, on the caller's thread. What they raise ends the search, as Ctrl-C does."""

    seconds: float = inf  # the longest that it may take, as estimated
    threads: int = 1
    progress: Progress = ignore_progress
    show_bounds: Callable[[int, int], None] = ignore_bounds  # on the minimum distance
    deadline: float = inf  # by `time.monotonic`, for a caller that cannot wait if the estimate was too low


UNLIMITED = Budget()


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return "longer than was estimated"
    if seconds < 10 * _YEAR_SECONDS:
        return f"an estimated {seconds:,.{0 if seconds > 10 else 2}f} s"
    if seconds < 1e15 * _YEAR_SECONDS:
        return f"an estimated {float(f'{seconds / _YEAR_SECONDS:.2g}'):,.0f} years"
    return "more than 10^15 years"


class SearchTooLong(LimitError):
    """`seconds` is the estimate, or None at the deadline. `bounds` are what is known of a distance."""

    def __init__(self, what: str, seconds: float | None, bounds: tuple[int, int] | None = None) -> None:
        known = f" (it is at least {bounds[0]:,} and at most {bounds[1]:,})" if bounds else ""
        super().__init__(f"finding {what}{known} takes {_duration(seconds)}")
        self.seconds = seconds
        self.bounds = bounds


@contextmanager
def precomputation_budget(
    limits: Limits, threads: int, progress: Progress, show_bounds: Callable[[int, int], None] = ignore_bounds
) -> Iterator[Budget]:
    """For a job, and for a search in the caller's own process. A refusal then names the setting."""
    try:
        yield Budget(limits.max_precompute_seconds, threads, progress, show_bounds)
    except SearchTooLong as refusal:
        raise limits.exceeded("max_precompute_seconds", str(refusal)) from None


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


class Piece(NamedTuple, Generic[Result]):
    seconds: float  # roughly; short enough that an interruption can wait for it
    run: Callable[[], Result]


def in_order(pieces: Iterable[Piece[Result]], threads: int) -> Iterator[tuple[float, Result]]:
    """Each piece's seconds and result. The order is the pieces' own, so an answer does not depend on the threads."""
    pieces = iter(pieces)
    spent = 0.0
    for piece in pieces:
        yield piece.seconds, piece.run()
        spent += piece.seconds
        if threads > 1 and spent > _SHARED_SECONDS:
            yield from _on_threads(pieces, threads)


def _on_threads(pieces: Iterator[Piece[Result]], threads: int) -> Iterator[tuple[float, Result]]:
    from concurrent.futures import Future, ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads, "search")
    started: deque[tuple[float, Future[Result]]] = deque()
    try:
        for piece in pieces:
            started.append((piece.seconds, pool.submit(piece.run)))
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
