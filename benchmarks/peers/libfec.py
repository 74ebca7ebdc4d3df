"""Phil Karn's libfec: cyclic systematic Reed–Solomon codes over GF(2^m), m ≤ 16, whose generator is the element 2."""

import ctypes
import weakref
from functools import cache

import numpy as np

from benchmarks.peers.drivers import compiled_driver
from benchmarks.peers.job import Job
from benchmarks.reference import require_equal
from benchmarks.timing import measure
from planecode.algorithms.fields.base import Array, Field


@cache
def _driver() -> ctypes.CDLL:
    driver = compiled_driver("fec", "fec.h")
    pointer, small, number = ctypes.c_void_p, ctypes.c_int, ctypes.c_long
    driver.open_codec.argtypes, driver.open_codec.restype = (small,) * 5, pointer
    driver.close_codec.argtypes = pointer, small
    driver.encode_words.argtypes = pointer, small, pointer, number, number, number
    driver.decode_words.argtypes = pointer, small, pointer, number, number, pointer, small
    return driver


class Libfec:
    def __init__(self, field: Field, length: int, dimension: int, first_root: int = 1) -> None:
        self.length, self.dimension, self.bits = length, dimension, field.degree
        self.dtype = np.uint8 if self.bits <= 8 else np.uint32
        modulus = sum(bit << i for i, bit in enumerate(field.modulus or ()))
        self.codec = _driver().open_codec(self.bits, modulus, first_root, length - dimension, field.order - 1 - length)
        if not self.codec:
            raise ValueError(f"libfec has no ({length}, {dimension}) code with the modulus {modulus:#x}")
        weakref.finalize(self, _driver().close_codec, self.codec, self.bits)

    def encode(self, messages: Array) -> Array:
        words = np.zeros((len(messages), self.length), self.dtype)
        words[:, : self.dimension] = messages
        _driver().encode_words(self.codec, self.bits, words.ctypes.data, *words.shape, self.dimension)
        return words

    def encoding(self, messages: Array) -> Job:
        """The messages already stand in their words, and only the parity is written."""
        words = self.encode(messages)
        return Job(
            lambda: _driver().encode_words(self.codec, self.bits, words.ctypes.data, *words.shape, self.dimension),
            lambda _: words,
        )

    def decoding(self, words: Array, erased: Array | None = None) -> Job:
        """It corrects in place, so each run starts with a copy: a thousandth of its time.

        `erased` has a row of n - k positions for each word. libfec writes as many there, whatever it was given.
        """
        received = words.astype(self.dtype)

        def run() -> Array:
            corrected = received.copy()
            positions = None if erased is None else erased.astype(np.intc, "C")
            erasures = (None, 0) if positions is None else (positions.ctypes.data, positions.shape[1])
            _driver().decode_words(self.codec, self.bits, corrected.ctypes.data, *corrected.shape, *erasures)
            return corrected

        return Job(run, lambda corrected: corrected[:, : self.dimension])


def with_errors(field: Field, codewords: Array, errors: int) -> Array:
    """Over GF(2^m): exactly so many wrong symbols in each word, at random positions and with random values."""
    rng, words = np.random.default_rng(errors), codewords.copy()
    positions = rng.random(words.shape).argsort(axis=1)[:, :errors]
    words[np.arange(len(words))[:, None], positions] ^= rng.integers(1, field.order, positions.shape, words.dtype)
    return words


def libfec_seconds(field: Field, length: int, dimension: int, errors: int, count: int = 1) -> float:
    """To decode `count` words with so many random errors each."""
    codec, messages = Libfec(field, length, dimension), field.random((count, dimension), np.random.default_rng(0))
    job = codec.decoding(with_errors(field, codec.encode(messages), errors))
    corrected, seconds = measure(job.run)
    require_equal(job.read(corrected), messages, "libfec's decoding")
    return seconds
