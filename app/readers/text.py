"""From a file's bytes to its text, whatever program saved or packed it."""

import codecs
import gzip
import io
import re
import zlib

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.notation.patterns import regex

NPY = b"\x93NUMPY"
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = regex(r"[\x00-\x08\x0e-\x1f]")
_FENCE = regex(r"^[ \t]*```[\w-]*[ \t]*$", re.MULTILINE)

GZIP = b"\x1f\x8b\x08"


class NotTextError(InputError):
    """The bytes are no text in any encoding that is read here."""


def as_text(data: bytes, whole: bool = True) -> str:
    """The text with \\n for each line end. A Markdown fence becomes an empty line, so that lines keep their numbers."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise NotTextError("this is a workbook or an archive, not text: save a sheet as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_encoding(data)
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(data, whole)
    except UnicodeDecodeError as fault:
        if encoding != "utf-8":
            raise NotTextError(f"this is not text: byte {fault.start} breaks its {encoding.upper()}") from None
        text = data.decode("cp1252", errors="replace")  # digits are ASCII, so a wrong guess changes no number
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    if control := _CONTROL.search(text):
        line = line_at(text, control.start())
        raise NotTextError(f"this is not text: line {line} holds the control character {ord(control[0]):#04x}")
    return _FENCE.sub("", text)


def line_at(text: str, offset: int) -> int:
    """Lines count from 1."""
    return text.count("\n", 0, offset) + 1


def _unmarked_encoding(data: bytes) -> str:
    """In UTF-16 without a byte-order mark, nearly every other byte is zero."""
    start = data[:512]
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high.count(0) > 0.75 * len(high) and b"\0\0" not in start:
            return encoding
    return "utf-8"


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
