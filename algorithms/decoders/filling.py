"""Recovery by a decoder, from fewer erasures than the designed distance. It takes no elimination."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod, Offer, Solver
from planecode.algorithms.linear.decoder import Decoder, Received
from planecode.algorithms.progress import ignore_progress


@dataclass(frozen=True, eq=False)
class ByDecoder(CompletionMethod):
    """For a code that has a `whole_solver`, and a decoder that misses no word below this `distance`."""

    code: LinearCode
    decoder: Decoder
    distance: int

    def offer(self, erased: Array) -> Offer[Solver] | None:
        if not 0 < (count := int(np.count_nonzero(erased))) < self.distance:
            return None
        return Offer(0, 0.0, lambda: _Filling(self, np.flatnonzero(~erased)), self.decoder.correction_seconds(count, 0))


@dataclass(eq=False)
class _Filling:
    method: ByDecoder
    positions: Array
    is_unique: bool = True

    def __call__(self, values: Array) -> Array:
        """A word that no codeword fits gives coefficients all the same, which its check then refuses."""
        code = self.method.code
        words = code.field.zeros((len(values), code.length))
        words[:, self.positions] = values
        erased = np.ones((1, code.length), bool)
        erased[0, self.positions] = False
        received = Received(words, erased, np.zeros(len(words), np.int64))
        if (guesses := self.method.decoder.correct(received, ignore_progress)) and len(guesses.rows):
            words[guesses.rows] = (
                guesses.codewords if guesses.coefficients is None else code.encode(guesses.coefficients)
            )
        assert code.whole_solver is not None
        return code.whole_solver(words)
