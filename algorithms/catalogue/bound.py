"""The calls of a prepared code for one message or word. Those on symbols are tried once before they are given out."""

import sys
from collections.abc import Callable
from functools import cached_property

import numpy as np

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.completions.encodings import SystematicEncoding
from planecode.algorithms.errors import LimitError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.one_word import BoundDecoder, BoundEncoder, WordForm, bound_encoder


class BoundCalls:
    """Each is None where the code has none. To make one takes milliseconds, or seconds if its kernel is compiled."""

    def __init__(self, prepared: PreparedCode) -> None:
        self._prepared = prepared
        encoding = prepared.encoding
        positions = encoding.positions if isinstance(encoding, SystematicEncoding) else None
        self._form = WordForm(encoding.code, encoding.encode, positions, prepared.basis)
        # A strategy that was asked for is the one to run. And only the GIL guards the work space of a bound call.
        has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
        self._is_allowed = prepared.registration.preparation.strategy == "auto" and has_gil

    def encoder(self) -> BoundEncoder | None:
        try:
            encode = bound_encoder(self._form) if self._is_allowed else None
        except LimitError:
            return None
        if encode:
            message, codeword = self._sample
            found = np.empty_like(codeword)
            if not encode(message, found) or (found != codeword).any():
                raise ArithmeticError("the generator matrix does not give the encoder's codeword")
        return encode

    def decoder(self) -> BoundDecoder | None:
        code = self._form.code
        # The decoders reach only half the designed distance.
        if not self._is_allowed or code.distance is None or code.best_distance != code.distance:
            return None
        try:
            decode = next(filter(None, (decoder.bound(self._form) for decoder in code.decoders())), None)
        except LimitError:
            return None
        if decode:
            message, codeword = self._sample
            found = np.empty_like(message)
            if not decode(True, codeword, b"", found) or (found != message).any():
                raise ArithmeticError("the tables for one word do not give a codeword's message")
        return decode

    def bits_encoder(self) -> Callable[[bytes], bytes] | None:
        """On one row of packed bits, whose size the caller has checked."""
        packed = self._prepared.packed
        return packed.encode_one if packed else None

    def bits_decoder(self) -> Callable[[bytes], bytes | None] | None:
        """Likewise. It gives None for a word that it does not decode."""
        packed = self._prepared.packed_decoding
        return packed.decode_one if packed else None

    @cached_property
    def _sample(self) -> tuple[Array, Array]:
        """A random message and its codeword, as the caller would write them."""
        form = self._form
        message = form.field.random((1, form.code.dimension), np.random.default_rng())
        return form.written(message[0]), form.written(form.encode(message)[0])
