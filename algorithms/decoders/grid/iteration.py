"""Errors on a grid, by correcting the lines of one axis after the other until nothing changes.

On random errors this goes far past half the distance. It proves nothing: a small block of errors stops it.
"""

import numpy as np

from planecode.algorithms.decoders.base import Code, Decoder, Guesses, Received
from planecode.algorithms.decoders.grid.lines import Lines, along
from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress, part_of

_SYMBOLS = 2**20  # of the words that are corrected together


class LineByLine(Decoder):
    def __init__(self, code: Code, lines: Lines) -> None:
        super().__init__(code)
        self.lines = lines

    def correct(self, received: Received, progress: Progress) -> Guesses:
        words = received.words.copy()
        r, n = received.words.shape
        ok = np.empty(r, bool)
        step = max(1, _SYMBOLS // n)
        for first in range(0, r, step):
            rows = slice(first, first + step)
            share = part_of(progress, first / r, min(first + step, r) / r)
            erased = np.broadcast_to(received.erased, (r, n))[rows].copy()
            ok[rows] = self._settle(self.lines.grids(words[rows]), self.lines.grids(erased), share)
        return Guesses(np.flatnonzero(ok), codewords=words if ok.all() else words[ok])

    def _settle(self, grids: Array, erased: Array, progress: Progress) -> Array:
        """In place. Gives which words now have a codeword on every line."""
        axes = range(len(self.lines.sides))
        is_stale = [np.ones(along(grids, axis).shape[:-1], bool) for axis in axes]  # changed since it was corrected
        is_codeword = [~stale for stale in is_stale]
        # Rows and columns can undo each other for ever. To compare with the state of round 2^i finds any such cycle.
        earlier = grids.copy()
        earlier_erased = erased.copy()
        for done in range(1, sum(self.lines.sides) + 1):
            for axis in axes:
                if (stale := is_stale[axis]).any():
                    is_codeword[axis][stale], changed = self._correct(axis, grids, erased, stale)
                    stale[...] = False
                    for other in axes:
                        if other != axis:
                            is_stale[other] |= along(changed, other).any(axis=-1)
            is_stuck = _each_all((grids == earlier) & (erased == earlier_erased))
            for stale, codeword in zip(is_stale, is_codeword, strict=True):
                codeword &= ~stale
                stale[is_stuck] = False
            if not any(stale.any() for stale in is_stale):
                break
            if done.bit_count() == 1:
                earlier = grids.copy()
                earlier_erased = erased.copy()
            progress(1 - 0.6**done)
        return np.all([_each_all(codeword) for codeword in is_codeword], axis=0)

    def _correct(self, axis: int, grids: Array, erased: Array, chosen: Array) -> tuple[Array, Array]:
        """Which of the chosen lines are now codewords, and which symbols of the grids have changed."""
        words = along(grids, axis)[chosen]
        patterns = along(erased, axis)[chosen]
        codewords, ok = self.lines.correctors[axis].correct(words, patterns if patterns.any() else None)
        changed = np.zeros(grids.shape, bool)
        along(grids, axis)[chosen] = codewords
        along(changed, axis)[chosen] = (codewords != words) | patterns & ok[:, None]
        erased &= ~changed
        return ok, changed

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return 2 * self.lines.round_seconds()


def _each_all(flags: Array) -> Array:
    return np.asarray(flags.reshape(len(flags), -1).all(axis=1))
