"""The forms of the values that operations take and give, and how each travels as JSON."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
import orjson

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.notation.elements import (
    LARGEST_JSON_ORDER,
    Elements,
    read_matrix,
    read_vector,
    read_words,
    write_elements,
)


def write_integers(array: Array) -> bytes:
    return orjson.dumps(np.ascontiguousarray(array), option=orjson.OPT_SERIALIZE_NUMPY)


def write_symbols(field: Field, array: Array) -> bytes:
    """The text of `write_elements`, for machine words without a Python object for each symbol."""
    if array.dtype == object or not array.size:
        return orjson.dumps(write_elements(field, array))
    text = write_integers(array)
    if field.order <= LARGEST_JSON_ORDER:
        return text
    quoted = text[array.ndim : -array.ndim].replace(b",", b'","').replace(b']","[', b'"],["')
    return b'%b"%b"%b' % (b"[" * array.ndim, quoted, b"]" * array.ndim)


def symbol_text_bytes(order: int) -> int:
    """The most that one symbol takes in a JSON list."""
    return len(str(order - 1)) + (1 if order <= LARGEST_JSON_ORDER else 3)


class Dimensions(Protocol):
    @property
    def length(self) -> int: ...

    @property
    def message_length(self) -> int: ...


@dataclass(frozen=True)
class WireForm:
    """JSON data as it stands. `schema` names its type in `api.schemas`."""

    schema: str

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return data

    def write(self, field: Field, value: Any) -> bytes:
        return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)

    def symbol_count(self, value: Any) -> int:
        """So that an answer that is too large is refused before it is written."""
        return 0

    def join(self, parts: list[Any]) -> Any:
        """The answer for many rows, from the answers for runs of them."""
        return [entry for part in parts for entry in part]


class Integers(WireForm):
    """An array of positions or exponents, which are numbers in JSON whatever the field."""

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return np.array(data)

    def write(self, field: Field, value: Any) -> bytes:
        return write_integers(value)


class Symbols(WireForm):
    """An array of elements."""

    def write(self, field: Field, value: Any) -> bytes:
        return write_symbols(field, value)

    def symbol_count(self, value: Any) -> int:
        return int(value.size)

    def join(self, parts: list[Any]) -> Any:
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


class Vector(Symbols):
    """One element for each position."""

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return read_vector(elements, data, name, dimensions.length)


class SymbolTable(Symbols):
    """An answer whose rows have any one length."""

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return read_matrix(elements, data, name, len(data[0]) if data else 0)


class RowsForm(Symbols, ABC):
    """Any number of rows, each answered by itself. So they may be cut into batches, and streamed."""

    noun: ClassVar[str]
    takes_erased: ClassVar[bool] = False

    @abstractmethod
    def width(self, dimensions: Dimensions) -> int: ...

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return read_matrix(elements, data, name, self.width(dimensions))

    def gather(self, symbols: Array, erased: Array) -> Any:
        """The value that an operation takes. `erased` has a boolean for each symbol."""
        return symbols

    def symbols(self, value: Any) -> Array:
        return value

    def json(self, value: Any) -> Array:
        return value

    def stream_query(self, value: Any) -> dict[str, str] | None:
        """What a binary stream must be told beside the symbols, or None if it cannot carry these rows."""
        return {}


class Messages(RowsForm):
    noun = "message"

    def width(self, dimensions: Dimensions) -> int:
        return dimensions.message_length


class Codewords(RowsForm):
    noun = "word"

    def width(self, dimensions: Dimensions) -> int:
        return dimensions.length


@dataclass(frozen=True, eq=False)
class GappedWords:
    """Words with zeros where `erased`, which has their shape, is true."""

    symbols: Array
    erased: Array

    def __len__(self) -> int:
        return len(self.symbols)

    def __getitem__(self, rows: slice) -> "GappedWords":
        return GappedWords(self.symbols[rows], self.erased[rows])


class Words(Codewords):
    """Words that may have erasures, as `GappedWords`."""

    takes_erased = True

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return GappedWords(*read_words(elements, data, name, dimensions.length))

    def gather(self, symbols: Array, erased: Array) -> Any:
        return GappedWords(symbols, erased)

    def symbols(self, value: Any) -> Array:
        return value.symbols

    def json(self, value: Any) -> Array:
        return np.where(value.erased, np.array(None), value.symbols.astype(object))

    def stream_query(self, value: Any) -> dict[str, str] | None:
        from planecode.app.operations.positions import write_ranges  # it brings the readers of pasted text

        pattern = value.erased[0]
        return {"erased": write_ranges(pattern)} if (value.erased == pattern).all() else None
