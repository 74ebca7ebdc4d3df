"""A code as an information set and the check symbols that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.linear.elimination import reduced_echelon
from planecode.algorithms.polynomials.arithmetic import identity


@dataclass(frozen=True, eq=False)
class StandardForm:
    """The codewords c with c[checks] = c[information]·parity. It is small if the rank or the redundancy is."""

    field: Field
    information: Array
    checks: Array
    parity: Array  # (rank, redundancy)

    @classmethod
    def from_generator(cls, field: Field, matrix: Array) -> "StandardForm":
        """On the first information set. The rows may depend on each other."""
        pivots, reduced = reduced_echelon(field, matrix)
        checks = np.delete(np.arange(matrix.shape[1]), pivots)
        return cls(field, pivots, checks, reduced.take(checks, axis=1))

    @classmethod
    def from_parity_check(cls, field: Field, matrix: Array) -> "StandardForm":
        """On the first information set. The rows may depend on each other."""
        backwards = cls.from_generator(field, matrix[:, ::-1]).dual()
        last = matrix.shape[1] - 1
        parity = np.ascontiguousarray(backwards.parity[::-1, ::-1])
        return cls(field, last - backwards.information[::-1], last - backwards.checks[::-1], parity)

    @property
    def rank(self) -> int:
        return len(self.information)

    @property
    def redundancy(self) -> int:
        return len(self.checks)

    @property
    def length(self) -> int:
        return self.rank + self.redundancy

    def dual(self) -> "StandardForm":
        parity = self.field.neg(np.ascontiguousarray(self.parity.T))
        return StandardForm(self.field, self.checks, self.information, parity)

    def smaller_side(self) -> "StandardForm":
        """The code or its dual, whichever has the lower rank."""
        return self if self.rank <= self.redundancy else self.dual()

    def generator(self) -> Array:
        return self._words(identity(self.field, self.rank), self.parity)

    def encode(self, messages: Array) -> Array:
        return self._words(messages, self._times_parity(messages))

    def syndromes(self, words: Array) -> Array:
        """What stands at the checks of each word, less what its information gives there."""
        expected = self._times_parity(words.take(self.information, axis=1))
        return self.field.sub(words.take(self.checks, axis=1), expected)

    def lightest_row(self) -> Array:
        """The lightest codeword that has one nonzero symbol in the information set."""
        row = int(self.field.nonzero(self.parity).sum(axis=1).argmin())
        word = self.field.zeros(self.length)
        word[self.information[row]] = 1
        word[self.checks] = self.parity[row]
        return word

    def preferring(self, order: Array) -> "StandardForm":
        """The same code on the information set that comes first in this order of all positions."""
        if self.rank <= self.redundancy:
            moved = StandardForm.from_generator(self.field, self.generator().take(order, axis=1))
        else:
            moved = StandardForm.from_parity_check(self.field, self.dual().generator().take(order, axis=1))
        return StandardForm(self.field, order[moved.information], order[moved.checks], moved.parity)

    def avoiding(self, positions: Array) -> "StandardForm":
        """The same code on an information set that has as few of these positions as can be."""
        return self.preferring(np.concatenate([np.delete(np.arange(self.length), positions), positions]))

    @cached_property
    def _times_parity(self) -> LinearMap:
        if not self.parity.size:
            return lambda messages: self.field.zeros((len(messages), self.redundancy))
        return self.field.matrix_multiplier(self.parity)

    def _words(self, at_information: Array, at_checks: Array) -> Array:
        words = self.field.zeros((len(at_information), self.length))
        words[:, self.information] = at_information
        words[:, self.checks] = at_checks
        return words


def elimination_seconds(field: Field, rank: int, redundancy: int) -> float:
    """Roughly, to move a code to another information set."""
    rows = min(rank, redundancy)
    entries = rows * (rank + redundancy)
    return field.reference_costs.seconds(call=40 + 8 * rows, matrix=entries * rows, element=40 * entries)
