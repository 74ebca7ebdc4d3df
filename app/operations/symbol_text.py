"""Arrays as JSON text."""

import numpy as np
import orjson

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.notation.elements import LARGEST_JSON_ORDER, write_elements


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
