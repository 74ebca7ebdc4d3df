"""Input that gzip has packed."""

import gzip
import io
import zlib

from planecode.algorithms.errors import InputError, LimitError

GZIP = b"\x1f\x8b\x08"


def unpacked(data: bytes, limit: int) -> bytes:
    """No more than `limit` bytes are ever unpacked: a small file may stand for terabytes."""
    try:
        with gzip.open(io.BytesIO(data)) as file:
            content = file.read(limit + 1)
    except (OSError, EOFError, zlib.error) as fault:
        raise InputError(f"this gzip file is damaged: {fault}") from None
    if len(content) > limit:
        raise LimitError(f"unpacked, it is past the limit of {limit:,} bytes (setting PLANECODE_MAX_BODY_BYTES)")
    return content
