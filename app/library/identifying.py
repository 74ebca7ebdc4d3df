"""The code that some words come from."""

from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.identification.search import MOST_ORDER, Fit, find_codes
from planecode.algorithms.notation.elements import Alphabet, read_integer, read_words, size
from planecode.algorithms.notation.foreign import array_home
from planecode.algorithms.notation.symbols import ByteOrder, from_bits, from_bytes, read_byteorder, row_bytes
from planecode.algorithms.quoting import show
from planecode.app.library.members import alphabet_of, plain_field
from planecode.app.readers.objects import is_one, listed

_BYTES = (bytes, bytearray, memoryview)
MOST_BYTES = 2**22  # that are looked at. They hold 32 of the longest words.


def identify(
    words: Any, *, length: int | None = None, field: Any = None, bits: bool = False, byteorder: ByteOrder = "little"
) -> list[Fit]:
    """Find the cyclic Reed–Solomon or binary BCH code, over a field of up to 2^16 elements, that gave some words.

    The code may be shortened, and a minority of the words may be damaged. Words do not show how a message stands in
    them, so each code is given in its systematic form.

    Args:
        words: One word or several, as integers. Or bytes, with words back to back.
        length: The symbols of a word. Bytes need it.
        field: Its order, if that is known. Otherwise it is sought a little above the greatest symbol. In bytes, a
            symbol takes two where this is above 256.
        bits: The bytes hold symbols of m bits, as in `encode_bytes`. Without `field`, m is 1.
        byteorder: Of symbols of two bytes.

    Returns:
        Each different code that fits, the best first, and none if random words could fit it too. Each is a named
        tuple: `code` as a command takes it, its `registration`, its `standard` name or None, the `chance` that random
        words fit so well, and the number of words `fitting` among those `examined`.

    Raises:
        InputError: The words differ in length, all have erasures, or a symbol is outside the field.

    >>> words = Encoder("dvb").encode([[1] * 188, list(range(188))])
    >>> (fit,) = identify(words)
    >>> fit.standard, fit.registration["first_root"]
    ('dvb', 0)
    """
    alphabet = None if field is None else alphabet_of(plain_field(field))
    if alphabet and alphabet.order > MOST_ORDER:
        raise InputError(f"field has {show(alphabet.order)} elements, but identify takes at most 2^16")
    if length is not None and (length := read_integer(length, "length")) < 1:
        raise InputError(f"length is {show(length)}, but must be at least 1")
    if isinstance(words, _BYTES):
        elements = alphabet or Alphabet(2 if bits else 256, 2)
        rows = _rows_in_bytes(memoryview(words).tobytes(), elements, length, bits, read_byteorder(byteorder))
    elif bits:
        raise InputError("bits is given, but the words are not bytes")
    else:
        rows = _whole_rows(words, alphabet or Alphabet(MOST_ORDER, 2), length)
    return find_codes(rows, alphabet.order if alphabet else None)


def _rows_in_bytes(data: bytes, elements: Alphabet, length: int | None, bits: bool, byteorder: ByteOrder) -> Array:
    """A last word that is cut short is left out."""
    if length is None:
        raise InputError("the words are bytes, so give their length in symbols")
    word_bytes = row_bytes(elements.order, length, bits)
    if not (count := min(len(data), MOST_BYTES) // word_bytes):
        raise InputError(f"there are {len(data):,} bytes, but one word of length {show(length)} has {show(word_bytes)}")
    whole = data[: count * word_bytes]
    return (
        from_bits(elements, whole, length) if bits else from_bytes(elements, whole, length, "word", 1, None, byteorder)
    )


def _whole_rows(words: Any, elements: Alphabet, length: int | None) -> Array:
    """A word with an erasure is left out."""
    rows = np.asarray(words) if array_home(words) else listed(words, is_words=True)
    if not size(rows, "words", "words"):
        raise InputError("words is empty, but must have one or more")
    if isinstance(rows[0], _BYTES):
        rows = [list(row) if isinstance(row, _BYTES) else row for row in rows]
    elif is_one(rows):
        rows = rows[None] if isinstance(rows, np.ndarray) else [rows]
    symbols, erased = read_words(elements, rows, "words", length or size(rows[0], "words[0]"))
    if not (is_whole := ~erased.any(axis=1)).any():
        raise InputError(f"no word is whole: the first has an erasure at position {erased[0].argmax()}")
    return symbols[is_whole]
