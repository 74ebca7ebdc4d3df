"""What an encoder offers, whether it runs in this process or on a service."""

import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import islice, starmap
from typing import Any, BinaryIO

import numpy as np

from planecode.algorithms.codes.elements import (
    Alphabet,
    Elements,
    read_integer,
    read_matrix,
    read_vector,
    read_words,
)
from planecode.algorithms.codes.symbols import from_bytes, to_bytes
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array

ByteSource = bytes | bytearray | memoryview | BinaryIO | Iterable[bytes]
BATCH_BYTES = 4 * 2**20


def registration_body(kind: str, members: Mapping[str, Any]) -> dict[str, Any]:
    """The members of a registration, with galois's fields and polynomials in the contract's form."""
    body = {"kind": kind} | {name: from_galois(value) for name, value in members.items()}
    return {name: value for name, value in body.items() if value is not None}


def from_galois(value: Any) -> Any:
    galois = sys.modules.get("galois")
    if galois and isinstance(value, galois.Poly):
        return value.coeffs[::-1]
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
        word_prime = elements.order == elements.characteristic and elements.order < 2**64
        self.dtype = np.dtype(np.uint64) if word_prime else Alphabet.described(description["field"]).dtype
        self._elements = elements
        self._batch = max(1, BATCH_BYTES // (max(self.n, self.k) * self.symbol_bytes))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description['kind']} [{self.n}, {self.k}] over GF({self.order})>"

    def encode(self, messages: Any) -> Array:
        """The codeword of one message, or one row for each of several: shape (k,) gives (n,), (r, k) gives (r, n)."""
        if _is_one(messages):
            return self._typed(self._encode(read_vector(self._elements, messages, "message", self.k)[None])[0])
        return self._typed(self._encode(read_matrix(self._elements, messages, "messages", self.k)))

    def encode_stream(self, messages: Iterable[Any], batch: int | None = None) -> Iterator[Array]:
        """One codeword for each message of any iterable, which is read `batch` messages at a time."""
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

        return self._map(encode, self._batches(source, self.k, "message"))

    def recover(self, words: Any, erased: Any = None) -> Array:
        """The message of one word, or of each of several. No errors are corrected.

        A symbol is erased where it is None or masked, and where `erased` says so: a list of places, or booleans.
        """
        one = _is_one(words)
        if one:
            words = words[None] if isinstance(words, np.ndarray) else [words]
        symbols, missing = read_words(self._elements, words, "words", self.n)
        messages = self._recover(symbols, missing | self._mask(erased, len(symbols)), 0)
        return self._typed(messages[0] if one else messages)

    def recover_bytes(self, source: ByteSource, erased: Any = None) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words that are all erased at the same places, whatever stands there."""
        (mask,) = self._mask(erased, 1)
        places = np.flatnonzero(mask)

        def recover(first: int, data: bytes) -> bytes:
            words = from_bytes(self._elements, data, self.n, "word", first + 1, places)
            return to_bytes(self._elements, self._recover(words, np.broadcast_to(mask, words.shape), first))

        return self._map(recover, self._batches(source, self.n, "word"))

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

    def _map(self, work: Callable[[int, bytes], bytes], batches: Iterator[tuple[int, bytes]]) -> Iterator[bytes]:
        return starmap(work, batches)

    def _typed(self, elements: Array) -> Array:
        return elements.astype(self.dtype, copy=False)

    def _mask(self, erased: Any, count: int) -> Array:
        mask = np.zeros((count, self.n), bool)
        if erased is None:
            return mask
        places = erased if isinstance(erased, np.ndarray) else np.array(list(erased), object)
        if places.size and isinstance(places.flat[0], bool | np.bool_):
            if places.shape not in (mask.shape, (self.n,)):
                raise InputError(f"erased has shape {places.shape}, but the words have shape {mask.shape}")
            return mask | places.astype(bool)
        numbers = [read_integer(place, f"erased[{t}]") for t, place in enumerate(places.tolist())]
        if (outside := next((place for place in numbers if not 0 <= place < self.n), None)) is not None:
            raise InputError(f"erased holds {outside}, but the places are 0 to {self.n - 1}")
        mask[:, numbers] = True
        return mask

    def _batches(self, source: ByteSource, width: int, noun: str) -> Iterator[tuple[int, bytes]]:
        """Whole rows of `width` symbols, each batch with the number of rows before it."""
        row_bytes = width * self.symbol_bytes
        done, held = 0, bytearray()
        for chunk in _chunks(source, self._batch * row_bytes):
            held += chunk
            while len(held) >= self._batch * row_bytes:
                yield done, bytes(memoryview(held)[: self._batch * row_bytes])
                del held[: self._batch * row_bytes]
                done += self._batch
        if len(held) % row_bytes:
            raise InputError(not_whole(done * row_bytes + len(held), row_bytes, noun))
        if held:
            yield done, bytes(held)


@contextmanager
def numbered_from(first: int) -> Iterator[None]:
    """An error that names a word of one batch gets that word's number in the whole input."""
    try:
        yield
    except InputError as fault:
        detail = re.sub(r"^(words\[|word )(\d+)", lambda place: f"{place[1]}{int(place[2]) + first}", str(fault))
        raise InputError(detail) from None


def not_whole(size: int, row_bytes: int, noun: str) -> str:
    return f"the input has {size} bytes, which is no whole number of {noun}s of {row_bytes} bytes"


def _chunks(source: ByteSource, size: int) -> Iterable[bytes | memoryview]:
    if isinstance(source, bytes | bytearray | memoryview):
        view = memoryview(source).cast("B")
        return (view[start : start + size] for start in range(0, len(view), size))
    return iter(partial(source.read, size), b"") if hasattr(source, "read") else source


def _is_one(rows: Any) -> bool:
    """Whether this is one row of symbols, and not a list of rows."""
    if isinstance(rows, np.ndarray):
        return rows.ndim == 1
    if not isinstance(rows, list | tuple | range) or not rows:
        return False
    return not isinstance(rows[0], list | tuple | range) and getattr(rows[0], "ndim", 0) == 0
