"""Multiples of a *generator polynomial* g with n coefficients. Words and messages have the highest power first."""

from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.kernels.jit import Kernel, LazyKernel
from planecode.algorithms.kernels.packed import division
from planecode.algorithms.polynomials.arithmetic import monic, reciprocal
from planecode.algorithms.polynomials.modulus import Remainder

_BLOCK = 4096  # coefficients that are reduced at once, so that no table grows with the length
_MOST_POWERS = 2**17  # limbs in a table of powers of x. Past that, long division is about as fast.


def pack_bits(bits: Array) -> Array:
    """Rows of elements of GF(2) as rows of bytes, highest bit first."""
    return np.packbits(bits.astype(np.uint8, copy=False), axis=-1)


def unpack_bits(rows: Array, count: int) -> Array:
    """The inverse of `pack_bits`."""
    return np.unpackbits(rows, axis=-1, count=count).astype(np.uint64)


class Multiples:
    """Each method takes a batch of rows, and needs no matrix. g is given from its constant term to its leading one."""

    def __init__(self, field: Field, g: Array, length: int) -> None:
        self.field = field
        self.g = g
        self.length = length
        self.redundancy = len(g) - 1
        self.dimension = length - self.redundancy

    @cached_property
    def packed(self) -> "PackedMultiples | None":
        """The same on packed bits, over GF(2)."""
        return PackedMultiples(self.g, self.length) if self.field.order == 2 and self.redundancy else None

    def multiply(self, messages: Array) -> Array:
        """m·g."""
        if self.packed:
            return unpack_bits(self.packed.multiply(pack_bits(messages)), self.length)
        return _applied(self._times_g, self.field, messages, self.length)

    def append_parity(self, messages: Array) -> Array:
        """The multiple that begins with m."""
        if self.packed:
            return unpack_bits(self.packed.append_parity(pack_bits(messages)), self.length)
        words = np.concatenate([messages, self.field.zeros((len(messages), self.redundancy))], axis=1)
        words[:, self.dimension :] = self.field.neg(self.remainders(words))
        return words

    def quotients(self, heads: Array) -> Array:
        """The inverse of `multiply`, from the first k symbols of each word."""
        if self.packed:
            return unpack_bits(self.packed.quotients(pack_bits(heads)), self.dimension)
        return _applied(self._over_g, self.field, heads, self.dimension)

    def remainders(self, words: Array) -> Array:
        """The deg g coefficients of each word modulo g."""
        if self.packed:
            return unpack_bits(self.packed.split(pack_bits(words))[1], self.redundancy)
        rest = words[:, : self.redundancy]
        if not self.redundancy:
            return rest
        step = self._reduce.length - self.redundancy
        for start in range(self.redundancy, self.length, step):
            rest = self._reduce(np.concatenate([rest, words[:, start : start + step]], axis=1)[:, ::-1])[:, ::-1]
        return rest

    @cached_property
    def _times_g(self) -> LinearMap:
        return self.field.multiplier(self.g[None, None, None, ::-1], self.dimension, 0, self.length)

    @cached_property
    def _over_g(self) -> LinearMap:
        field = self.field
        series = field.mul(reciprocal(field, monic(field, self.g), self.dimension)[::-1], field.inv(self.g[-1:]))
        return field.multiplier(series[None, None, None], self.dimension, 0, self.dimension)

    @cached_property
    def _reduce(self) -> Remainder:
        return Remainder(self.field, monic(self.field, self.g), min(self.length, max(_BLOCK, 4 * self.redundancy)))


def _applied(product: LinearMap, field: Field, rows: Array, width: int) -> Array:
    return product(rows[:, None, None])[:, 0, 0] if len(rows) else field.zeros((0, width))


class PackedMultiples:
    """For g over GF(2), of degree 1 or more, on rows of bytes. Bits that fill a row up are ignored, and given as 0."""

    def __init__(self, g: Array, length: int) -> None:
        self.length = length
        self.redundancy = len(g) - 1
        self.dimension = length - self.redundancy
        limbs = -(-self.redundancy // 64)
        low = np.frombuffer(pack_bits(g[-2::-1]).tobytes().ljust(8 * limbs, b"\0"), ">u8").astype(np.uint64)
        divisor = np.concatenate([np.zeros(-limbs % 8, np.uint64), low[::-1]])
        mu = np.uint64(_barrett_factor(int(low[0])))
        columns = -(-self.dimension // 512) * 8
        powers = np.zeros((columns, limbs if columns * limbs <= _MOST_POWERS else 0), np.uint64)
        if powers.size:
            division.fill_powers(powers, mu, divisor)
        self._tables = (length, self.dimension, mu, divisor, np.ascontiguousarray(powers[::-1].T))
        self.word_bytes = -(-length // 8)
        self.message_bytes = -(-self.dimension // 8)
        self.remainder_bytes = -(-self.redundancy // 8)

    def multiply(self, messages: Array) -> Array:
        return self._encoded(division.multiply, messages)

    def append_parity(self, messages: Array) -> Array:
        return self._encoded(division.append_remainders, messages)

    def split(self, words: Array) -> tuple[Array, Array]:
        """The first k bits of each word, and its remainder."""
        heads = np.empty((len(words), self.message_bytes), np.uint8)
        remainders = np.empty((len(words), self.remainder_bytes), np.uint8)
        division.split(self._tables, self._scratch(), heads.ravel(), remainders.ravel(), _flat(words, self.word_bytes))
        return heads, remainders

    def quotients(self, heads: Array) -> Array:
        quotients = _flat(heads, self.message_bytes).copy()
        division.quotients(self._tables, self._scratch(), quotients)
        return quotients.reshape(heads.shape)

    def bound(self, kernel: LazyKernel, *outputs: Array) -> Kernel:
        """A kernel of `division` that writes into these arrays at each call, for one thread. It checks no sizes."""
        return kernel.bind(self._tables, self._scratch(), *(output.ravel() for output in outputs))

    def _encoded(self, kernel: Kernel, messages: Array) -> Array:
        words = np.empty((len(messages), self.word_bytes), np.uint8)
        kernel(self._tables, self._scratch(), words.ravel(), _flat(messages, self.message_bytes))
        return words

    def _scratch(self) -> Array:
        return np.zeros(division.scratch_limbs(self.length, self.dimension), np.uint64)


def _flat(rows: Array, size: int) -> Array:
    if rows.shape[1:] != (size,):  # the kernels check no bounds
        raise ValueError(f"rows of {size} bytes cannot have shape {rows.shape}")
    return rows.ravel()


def _barrett_factor(leading: int) -> int:
    """The low limb of x^128 / (x^64 + leading)."""
    rest = leading << 64
    quotient = 0
    for shift in reversed(range(64)):
        if rest >> 64 + shift & 1:
            quotient |= 1 << shift
            rest ^= (1 << 64 | leading) << shift
    return quotient
