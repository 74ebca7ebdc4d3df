"""Words over GF(2) as packed bits: bit i of a row is bit i % 64 of its entry i // 64."""

import numpy as np

from planecode.algorithms.kernels.jit import int64, kernel, reads, uint64, void, writes

_ONE = np.uint64(1)
# Entry i has the bits whose index has no 2^i in it.
_LOW_HALVES = np.array([(2**64 - 1) // (2 ** (2**i) + 1) for i in range(6)], np.uint64)


@kernel(void(reads(uint64, 2), reads(int64), writes(uint64, 2)))
def scatter(symbols: np.ndarray, indices: np.ndarray, bits: np.ndarray) -> None:
    """Symbol t goes to bit indices[t]. The bits must start as zeros."""
    for row in range(len(symbols)):
        for t in range(len(indices)):
            bits[row, np.uint64(indices[t] >> 6)] |= symbols[row, t] << np.uint64(indices[t] & 63)


@kernel(void(reads(uint64, 2), reads(int64), writes(uint64, 2)))
def gather(bits: np.ndarray, indices: np.ndarray, symbols: np.ndarray) -> None:
    for row in range(len(symbols)):
        for t in range(len(indices)):
            symbols[row, t] = bits[row, np.uint64(indices[t] >> 6)] >> np.uint64(indices[t] & 63) & _ONE


@kernel(void(reads(uint64), writes(uint64)))
def unpack(bits: np.ndarray, symbols: np.ndarray) -> None:
    """All 64 symbols of each entry."""
    for at in range(len(bits)):
        entry = bits[at]
        for i in range(64):
            symbols[64 * at + i] = entry >> np.uint64(i) & _ONE


@kernel(void(writes(uint64), int64))
def moebius(bits: np.ndarray, variables: int) -> None:
    """From a polynomial's coefficients to its values, and back, in each run of 2^variables bits, or of 64 at least."""
    for i in range(min(variables, 6)):
        mask = _LOW_HALVES[i]
        shift = np.uint64(1 << i)
        for at in range(len(bits)):
            bits[at] ^= (bits[at] & mask) << shift
    for i in range(variables - 6):
        half = 1 << i
        for start in range(0, len(bits), 2 * half):
            for at in range(start, start + half):
                bits[np.uint64(at + half)] ^= bits[np.uint64(at)]
