"""What an encoder offers, whether it runs in this process or on a service."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice, starmap
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.notation.elements import (
    Alphabet,
    Elements,
    read_integer,
    read_matrix,
    read_vector,
)
from planecode.algorithms.notation.symbols import ByteOrder, from_bytes, read_byteorder, to_bytes
from planecode.algorithms.progress import Progress
from planecode.app.library.shards import check_enough, naming_columns, through_words, with_gaps
from planecode.app.operations.decode import DECODE
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.forms import Received
from planecode.app.operations.list_decode import LIST_DECODE
from planecode.app.operations.polynomials import COMPOSE, EVALUATE, INTERPOLATE
from planecode.app.operations.record import Operation
from planecode.app.operations.recover import RECOVER
from planecode.app.operations.tables import (
    GENERATOR_MATRIX,
    INFORMATION_SET,
    MONOMIALS,
    PARITY_CHECK_MATRIX,
    POINTS,
    RESHAPERS,
)
from planecode.app.readers.byte_batches import ByteSource, batches
from planecode.app.readers.erased import erasure_mask, read_received
from planecode.app.readers.objects import as_row, is_one, listed, unwrapped
from planecode.app.readers.polynomial_objects import plain_polynomial
from planecode.app.readers.shards import read_shards

T = TypeVar("T")
BATCH_BYTES = 4 * 2**20

# glibc hands freed blocks back to the system until it has seen a large one freed. Until then each batch pays a page
# fault for every 4 KiB, which can take longer than its encoding. This block is never touched.
np.empty(30 * 2**20, np.uint8)


class _Dimensions(NamedTuple):
    length: int
    message_length: int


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
        self._elements, self._dimensions = elements, _Dimensions(self.n, self.k)
        self._batch = max(1, BATCH_BYTES // (max(self.n, self.k) * self.symbol_bytes))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description['kind']} [{self.n}, {self.k}] over GF({self.order})>"

    def encode(self, messages: Any) -> Array:
        """The codeword of one message, or one row for each of several: shape (k,) gives (n,), (r, k) gives (r, n)."""
        if isinstance(messages, bytes | bytearray | memoryview):
            raise InputError("encode takes lists and arrays: give bytes to encode_bytes")
        if is_one(messages := listed(messages)):
            return self._typed(
                self._run_rows(ENCODE, read_vector(self._elements, messages, "message", self.k)[None])[0]
            )
        return self._typed(self._run_rows(ENCODE, read_matrix(self._elements, messages, "messages", self.k)))

    def encode_stream(self, messages: Iterable[Any], batch: int | None = None) -> Iterator[Array]:
        """One codeword for each message of any iterable, which is read `batch` messages at a time."""
        if batch is not None and batch < 1:
            raise InputError(f"batch is {batch}, but must be at least 1")
        # Each message is copied before the next is asked for, since a generator may fill one buffer again and again.
        copies = (self._message(index, message).copy() for index, message in enumerate(unwrapped(messages)))
        while rows := list(islice(copies, batch or self._batch)):
            yield from self._typed(self._run_rows(ENCODE, np.stack(rows)))

    def encode_bytes(self, source: ByteSource, *, byteorder: ByteOrder = "little") -> Iterator[bytes]:
        """Codewords for bytes, a binary file or chunks cut anywhere. A symbol has `symbol_bytes` bytes."""
        return self._run_bytes(ENCODE, source, None, byteorder)

    def recover(self, words: Any, erased: Any = None) -> Array:
        """The message of one word, or of each of several. No errors are corrected.

        A symbol is erased where it is None or masked, and where `erased` says so: a list of places, or booleans.
        """
        received, one = self._received(words, erased)
        messages = self._run_rows(RECOVER, received)
        return self._typed(messages[0] if one else messages)

    def recover_bytes(
        self, source: ByteSource, erased: Any = None, *, byteorder: ByteOrder = "little"
    ) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words that are all erased at the same places, whatever stands there."""
        return self._run_bytes(RECOVER, source, erased, byteorder)

    def encode_shards(self, shards: Any, parity_only: bool = False) -> Array:
        """The n shards of w codewords, from the k shards of their messages. Shard i has symbol i of each word.

        `shards` is an array of shape (k, w), or k equally long buffers, arrays or lists. The result is C-contiguous,
        of shape (n, w). With `parity_only`, a systematic encoder gives only the rows outside its information set.

        >>> code = Encoder("hermitian", field=4, dimension=2, systematic=True)
        >>> code.encode_shards([bytes([1, 0, 3]), bytes([2, 0, 3])], parity_only=True).shape
        (6, 3)
        """
        if parity_only and not self.description["systematic"]:
            raise InputError("parity_only needs a systematic encoder: register it with systematic")
        message, _ = read_shards(self._elements, listed(shards), self.k)
        return self._typed(self._encode_shards(message, bool(parity_only)))

    def recover_shards(self, shards: Any) -> Array:
        """The k shards of the messages, as an array of shape (k, w), from n shards with None for each lost one.

        No errors are corrected: a RecoveryError names the first column in which the shards contradict each other.

        >>> code = Encoder("hermitian", field=4, dimension=2, systematic=True)
        >>> shards = code.encode_shards([[1, 0, 3], [2, 0, 3]])
        >>> code.recover_shards([None, None, *shards[2:]]).tolist()
        [[1, 0, 3], [2, 0, 3]]
        """
        survivors, lost = read_shards(self._elements, listed(shards), self.n, may_be_lost=True)
        check_enough(lost, self.k)
        with naming_columns():
            return self._typed(self._recover_shards(survivors, lost))

    def decode(
        self, words: Any, erased: Any = None, beyond: bool = False, *, progress: Progress | None = None
    ) -> Array:
        """The message of one word, or of each of several, despite errors and erasures.

        A word is decoded exactly when its e erasures and t errors have 2t + e below the designed distance. `words` and
        `erased` are as `recover` takes them. With `beyond`, a codeword that is further off may be returned too, though
        it need not be the nearest. `progress` is told the share done. DecodingError names the first word that fails.

        >>> code = Encoder("hermitian", field=4, dimension=2)
        >>> code.decode([3, 3, 0, 3, None, 3, 3, 3]).tolist()
        [3, 0]
        """
        received, one = self._received(words, erased)
        messages = self._run_rows(DECODE, received, progress=progress, beyond=bool(beyond))
        return self._typed(messages[0] if one else messages)

    def try_decode(
        self, words: Any, erased: Any = None, beyond: bool = False, *, progress: Progress | None = None
    ) -> Decoded:
        """As `decode`, but a word that fails raises nothing: the result says which were decoded, and their errors.

        >>> code = Encoder("hermitian", field=4, dimension=2)
        >>> messages, ok, errors = code.try_decode([[3, 3, 0, 3, 3, 3, 3, 3], [None] * 8])
        >>> ok.tolist(), errors[0].nonzero()[0].tolist()
        ([True, False], [2])
        """
        received, one = self._received(words, erased)
        (messages, ok), (errors, _) = self._run(DECODE, received, progress=progress, beyond=bool(beyond))
        parts = self._typed(messages), ok, errors
        return Decoded(*(part[0] if one else part for part in parts))

    def decode_bytes(
        self, source: ByteSource, erased: Any = None, beyond: bool = False, *, byteorder: ByteOrder = "little"
    ) -> Iterator[bytes]:
        """As `recover_bytes`, for words with errors too. DecodingError names the first that is not decoded."""
        return self._run_bytes(DECODE, source, erased, byteorder, beyond=bool(beyond))

    def list_decode(self, word: Any, radius: int, erased: Any = None, *, progress: Progress | None = None) -> Array:
        """Every message whose codeword differs from `word` in at most `radius` positions that are not erased.

        The result has a row for each, nearest first. It takes a Reed–Solomon code or a curve's. A radius from the
        Johnson radius up is an InputError that names the largest one, and one that would take too long a LimitError.

        >>> code = Encoder("hermitian", field=4, dimension=2)
        >>> code.list_decode([3, 3, 3, 3, 3, 1, 0, 0], radius=3).tolist()
        [[3, 0]]
        """
        received, one = self._received(word, erased)
        if not one:
            raise InputError(f"list_decode takes one word, a list of {self.n} symbols")
        (messages,) = self._run(LIST_DECODE, received, progress=progress, radius=read_integer(radius, "radius"))
        return self._typed(messages)

    def evaluate(self, polynomial: Any) -> Array:
        """f at the points, for f as text or as rows: f[j][i] is the coefficient of x^i y^j."""
        return self._typed(self._run(EVALUATE, self._polynomial(polynomial)))

    def compose(self, polynomial: Any) -> Array:
        """The n coefficients of f(x, A) rem M, for f as `evaluate` takes it."""
        return self._typed(self._run(COMPOSE, self._polynomial(polynomial)))

    def interpolate(self, values: Any) -> Array:
        """The rows of a polynomial with these values at the points."""
        symbols = read_vector(self._elements, as_row(values), "values", self.n)
        return self._typed(self._run(INTERPOLATE, symbols.copy()))

    def points(self) -> Array:
        """One row of coordinates, such as (x, y), for each place of a codeword."""
        return self._typed(self._run(POINTS)).copy()

    def monomials(self) -> Array:
        """One row of exponents, such as (i, j) for x^i y^j, for each coefficient."""
        return self._run(MONOMIALS).astype(np.int64)

    def information_set(self) -> Array:
        """The lexicographically first places that determine a codeword."""
        return self._run(INFORMATION_SET).astype(np.int64)

    def generator_matrix(self) -> Array:
        """G: row t is the codeword of unit message t."""
        return self._typed(self._run(GENERATOR_MATRIX))

    def parity_check_matrix(self) -> Array:
        """H: its rows are a basis of the dual code."""
        return self._typed(self._run(PARITY_CHECK_MATRIX).reshape(-1, self.n))

    def reshapers(self, polynomials: bool = False) -> list[dict[str, Any]]:
        """The chains of reshapers, as JSON data."""
        return list(self._run(RESHAPERS, polynomials=polynomials))

    @abstractmethod
    def registration(self) -> dict[str, Any]:
        """JSON data that registers this encoder again."""

    @abstractmethod
    def _run(self, operation: Operation, *value: Any, progress: Progress | None = None, **options: Any) -> Any:
        """The operation's output, for the value of its input if it has one."""

    @abstractmethod
    def _run_rows(
        self, operation: Operation, rows: Any, first: int = 0, progress: Progress | None = None, **options: Any
    ) -> Array:
        """What the operation's binary stream answers. `first` rows came before these, which an error allows for."""

    def _encode_shards(self, message: Shards, parity_only: bool) -> Array:
        kept = self._parity_positions if parity_only else slice(None)

        def run(messages: Array, first: int) -> Array:
            return self._run_rows(ENCODE, messages, first)[:, kept]

        return through_words(run, message, self.n - self.k * parity_only, 4 * self._batch)

    def _recover_shards(self, survivors: Shards, lost: Array) -> Array:
        def run(symbols: Array, first: int) -> Array:
            words = with_gaps(symbols, lost)
            return self._run_rows(RECOVER, Received(words, np.broadcast_to(lost, words.shape)), first)

        return through_words(run, survivors, self.k, 4 * self._batch)

    @cached_property
    def _parity_positions(self) -> Array:
        return np.setdiff1d(np.arange(self.n), self.information_set())

    def _run_bytes(
        self, operation: Operation, source: ByteSource, erased: Any, byteorder: ByteOrder, **options: Any
    ) -> Iterator[bytes]:
        form = operation.rows
        assert form
        width, byteorder = form.width(self._dimensions), read_byteorder(byteorder)
        (mask,) = erasure_mask(erased, 1, width)
        ignored = np.flatnonzero(mask) if mask.any() else None

        def run(first: int, data: bytes) -> bytes:
            symbols = from_bytes(self._elements, data, width, form.noun, first + 1, ignored, byteorder)
            rows = form.gather(symbols, np.broadcast_to(mask, symbols.shape))
            return self._answer_bytes(operation, rows, first, byteorder, options)

        return self._map(run, batches(self._elements, source, width * self.symbol_bytes, self._batch, form.noun))

    def _answer_bytes(
        self, operation: Operation, rows: Any, first: int, byteorder: ByteOrder, options: dict[str, Any]
    ) -> bytes:
        return to_bytes(self._elements, self._run_rows(operation, rows, first, **options), byteorder)

    def _message(self, index: int, message: Any) -> Array:
        try:
            return read_vector(self._elements, as_row(message), f"messages[{index}]", self.k)
        except InputError as fault:
            fault.word = index
            raise

    def _polynomial(self, polynomial: Any) -> Any:
        variables = self.description.get("variables", 2)
        return listed(plain_polynomial(polynomial, variables, lambda: self._elements, "polynomial"))

    def _received(self, words: Any, erased: Any) -> tuple[Received, bool]:
        """Words with their erasures however they are marked, and whether one word stood alone."""
        symbols, mask, one = read_received(self._elements, words, erased, self.n)
        return Received(symbols, mask), one

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        return starmap(work, parts)

    def _typed(self, elements: Array) -> Array:
        if elements.dtype == np.uint64 and self.dtype == np.int64:
            return elements.view(self.dtype)
        return elements.astype(self.dtype, copy=False)
