"""Systematic encoding of words by the machine: some at a time are transposed into the cache, and out again."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import for_each_path
from planecode.algorithms.kernels.binary.machine import machine, program_type
from planecode.algorithms.kernels.binary.rearrange import TRANSPOSE_WORK, transpose
from planecode.algorithms.kernels.jit import (
    Kernel,
    UniTuple,
    inlined,
    int64,
    kernel,
    reads,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
MOST_LANES = 256  # more would gain nothing, and push a block of a transform out of the first-level cache


@inlined
def _copy_runs(message: Pointer, word: Pointer, runs: Array) -> None:
    for run in range(len(runs)):
        source, target = advance(message, runs[run, 0]), advance(word, runs[run, 1])
        for i in range(runs[run, 2]):
            target[i] = source[i]


@for_each_path
def word_encoder(path: str) -> Kernel:
    run = machine(path)

    def encode_words(
        messages: Array, words: Array, scratch: Array, lanes: int, runs: Any, along: Any, across: Any
    ) -> None:
        """Messages (r, lines, k) become the first lines of words (r, more lines, n). `across` gives the other lines.

        The program `along` finds a line's message in shards 1 to k, and leaves its parity among the n that follow.
        `runs` are the (position, length) of those to transpose, in whole blocks unless that is the whole line, and
        then the (index, position, length) of the message to copy. For `across`, line i is shard i + 1.
        """
        (_, lines, k), n, size, (transposed, copied) = messages.shape, words.shape[2], scratch.itemsize, runs
        staged, work, nothing = scratch[TRANSPOSE_WORK:], scratch[TRANSPOSE_WORK + (k + n) * lanes :], scratch[:0]
        origin = np.int64(staged.ctypes.data) - lanes * size
        for item in range(len(messages)):
            sources, targets = messages[item].reshape(-1), words[item].reshape(-1)
            for first in range(0, lines, lanes):
                count = min(lanes, lines - first)
                transpose(sources[first * k :], staged, scratch, 1, (count, k, k, lanes), False)
                run(work, lanes, lanes, origin, lanes * size, nothing, along)
                for t in range(len(transposed)):
                    position, layout = transposed[t, 0], (transposed[t, 1], count, lanes, n)
                    transpose(
                        staged[(k + position) * lanes :], targets[first * n + position :], scratch, 1, layout, False
                    )
                for line in range(first, first + count):
                    _copy_runs(advance(pointer(sources), line * k), advance(pointer(targets), line * n), copied)
            if words.shape[1] > lines:
                run(work, n, MOST_LANES, np.int64(targets.ctypes.data) - n * size, n * size, nothing, across)

    runs, program = UniTuple(writes(int64, 2), 2), program_type(path)
    return kernel(*(void(reads(s, 3), writes(s, 3), writes(s), int64, runs, program, program) for s in SYMBOLS))(
        encode_words
    )
