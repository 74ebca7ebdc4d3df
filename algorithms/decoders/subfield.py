"""A subfield subcode is decoded as a word of its parent. An answer with a symbol outside the subfield is none."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.subfields import Embedding
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.progress import Progress


def subfield_decoders(
    code: LinearCode, inside: Embedding, parent: LinearCode, decoders: list[Decoder]
) -> list[Decoder]:
    """One for each of the parent's."""
    return [SubfieldDecoder(code, inside, partial(lambda its: (parent, its), decoder)) for decoder in decoders]


class SubfieldDecoder(Decoder):
    """For a code that has a `whole_solver`. `parent` gives the parent and one decoder of it, on first use."""

    def __init__(self, code: LinearCode, inside: Embedding, parent: Callable[[], tuple[LinearCode, Decoder]]) -> None:
        self.code = code
        self.inside = inside
        self._make_parent = parent

    @cached_property
    def _parent(self) -> tuple[LinearCode, Decoder]:
        return self._make_parent()

    @property
    def takes_any_patterns(self) -> bool:  # type: ignore[override]
        return self._parent[1].takes_any_patterns

    def correct(self, received: Received, progress: Progress) -> Guesses | None:
        parent, decoder = self._parent
        guesses = decoder.correct(replace(received, words=self.inside.embed(received.words)), progress)
        if guesses is None or not len(guesses.rows):
            return None
        found = guesses.codewords if guesses.coefficients is None else parent.encode(guesses.coefficients)
        assert found is not None
        codewords, is_inside = self._restricted(found)
        return Guesses(guesses.rows[is_inside], codewords=codewords)

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return self._parent[1].correction_seconds(erasures, radius)

    def list_seconds(self, survivors: int, radius: int) -> float | None:
        return self._parent[1].list_seconds(survivors, radius)

    def list_obstacle(self, survivors: int, radius: int) -> str | None:
        return self._parent[1].list_obstacle(survivors, radius)

    def shortlist(self, word: Array, erased: Array, radius: int, progress: Progress) -> Array | None:
        parent, decoder = self._parent
        if (coefficients := decoder.shortlist(self.inside.embed(word), erased, radius, progress)) is None:
            return None
        if len(coefficients) and len(codewords := self._restricted(parent.encode(coefficients))[0]):
            assert self.code.whole_solver is not None
            return self.code.whole_solver(codewords)
        return self.code.field.zeros((0, self.code.dimension))

    def _restricted(self, codewords: Array) -> tuple[Array, Array]:
        """Those that lie in the subfield, and which they are."""
        restricted, symbol_is_inside = self.inside.restrict(codewords)
        is_inside = np.asarray(symbol_is_inside.all(axis=1))
        return restricted[is_inside], is_inside


class SubfieldLists(SubfieldDecoder):
    """It only makes lists, so correcting never builds the parent."""

    takes_any_patterns = False

    def correct(self, received: Received, progress: Progress) -> None:
        return None

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return 0.0
