"""The runs β^b, …, β^(b+r-1) among common zeros, and how unlikely each is for random words.

A run's *surprise* is -log₂ of a bound on the chance that random words have one so good. Each root that a word vanishes
at adds bits, and each choice that the search had takes bits away: the modulus, β, b, and which words are damaged.
"""

from collections.abc import Iterator
from math import comb, gcd, log2
from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.identification.zeros import Zeros, quorum

_MOST_RATIOS = 256
_MOST_RUNS = 8  # for one ratio
_TRIMS = [(front, back) for front in range(3) for back in range(3)]  # since a zero at either end may be an accident


class Run(NamedTuple):
    zeros: Zeros
    ratio: int  # the logarithm of β
    order: int  # of β
    first_root: int
    size: int
    roots: Array  # the logarithms of all the code's roots, rising. Over GF(2) they include the conjugates.
    weights: Array  # the bits that each root adds
    fitting: int  # words that vanish at all of them
    choices: float  # in bits

    @property
    def surprise(self) -> float:
        return float(self.weights.sum()) - self.choices


def runs_among(zeros: Zeros, length: int, greatest_symbol: int, other_choices: float) -> Iterator[Run]:
    """Each in both directions. If no symbol is above 1, they are the runs of a binary BCH code."""
    if not len(zeros.logs):
        return
    units = zeros.units
    is_binary = greatest_symbol == 1
    words = len(zeros.vanishes)
    # Small symbols vanish more often at a point of a subfield, such as 1.
    bits = np.minimum(log2(units.field.order), units.degrees(zeros.logs) * log2(greatest_symbol + 1))
    moduli = 1 / units.field.degree if is_binary else len(units.roots) if units.field.degree > 1 else 1
    choices = other_choices + log2(moduli * units.count * (words - quorum(words) + 1))
    if zeros.vanishes.sum() * (1 if is_binary else log2(units.field.order)) <= choices:
        return
    for ratio, order, first, size in _trimmed(_longest(zeros, length, is_binary)):
        roots = (first + np.arange(size)) * ratio % units.count
        roots = np.unique(units.conjugates(roots) if is_binary else roots)
        columns = np.searchsorted(zeros.logs, roots)
        fitting = int(zeros.vanishes[:, columns].all(axis=1).sum())
        if fitting < quorum(words):
            continue
        weights = fitting * (np.ones(len(roots)) if is_binary else bits[columns])
        for signed, start in (ratio, first % order), (units.count - ratio, (1 - first - size) % order):
            made = choices + log2(comb(words, fitting)) + _first_root_bits(start, order, is_binary)
            yield Run(zeros, signed, order, start, size, roots, weights, fitting, made)


def _first_root_bits(first_root: int, order: int, is_binary: bool) -> float:
    """The usual ones cost less. A few binary words all have even weight by accident, so there 0 is dearer than 1."""
    usual = {1: 1, 0: 5.5} if is_binary else {1: 2, 0: 2}
    return usual.get(first_root, log2(order) + 2)


def _trimmed(runs: list[tuple[int, int, int, int]]) -> Iterator[tuple[int, int, int, int]]:
    for ratio, order, first, size in runs:
        yield from ((ratio, order, first + front, size - front - back) for front, back in _TRIMS if front + back < size)


def _longest(zeros: Zeros, length: int, is_binary: bool) -> list[tuple[int, int, int, int]]:
    """The ratio, its order, the first root and the size of those that are at most one shorter than the longest."""
    count = zeros.units.count
    runs = []
    longest = 0
    for ratio, pairs in _ratios(zeros, length, is_binary):
        if pairs + 1 < longest - 1:
            break
        index = gcd(ratio, count)
        order = count // index
        inside = zeros.logs[zeros.logs % index == 0]
        exponents = np.sort(inside // index * pow(ratio // index, -1, order) % order)
        twice = np.concatenate([exponents, exponents + order])  # since a run may pass the exponent 0
        starts = np.flatnonzero(np.diff(twice, prepend=-2) != 1)
        sizes = np.diff(starts, append=len(twice))[starts < len(exponents)].clip(max=length - 1)
        for i in np.argsort(-sizes, kind="stable")[:_MOST_RUNS].tolist():
            runs.append((ratio, order, int(twice[starts[i]]), int(sizes[i])))
            longest = max(longest, int(sizes[i]))
    return [run for run in runs if run[3] >= longest - 1]


def _ratios(zeros: Zeros, length: int, is_binary: bool) -> list[tuple[int, int]]:
    """Each with how many pairs of zeros have that ratio, the commonest first. A run of r zeros has r - 1 pairs."""
    units = zeros.units
    indicator = np.zeros(units.count)
    indicator[zeros.logs] = 1
    # The counts are below 2^16, so a transform in double precision is off by far less than a half.
    pairs = np.rint(np.fft.irfft(np.abs(np.fft.rfft(indicator)) ** 2, units.count)).astype(np.int64)
    ratios = units.roots if is_binary else np.arange(1, units.count // 2 + 1)
    ratios = ratios[(units.count // np.gcd(ratios, units.count) >= length) & ((pairs[ratios] > 0) | (ratios == 1))]
    ratios = ratios[np.argsort(-pairs[ratios], kind="stable")[:_MOST_RATIOS]]
    return list(zip(ratios.tolist(), pairs[ratios].tolist(), strict=True))
