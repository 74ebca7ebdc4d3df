"""The stored format of registrations, plans and saved encoders. Integers are little-endian.

    8 bytes    PLANECOD
    4 bytes    the version, 1
    8 bytes    the size of the JSON
               a JSON object, in UTF-8
               the entries of its arrays, one array after another, each in row-major order
    32 bytes   SHA-256 of all the bytes before

An array stands in the JSON as {"$array": type, "shape": […], "offset": …}, with the offset counted from the end of the
JSON. The type is bool, uint8 to uint64, int8 to int64, or a number of bytes for wider unsigned integers. An array of
pairs is {"$records": [[name, array], …]}.

The object has `registration`, and in a plan also `code`. Plans hold coefficients only, so they suit any CPU, and
loading one derives its transforms. Every later release must open the fixtures in tests/storage and tests/release.
"""

import hashlib
import json
import math
import struct
from typing import Any

import numpy as np

MAGIC = b"PLANECOD"
VERSION = 1
_PREAMBLE = struct.Struct("<8sIQ")  # magic, version, bytes of JSON
_CHECKSUM_BYTES = 32
_MACHINE_TYPES = {"bool", "uint8", "uint16", "uint32", "uint64", "int8", "int16", "int32", "int64"}


class FormatError(ValueError):
    """Bytes that are damaged, are not in this format, or come from a later release."""


def pack(state: dict[str, Any]) -> bytes:
    """JSON data whose leaves may also be arrays of integers, as bytes that are the same on any machine."""
    data: list[bytes] = []
    size = 0

    def refer(value: Any) -> Any:
        nonlocal size
        if isinstance(value, np.integer | np.bool_):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"a {type(value).__name__} cannot be stored")
        if value.dtype.names:
            return {"$records": [[name, value[name]] for name in value.dtype.names]}
        element, raw = _array_bytes(value)
        data.append(raw)
        size += len(raw)
        return {"$array": element, "shape": value.shape, "offset": size - len(raw)}

    text = json.dumps(state, default=refer, separators=(",", ":")).encode()
    parts = [_PREAMBLE.pack(MAGIC, VERSION, len(text)), text, *data]
    checksum = hashlib.sha256()
    for part in parts:
        checksum.update(part)
    return b"".join([*parts, checksum.digest()])


def check(packed: bytes) -> None:
    """Raise FormatError unless these bytes are whole and of a version that this release reads."""
    if len(packed) < _PREAMBLE.size + _CHECKSUM_BYTES or not packed.startswith(MAGIC):
        raise FormatError("the data is not in Planecode's stored format")
    if hashlib.sha256(memoryview(packed)[:-_CHECKSUM_BYTES]).digest() != packed[-_CHECKSUM_BYTES:]:
        raise FormatError("the stored data is damaged or cut short: its checksum does not match")
    version = _PREAMBLE.unpack_from(packed)[1]
    if version != VERSION:
        raise FormatError(f"the stored data has format version {version}, and this release reads version {VERSION}")


def unpack(packed: bytes) -> dict[str, Any]:
    """The inverse of `pack`. Tuples come back as lists."""
    check(packed)
    text_end = _PREAMBLE.size + _PREAMBLE.unpack_from(packed)[2]
    data = memoryview(packed)[text_end:-_CHECKSUM_BYTES]
    claimed = 0

    def restore(member: dict[str, Any]) -> Any:
        nonlocal claimed
        if "$records" in member:
            return _records(member["$records"])
        if "$array" not in member:
            return member
        # Arrays may not overlap, so a small file cannot ask for much memory.
        if member["offset"] != claimed:
            raise ValueError(f"an array starts at {member['offset']}, not at {claimed}")
        array, size = _read_array(member["$array"], member["shape"], data[claimed:])
        claimed += size
        return array

    try:
        state = json.loads(packed[_PREAMBLE.size : text_end], object_hook=restore)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as fault:
        raise FormatError(f"the stored data is malformed: {fault}") from fault
    if not isinstance(state, dict):
        raise FormatError("the stored data is malformed: it holds no JSON object")
    return state


def _array_bytes(array: np.ndarray) -> tuple[str | int, bytes]:
    """The element type, which for Python integers is their width in bytes, and the entries in C order."""
    if array.dtype == object:
        integers = [int(entry) for entry in array.flat]
        width = max(integers, default=0).bit_length() // 8 + 1
        return width, b"".join([entry.to_bytes(width, "little") for entry in integers])
    if array.dtype.name not in _MACHINE_TYPES:
        raise TypeError(f"an array of {array.dtype} cannot be stored")
    return array.dtype.name, array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def _read_array(element: str | int, shape: list[int], data: memoryview) -> tuple[np.ndarray, int]:
    if not all(type(side) is int and side >= 0 for side in shape):
        raise ValueError(f"an array has the shape {shape}")
    if element not in _MACHINE_TYPES and not (type(element) is int and element > 0):
        raise ValueError(f"an array has the element type {element!r}")
    width = element if isinstance(element, int) else np.dtype(element).itemsize
    size = math.prod(shape) * width
    if size > len(data):
        raise ValueError(f"an array of {size} bytes runs past the end")
    if isinstance(element, int):
        array = np.array([int.from_bytes(data[i : i + width], "little") for i in range(0, size, width)], object)
    else:
        array = np.frombuffer(data[:size], np.dtype(element).newbyteorder("<")).astype(element)
    return array.reshape(shape), size


def _records(columns: list[tuple[str, np.ndarray]]) -> np.ndarray:
    records = np.empty(columns[0][1].shape, [(name, column.dtype) for name, column in columns])
    for name, column in columns:
        records[name] = column
    return records
