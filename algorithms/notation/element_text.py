"""Elements that are written as polynomials in the modulus's root, or as GAP prints them."""

from typing import Any

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.moduli import flint_field, from_digits, to_digits
from planecode.algorithms.notation.constants import Constants
from planecode.algorithms.notation.grammar import SHORT_TEXT, evaluate
from planecode.algorithms.notation.names import is_gap_name
from planecode.algorithms.notation.presentation import Presentation
from planecode.algorithms.quoting import show

# In about microseconds. Reading may take time in proportion to the text, but a^(2^2047) is short and slow.
_FIRST_WORK = 2**20
_WORK_A_CHARACTER = 8


class ElementText:
    """Reads the elements of one input. It is their algebra too, on FLINT's elements."""

    def __init__(self, field: Presentation) -> None:
        self._field, self._constants = field, Constants(field)
        self._context = flint_field(field.characteristic, field.modulus)
        self._root = self._context.gen()
        self._product_work = 0.25 + field.order.bit_length() / 16
        self._work_left: float = _FIRST_WORK
        self._has_name = False
        self._known: dict[tuple[str, str | None], tuple[int, str | None]] = {}

    def start_row(self) -> None:
        """Each message or word may have its own name for the root."""
        self._constants.root_name = None

    def read(self, text: str, place: str) -> int:
        key = text, self._constants.root_name
        if key not in self._known:
            self._known[key] = self._evaluate(text, place), self._constants.root_name
        number, self._constants.root_name = self._known[key]
        return number

    def _evaluate(self, text: str, place: str) -> int:
        self._work_left += _WORK_A_CHARACTER * len(text)
        self._has_name = False
        try:
            value = evaluate(text, self, SHORT_TEXT, f"{place} is {show(text)}: it")
        except InputError as fault:
            raise InputError(str(fault), value=text) from None
        except OverflowError:
            raise LimitError(f"the powers up to {place} take too long to work out: give integer forms") from None
        if not self._has_name:  # 2020-12 is a date, and 2^8 was hardly meant as t^8
            raise InputError(f"{place} is {show(text)}, but must be an integer, or name the root", value=text)
        return from_digits(value.to_list(), self._field.characteristic)

    def _charge(self, products: float) -> None:
        self._work_left -= products * self._product_work
        if self._work_left < 0:
            raise OverflowError

    def _element(self, number: int) -> Any:
        p = self._field.characteristic
        if number < p:
            return self._context(number)
        self._charge(1)
        return self._context(to_digits(number, p, self._constants.degree))

    def number(self, number: int) -> Any:
        return self._element(self._constants.number(number))

    def name(self, name: str) -> Any:
        number, self._has_name = self._constants.name(name), True
        return self._element(number) if is_gap_name(name) else self._root

    def add(self, a: Any, b: Any) -> Any:
        return a + b

    def negate(self, a: Any) -> Any:
        return -a

    def multiply(self, a: Any, b: Any) -> Any:
        self._charge(0.25)
        return a * b

    def power(self, a: Any, exponent: int) -> Any:
        if a is self._root and exponent < self._constants.degree:
            return self._context([0] * exponent + [1])
        if not exponent or a.is_zero():
            return self._context(int(not exponent))
        exponent %= self._field.order - 1
        self._charge(1.5 * exponent.bit_length())
        return a**exponent
