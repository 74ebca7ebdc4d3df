"""How a command spells elements, going in and coming out: the flags --hex and --big-endian."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from planecode.app.cli.parameters import Option
from planecode.app.readers.table import Spelling

if TYPE_CHECKING:
    from planecode.algorithms.fields.base import Array
    from planecode.app.library.base import BaseEncoder

Hex = Annotated[bool, Option("--hex", help="Elements are hexadecimal, with no 0x, in the input and the output.")]
BigEndian = Annotated[bool, Option("--big-endian", help="Binary symbols have their highest byte first, in and out.")]


class Style(NamedTuple):
    is_hexadecimal: bool = False
    is_big_endian: bool = False

    @property
    def byteorder(self) -> Literal["little", "big"]:
        return "big" if self.is_big_endian else "little"

    def spelling(self, encoder: "BaseEncoder") -> Spelling:
        return Spelling(encoder.description["field"], self.is_hexadecimal, encoder.order)

    def written(self, array: "Array", order: int) -> Any:
        """Nested lists for JSON. `order` is 0 where the entries are no elements."""
        from planecode.algorithms.notation.elements import Alphabet, write_elements

        if not (self.is_hexadecimal and order):
            return write_elements(Alphabet(order, order), array)
        if array.ndim > 1:
            return [self.written(row, order) for row in array]
        width = len(f"{order - 1:x}")
        return [entry if isinstance(entry, str) else f"{entry:0{width}x}" for entry in array.tolist()]


PLAIN = Style()
