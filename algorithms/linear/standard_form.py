"""A code as an information set and the check symbols that follow from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.linear.elimination import reduced_echelon


@dataclass(frozen=True, eq=False)
class StandardForm:
    """The codewords c with c[checks] = c[information]·parity. It is small if the rank or the redundancy is.

    Over GF(2) the parity has the type of the matrix that it came from, so that a large one can be held in bytes.
    """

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

    @classmethod
    def from_state(cls, field: Field, state: dict[str, Any]) -> "StandardForm":
        checks = np.delete(np.arange(state["length"]), state["information"])
        if field.order == 2:
            return cls(field, state["information"], checks, np.unpackbits(state["parity"], axis=1, count=len(checks)))
        return cls(field, state["information"], checks, field.from_integers(state["parity"]))

    def state(self) -> dict[str, Any]:
        """For a form whose positions rise."""
        parity = np.packbits(self.parity.astype(np.uint8), axis=1) if self.field.order == 2 else self.parity
        return {"length": self.length, "information": self.information, "parity": parity}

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
        parity = np.ascontiguousarray(self.parity.T)
        if self.field.characteristic != 2:
            parity = self.field.neg(parity)
        return StandardForm(self.field, self.checks, self.information, parity)

    def smaller_side(self) -> "StandardForm":
        """The code or its dual, whichever has the lower rank."""
        return self if self.rank <= self.redundancy else self.dual()

    def generator(self) -> Array:
        rows = np.zeros((self.rank, self.length), self.parity.dtype)
        rows[np.arange(self.rank), self.information] = 1
        rows[:, self.checks] = self.parity
        return rows

    def encode(self, messages: Array) -> Array:
        words = np.concatenate([messages, self._times_parity(messages)], axis=1)
        return words if self._order is None else words.take(self._order, axis=1)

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
        return times_matrix(self.field, self.parity)

    @cached_property
    def _order(self) -> Array | None:
        """Where each position stands among the information and the checks. None if that is in its own place."""
        order = np.argsort(np.concatenate([self.information, self.checks]))
        return None if (order == np.arange(self.length)).all() else order


def times_matrix(field: Field, fixed: Array) -> LinearMap:
    """`Field.matrix_multiplier`, also for an empty matrix, and on packed bits over GF(2)."""
    if not fixed.size:
        return lambda rows: field.zeros((len(rows), fixed.shape[1]))
    if field.order == 2:
        from planecode.algorithms.linear.bit_matrices import BitProduct

        return BitProduct(fixed)
    return field.matrix_multiplier(fixed)


def elimination_seconds(field: Field, rank: int, redundancy: int) -> float:
    """Roughly, to move a code to another information set."""
    rows = min(rank, redundancy)
    entries = rows * (rank + redundancy)
    return field.reference_costs.seconds(call=40 + 8 * rows, matrix=entries * rows, element=40 * entries)
