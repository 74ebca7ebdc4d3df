"""A derived code's words as words of its parent, whose decoders and completions then serve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.codes.derived.steps import Step, sum_check
from planecode.algorithms.completions.planner import Completer
from planecode.algorithms.decoders.subfield import subfield_decoders
from planecode.algorithms.distance.of_code import UnstructuredDecoder
from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.subfields import Embedding, embedding
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import Completion, CompletionMethod, Offer, Solver, Task
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.progress import Progress


class Parent:
    """The code that a step was taken from. The step is neither `dual` nor `square`."""

    def __init__(self, code: LinearCode, step: Step) -> None:
        self.code = code
        self.step = step
        self.kept = np.delete(np.arange(code.length), step.positions)

    @cached_property
    def inside(self) -> Embedding | None:
        field = self.code.field
        return embedding(self.step.field_after(field), field) if self.step.name == "subfield" else None

    @cached_property
    def completer(self) -> Completer:
        return Completer(self.code)

    def lifted(self, words: Array) -> Array:
        """With zeros at the positions that were removed."""
        return self.inside.embed(words) if self.inside else self._spread(words, 0)

    def lifted_erasures(self, erased: Array) -> Array:
        return self._spread(erased, self.step.name == "puncture")

    def derived(self, codewords: Array) -> Array:
        """What the step makes of the parent's codewords. One that it discards gives any word."""
        if self.inside:
            return self.inside.restrict(codewords)[0]
        if self.step.name == "extend":
            return np.concatenate([codewords, sum_check(self.code.field, codewords)], axis=1)
        return codewords.take(self.kept, axis=1)

    def decoders(self, child: LinearCode) -> list[Decoder]:
        parent = self.code
        if child.distance is None or parent.best_distance is None:
            return []
        if self.inside and parent.best_distance == parent.distance:  # these make lists too
            return subfield_decoders(child, self.inside, parent, parent.decoders())
        reaching = [(decoder, parent.distance) for decoder in parent.decoders()] if parent.distance else []
        if parent.best_distance != parent.distance:
            reaching.append((UnstructuredDecoder(parent), parent.best_distance))
        bits = (None, 0, 1) if child.distance > parent.best_distance else (None,)
        return [_ByParent(self, decoder, distance, bit) for bit in bits for decoder, distance in reaching]

    def completion_methods(self, child: LinearCode) -> list[CompletionMethod]:
        return [] if child.distance is None else [_InParent(self, child)]

    def _spread(self, rows: Array, filling: int) -> Array:
        if not len(self.step.positions):
            return np.ascontiguousarray(rows[:, : self.code.length])
        spread = np.full((len(rows), self.code.length), filling, rows.dtype)
        spread[:, self.kept] = rows
        return spread


@dataclass(frozen=True, eq=False)
class _ByParent(Decoder):
    """One of the parent's decoders, which is asked only within the `distance` that it reaches.

    An extended binary code has one more unit of distance. That matters only if a symbol is erased, and is gained by
    trying it with each `bit`.
    """

    parent: Parent
    decoder: Decoder
    distance: int
    bit: int | None

    @property
    def takes_any_patterns(self) -> bool:  # type: ignore[override]
        return self.decoder.takes_any_patterns

    def correct(self, received: Received, progress: Progress) -> Guesses | None:
        words = self.parent.lifted(received.words)
        erased = self.parent.lifted_erasures(received.erased)
        is_asked = np.ones(len(words), bool)
        if self.bit is not None:
            is_asked &= erased.any(axis=1) & (self._radii(erased) < received.radii)
            words, erased = _with_first_erasure_as(self.bit, words, erased)
        lifted = Received(words, erased, np.minimum(received.radii, self._radii(erased)), received.beyond)
        if not len(rows := np.flatnonzero(is_asked & ((lifted.radii >= 0) | received.beyond))):
            return None
        guesses = self.decoder.correct(lifted if len(rows) == len(lifted) else lifted[rows], progress)
        if guesses is None or not len(guesses.rows):
            return None
        codewords = guesses.codewords if guesses.coefficients is None else self.parent.code.encode(guesses.coefficients)
        assert codewords is not None
        return Guesses(rows[guesses.rows], codewords=self.parent.derived(codewords))

    def correction_seconds(self, erasures: int, radius: int) -> float:
        step = self.parent.step
        return self.decoder.correction_seconds(erasures + len(step.positions) * (step.name == "puncture"), radius)

    def _radii(self, erased: Array) -> Array:
        return np.asarray((self.distance - 1 - np.count_nonzero(erased, axis=1)) // 2)


def _with_first_erasure_as(bit: int, words: Array, erased: Array) -> tuple[Array, Array]:
    is_first = erased & (np.arange(erased.shape[1]) == erased.argmax(axis=1)[:, None])
    return np.where(is_first, words.dtype.type(bit), words), erased & ~is_first


@dataclass(frozen=True, eq=False)
class _InParent(CompletionMethod):
    parent: Parent
    child: LinearCode

    def offer(self, erased: Array) -> Offer[Solver] | None:
        parent = self.parent
        lifted = parent.lifted_erasures(erased[None])[0]
        # A last symbol or a smaller field may determine a word that the parent's other symbols do not.
        if not parent.step.removes_positions and np.count_nonzero(lifted) >= (parent.code.best_distance or 0):
            return None
        choice = parent.completer.choose(Task(lifted, None))
        assert choice is not None
        offer = choice.offer

        def build() -> Solver:
            return _ParentSolver(self, offer.build(), np.flatnonzero(~erased))

        return Offer(offer.dimension, offer.seconds, build, offer.each + parent.code.encode_seconds, None, offer.memory)


class _ParentSolver:
    def __init__(self, method: _InParent, completion: Completion, positions: Array) -> None:
        assert method.child.information_set is not None
        self.positions = positions
        self.is_unique = completion.is_unique
        self._parent = method.parent
        self._completion = completion
        self._length = method.child.length
        self._information = method.child.information_set.positions

    def __call__(self, values: Array) -> Array:
        words = np.zeros((len(values), self._length), values.dtype)
        words[:, self.positions] = values
        known = self._parent.lifted(words).take(self._completion.positions, axis=1)
        return self._parent.derived(self._completion.whole_words(known)).take(self._information, axis=1)
