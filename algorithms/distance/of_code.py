"""The true distance and the weights of a `LinearCode`, and its decoder without structure.

What the code's structure tells is used first, so a Reed–Solomon code of any length needs no matrix.
"""

from functools import cached_property
from math import inf

import numpy as np

from planecode.algorithms.distance.minimum import lightest_codeword
from planecode.algorithms.distance.nearest import NearestCodewords, decoding_seconds
from planecode.algorithms.distance.search import UNLIMITED, Budget
from planecode.algorithms.distance.weights import (
    check_weights_seconds,
    mds_weights,
    weight_distribution,
    weights_seconds,
)
from planecode.algorithms.errors import LimitError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode, TrueDistance
from planecode.algorithms.linear.completion import Solver
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.progress import Progress

_SMALL_BITS = 24
_TRIED_ROWS = 8
_USUAL_WORDS = 1000  # that share the price of a decoder's tables


def is_small(field: Field, rank: int, length: int) -> bool:
    """Whether the code or its dual has at most 2^24 words."""
    fewer = min(rank, length - rank)
    return fewer <= _SMALL_BITS and field.order**fewer <= 2**_SMALL_BITS


def is_small_code(code: LinearCode) -> bool:
    """An encoder whose rank is open is eliminated for it, where the limits allow that."""
    rank = code.known_rank
    if rank is None and code.information_set is not None:
        rank = len(code.information_set.positions)
    if rank is None:
        try:
            rank = code.standard_form("the rank").rank
        except LimitError:
            return False
    return rank > 0 and is_small(code.field, rank, code.length)


def is_mds(length: int, rank: int, distance: int | None) -> bool:
    return distance == length - rank + 1


def search_seconds(field: Field, length: int, dimension: int, distance: int | None) -> float:
    """Roughly, to count the weights on one thread. To find the distance takes no longer, and often far less."""
    return 0.0 if is_mds(length, dimension, distance) else weights_seconds(field, min(dimension, length), length)


def check_weights_size(field: Field, rank: int, length: int, limits: Limits) -> None:
    """The counts are as large as a matrix: n of them, with up to k symbols each."""
    words = (length + 1) * -(-rank * (field.order - 1).bit_length() // 64)
    limits.check("max_matrix_entries", words, "the weight distribution has up to {} entries of 8 bytes")


def find_true_distance(code: LinearCode, budget: Budget = UNLIMITED, at_least: int = 1) -> TrueDistance:
    if code.true_distance is not None:
        return code.true_distance
    at_least = max(at_least, code.distance or 1)
    word = _light_word(code)
    weight = code.length if word is None else int(np.count_nonzero(word))
    if word is not None and weight == at_least:
        budget.progress(1.0)
        return TrueDistance(word, code.dimension)
    try:
        form = code.standard_form("minimum-distance")
    except LimitError as refusal:
        known = f"it is at least {at_least:,} and at most {weight:,}"
        raise LimitError(f"the minimum distance is not found ({known}), since {refusal}") from None
    return TrueDistance(lightest_codeword(form, at_least, budget, word), form.rank)


def _light_word(code: LinearCode) -> Array | None:
    """The lightest of a few rows of the echelon generator, if they take no elimination.

    One of them has the designed distance in a Reed–Solomon, product or Reed–Muller code.
    """
    if code.distance is None or code.information_set is None:
        return None
    rows = np.unique(np.linspace(code.dimension - 1, 0, _TRIED_ROWS).astype(np.int64))[::-1]
    units = code.field.zeros((len(rows), code.dimension))
    units[np.arange(len(rows)), rows] = 1
    words = code.encode(code.information_solver(units))
    return words[np.count_nonzero(words, axis=1).argmin()]


def find_weights(code: LinearCode, budget: Budget = UNLIMITED) -> list[int]:
    field = code.field
    if (rank := code.known_rank) is not None:
        if is_mds(code.length, rank, code.best_distance):
            check_weights_size(field, rank, code.length, code.limits)
            weights = mds_weights(field.order, rank, code.length)
            budget.progress(1.0)
            return weights
        check_weights_seconds(field, rank, code.length, budget)
    form = code.standard_form("weight-distribution")
    check_weights_size(field, form.rank, code.length, code.limits)
    return weight_distribution(form, budget)


class UnstructuredDecoder(Decoder):
    """To half the true distance, for a code of full rank that has one."""

    def __init__(self, code: LinearCode) -> None:
        assert code.true_distance is not None
        self.code = code
        self.distance = code.true_distance.distance

    def correct(self, received: Received, progress: Progress) -> Guesses:
        fewest = int(received.erased.sum(axis=1).min())
        seconds = self._seconds(fewest, 1)
        self.code.limits.check(
            "max_precompute_seconds",
            min(seconds, 2.0**1000),
            "to decode one word to half the true distance takes an estimated {} seconds",
        )
        rows, codewords = self._nearest.correct(received.words, received.erased, progress)
        if self.code.whole_solver is not None or not len(rows):
            return Guesses(rows, codewords=codewords)
        return Guesses(rows, coefficients=self._solver(codewords.take(self._solver.positions, axis=1)))

    def correction_seconds(self, erasures: int, radius: int) -> float:
        seconds = self._seconds(erasures, _USUAL_WORDS) / _USUAL_WORDS
        return seconds if seconds < inf else float(self.code.limits.max_precompute_seconds)

    def _seconds(self, erasures: int, words: int) -> float:
        code = self.code
        if erasures >= self.distance:  # such a word is not tried
            return 0.0
        return decoding_seconds(code.field, code.dimension, code.length - erasures, self.distance - erasures, words)

    @cached_property
    def _nearest(self) -> NearestCodewords:
        return NearestCodewords(self.code.standard_form("decode"), self.distance)

    @cached_property
    def _solver(self) -> Solver:
        return self.code.find_information_set("decode").solver(self.code.limits)
