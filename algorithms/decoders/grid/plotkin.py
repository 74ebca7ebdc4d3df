"""Binary Reed–Muller codes (Schnabl and Bossert, 1995). A point that is left out counts as erased."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planecode.algorithms.decoders.grid.reed_muller import ReedMullerDecoder
from planecode.algorithms.fields.base import Array
from planecode.algorithms.kernels import plotkin
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.grid.methods import Moebius

if TYPE_CHECKING:
    from planecode.algorithms.linear.one_word import BoundDecoder, WordForm

_MOST_BOUND_VARIABLES = 12  # a bound call holds the GIL


class Plotkin(ReedMullerDecoder):
    def _codewords(self, signs: Array) -> tuple[Array, Array]:
        """On the whole cube."""
        soft = np.ascontiguousarray(signs)
        if self.points is not None:
            soft = np.zeros((len(signs), 2**self.variables), np.int8)
            soft[:, self._indices] = signs
        codewords = np.zeros(soft.shape, np.uint8)
        ok = np.empty(len(soft), bool)
        plotkin.decode(soft, self.monomials.degree, self.variables, codewords, ok)
        return codewords, ok

    @cached_property
    def _interpolate(self) -> Moebius:
        return Moebius(self.variables, self.monomials.box_indices, self.monomials.box_indices)

    def _decode(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        codewords, ok = self._codewords((1 - 2 * words.astype(np.int8)) * ~erased)
        return self._interpolate(codewords.take(self.monomials.box_indices, axis=1).astype(np.uint64)), ok

    def _is_recoverable(self, erased: Array) -> bool:
        return bool(self._codewords((~erased[None]).astype(np.int8))[1][0])

    def bound(self, form: "WordForm") -> "BoundDecoder | None":
        from planecode.algorithms.kernels.one_word import reed_muller
        from planecode.algorithms.linear.one_word import bind

        code = self.code
        if form.code is not code or max(2**self.variables, code.length) > 2**_MOST_BOUND_VARIABLES:
            return None
        size = 2**self.variables
        points = self._indices if self.points is None else self.points.astype(np.int64) @ 2 ** np.arange(self.variables)
        picks = size + np.arange(code.dimension) if form.positions is None else points[form.positions]
        sizes = self.monomials.degree, self.variables, code.distance
        tables = sizes, points.astype(np.uint32), self.monomials.box_indices.astype(np.uint32)
        on_cube = np.zeros(2 * size, np.uint8), np.zeros(2 * size, np.int32)
        on_word = np.zeros(2 * code.length, np.uint8), np.zeros(code.length, np.int32)
        return bind(reed_muller.correct, form.layout(picks), tables, on_cube + on_word)

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return self.code.field.costs.seconds(element=(5 + self.variables / 2) * 2**self.variables)
