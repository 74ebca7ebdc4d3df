"""Elements as text: polynomials in the modulus's root, or powers as GAP prints them. Nothing here imports Numba."""

import re
from functools import lru_cache
from typing import Any

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.conway_degrees import conway_degrees
from planecode.algorithms.fields.moduli import Modulus, default_modulus, flint_field, from_digits, to_digits
from planecode.algorithms.fields.orders import least_primitive_root
from planecode.algorithms.notation.foreign import Presentation
from planecode.algorithms.notation.grammar import ROOT_NAMES, SHORT_TEXT, Misfit, evaluate, is_gap_name, is_root_name
from planecode.algorithms.quoting import show

# The work that an input may take, in about microseconds. It grows with the text, so a short and slow power such as
# a^(2^2047) cannot be repeated without end.
_FIRST_WORK = 2**20
_WORK_A_CHARACTER = 8


class Constants:
    """Gives the integer form of each number and name in one message, word or polynomial.

    All of that must call the modulus's root by the same name.
    """

    def __init__(self, field: Presentation, variables: str = "") -> None:
        self.field = field
        self.variables = variables
        self.root_name: str | None = None

    @property
    def degree(self) -> int:
        return len(self.field.modulus) - 1 if self.field.modulus else 1

    def number(self, number: int) -> int:
        order = self.field.order
        if number >= order != self.field.characteristic:
            raise Misfit(f"out of range: the elements are 0 to {show(order - 1)}")
        return number % order

    def name(self, name: str) -> int:
        if is_gap_name(name):
            return _gap_generator(self.field.characteristic, self.field.modulus, name)
        if self.degree == 1 or name not in (*ROOT_NAMES, f"z{self.degree}"):
            raise Misfit(self._unknown(name))
        if self.root_name not in (None, name):
            raise Misfit(f"but the root was called {self.root_name!r} before: use one name")
        self.root_name = name
        return self.field.characteristic

    def _unknown(self, name: str) -> str:
        start = f"which is no variable ({self.variables}) and no element" if self.variables else "which is no element"
        if self.degree > 1:
            return f"{start}: the modulus's root is called a, t, w, α, ω or z{self.degree}"
        return start + (": a prime field has no root to name" if is_root_name(name) else "")


@lru_cache(maxsize=256)
def _gap_generator(p: int, modulus: Modulus | None, name: str) -> int:
    """The integer form of GAP's Z(r). With Conway's modulus, that is the norm of the root in the subfield GF(r)."""
    degree = len(modulus) - 1 if modulus else 1
    base, exponent = (*map(int, re.findall("[0-9]+", name)), 1)[:2]
    subfields = [p**d for d in range(1, degree + 1) if degree % d == 0]
    if (base.bit_length() - 1) * exponent > subfields[-1].bit_length() or (r := base**exponent) not in subfields:
        raise Misfit(f"which is in no subfield of GF({show(subfields[-1])})")
    if r == p:
        if (root := least_primitive_root(p)) is None:
            raise Misfit("which needs the factors of p - 1, and those cannot be found quickly: give integers")
        return root
    if degree not in conway_degrees(p) or modulus != default_modulus(p, degree):
        raise Misfit("but GAP's elements are read only where the modulus is Conway's")
    return from_digits((flint_field(p, modulus).gen() ** ((p**degree - 1) // (r - 1))).to_list(), p)


class ElementText:
    """Reads the elements of one input. It is also the grammar's `Algebra` for them, and computes with FLINT."""

    def __init__(self, field: Presentation) -> None:
        self._field = field
        self._constants = Constants(field)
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
        if not self._has_name:  # text such as 2020-12 or 2^8 was hardly meant as arithmetic in the field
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
        number = self._constants.name(name)
        self._has_name = True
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
