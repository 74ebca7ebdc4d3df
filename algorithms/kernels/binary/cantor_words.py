"""Two rounds of `cantor`'s transforms from messages to words, 64 at a time, with the last values still in the cache."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.additive import tables_type
from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path
from planecode.algorithms.kernels.binary.cantor import cantor_transforms
from planecode.algorithms.kernels.binary.rearrange import transpose
from planecode.algorithms.kernels.jit import (
    Kernel,
    int64,
    kernel,
    reads,
    uint8,
    void,
    writes,
)

Array = np.ndarray


@for_each_path
def cantor_encoder(path: str) -> Kernel:
    evaluate = cantor_transforms(path).evaluate

    def encode_in_lanes(
        messages: Array, words: Array, work: Array, outer: Array, inner: Array, pieces: int, across: Any, along: Any
    ) -> None:
        """The jobs `along` fall into equal pieces. Each puts the next positions at the start of `outer`."""
        k, n, sources, targets = messages.shape[1], words.shape[1], messages.reshape(-1), words.reshape(-1)
        jobs, coefficient_places, value_places, sweeps, twiddles, matrices = along
        size, length, unscaled = len(jobs) // pieces, n // pieces, twiddles[0, :0]
        for first in range(0, len(messages), LANES):
            count = min(LANES, len(messages) - first)
            transpose(sources[first * k :], outer[0], work, 1, (count, k, k, LANES), False)
            evaluate(outer, inner, work, unscaled, across, False)
            for piece in range(pieces):
                start, stop = piece * size, (piece + 1) * size
                some = jobs[start:stop], coefficient_places[start:stop], value_places[start:stop]
                evaluate(inner, outer, work, unscaled, (some[0], some[1], some[2], sweeps, twiddles, matrices), False)
                transpose(outer[0], targets[first * n + piece * length :], work, 1, (length, count, LANES, n), True)

    rows, tables = writes(uint8, 2), tables_type(path)
    return kernel(void(reads(uint8, 2), rows, writes(uint8), rows, rows, int64, tables, tables))(encode_in_lanes)
