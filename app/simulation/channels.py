"""Random messages through a channel that damages each symbol, or each bit, independently."""

from contextlib import suppress
from dataclasses import dataclass
from math import expm1, log1p
from typing import NamedTuple

import numpy as np

from planecode.algorithms.errors import LimitError, RecoveryError
from planecode.algorithms.fields.base import Array
from planecode.app.library.base import BaseEncoder

CHANNELS = ("errors", "erasures", "bits")
_bit_counts = np.frompyfunc(int.bit_count, 1, 1)


class Fates(NamedTuple):
    """What became of each word."""

    survived: Array
    miscorrected: Array  # another message came back
    wrong_bits: Array  # of the word as it was mended, or as it was received if it was refused


@dataclass(frozen=True)
class Link:
    """A code on a channel, with the way in which it is decoded."""

    code: BaseEncoder
    channel: str
    beyond: bool
    radius: int | None  # of lists

    @property
    def symbol_bits(self) -> int | None:
        """m, over GF(2^m)."""
        return self.code.order.bit_length() - 1 if self.code.order.bit_count() == 1 else None

    @property
    def units(self) -> int:
        """How many things in a symbol the channel damages independently."""
        return self.symbol_bits or 1 if self.channel == "bits" else 1

    @property
    def half_distance(self) -> int:
        return int(self.code.description["designed_distance"] - 1) // 2

    @property
    def bearable(self) -> int:
        """A word with more damaged symbols is lost, unless it is decoded `beyond`."""
        if self.channel == "erasures":
            return self.code.n - self.code.k
        return self.half_distance if self.radius is None else self.radius

    def symbol_rate(self, rate: float) -> float:
        return rate if self.units == 1 or rate == 1 else -expm1(self.units * log1p(-rate))

    def exact_share(self, rate: float, words: int) -> float | None:
        """The probability that one of so many words is lost, where the number of damaged symbols alone decides."""
        if self.channel == "erasures":
            if self.code.description["designed_distance"] != self.bearable + 1:
                return None
        elif self.beyond:
            return None
        lost = _binomial_tail(self.code.n, self.bearable, self.symbol_rate(rate))
        return -expm1(words * log1p(-lost)) if lost < 1 else 1.0

    def send(self, count: int, rate: float, rng: np.random.Generator, for_lost: np.random.Generator | None) -> Fates:
        """So many words. Proving that a word is lost is the slowest thing that a decoder does.

        So those that are certain to be are only decoded with `for_lost`, whose numbers leave the others as they were.
        """
        hit = rng.random((count, self.code.n)) < self.symbol_rate(rate)
        fates = Fates(np.zeros(count, bool), np.zeros(count, bool), np.zeros(count, np.int64))
        has_a_chance = hit.sum(axis=1) <= self.bearable
        if self.channel == "erasures":
            fates.survived[has_a_chance] = self._recovered(hit[has_a_chance], rng)
            return fates
        has_a_chance |= self.beyond
        for rows, source in ((has_a_chance, rng), (~has_a_chance, for_lost)):
            if source and rows.any():
                for whole, part in zip(fates, self._decoded(hit[rows], rate, source), strict=True):
                    whole[rows] = part
        return fates

    def _sent(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        code = self.code
        messages = _uniform(code.order, count * code.k, rng).reshape(count, code.k).astype(code.dtype)
        return messages, code.encode(messages)

    def _recovered(self, hit: Array, rng: np.random.Generator) -> Array:
        """A pattern that is past the limit on dense solves counts as lost."""
        survived = np.zeros(len(hit), bool)
        for row, (message, word) in enumerate(zip(*self._sent(len(hit), rng), strict=True)):
            with suppress(RecoveryError, LimitError):
                survived[row] = (self.code.recover(word, hit[row]) == message).all()
        return survived

    def _decoded(self, hit: Array, rate: float, rng: np.random.Generator) -> Fates:
        messages, sent = self._sent(len(hit), rng)
        words = sent.copy()
        words[hit] = self._damaged(sent[hit], rate, rng)
        found, ok, errors = self.code.try_decode(words, beyond=self.beyond)
        if self.radius is not None:
            ok = ok & (errors.sum(axis=1) <= self.radius)
            found = found.copy()
        survived = ok & (found == messages).all(axis=1)
        if self.radius is not None and self.radius > self.half_distance:
            for row in np.flatnonzero(~survived):
                if len(listed := self.code.list_decode(words[row], self.radius)):
                    ok[row] = True
                    found[row] = listed[0]
                    survived[row] = (listed == messages[row]).all(axis=1).any()
        miscorrected = ok & ~survived
        if miscorrected.any():
            words[miscorrected] = self.code.encode(found[miscorrected])
        wrong_bits = np.zeros(len(hit), np.int64)
        if self.symbol_bits:
            differences = (words ^ sent)[~survived]
            counts = _bit_counts(differences) if differences.dtype == object else np.bitwise_count(differences)
            wrong_bits[~survived] = counts.sum(axis=1)
        return Fates(survived, miscorrected, wrong_bits)

    def _damaged(self, symbols: Array, rate: float, rng: np.random.Generator) -> Array:
        order = self.code.order
        if self.channel == "bits":
            return np.asarray(symbols ^ _flips(len(symbols), self.units, rate, rng).astype(symbols.dtype))
        offsets = 1 + _uniform(order - 1, len(symbols), rng)
        return (symbols.astype(offsets.dtype if order <= 2**62 else object) + offsets) % order


def _uniform(order: int, count: int, rng: np.random.Generator) -> Array:
    if order <= 2**62:
        return rng.integers(order, size=count)
    size = order.bit_length() // 8 + 9  # so many more bits that the remainder has no bias to speak of
    return np.array([int.from_bytes(rng.bytes(size)) % order for _ in range(count)], object)


def _flips(count: int, width: int, rate: float, rng: np.random.Generator) -> Array:
    """Numbers whose `width` bits are each 1 at this rate, given that one of them is. The lowest such is drawn first."""
    places = np.arange(width)
    weights = (1 - rate) ** places
    lowest = rng.choice(width, (count, 1), p=weights / weights.sum())
    bits = (places == lowest) | (places > lowest) & (rng.random((count, width)) < rate)
    return np.asarray(bits @ np.array([1 << place for place in range(width)], np.int64 if width < 63 else object))


def _binomial_tail(n: int, most: int, rate: float) -> float:
    """The probability of more than `most` hits among n. It is summed from its own terms, so a tiny one is accurate."""
    if most >= n or rate == 0:
        return 0.0
    if most < 0 or rate == 1:
        return 1.0
    last = min(n, int(max(most, n * rate) + 12 * (n * rate) ** 0.5 + 60))  # later terms change no digit
    hits = np.arange(1, last + 1)
    logs = np.cumsum(np.log((n + 1 - hits) / hits)) + hits * np.log(rate) + (n - hits) * log1p(-rate)
    return min(float(np.exp(logs[most:]).sum()), 1.0)
