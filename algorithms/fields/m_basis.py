"""A field's compiled M-Basis: approximant bases one order at a time, in quadratic time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import Kernel
from planecode.algorithms.kernels.m_basis import NO_SOLUTION, SLACK, STATE_ROWS

Array = np.ndarray


@dataclass(frozen=True, eq=False)
class CompiledMBasis:
    """An `MBasis` from a kernel that calls `raise_order`. That works on entries of `dtype`, which `pack` makes."""

    kernel: Kernel
    ring: Any
    dtype: Any
    pack: Callable[[Array], Array] = np.asarray
    unpack: Callable[[Array], Array] = np.asarray

    def __call__(self, F: Array, degrees: Array, cap: int) -> Array | None:
        m = len(degrees)
        rows, columns, order = F.shape
        series = np.zeros((rows, order + -(-SLACK // columns), columns), self.dtype)
        series[:, :order] = self.pack(F).transpose(0, 2, 1)
        series = series.reshape(rows, -1)
        shift = degrees.astype(np.int64)
        state = np.zeros((STATE_ROWS, max(rows, 2 * columns)), np.int64)
        state[0, :rows] = np.arange(0, series.size, series.shape[1])
        state[1, :m] = m
        # Room for rows of equal degree. It doubles whenever one grows past it.
        basis = np.zeros((rows, _whole_lines(order * columns + 3 * m + SLACK)), self.dtype)
        basis.reshape(-1)[: m * basis.shape[1] : basis.shape[1] + 1] = 1
        small = np.zeros((2 * columns, _whole_lines(rows)), self.dtype)
        scalars = np.empty(rows * columns, self.dtype)
        done = 0
        while True:
            done = self.kernel(self.ring, (series, basis, small, scalars, state, shift), (columns, done, order, cap))
            if done == NO_SOLUTION:
                return None
            if done == order:
                break
            basis = np.concatenate([basis, np.zeros_like(basis)], axis=1)
        degrees[:] = shift
        entries = max(-(-int(state[1].max()) // m), 1) * m
        if entries > basis.shape[1]:  # the kernel drops a row's last zeros, so it may end within a coefficient
            basis = np.pad(basis, ((0, 0), (0, entries - basis.shape[1])))
        return self.unpack(basis[:, :entries]).astype(F.dtype, copy=False).reshape(rows, -1, m).transpose(0, 2, 1)


def _whole_lines(entries: int) -> int:
    """Rounds up to an odd multiple of `SLACK`, so that rows do not compete for the same sets of the cache."""
    return (-(-entries // SLACK) | 1) * SLACK
