"""What the numbers and names in text stand for in a field. Nothing here imports Numba."""

import re
from functools import lru_cache

from planecode.algorithms.fields.conway_degrees import conway_degrees
from planecode.algorithms.fields.moduli import Modulus, default_modulus, flint_field, from_digits
from planecode.algorithms.fields.orders import least_primitive_root
from planecode.algorithms.notation.grammar import Misfit
from planecode.algorithms.notation.names import ROOT_NAMES, is_gap_name, is_root_name
from planecode.algorithms.notation.presentation import Presentation
from planecode.algorithms.quoting import show


class Constants:
    """Integer forms, for one message, word or polynomial: it may call the root by one name only."""

    def __init__(self, field: Presentation, variables: str = "") -> None:
        self.field, self.variables = field, variables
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
    """Z(r). Conway's polynomials are chosen so that it is the root's norm in GF(r)."""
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
