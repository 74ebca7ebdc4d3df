"""Field elements as users write them (JSON, Python, NumPy, bytes) to arrays and back. Nothing here imports Numba."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.notation.foreign import (
    array_home,
    foreign_element,
    has_masked_entries,
    is_masked_array,
    masked_entry,
    plain_integer,
)
from planecode.algorithms.notation.grammar import HEXADECIMAL, power_of_number
from planecode.algorithms.notation.patterns import regex
from planecode.algorithms.quoting import show

if TYPE_CHECKING:
    from planecode.algorithms.notation.element_text import ElementText

LARGEST_JSON_ORDER = 2**53  # JavaScript and jq round larger numbers
_DECIMAL = regex(r"-?[0-9]{1,4000}")  # Python converts at most 4,300 digits
_HEXADECIMAL = regex(f"-?{HEXADECIMAL}")
_NAME = regex(r"[A-Za-zαω$]")
_SEQUENCES = (list, tuple, range)


@dataclass(frozen=True)
class Alphabet:
    """As much of a field as reading and writing its elements takes. A `Field` serves too."""

    order: int
    characteristic: int
    modulus: tuple[int, ...] | None = None

    @classmethod
    def described(cls, field: Mapping[str, Any]) -> "Alphabet":
        """From the `field` of an encoder's description."""
        modulus = field.get("modulus")
        return cls(int(field["order"]), int(field["characteristic"]), tuple(map(int, modulus)) if modulus else None)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(f"u{symbol_bytes(self.order)}" if self.order <= 2**64 else object)


Elements = Alphabet | Field


def symbol_bytes(order: int) -> int:
    """The least of 1, 2, 4, 8 bytes that holds order - 1, else the least whole number of bytes."""
    needed = ((order - 1).bit_length() + 7) // 8
    return next((width for width in (1, 2, 4, 8) if width >= needed), needed)


def _integer(value: Any) -> int | None:
    if not isinstance(value, str):
        return plain_integer(value)
    return int(value) if _DECIMAL.fullmatch(value) else int(value, 16) if _HEXADECIMAL.fullmatch(value) else None


def read_integer(value: Any, place: str) -> int:
    """An integer, or its digits as a string. Booleans are refused, and so are floats, which may have lost digits."""
    if (number := _integer(value)) is None:
        raise InputError(f"{place} is {show(value)}, but must be an integer or a string of decimal digits", value=value)
    return number


def _element_text(field: Elements) -> "ElementText":
    from planecode.algorithms.notation.element_text import ElementText  # FLINT would slow down every short command

    return ElementText(field)


def not_an_element(field: Elements, text: str, place: str) -> InputError:
    """For text that is no number and has no name in it. 2^8 is refused, since it may mean 256."""
    advice = ", or name the root" if field.modulus else ", in decimal or with 0x"
    if power := power_of_number(text):
        base, exponent = power
        if not field.modulus:
            advice = f": that power is {show(pow(base, exponent, field.order))} in this field"
        elif base == field.characteristic:
            advice += f": write a^{exponent} for that power of the element {base}"
        else:
            advice += f", as in a^{exponent} or (a + 1)^{exponent}"
    return InputError(f"{place} is {show(text)}, but must be an integer{advice}", value=text)


def read_element(field: Elements, value: Any, place: str, text: "ElementText | None" = None) -> int:
    """`text` reads the elements of one message, so that they share their name for the root."""
    # Exponents are read here too, through an alphabet that is no field. Only text asks for the modulus, whose search
    # may not have run yet.
    is_text = isinstance(value, str) and _integer(value) is None
    is_element_text = is_text and (field.order == field.characteristic or field.modulus)
    if is_element_text and _NAME.search(value):
        return (text or _element_text(field)).read(value, place)
    if not isinstance(value, int | str) and (foreign := foreign_element(value)):
        value, home = foreign
        home.require(field, place)
    if is_element_text:
        raise not_an_element(field, value, place)
    number = read_integer(value, place)
    lowest = 1 - field.order if field.order == field.characteristic else 0
    if not lowest <= number < field.order:
        raise InputError(
            f"{place} is {show(number)}, out of range: the elements are 0 to {show(field.order - 1)}", value=number
        )
    return number % field.order


def size(values: Any, place: str, of: str = "elements") -> int:
    """The length of what must be a list."""
    if isinstance(values, _SEQUENCES) or (isinstance(values, np.ndarray) and values.ndim):
        return len(values)
    raise InputError(f"{place} is {show(values)}, but must be a list of {of}")


def read_vector(field: Elements, values: Any, place: str, length: int | None = None) -> Array:
    """A list of elements, of the given length if there is one."""
    found = size(values, place)
    if length is not None and found != length:
        raise InputError(f"{place} has {found} {'entry' if found == 1 else 'entries'}, but must have {length}")
    return _read_flat(field, values, lambda i: f"{place}[{i}]")


def read_matrix(field: Elements, rows: Any, place: str, width: int) -> Array:
    """A list of lists of `width` elements each, as an array of shape (len(rows), width)."""
    flat = _flatten(rows, place, width)
    return _read_flat(field, flat, lambda i: f"{place}[{i // width}][{i % width}]", width).reshape(len(rows), width)


def read_nested(field: Elements, lists: Any, place: str, depth: int) -> tuple[Array, Array]:
    """Lists of any lengths, nested `depth` deep, as their elements that are not zero.

    The first array has a row of indices for each of those, innermost first. The second has the elements.
    """
    size(lists, place, "rows, or text" if depth > 1 else "coefficients, or text")
    starts: list[Array] = []  # for each level below the first, where each list starts among the level's entries

    def indices(at: Any) -> list[Any]:
        found = []
        for level in reversed(starts):
            parent = level.searchsorted(at, "right") - 1
            found.append(at - level[parent])
            at = parent
        return [*found, at]

    def name(at: int) -> str:
        return place + "".join(f"[{index}]" for index in reversed(indices(at)))

    meaning = f"{place}[j][i] belongs to x^i y^j" if depth == 2 else f"lists are nested {depth} deep, x0 innermost"
    for _ in range(depth - 1):
        if isinstance(lists, np.ndarray) and lists.ndim > 1:
            starts.append(np.arange(len(lists)) * lists.shape[1])
            lists = lists.reshape(len(lists) * lists.shape[1], *lists.shape[2:])
            continue
        if not set(map(type, lists)) <= {list, tuple}:
            for at, row in enumerate(lists):
                size(row, name(at), f"coefficients: {meaning}")
        starts.append(np.cumsum([0, *map(len, lists)])[:-1])
        lists = list(chain.from_iterable(lists))
    elements = _read_flat(field, lists, name)
    nonzero = np.flatnonzero(elements)
    return np.stack(indices(nonzero), axis=1), elements[nonzero]


def read_words(field: Elements, rows: Any, place: str, width: int) -> tuple[Array, Array]:
    """Words that have None or a NumPy mask for erased symbols, as the words with zeros there and a mask of those."""
    if is_masked_array(rows):
        return read_matrix(field, rows.filled(0), place, width), np.ma.getmaskarray(rows)
    flat = _flatten(rows, place, width)
    if isinstance(flat, np.ndarray) and flat.dtype != object:
        erased = np.zeros(len(flat), bool)
    else:
        masked = masked_entry()
        erased = np.fromiter((symbol is None or symbol is masked for symbol in flat), bool, len(flat))
        if erased.any():
            flat = [0 if gone else symbol for symbol, gone in zip(flat, erased.tolist(), strict=True)]
    words = _read_flat(field, flat, lambda i: f"{place}[{i // width}][{i % width}]", width)
    return words.reshape(len(rows), width), erased.reshape(len(rows), width)


def _flatten(rows: Any, place: str, width: int) -> Any:
    size(rows, place, "lists")
    if isinstance(rows, np.ndarray) and rows.shape[1:] == (width,):
        return (np.asarray(rows) if isinstance(rows, np.matrix) else rows).reshape(-1)
    if not (set(map(type, rows)) <= {list, tuple} and set(map(len, rows)) <= {width}):
        for t, row in enumerate(rows):
            if (found := size(row, f"{place}[{t}]", f"{width} entries")) != width:
                raise InputError(
                    f"{place}[{t}] has {found} {'entry' if found == 1 else 'entries'}, but must have {width}", word=t
                )
    return list(chain.from_iterable(rows))


def _read_flat(field: Elements, values: Any, place: Callable[[int], str], width: int | None = None) -> Array:
    """Whole-array checks for the usual input. Anything else, and any fault, goes element by element."""

    text: ElementText | None = None

    def read(i: int, value: Any) -> int:
        if text and width and not i % width:
            text.start_row()
        try:
            return read_element(field, value, place(i), text)
        except InputError as fault:
            fault.word, fault.position = divmod(i, width) if width else (None, i)
            raise

    if isinstance(values, np.ndarray):
        if home := array_home(values):
            home.require(field, place(0))
        if has_masked_entries(values) or values.dtype.kind not in "iu" or values.ndim != 1:
            values = values.tolist()
    numbers = np.asarray(values) if isinstance(values, np.ndarray) else _plain_integers(values, field.order)
    if numbers is None:
        text = _element_text(field) if any(isinstance(v, str) and _integer(v) is None for v in values) else None
        return np.array([read(i, value) for i, value in enumerate(values)], field.dtype)
    if not len(numbers):
        return np.zeros(0, field.dtype)
    if numbers.dtype.kind == "u" and 256**numbers.itemsize <= field.order:
        return numbers.astype(field.dtype, copy=False)
    if numbers.dtype == np.int64 and field.dtype == np.uint64 and field.order < 2**63:
        words = numbers.view(np.uint64)  # negative numbers become large ones, so the maximum shows those too
        if int(words.max()) < field.order:
            return words
    least = int(numbers.argmin()) if numbers.dtype.kind != "u" else 0
    greatest = int(numbers.argmax())
    for i in sorted((least, greatest)):
        read(i, numbers[i])
    if numbers[least] < 0:
        numbers = numbers.astype(np.int64 if field.order < 2**63 else object) % field.order
    return numbers.astype(field.dtype, copy=False)


def _plain_integers(values: Any, order: int) -> Array | None:
    """An array of the values if all are Python integers, or all are strings of digits."""
    types = set(map(type, values))
    if types == {str}:
        digits = "".join(values)
        if not (digits.isascii() and digits.isdigit() and all(values) and max(map(len, values)) <= 4000):
            return None
        values = list(map(int, values))
    elif not types <= {int}:
        return None
    try:
        return np.array(values, np.int64 if order <= 2**63 else np.uint64 if order <= 2**64 else object)
    except OverflowError:
        return np.array(values, object)


def write_elements(field: Elements, array: Array) -> Any:
    """Nested JSON lists: numbers when the order is at most 2^53, else decimal strings."""
    values = array.tolist()
    return values if field.order <= LARGEST_JSON_ORDER else _strings(values, array.ndim)


def _strings(values: Any, depth: int) -> Any:
    if depth == 0:
        return str(values)
    return list(map(str, values)) if depth == 1 else [_strings(row, depth - 1) for row in values]


def describe_field(field: Field) -> dict[str, Any]:
    number = int if field.order <= LARGEST_JSON_ORDER else str
    return {
        "order": number(field.order),
        "characteristic": number(field.characteristic),
        "degree": field.degree,
        "modulus": None if field.modulus is None else [number(c) for c in field.modulus],
    }
