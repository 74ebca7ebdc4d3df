"""NumPy's .npy files."""

import io
import math
import warnings
from tokenize import TokenError

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.app.readers.table import Row, Table


def read_npy(data: bytes) -> Table:
    """Row r counts as line r."""
    array = read_array(data)
    header = Row(0, list(array.dtype.names)) if array.dtype.names else None
    rows = array.tolist() if header or array.ndim == 2 else [array.tolist()]
    return Table([Row(number, list(map(str, row))) for number, row in enumerate(rows, 1)], header)


def read_array(data: bytes) -> np.ndarray:
    """Object arrays are refused, since they are pickles. NaN stays, for a reader of words to take as an erasure."""
    array = _array(data)
    if array.dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            inexact = ~((np.abs(array) < 2.0 ** (np.finfo(array.dtype).nmant + 1)) & (array == np.floor(array)))
        missing = np.isnan(array)
        if (inexact & ~missing).any():
            place = [int(index) for index in np.argwhere(inexact & ~missing)[0]]
            raise InputError(f"entry {place} is {array[tuple(place)]}, which is no integer or may have lost digits")
        array = np.where(missing, 0, array).astype(np.int64 if array.itemsize <= 8 else object)
        if missing.any():
            array = array.astype(object)
            array[missing] = math.nan
    return array


def _array(data: bytes) -> np.ndarray:
    """The header is checked against the file's size before any memory is taken."""
    file = io.BytesIO(data)
    formats = np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            major, _ = formats.read_magic(file)
            shape, fortran, dtype = (formats.read_array_header_1_0 if major == 1 else formats.read_array_header_2_0)(
                file
            )
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise InputError("the header of this .npy file is damaged") from None
    kinds = {dtype[name].kind for name in dtype.names} if dtype.names else {dtype.kind}
    if not kinds <= set("iufb") or len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 1:
        raise InputError(
            f"the array has type {dtype} and shape {shape}, but one or two axes of integers are needed; "
            "write numbers beyond 64 bits as text"
        )
    needed = math.prod(shape) * dtype.itemsize
    held = len(data) - file.tell()
    if needed != held:
        raise InputError(f"an array of shape {shape} has {needed} bytes, but this .npy file holds {held}")
    return np.frombuffer(data, dtype, offset=file.tell()).reshape(shape, order="F" if fortran else "C")
