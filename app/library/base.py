"""What an encoder offers, whether it runs in this process or on a service."""

import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice, starmap
from typing import Any, TypeVar

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import (
    Alphabet,
    Elements,
    read_matrix,
    read_vector,
    read_words,
    size,
)
from planecode.algorithms.notation.symbols import from_bytes, to_bytes
from planecode.app.readers.byte_batches import ByteSource, batches
from planecode.app.readers.erased import blanked, erasure_mask

T = TypeVar("T")
BATCH_BYTES = 4 * 2**20


def registration_body(kind: str, members: Mapping[str, Any]) -> dict[str, Any]:
    """The members of a registration, with galois's fields and polynomials in the contract's form."""
    body = {"kind": kind} | {name: _listed(from_galois(value)) for name, value in members.items()}
    return {name: value for name, value in body.items() if value is not None}


def from_galois(value: Any) -> Any:
    galois = sys.modules.get("galois")
    if galois and isinstance(value, galois.Poly):
        return value.coeffs[::-1]
    if galois and isinstance(value, Mapping) and isinstance(value.get("modulus"), galois.Poly):
        return {**value, "modulus": value["modulus"].coeffs[::-1].tolist()}
    if galois and isinstance(value, type(galois.FieldArray)):
        return {"order": value.order, "modulus": int(value.irreducible_poly)} if value.degree > 1 else value.order
    return value


class BaseEncoder(ABC):
    """A linear map from messages of `k` symbols to codewords of `n`, over the field of `order` elements."""

    def __init__(self, description: dict[str, Any], elements: Elements) -> None:
        self.description = description
        self.id: str = description["id"]
        self.n: int = description["length"]
        self.k: int = description["message_length"]
        self.order: int = elements.order
        self.symbol_bytes: int = description["symbol_bytes"]
        # With uint64, NumPy would turn `message @ G` into floats, and a difference would wrap around.
        signed = elements.order == elements.characteristic and elements.order < 2**63
        self.dtype: np.dtype[Any] = np.dtype(np.int64) if signed else Alphabet.described(description["field"]).dtype
        self._elements = elements
        self._batch = max(1, BATCH_BYTES // (max(self.n, self.k) * self.symbol_bytes))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description['kind']} [{self.n}, {self.k}] over GF({self.order})>"

    def encode(self, messages: Any) -> Array:
        """The codeword of one message, or one row for each of several: shape (k,) gives (n,), (r, k) gives (r, n)."""
        if isinstance(messages, bytes | bytearray | memoryview):
            raise InputError("encode takes lists and arrays: give bytes to encode_bytes")
        if _is_one(messages := _listed(messages)):
            return self._typed(self._encode(read_vector(self._elements, messages, "message", self.k)[None])[0])
        return self._typed(self._encode(read_matrix(self._elements, messages, "messages", self.k)))

    def encode_stream(self, messages: Iterable[Any], batch: int | None = None) -> Iterator[Array]:
        """One codeword for each message of any iterable, which is read `batch` messages at a time."""
        if batch is not None and batch < 1:
            raise InputError(f"batch is {batch}, but must be at least 1")
        numbered = enumerate(messages)
        while some := list(islice(numbered, batch or self._batch)):
            rows = [read_vector(self._elements, message, f"messages[{t}]", self.k) for t, message in some]
            yield from self._typed(self._encode(np.stack(rows)))

    def encode_bytes(self, source: ByteSource) -> Iterator[bytes]:
        """Codewords for bytes, a binary file or chunks cut anywhere. A symbol is `symbol_bytes`, little-endian."""

        def encode(first: int, data: bytes) -> bytes:
            return to_bytes(
                self._elements, self._encode(from_bytes(self._elements, data, self.k, "message", first + 1))
            )

        return self._map(encode, batches(source, self.k * self.symbol_bytes, self._batch, "message"))

    def recover(self, words: Any, erased: Any = None) -> Array:
        """The message of one word, or of each of several. No errors are corrected.

        A symbol is erased where it is None or masked, and where `erased` says so: a list of places, or booleans.
        """
        one = _is_one(words := _listed(words))
        if one:
            words = words[None] if isinstance(words, np.ndarray) else [words]
        mask = erasure_mask(erased, size(words, "words", "lists"), self.n)
        if isinstance(words, list) and any(map(np.ma.is_masked, words)):
            words = [word.tolist() if np.ma.is_masked(word) else word for word in words]  # with None where masked
        symbols, missing = read_words(self._elements, blanked(words, mask), "words", self.n)
        messages = self._recover(symbols, missing | mask, 0)
        return self._typed(messages[0] if one else messages)

    def recover_bytes(self, source: ByteSource, erased: Any = None) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words that are all erased at the same places, whatever stands there."""
        (mask,) = erasure_mask(erased, 1, self.n)
        places = np.flatnonzero(mask)

        def recover(first: int, data: bytes) -> bytes:
            words = from_bytes(self._elements, data, self.n, "word", first + 1, places)
            return to_bytes(self._elements, self._recover(words, np.broadcast_to(mask, words.shape), first))

        return self._map(recover, batches(source, self.n * self.symbol_bytes, self._batch, "word"))

    def evaluate(self, polynomial: Any) -> Array:
        """f at the points, for f as text or as rows: f[j][i] is the coefficient of x^i y^j."""
        return self._typed(self._apply("evaluate", polynomial))

    def compose(self, polynomial: Any) -> Array:
        """The n coefficients of f(x, A) rem M, for f as `evaluate` takes it."""
        return self._typed(self._apply("compose", polynomial))

    def interpolate(self, values: Any) -> Array:
        """The rows of a polynomial with these values at the points."""
        return self._typed(self._interpolate(read_vector(self._elements, values, "values", self.n)))

    def points(self) -> Array:
        """One row (x, y) for each place of a codeword."""
        return self._typed(self._table("points"))

    def monomials(self) -> Array:
        """One row (i, j), for x^i y^j, for each coefficient."""
        return self._table("monomials").astype(np.int64)

    def information_set(self) -> Array:
        """The lexicographically first places that determine a codeword."""
        return self._table("information_set").astype(np.int64)

    def generator_matrix(self) -> Array:
        """G: row t is the codeword of unit message t."""
        return self._typed(self._table("generator_matrix"))

    def parity_check_matrix(self) -> Array:
        """H: its rows are a basis of the dual code."""
        return self._typed(self._table("parity_check_matrix").reshape(-1, self.n))

    @abstractmethod
    def reshapers(self, polynomials: bool = False) -> list[dict[str, Any]]:
        """The chains of reshapers, as JSON data."""

    @abstractmethod
    def registration(self) -> dict[str, Any]:
        """JSON data that registers this encoder again."""

    @abstractmethod
    def _encode(self, messages: Array) -> Array: ...

    @abstractmethod
    def _recover(self, words: Array, erased: Array, first: int) -> Array:
        """`first` words came before these, which an error must allow for."""

    @abstractmethod
    def _apply(self, operation: str, polynomial: Any) -> Array: ...

    @abstractmethod
    def _interpolate(self, values: Array) -> Array: ...

    @abstractmethod
    def _table(self, name: str) -> Array: ...

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        return starmap(work, parts)

    def _typed(self, elements: Array) -> Array:
        if elements.dtype == np.uint64 and self.dtype == np.int64:
            return elements.view(self.dtype)
        return elements.astype(self.dtype, copy=False)


@contextmanager
def numbered_from(first: int) -> Iterator[None]:
    """An error that names a word of one batch gets that word's number in the whole input."""
    try:
        yield
    except InputError as fault:
        detail = re.sub(r"^(words\[|word )(\d+)", lambda place: f"{place[1]}{int(place[2]) + first}", str(fault))
        raise InputError(detail) from None


def _listed(value: Any) -> Any:
    """A generator or a zip is as good as a list."""
    return list(value) if isinstance(value, Iterator) else value


def _is_one(rows: Any) -> bool:
    """Whether this is one row of symbols, and not a list of rows."""
    if isinstance(rows, np.ndarray):
        return rows.ndim == 1
    if not isinstance(rows, list | tuple | range) or not rows:
        return False
    return not isinstance(rows[0], list | tuple | range) and getattr(rows[0], "ndim", 0) == 0
