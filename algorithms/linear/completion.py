"""The interface of completions. A completion gives a codeword's symbols at wanted positions from those at known ones.

Systematic encoding, the recovery of erased symbols and the repair of shards are its cases.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.linear.elimination import in_chunks
from planecode.algorithms.progress import Progress

Built = TypeVar("Built", covariant=True)


@dataclass(frozen=True, eq=False)
class Task:
    """What is to be completed, and how much of it."""

    erased: Array  # a boolean for each position: its symbol is not known
    wanted: Array | None  # rising positions among the erased ones. None asks for the coefficients.
    words: int = 1  # in one call
    calls: float = 1.0  # that are expected
    as_shards: bool = False  # whether the symbols lie position by position, and not word by word


@dataclass(frozen=True)
class Offer(Generic[Built]):
    """What a method would build, and at what price."""

    dimension: int  # as the limit on dense solves counts it
    seconds: float  # to build, roughly
    build: Callable[[], Built]
    each: float = 0.0  # seconds for a word. A solver counts only what passes a few encodings.
    build_reporting: Callable[[Progress], Built] | None = None  # `build`, for one that can take long
    memory: float = 0.0  # bytes that the build takes, where that is far more than a word does
    name: str = ""  # offers of one name for the same positions build the same


class Solver(Protocol):
    """From (r, len(positions)) symbols to the (r, k) coefficients of a codeword that has them, if any has."""

    positions: Array
    is_unique: bool

    def __call__(self, values: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class OnWords:
    """A solver that takes (r, n) words."""

    solver: Solver

    def __call__(self, words: Array) -> Array:
        return self.solver(words.take(self.solver.positions, axis=1))


class Completion(ABC):
    """From the (r, len(positions)) symbols at `positions` to those at `wanted`. Threads may share it."""

    positions: Array
    wanted: Array
    is_unique = True  # whether the known symbols determine the message
    limb_map: LimbMap | None = None  # `whole_words`, if that can do without Python integers

    @abstractmethod
    def __call__(self, values: Array) -> Array: ...

    def whole_words(self, values: Array) -> Array:
        """The (r, n) codewords, where each position is either known or wanted."""
        return in_chunks(self._interleaved, values, len(self.positions) + len(self.wanted))

    def _interleaved(self, values: Array) -> Array:
        if self.positions[-1] < self.wanted[0]:
            return np.concatenate([values, self(values)], axis=1)
        words = np.empty((len(values), len(self.positions) + len(self.wanted)), values.dtype)
        words[:, self.positions] = values
        words[:, self.wanted] = self(values)
        return words


class CompletionMethod:
    """One method, for one code. Making it costs nothing, and so does an offer. It has one sort of offer or both."""

    def offer(self, erased: Array) -> Offer[Solver] | None:
        """To find the coefficients. The encoder then gives whichever symbols are wanted."""
        return None

    def direct_offers(self, task: Task) -> Iterable[Offer[Completion]]:
        """To give the wanted symbols with no coefficients between. For shards, each must be a `ShardCompletion`."""
        return ()

    def on_limbs(self, erased: Array, wanted: Array | None) -> LimbMap | None:
        """From all symbols that are not erased, at least k, to those wanted, with no Python integers even to build it.

        Where `wanted` is None, the first k outputs are the coefficients.
        """
        return None
