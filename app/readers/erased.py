"""The ways in which a caller marks erased symbols."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import Elements, read_integer, read_words, size
from planecode.algorithms.notation.foreign import has_masked_entries, is_masked_array, require_array_field
from planecode.algorithms.quoting import show
from planecode.app.readers.objects import is_one, listed


def read_received(field: Elements, words: Any, erased: Any, length: int) -> tuple[Array, Array, bool]:
    """The words with zeros for erased symbols, the mask of those, and whether one word was given and not a list."""
    words = _plainly_masked(field, listed(words, is_words=True), "words")
    if one := is_one(words):
        words = words[None] if isinstance(words, np.ndarray) else [words]
    mask = erasure_mask(erased, size(words, "words", "lists"), length)
    if isinstance(words, list | tuple) and any(map(is_masked_array, words)):
        words = [_plainly_masked(field, word, f"words[{t}]") for t, word in enumerate(words)]
        words = [word.tolist() if is_masked_array(word) else word for word in words]  # with None where masked
    symbols, missing = read_words(field, _blanked(words, mask), "words", length)
    return symbols, missing | mask if missing.any() else mask, one


def _plainly_masked(field: Elements, array: Any, place: str) -> Any:
    """A masked array of galois as a masked plain array, since NumPy cannot index the former."""
    if not is_masked_array(array):
        return array
    require_array_field(field, array, place)
    return np.ma.masked_array(np.ndarray.view(array, np.ndarray), np.ma.getmask(array))


def erasure_mask(erased: Any, count: int, length: int) -> Array:
    """Shape (count, length), read-only, from positions or from booleans."""
    mask = np.zeros(length, bool)
    if erased is None:
        return np.broadcast_to(mask, (count, length))
    erased = listed(erased)
    if (
        isinstance(erased, str | bytes | bytearray | Mapping)
        or not isinstance(erased, Iterable)
        or getattr(erased, "ndim", 1) == 0
    ):
        raise InputError(f"erased is {show(erased)}, but must be a list of positions, or of booleans")
    if has_masked_entries(erased):
        raise InputError("erased has masked entries: give its mask, or its values")
    places = erased if isinstance(erased, np.ndarray) else np.array(list(erased), object)
    if places.dtype == bool or (places.size and all(isinstance(place, bool | np.bool_) for place in places.flat)):
        if places.shape not in ((count, length), (length,)):
            raise InputError(f"erased has shape {places.shape}, but the words have shape {(count, length)}")
        return np.broadcast_to(places.astype(bool), (count, length))
    numbers = [
        place if type(place) is int else read_integer(place, f"erased[{t}]") for t, place in enumerate(places.tolist())
    ]
    if (outside := next((place for place in numbers if not 0 <= place < length), None)) is not None:
        raise InputError(f"erased holds {show(outside)}, but the positions are 0 to {length - 1}")
    if len(numbers) == length > 2 and max(numbers) <= 1:
        raise InputError(f"erased has {length} zeros and ones, which would be the positions 0 and 1: give booleans")
    mask[numbers] = True
    return np.broadcast_to(mask, (count, length))


def _blanked(words: Any, mask: Array) -> Any:
    """The words with zeros where `mask` is true, since what stands there need not be an element."""
    if not (mask if mask.strides[0] else mask[:1]).any():  # a broadcast mask has only one row to look at
        return words
    if isinstance(words, np.ndarray):
        if words.shape == mask.shape and words.dtype.kind != "V":  # raw bytes cannot hold a 0, and are refused
            words = words.copy()
            words[mask] = 0
        return words
    # A malformed word stays as it is, so that `read_words` says what is wrong with it.
    return [_blanked_word(word, row) for word, row in zip(words, mask, strict=True)]


def _blanked_word(word: Any, mask: Array) -> Any:
    if isinstance(word, list | tuple) and len(word) == len(mask):
        return [0 if gone else symbol for symbol, gone in zip(word, mask.tolist(), strict=True)]
    return _blanked(word, mask) if isinstance(word, np.ndarray) else word
