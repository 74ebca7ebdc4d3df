"""The interface that all decoders share. None is trusted: what it finds is encoded again and compared."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress


@dataclass(frozen=True, eq=False)
class Received:
    """Words to correct. What stands at an erased position is any element."""

    words: Array  # (r, n)
    erased: Array  # booleans: (r, n), or (1, n) for a pattern that all share
    radii: Array  # (r,): the most errors that each may have. Below zero only if `beyond`.
    beyond: bool = False  # whether a codeword that is further off is welcome too

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, rows: Array | slice) -> "Received":
        erased = self.erased if len(self.erased) == 1 else self.erased[rows]
        return Received(self.words[rows], erased, self.radii[rows], self.beyond)

    def patterns(self) -> list[Array]:
        """The rows, in groups that are erased alike."""
        return [np.arange(len(self))] if len(self.erased) == 1 else alike(self.erased)


def is_shared(erased: Array) -> bool:
    """Whether all words are erased alike."""
    return not erased.strides[0] or bool((erased == erased[0]).all())


def alike(erased: Array) -> list[Array]:
    """The rows of (r, n) booleans, in groups of equal ones."""
    groups: dict[bytes, list[int]] = {}
    for row, pattern in enumerate(np.packbits(erased, axis=1)):
        groups.setdefault(pattern.tobytes(), []).append(row)
    return [np.array(rows) for rows in groups.values()]


class Guesses(NamedTuple):
    """At most one for each word, in whichever form the decoder has it. A guess may be wrong, or no codeword."""

    rows: Array  # rising: the words that have one
    coefficients: Array | None = None  # (len(rows), k)
    codewords: Array | None = None  # (len(rows), n); only for a code that has a `whole_solver`


class Decoder:
    """Making one costs nothing: it derives what it needs on first use. Threads share it.

    It corrects words, makes lists, or both, and gives None for what it does not do.
    """

    takes_any_patterns = False  # whether `correct` on a batch of many patterns beats a completion for each

    def correct(self, received: Received, progress: Progress) -> Guesses | None:
        """Guesses at the nearest codewords. A family's last decoder that corrects misses none within the radii."""
        return None

    def bound(self, form: Any) -> Callable[..., bool] | None:
        """A `BoundDecoder` for this `WordForm` (see `one_word`), if the code is small. It checks its own answers."""
        return None

    def correction_seconds(self, erasures: int, radius: int) -> float:
        """Roughly, for one word, so that a request can be refused or scheduled before it starts."""
        return 0.0

    def list_seconds(self, survivors: int, radius: int) -> float | None:
        """Roughly, for one word. None if it makes no lists, and an InputError for a radius that it cannot reach."""
        return None

    def list_obstacle(self, survivors: int, radius: int) -> str | None:
        """Why `list_seconds` is endless, if no higher limit would change that."""
        return None

    def shortlist(self, word: Array, erased: Array, radius: int, progress: Progress) -> Array | None:
        """Coefficients of shape (L, k), among which are those of every codeword within `radius` of one word."""
        return None
