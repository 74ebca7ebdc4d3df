"""What the planner asks of a precomputation, and how that gives up. Most codes need no more of reshaping than this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from planecode.algorithms.progress import Progress, ignore_progress, part_of

AMORTISED = 10_000  # messages that a precomputation is taken to serve


class Unbalanced(ArithmeticError):
    """The reshapers are wider than the caller can use."""


@dataclass(frozen=True)
class Options:
    sequence: Sequence[int] | None = None  # the paper's steps, with minimal reshapers
    patience: float = inf  # raise `Unbalanced` for a reshaper of more than about this many times its bound
    progress: Progress = ignore_progress
    held_back: Callable[[str], None] = lambda cause: None  # told why the steps are not quasi-linear

    def share(self, start: float, stop: float) -> "Options":
        """For a part of the work."""
        return replace(self, progress=part_of(self.progress, start, stop))
