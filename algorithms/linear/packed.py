"""Binary codes on *packed rows*: a message or a word is a row of bytes, with its first bit at the top of the first.

The bits that fill a row up to bytes are ignored in what is given, and are zero in what is returned.
"""

from abc import ABC, abstractmethod

import numpy as np

from planecode.algorithms.fields.base import Array


class PackedEncoding(ABC):
    """Threads may share it."""

    @abstractmethod
    def encode(self, messages: Array) -> Array: ...

    @abstractmethod
    def messages_in(self, codewords: Array) -> Array:
        """Unchecked."""

    def encode_one(self, message: bytes | bytearray) -> bytes:
        """The caller has checked its size."""
        return self.encode(np.frombuffer(message, np.uint8)[None]).tobytes()


class PackedDecoding(ABC):
    """Unlike a `Decoder`, it checks its own answers, since to unpack them would take far longer than to find them."""

    @abstractmethod
    def decode(self, words: Array, erased: Array | None) -> tuple[Array, Array]:
        """The messages, and how many errors each word had, or -1 if it was not decoded. `erased` is one packed row."""

    def decode_one(self, word: bytes | bytearray) -> bytes | None:
        """The message of a word with no erasures, if it is decoded. The caller has checked its size."""
        messages, errors = self.decode(np.frombuffer(word, np.uint8)[None], None)
        return messages.tobytes() if errors[0] >= 0 else None
