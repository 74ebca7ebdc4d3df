"""Elements and fields of galois, python-flint, SymPy and SageMath. They are recognised without an import."""

import operator
import sys
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show


class Presentation(Protocol):
    """A field with its modulus, which is all that the meaning of an integer form depends on."""

    @property
    def order(self) -> int: ...
    @property
    def characteristic(self) -> int: ...
    @property
    def modulus(self) -> tuple[int, ...] | None: ...


class Home(NamedTuple):
    """The field or ring of another library's object. It must be ours, or the same integers mean other elements."""

    library: str
    characteristic: int
    modulus: tuple[int, ...] | None = None

    @property
    def order(self) -> int:
        return int(self.characteristic ** (len(self.modulus) - 1 if self.modulus else 1))

    def require(self, field: Presentation, place: str) -> None:
        if (self.characteristic, self.modulus) == (field.characteristic, field.modulus):
            return
        theirs = f"integers modulo {show(self.order)}"
        if self.modulus or self.library == "galois":
            power = f"^{len(self.modulus) - 1}) with modulus {show(list(self.modulus))}" if self.modulus else ")"
            theirs = f"GF({show(self.characteristic)}{power}"
        ours = f"order {show(field.order)}" + (f" and modulus {list(field.modulus)}" if field.modulus else "")
        raise InputError(f"{place} is in {self.library}'s {theirs}, but the field has {ours}")


def library_of(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def is_masked_array(value: Any) -> bool:
    """`numpy.ma` is slow to import, and whoever has such an array has done so."""
    return isinstance(value, getattr(sys.modules.get("numpy.ma"), "MaskedArray", ()))


def has_masked_entries(value: Any) -> bool:
    return is_masked_array(value) and np.ma.is_masked(value)


def masked_entry() -> Any:
    """What a masked array gives for a masked entry, or None if there can be no such array."""
    return getattr(sys.modules.get("numpy.ma"), "masked", None)


def is_a(value: Any, library: str, *classes: str) -> bool:
    return library_of(value) == library and any(kind.__name__ in classes for kind in type(value).__mro__)


def array_home(array: Any) -> Home | None:
    """The home of an array from galois, also beneath a mask or a memoryview. None for any other array."""
    array = array.obj if isinstance(array, memoryview) else array
    kind: Any = array.baseclass if isinstance(array, np.ndarray) and hasattr(array, "baseclass") else type(array)
    return _galois_home(kind) if hasattr(kind, "irreducible_poly") else None


def require_array_field(field: Presentation, array: Any, place: str) -> None:
    if home := array_home(array):
        home.require(field, place)


def field_home(field: Any) -> Home | None:
    """The home that a library's field object stands for. None for anything else."""
    if isinstance(field, type) and hasattr(field, "irreducible_poly"):
        return _galois_home(field)
    if is_a(field, "flint", "fq_default_ctx"):
        return _home("python-flint", field.characteristic(), field.modulus().coeffs())
    if is_a(field, "flint", "fmpz_mod_ctx"):
        return _home("python-flint", field.modulus())
    if is_a(field, "sympy", "FiniteField"):
        return _home("SymPy", field.characteristic())
    if is_a(field, "sage", "IntegerModRing_generic"):
        return _home("Sage", field.characteristic())
    if is_a(field, "sage", "FiniteField"):
        return _home("Sage", field.characteristic(), field.modulus().list())
    return None


def foreign_element(value: Any) -> tuple[int, Home] | None:
    """The integer form and the home of a finite field's element. None for anything else, plain integers too."""
    if isinstance(value, np.ndarray):
        return (int(value), home) if not value.ndim and (home := array_home(value)) else None
    if is_a(value, "flint", "nmod", "fmpz_mod"):
        return int(value), _home("python-flint", int(value * 0 - 1) + 1)  # fmpz_mod does not tell its modulus
    if is_a(value, "flint", "fq_default"):
        return _from_flint(value)
    if is_a(value, "sympy", "ModularInteger"):
        return int(value.val), _home("SymPy", value.mod)
    if is_a(value, "sage", "Element") and (home := field_home(value.parent())):
        return int(value.to_integer() if home.modulus else value), home
    return None


def plain_integer(value: Any) -> int | None:
    """None for what is no integer. That includes booleans and galois's polynomials, which convert to one."""
    if isinstance(value, bool) or is_a(value, "galois", "Poly"):
        return None
    try:
        return int(operator.index(value))
    except (TypeError, ValueError):
        return None


def _from_flint(value: Any) -> tuple[int, Home]:
    """An fq_default cannot be asked for its field, but the m-th power of the root gives the modulus."""
    digits = value.to_list()
    polynomial = value.polynomial()
    p = int(polynomial.modulus())
    root = value * 0 + polynomial.context().gen()
    modulus = [*(-(root ** len(digits))).to_list(), 1]
    return sum(int(digit) * p**i for i, digit in enumerate(digits)), _home("python-flint", p, modulus)


def _home(library: str, characteristic: Any, modulus: Any = ()) -> Home:
    return Home(library, int(characteristic), tuple(map(int, modulus)) if len(modulus) > 2 else None)


@lru_cache(maxsize=32)
def _galois_home(kind: Any) -> Home:
    return _home("galois", kind.characteristic, kind.irreducible_poly.coeffs[::-1])
