"""Any file as whole messages, and back at its own length.

A padded file ends with the byte 1 and then zeros, so its length needs no header. The byte is always added.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from planecode.algorithms.errors import InputError

Chunks = Iterable[bytes]
END = b"\x01"  # the one byte besides 0 that every field has


def pad(chunks: Chunks, message_bytes: int, symbol_bytes: int, bits: int) -> Iterator[bytes]:
    """Each symbol takes `bits` bits of the file, least significant first."""
    size = 0
    for chunk in _in_multiples(_ended(chunks), bits):  # `bits` bytes make eight symbols
        symbols = _regroup(chunk + bytes(-len(chunk) % bits), bits, bits, 8 * symbol_bytes)
        symbols = symbols[: -(-8 * len(chunk) // bits) * symbol_bytes]
        size += len(symbols)
        yield symbols
    yield bytes(-size % message_bytes)


def unpad(chunks: Chunks, message_bytes: int, symbol_bytes: int, bits: int) -> Iterator[bytes]:
    group = 8 * symbol_bytes
    reach = message_bytes + 2 * group  # the end mark stands within this many bytes of the end
    held = b""
    for chunk in _in_multiples(chunks, group):
        held += _regroup(chunk + bytes(-len(chunk) % group), 8 * symbol_bytes, bits, bits)
        yield held[:-reach]
        held = held[-reach:]
    held = held.rstrip(b"\0")
    if not held.endswith(END):
        raise InputError("the messages do not end in padding: give recover the --pad or --pack that encode had")
    yield held[:-1]


def _ended(chunks: Chunks) -> Iterator[bytes]:
    yield from chunks
    yield END


def _in_multiples(chunks: Chunks, size: int) -> Iterator[bytes]:
    """The same bytes, cut so that every piece but the last is a multiple of `size`."""
    rest = b""
    for chunk in chunks:
        rest += chunk
        cut = len(rest) - len(rest) % size
        yield rest[:cut]
        rest = rest[cut:]
    yield rest


def _regroup(data: bytes, stride: int, bits: int, new_stride: int) -> bytes:
    """The low `bits` of every `stride` bits, set `new_stride` bits apart."""
    if stride == new_stride:
        return data
    groups = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").reshape(-1, stride)
    if groups[:, bits:].any():
        raise InputError("the messages were not made with --pack: a symbol has more bits than it would give them")
    return np.packbits(np.pad(groups[:, :bits], ((0, 0), (0, new_stride - bits))), bitorder="little").tobytes()
