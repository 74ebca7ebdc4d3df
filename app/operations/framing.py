"""The choices of how rows lie in bytes and of what a damaged word gives, and which of them combine."""

from itertools import combinations
from typing import Any, NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import read_integer
from planecode.algorithms.notation.symbols import ByteOrder, read_byteorder
from planecode.app.operations.record import Operation, Option

_COMBINING = {("pad", "pack"), ("bits", "interleave")}


class Framing(NamedTuple):
    """The caller's choices. Each is a keyword of the `…_bytes` methods, a parameter of the streams, and a flag."""

    byteorder: ByteOrder = "little"
    pad: bool = False
    pack: bool = False  # it implies `pad`
    bits: bool = False
    interleave: int = 1
    short_last: bool = False
    keep_going: bool = False
    codewords: bool = False

    @property
    def is_padded(self) -> bool:
        return self.pad or self.pack

    @property
    def layouts(self) -> list[str]:
        """The names of the choices made that only bytes can have."""
        return [name for name in ("pad", "pack", "bits", "interleave", "short_last") if name in self.chosen()]

    def chosen(self) -> dict[str, Any]:
        """The members that differ from their defaults."""
        defaults = self._field_defaults
        return {name: value for name, value in zip(self._fields, self, strict=True) if value != defaults[name]}

    def checked(self) -> "Framing":
        byteorder = read_byteorder(self.byteorder)
        if type(self.interleave) is int and self[1:] == _NO_CHOICES:
            return self
        if (depth := read_integer(self.interleave, "interleave")) < 1:
            raise InputError(f"interleave is {depth}, but must be at least 1")
        framing = Framing(byteorder, *map(bool, self[1:]))._replace(interleave=depth)
        for pair in combinations(framing.layouts, 2):
            if pair not in _COMBINING:
                raise InputError(f"{pair[1]} does not combine with {pair[0]}: give one of them")
        return framing


_NO_CHOICES = Framing()[1:]
_LAYOUT_OPTIONS = (
    Option("pad", bool, "Binary: the messages are a file of any length, filled up and with a checksum", False),
    Option("pack", bool, "As pad, and each symbol takes ⌊log₂ q⌋ bits, so that any file fits any field", False),
    Option("bits", bool, "Binary, over GF(2^m): a symbol takes m bits, and each row is filled up to bytes", False),
    Option("interleave", int, "Binary: I rows make a frame, in which symbol i of row j stands at i·I + j", 1),
    Option("short_last", bool, "Binary: the last message may be shorter, as if unsent zeros stood before it", False),
)
_MENDING_OPTIONS = (
    Option("keep_going", bool, "A word that fails gets the symbols received, and does not end the stream", False),
    Option("codewords", bool, "Answer with the mended words, and not their messages", False),
)


def framing_options(operation: Operation) -> tuple[Option, ...]:
    """A stream's parameters for the members of `Framing` after `byteorder`."""
    return _LAYOUT_OPTIONS + _MENDING_OPTIONS if operation.stream and operation.stream.attempt else _LAYOUT_OPTIONS
