"""Frames of several rows, in which symbol i of row j stands at i·depth + j. A burst then hits each row a little."""

from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.symbols import clear_filling

_FEW_ROWS = 16  # up to so many, a long copy for each row is faster than NumPy's short one for each position
_FEWEST_FOR_KERNEL = 1 << 14  # symbols
_CACHED_BYTES = 1 << 15  # of packed bits, which are spread out a few frames at a time


class Interleaving(NamedTuple):
    depth: int
    has_kernels: bool  # a client has none

    def rows(self, frames: Array) -> Array:
        """From (r, depth·w) symbols to (r·depth, w)."""
        if self.depth == 1:
            return frames
        width = frames.shape[1] // self.depth
        rows = np.empty((len(frames), self.depth, width), frames.dtype)
        if not self._moved_by_kernel(frames, rows, width, to_frames=False):
            rows[...] = frames.reshape(-1, width, self.depth).swapaxes(1, 2)
        return rows.reshape(-1, width)

    def frames(self, rows: Array) -> Array:
        """The inverse of `rows`."""
        if self.depth == 1:
            return rows
        width = rows.shape[1]
        frames = np.empty((len(rows) // self.depth, width, self.depth), rows.dtype)
        if self._moved_by_kernel(rows, frames, width, to_frames=True):
            return frames.reshape(-1, width * self.depth)
        if self.depth <= _FEW_ROWS:
            for j in range(self.depth):
                frames[:, :, j] = rows[j :: self.depth]
        else:
            frames[...] = rows.reshape(-1, self.depth, width).swapaxes(1, 2)
        return frames.reshape(-1, width * self.depth)

    def packed_rows(self, frames: Array, width: int) -> Array:
        """As `rows`, for rows of `width` bits. Frames and rows are filled up to bytes."""
        if self.depth == 1:
            return frames
        rows = np.empty((len(frames) * self.depth, -(-width // 8)), np.uint8)
        grouped = rows.reshape(len(frames), self.depth, -1)
        for part in self._left_by_kernel(frames, rows, to_frames=False):
            bits = self.rows(np.unpackbits(frames[part], axis=1, count=self.depth * width))
            grouped[part] = np.packbits(bits, axis=1).reshape(grouped[part].shape)
        return clear_filling(rows, width)

    def packed_frames(self, rows: Array, width: int) -> Array:
        """The inverse of `packed_rows`. The rows are filled with zeros."""
        if self.depth == 1:
            return rows
        grouped = rows.reshape(-1, self.depth, rows.shape[1])
        frames = np.empty((len(grouped), -(-self.depth * width // 8)), np.uint8)
        for part in self._left_by_kernel(rows, frames, to_frames=True):
            bits = np.unpackbits(grouped[part], axis=2, count=width).reshape(-1, width)
            frames[part] = np.packbits(self.frames(bits), axis=1)
        return frames

    def _left_by_kernel(self, source: Array, target: Array, to_frames: bool) -> list[slice]:
        """The frames of packed bits that are still to be moved, a few at a time."""
        count, frame_bytes = (target if to_frames else source).shape
        if self.has_kernels and 8 * source.size >= _FEWEST_FOR_KERNEL:
            from planecode.algorithms.fields.binary.interleaving import bits_moved_by_kernel

            if bits_moved_by_kernel(np.ascontiguousarray(source), target, self.depth, to_frames):
                return [slice(-1, None)]
        step = max(_CACHED_BYTES // frame_bytes, 1)
        return [slice(start, start + step) for start in range(0, count, step)]

    def _moved_by_kernel(self, source: Array, target: Array, width: int, to_frames: bool) -> bool:
        if not self.has_kernels or source.size < _FEWEST_FOR_KERNEL or source.dtype not in (np.uint8, np.uint16):
            return False
        from planecode.algorithms.fields.binary.interleaving import moved_by_kernel

        return moved_by_kernel(np.require(source, requirements=["C", "A"]), target, width, self.depth, to_frames)
