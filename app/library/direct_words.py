"""The direct way for one message or word: a few comparisons, and then a bound call (`linear/one_word.py`).

Each method gives None for all that it does not take, and for every fault. The general way then reads the input, and
gives the answer or the error.
"""

from array import array
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.bound import BoundCalls
    from planecode.algorithms.catalogue.prepared import PreparedCode

CALLS_BEFORE_BINDING = 3  # so that a program with a word or two waits for no table and no compiler
_ARRAYS = frozenset({np.ndarray})
_BYTES = frozenset({bytes, bytearray})
_BUFFERS = frozenset({np.ndarray, bytes, bytearray, memoryview})
_INT64 = np.dtype(np.int64).char
_INTEGERS = {int}


def _declined(*_: Any) -> bool:
    return False


def _bound(code: "PreparedCode") -> "BoundCalls":
    from planecode.algorithms.catalogue.bound import BoundCalls  # a client must not load kernels

    return BoundCalls(code)


class DirectWords:
    """Without a prepared code, as for an encoder on a service, it takes nothing."""

    def __init__(self, code: "PreparedCode | None", n: int, k: int, dtype: np.dtype[Any], symbol_bytes: int) -> None:
        self._code = code
        self._n = n
        self._k = k
        self._dtype = dtype
        self._message_bytes = -(-k // 8)  # as packed bits
        self._word_bytes = -(-n // 8)
        self._inputs = _BUFFERS if symbol_bytes == 1 else _ARRAYS
        self._outputs = _BUFFERS if dtype == np.uint8 else _ARRAYS
        self._encode: Any = _declined
        self._decode: Any = _declined
        # The types that go straight to a bound call. There are none until it is made.
        self._messages: frozenset[type] = frozenset()
        self._words: frozenset[type] = frozenset()
        self._encodings_left = CALLS_BEFORE_BINDING
        self._decodings_left = CALLS_BEFORE_BINDING

    def encode(self, message: Any, out: Any) -> Any:
        if type(message) not in self._messages:
            return None
        if out is None:
            out = np.empty(self._n, self._dtype)
        elif type(out) not in self._outputs:
            return None
        return out if self._encode(message, out) else None

    def decode(self, has_errors: bool, word: Any, erased: Any, out: Any) -> Any:
        if type(word) not in self._words:
            return None
        if out is None:
            out = np.empty(self._k, self._dtype)
        elif type(out) not in self._outputs:
            return None
        return out if self._decode(has_errors, word, b"" if erased is None else self._positions(erased), out) else None

    def encode_bits(self, message: Any) -> bytes | None:
        """From the packed bits of exactly one message to those of its codeword."""
        if type(message) in _BYTES and len(message) == self._message_bytes and (encode := self._encode_bits):
            return encode(message)
        return None

    def decode_bits(self, word: Any) -> bytes | None:
        """Likewise, for a word with no erasures."""
        if type(word) in _BYTES and len(word) == self._word_bytes and (decode := self._decode_bits):
            return decode(word)
        return None

    def encode_read(self, message: np.ndarray) -> Any:
        """One message that the general way has read, in the encoder's dtype. These calls lead to the binding."""
        self._encodings_left -= 1
        if self._encodings_left == -1 and self._code and (encode := _bound(self._code).encoder()):
            self._encode = encode
            self._messages = self._inputs
        return self.encode(np.ascontiguousarray(message), None)

    def decode_read(self, has_errors: bool, word: np.ndarray, is_erased: np.ndarray) -> Any:
        """Likewise."""
        self._decodings_left -= 1
        if self._decodings_left == -1 and self._code and (decode := _bound(self._code).decoder()):
            self._decode = decode
            self._words = self._inputs
        return self.decode(has_errors, np.ascontiguousarray(word), is_erased, None)

    @cached_property
    def _encode_bits(self) -> Callable[[Any], bytes] | None:
        return _bound(self._code).bits_encoder() if self._code else None

    @cached_property
    def _decode_bits(self) -> Callable[[Any], bytes | None] | None:
        return _bound(self._code).bits_decoder() if self._code else None

    def _positions(self, erased: Any) -> Any:
        """A buffer of int64, or None, which no kernel takes."""
        kind = type(erased)
        if kind is np.ndarray:
            if erased.dtype.kind == "b":
                return erased.nonzero()[0] if erased.shape == (self._n,) else None
            return erased.astype(np.int64, "C", copy=False) if erased.dtype.kind in "iu" else None
        if (kind is list or kind is tuple) and _INTEGERS.issuperset(map(type, erased)):
            try:
                return array(_INT64, erased)
            except OverflowError:
                return None
        return None
