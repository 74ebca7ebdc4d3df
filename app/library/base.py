"""What an encoder offers, whether it runs in this process or on a service."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice, starmap
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.notation.elements import (
    Alphabet,
    Elements,
    read_integer,
    read_matrix,
    read_vector,
)
from planecode.algorithms.notation.symbols import ByteOrder, SymbolError, from_bytes, read_byteorder, to_bytes
from planecode.algorithms.progress import Progress
from planecode.app.library.notebook import as_html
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
    """A linear map from messages of `k` symbols to codewords of `n`, over the field of `order` elements.

    A symbol is an integer from 0 to `order` - 1, and a position is an index into a word, from 0. A word may have
    erasures, which are missing symbols at known positions, and errors, which are wrong ones at unknown positions.

    Attributes:
        id: A hash of the encoder, the same on every machine.
        description: What the service would say of it, such as its "kind" and its "designed_distance".
        dtype: The NumPy type of the symbols in results.
        symbol_bytes: The size of a symbol in the methods that take bytes.
    """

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

    def _repr_html_(self) -> str:
        return as_html(self.description)

    def encode(self, messages: Any) -> Array:
        """The codeword of a message: the values at the points of the polynomial with these coefficients.

        Args:
            messages: k symbols, or r rows of k, as lists or an array. A systematic encoder takes not coefficients, but
                the symbols that the codeword is to have at `information_set()`.

        Returns:
            An array of shape (n,), or (r, n).

        Raises:
            InputError: A message has another length, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.encode([1, 2]).tolist()  # 1 + 2x at x = 0, …, 5
        [1, 3, 5, 0, 2, 4]
        """
        if isinstance(messages, bytes | bytearray | memoryview):
            raise InputError("encode takes lists and arrays: give bytes to encode_bytes")
        if is_one(messages := listed(messages)):
            return self._typed(
                self._run_rows(ENCODE, read_vector(self._elements, messages, "message", self.k)[None])[0]
            )
        return self._typed(self._run_rows(ENCODE, read_matrix(self._elements, messages, "messages", self.k)))

    def encode_stream(self, messages: Iterable[Any], batch: int | None = None) -> Iterator[Array]:
        """Encode messages as they come, in constant memory.

        Args:
            messages: Any iterable of messages, even an endless one.
            batch: How many are read ahead. By default about 4 MiB of codewords; 1 answers each at once.

        Yields:
            The codeword of each, in order.

        Raises:
            InputError: As for `encode`. Its `word` is the message's index.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> [word.tolist() for word in code.encode_stream([c, 0] for c in (3, 4))]
        [[3, 3, 3, 3, 3, 3], [4, 4, 4, 4, 4, 4]]
        """
        if batch is not None and batch < 1:
            raise InputError(f"batch is {batch}, but must be at least 1")
        # Each message is copied before the next is asked for, since a generator may fill one buffer again and again.
        copies = (self._message(index, message).copy() for index, message in enumerate(unwrapped(messages)))
        while rows := list(islice(copies, batch or self._batch)):
            yield from self._typed(self._run_rows(ENCODE, np.stack(rows)))

    def encode_bytes(self, source: ByteSource, *, byteorder: ByteOrder = "little") -> Iterator[bytes]:
        """Encode messages that stand one after another as bytes, `symbol_bytes` to a symbol, in constant memory.

        Args:
            source: Bytes, a binary file, or an iterable of chunks that are cut anywhere.
            byteorder: "little" or "big", for the symbols of both input and output.

        Returns:
            An iterator of chunks, which together are the codewords.

        Raises:
            InputError: The bytes are no whole number of messages, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.encode_bytes(bytes([1, 2]))))
        [1, 3, 5, 0, 2, 4]
        """
        return self._run_bytes(ENCODE, source, None, byteorder)

    def recover(self, words: Any, erased: Any = None) -> Array:
        """The message of a word with erasures, whenever the other symbols determine it. No errors are corrected.

        Args:
            words: n symbols, or r rows of n. A symbol that is None or masked is erased.
            erased: More erasures, as a list of positions or as booleans. Anything may stand at those positions.

        Returns:
            An array of shape (k,), or (r, k).

        Raises:
            InputError: No message fits a word, or several do. Its `word` is the word's index.
            LimitError: The erasures need a linear system that is past the limit.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.recover([None, None, 5, None, 2, None]).tolist()
        [1, 2]
        """
        received, one = self._received(words, erased)
        messages = self._run_rows(RECOVER, received)
        return self._typed(messages[0] if one else messages)

    def recover_bytes(
        self, source: ByteSource, erased: Any = None, *, byteorder: ByteOrder = "little"
    ) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words that are all erased at the same positions.

        Args:
            source: Whole words, as `encode_bytes` takes messages.
            erased: A list of positions, or n booleans. Anything may stand at those positions.
            byteorder: "little" or "big".

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            InputError: As for `recover`, or the bytes are no whole number of words.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.recover_bytes(bytes([255, 255, 5, 0, 2, 4]), erased=[0, 1])))
        [1, 2]
        """
        return self._run_bytes(RECOVER, source, erased, byteorder)

    def encode_shards(self, shards: Any, parity_only: bool = False) -> Array:
        """The n shards of w codewords, from the k shards of their messages. Shard i has symbol i of each word.

        Args:
            shards: An array of shape (k, w), or k equally long buffers, arrays or lists.
            parity_only: Give only the shards outside the information set of a systematic encoder.

        Returns:
            A C-contiguous array of shape (n, w), or (n - k, w).

        Raises:
            InputError: The shards are not k, differ in length or hold what is not in the field; or `parity_only` is
                asked of an encoder that is not systematic.

        >>> code = Encoder("hermitian", field=4, dimension=2, systematic=True)
        >>> code.encode_shards([bytes([1, 0, 3]), bytes([2, 0, 3])], parity_only=True).shape
        (6, 3)
        """
        if parity_only and not self.description["systematic"]:
            raise InputError("parity_only needs a systematic encoder: register it with systematic")
        message, _ = read_shards(self._elements, listed(shards), self.k)
        return self._typed(self._encode_shards(message, bool(parity_only)))

    def recover_shards(self, shards: Any) -> Array:
        """The inverse of `encode_shards`, where some shards are lost. No errors are corrected.

        Args:
            shards: n shards, with None for each lost one.

        Returns:
            The shards of the messages, as an array of shape (k, w).

        Raises:
            InputError: Too many are lost, or the shards contradict each other. Its `word` is then that column.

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
        """The message of a word with t errors and e erasures, whenever 2t + e is below the designed distance.

        Args:
            words: As for `recover`.
            erased: As for `recover`.
            beyond: Accept a codeword that is further off too, if one is found. It need not be the nearest.
            progress: Is told the share done, from 0 to 1.

        Returns:
            An array of shape (k,), or (r, k).

        Raises:
            DecodingError: No codeword is near enough. Its `word` is the index of the first such word.
            InputError: A word is malformed, or the encoder has no designed distance.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.decode([1, 3, 6, None, 2, 4]).tolist()  # the 6 should be 5
        [1, 2]
        """
        received, one = self._received(words, erased)
        messages = self._run_rows(DECODE, received, progress=progress, beyond=bool(beyond))
        return self._typed(messages[0] if one else messages)

    def try_decode(
        self, words: Any, erased: Any = None, beyond: bool = False, *, progress: Progress | None = None
    ) -> Decoded:
        """As `decode`, with the same arguments, but it tells where the errors were, and a word may fail.

        Returns:
            A `Decoded`, of `messages`, `ok` for each word, and `errors` for each position.

        Raises:
            InputError: A word is malformed, or the encoder has no designed distance.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> messages, ok, errors = code.try_decode([[1, 3, 6, 0, 2, 4], [None] * 6])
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
        """The inverse of `encode_bytes`, for words with errors and erasures.

        Args:
            source: As for `recover_bytes`.
            erased: As for `recover_bytes`.
            beyond: As for `decode`.
            byteorder: "little" or "big".

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            DecodingError: No codeword is near enough to a word.
            InputError: The bytes are no whole number of words, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.decode_bytes(bytes([0, 3, 6, 0, 2, 4]))))
        [1, 2]
        """
        return self._run_bytes(DECODE, source, erased, byteorder, beyond=bool(beyond))

    def list_decode(self, word: Any, radius: int, erased: Any = None, *, progress: Progress | None = None) -> Array:
        """Every message whose codeword is near a word, on a Reed–Solomon code or a curve's.

        Args:
            word: n symbols, with None for an erased one.
            radius: In how many of the other positions a codeword may differ. It may be past half the distance.
            erased: As for `recover`.
            progress: Is told the share done, from 0 to 1.

        Returns:
            An array with a row for each message, nearest first. It may have none.

        Raises:
            InputError: The code has no list decoder, or the radius is not below the Johnson radius.
            LimitError: The radius would take too long. Both errors name the largest that would do.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.list_decode([1, 1, 1, 4, 4, 4], radius=3).tolist()
        [[1, 0], [4, 0]]
        """
        received, one = self._received(word, erased)
        if not one:
            raise InputError(f"list_decode takes one word, a list of {self.n} symbols")
        (messages,) = self._run(LIST_DECODE, received, progress=progress, radius=read_integer(radius, "radius"))
        return self._typed(messages)

    def evaluate(self, polynomial: Any) -> Array:
        """The values of a polynomial at the points.

        Args:
            polynomial: Text, or rows: f[j][i] is the coefficient of x^i y^j.

        Returns:
            An array of shape (n,).

        Raises:
            InputError: The polynomial has a term outside `monomials()`, or the encoder is `modular`.

        >>> Encoder("reed-muller", field=2, degree=1).evaluate("x + y").tolist()
        [0, 1, 1, 0]
        """
        return self._typed(self._run(EVALUATE, self._polynomial(polynomial)))

    def compose(self, polynomial: Any) -> Array:
        """f(x, A) rem M, the remainder by M of f with A in place of y, on a `modular` encoder.

        Args:
            polynomial: f, as `evaluate` takes it.

        Returns:
            The n coefficients, constant term first.

        Raises:
            InputError: f has a term outside `monomials()`, or the encoder is not `modular`.

        >>> code = Encoder("modular", field=2, M="x^3 + x + 1", A="x^2", x_degree=0, y_degree=2)
        >>> code.compose("y^2").tolist()  # x⁴ rem M = x + x²
        [0, 1, 1]
        """
        return self._typed(self._run(COMPOSE, self._polynomial(polynomial)))

    def interpolate(self, values: Any) -> Array:
        """A polynomial with given values at the points.

        Args:
            values: n symbols, in the order of `points()`.

        Returns:
            Its rows: f[j][i] is the coefficient of x^i y^j. `description["interpolation"]` bounds its degrees.

        Raises:
            InputError: The encoder has no `interpolation_y_degree`, or the values are not n symbols.

        >>> points = [(0, 1), (1, 3)]
        >>> code = Encoder("points", field=7, points=points, x_degree=1, y_degree=0, interpolation_y_degree=0)
        >>> code.interpolate([2, 5]).tolist()  # 2 + 3x
        [[2, 3]]
        """
        symbols = read_vector(self._elements, as_row(values), "values", self.n)
        return self._typed(self._run(INTERPOLATE, symbols.copy()))

    def points(self) -> Array:
        """The points, as an array with a row of coordinates, such as (x, y), for each position of a codeword.

        Raises:
            InputError: The encoder is `modular`, and has none.

        >>> Encoder("reed-muller", field=2, degree=1).points().tolist()
        [[0, 0], [1, 0], [0, 1], [1, 1]]
        """
        return self._typed(self._run(POINTS)).copy()

    def monomials(self) -> Array:
        """The monomials, as an array with a row of exponents, such as (i, j) for x^i y^j, for each coefficient.

        >>> Encoder("reed-muller", field=2, degree=1).monomials().tolist()  # 1, x, y
        [[0, 0], [1, 0], [0, 1]]
        """
        return self._run(MONOMIALS).astype(np.int64)

    def information_set(self) -> Array:
        """The lexicographically first positions whose symbols determine a codeword, as an array.

        Raises:
            LimitError: To find them takes a linear system that is past the limit.

        >>> Encoder("reed-muller", field=2, degree=1).information_set().tolist()
        [0, 1, 2]
        """
        return self._run(INFORMATION_SET).astype(np.int64)

    def generator_matrix(self) -> Array:
        """G, of shape (k, n): the codeword of a message m is the product mG over the field.

        Raises:
            LimitError: G has too many entries.

        >>> Encoder("reed-muller", field=2, degree=1).generator_matrix().tolist()
        [[1, 1, 1, 1], [0, 1, 0, 1], [0, 0, 1, 1]]
        """
        return self._typed(self._run(GENERATOR_MATRIX))

    def parity_check_matrix(self) -> Array:
        """H, of n columns and independent rows: c is a codeword exactly when Hc = 0 over the field.

        Raises:
            LimitError: H or G has too many entries, or takes a linear system that is past the limit.

        >>> Encoder("reed-muller", field=2, degree=1).parity_check_matrix().tolist()
        [[1, 1, 1, 1]]
        """
        return self._typed(self._run(PARITY_CHECK_MATRIX).reshape(-1, self.n))

    def reshapers(self, polynomials: bool = False) -> list[dict[str, Any]]:
        """The precomputed polynomials g = y^eta - ĝ that vanish on the points, and so lower a message's y-degree.

        Args:
            polynomials: Whether to give each g as rows, beside its degrees.

        Returns:
            A list of chains as JSON data, each with its "steps". It is empty if the encoder needs no reshapers.

        >>> points = [(0, 1), (1, 3), (2, 2)]
        >>> code = Encoder(
        ...     "points", field=7, points=points, x_degree=1, y_degree=1, strategy="reshape", reshaping_sequence=[2, 1]
        ... )
        >>> [(step["eta"], step["x_degree"], step["bound"]) for step in code.reshapers()[0]["steps"]]
        [(1, 2, 4)]
        """
        return list(self._run(RESHAPERS, polynomials=polynomials))

    @abstractmethod
    def registration(self) -> dict[str, Any]:
        """The kind, the field and the members, as JSON data that makes this encoder again anywhere.

        >>> code = Encoder("reed-muller", field=2, degree=1)
        >>> Encoder(**code.registration()).id == code.id
        True
        """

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
        ignored, row_bytes = np.flatnonzero(mask) if mask.any() else None, width * self.symbol_bytes

        def run(first: int, data: bytes) -> bytes:
            if direct := self._on_bytes(operation, data, byteorder):
                return bytes(direct)
            symbols = from_bytes(self._elements, data, width, form.noun, first + 1, ignored, byteorder)
            rows = form.gather(symbols, np.broadcast_to(mask, symbols.shape))
            return self._answer_bytes(operation, rows, first, byteorder, options)

        def run_until_fault(first: int, data: bytes) -> tuple[bytes, InputError | None]:
            try:
                return run(first, data), None
            except (WordError, SymbolError) as fault:  # the rows before it are still owed their answers
                sound = data[: (fault.word - first) * row_bytes]
                answer, earlier = run_until_fault(first, sound) if 0 < len(sound) < len(data) else (b"", None)
                return answer, earlier or fault

        def answers() -> Iterator[bytes]:
            parts = batches(self._elements, source, row_bytes, self._batch, form.noun)
            for answer, fault in self._map(run_until_fault, parts):
                if answer:
                    yield answer
                if fault:
                    raise fault

        return answers()

    def _on_bytes(self, operation: Operation, data: bytes, byteorder: ByteOrder) -> memoryview | None:
        """The answer, if there is a way to it that reads no symbols into an array of elements."""
        return None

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
        first = words[0] if isinstance(words, list | tuple) and words else words
        if isinstance(first, bytes | bytearray):
            raise InputError("words are lists and arrays: give bytes to recover_bytes or decode_bytes")
        symbols, mask, one = read_received(self._elements, words, erased, self.n)
        return Received(symbols, mask), one

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        return starmap(work, parts)

    def _typed(self, elements: Array) -> Array:
        if elements.dtype == np.uint64 and self.dtype == np.int64:
            return elements.view(self.dtype)
        return elements.astype(self.dtype, copy=False)
