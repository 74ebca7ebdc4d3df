"""Binary Reed–Muller words, by Plotkin's recursion on soft values: a word of RM(r, m) is (u, u + v).

A soft value is positive for the bit 0, negative for 1, and 0 for no knowledge. Its size is a weight.
"""

import numpy as np

from planecode.algorithms.kernels.jit import boolean, inlined, int8, int64, kernel, reads, uint8, void, writes

_at = np.uint64  # an index that Numba need not check for a sign


@inlined
def _leaf(soft: np.ndarray, size: int, is_repetition: bool, bits: np.ndarray, start: int) -> bool:
    """A repetition code or the whole space. False for a tie."""
    total = 0
    ties = 0
    for i in range(size):
        total += soft[_at(size + i)]
    for i in range(size):
        value = total if is_repetition else soft[_at(size + i)]
        bits[_at(start + i)] = value < 0
        ties += value == 0
    return ties == 0


@inlined
def decode_word(soft: np.ndarray, degree: int, variables: int, bits: np.ndarray) -> bool:
    """The part of length 2^m that is being decoded has its soft values from index 2^m on, and its bits at `start`."""
    r = degree
    m = variables
    start = 0
    while True:
        while 0 < r < m:  # v is the sum of the halves, and as sure as the less sure of them
            r -= 1
            m -= 1
            half = 1 << m
            for i in range(half):
                a = soft[_at(2 * half + i)]
                b = soft[_at(3 * half + i)]
                soft[_at(half + i)] = max(min(a, b), min(-a, -b))
        if not _leaf(soft, 1 << m, r == 0, bits, start):
            return False
        while start >> m & 1:  # u is done, and stands after v
            half = 1 << m
            start -= half
            m += 1
            for i in range(start, start + half):
                v = bits[_at(i)]
                u = bits[_at(i + half)]
                bits[_at(i)] = u
                bits[_at(i + half)] = u ^ v
        if m == variables:
            return True
        half = 1 << m
        for i in range(half):  # with v known, each half is a copy of u
            a = soft[_at(2 * half + i)]
            b = soft[_at(3 * half + i)]
            soft[_at(half + i)] = a - b if bits[_at(start + i)] else a + b
        r += 1
        start += half


@kernel(void(reads(int8, 2), int64, int64, writes(uint8, 2), writes(boolean)))
def decode(words: np.ndarray, degree: int, variables: int, codewords: np.ndarray, ok: np.ndarray) -> None:
    """`words` has soft values of size 1 at most, so that none passes 2^variables."""
    length = words.shape[1]
    soft = np.empty(2 * length, np.int32)
    for row in range(len(words)):
        for i in range(length):
            soft[_at(length + i)] = words[row, i]
        ok[row] = decode_word(soft, degree, variables, codewords[row])
