"""Any file as whole messages, and back at its own length.

After the file come the byte 1, zeros, and the file's CRC-32, so its length needs no header. The CRC is the last 32
symbols, a bit in each, which fits every field. It tells a file that was cut at the end of a word from a whole one.
"""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from planecode.algorithms.errors import InputError

Chunks = Iterable[bytes]
_END = b"\x01"  # the one byte besides 0 that every field has
_CHECK_SYMBOLS = 32
_NOT_PADDED = (
    "the messages are no whole padded file: the words are cut short or damaged, "
    "or encode had another encoder or another of --pad and --pack"
)


def pad(chunks: Chunks, message_bytes: int, symbol_bytes: int, bits: int) -> Iterator[bytes]:
    """Each symbol takes `bits` bits of the file, least significant first."""
    size = crc = 0

    def ended() -> Iterator[bytes]:
        nonlocal crc
        for chunk in chunks:
            crc = zlib.crc32(chunk, crc)
            yield chunk
        yield _END

    for chunk in _in_multiples(ended(), bits):  # `bits` bytes make eight symbols
        symbols = _regroup(chunk + bytes(-len(chunk) % bits), bits, bits, 8 * symbol_bytes)
        symbols = symbols[: -(-8 * len(chunk) // bits) * symbol_bytes]
        size += len(symbols)
        yield symbols
    check = _check(crc, symbol_bytes)
    yield bytes(-(size + len(check)) % message_bytes) + check


def unpad(chunks: Chunks, message_bytes: int, symbol_bytes: int, bits: int) -> Iterator[bytes]:
    group = 8 * symbol_bytes
    check_bytes = _CHECK_SYMBOLS * symbol_bytes
    reach = message_bytes + check_bytes + 2 * group  # the end mark stands within this many bytes of the end
    held, crc = b"", 0
    for chunk in chunks:
        held += chunk
        cut = max(0, len(held) - reach) // group * group
        data, held = _regroup(held[:cut], 8 * symbol_bytes, bits, bits), held[cut:]
        crc = zlib.crc32(data, crc)
        yield data
    held, check = held[:-check_bytes], held[-check_bytes:]
    data = _regroup(held + bytes(-len(held) % group), 8 * symbol_bytes, bits, bits).rstrip(b"\0")
    if not data.endswith(_END) or check != _check(zlib.crc32(data[:-1], crc), symbol_bytes):
        raise InputError(_NOT_PADDED)
    yield data[:-1]


def reversed_symbols(chunks: Chunks, symbol_bytes: int) -> Iterator[bytes]:
    """In the other byte order. What is left after the last whole symbol stays as it is."""
    for chunk in _in_multiples(chunks, symbol_bytes):
        is_whole = not len(chunk) % symbol_bytes
        yield np.frombuffer(chunk, np.uint8).reshape(-1, symbol_bytes)[:, ::-1].tobytes() if is_whole else chunk


def within_field(chunks: Chunks, order: int, symbol_bytes: int, byteorder: str) -> Iterator[bytes]:
    """With 0 for each symbol that damage has put out of range, which a decoder then takes for an error."""
    largest, step = (order - 1).to_bytes(symbol_bytes, "big"), 1 if byteorder == "big" else -1
    for chunk in _in_multiples(chunks, symbol_bytes):
        if order == 256**symbol_bytes or len(chunk) % symbol_bytes:
            yield chunk
            continue
        symbols = np.frombuffer(chunk, np.uint8).reshape(-1, symbol_bytes)
        highest_first = np.ascontiguousarray(symbols[:, ::step]).view(f"S{symbol_bytes}")
        yield (symbols * (highest_first <= largest)).tobytes()


def _check(crc: int, symbol_bytes: int) -> bytes:
    return b"".join((crc >> bit & 1).to_bytes(symbol_bytes, "little") for bit in range(_CHECK_SYMBOLS))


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
        raise InputError(_NOT_PADDED)
    return np.packbits(np.pad(groups[:, :bits], ((0, 0), (0, new_stride - bits))), bitorder="little").tobytes()
