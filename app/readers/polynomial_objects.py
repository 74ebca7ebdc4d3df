"""Polynomials of galois, python-flint, SymPy and SageMath, as the lists or text that an encoder takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.foreign import (
    Home,
    Presentation,
    array_home,
    field_home,
    foreign_element,
    is_a,
    plain_integer,
)
from planecode.algorithms.notation.grammar import variable_index
from planecode.algorithms.notation.printed import variable_indices
from planecode.algorithms.quoting import show

_MOST_ZEROS = 2**16  # a polynomial whose lists would hold far more zeros than this is written as text
_UNNAMED = "t"  # galois and python-flint print x for any variable, so theirs has no name of ours


class _Polynomial(NamedTuple):
    names: list[str]
    terms: list[tuple[Any, Any]]  # exponents, and a coefficient
    home: Home | None


def plain_polynomial(
    value: Any,
    variables: int,
    field: Callable[[], Presentation],
    place: str,
    lone_variable: Callable[[], int] = lambda: 0,
) -> Any:
    """Another library's polynomial as lists or text. Anything else stays as it is.

    Where one variable is wanted, it may have any name. Otherwise `lone_variable` gives the index of a univariate
    polynomial's variable, unless that has a name such as x or y.
    """
    if is_a(value, "sympy", "Expr") and not value.is_Number:
        return str(value)
    if is_a(value, "sympy", "Poly") and not (value.domain.is_ZZ or value.domain.is_FiniteField):
        return str(value)  # its coefficients may name the root
    if (polynomial := _recognised(value)) is None:
        return value
    if polynomial.home:
        polynomial.home.require(field(), place)
    names = polynomial.names
    indices = [0] if variables == len(names) == 1 else variable_indices(names)
    if len(names) == 1 and variable_index(names[0].lower().replace("_", "")) is None:
        indices = [lone_variable()]
    terms = {}
    for exponents, coefficient in polynomial.terms:
        if number := _integer(coefficient, polynomial.home, place):
            powers = [0] * variables
            for name, index, exponent in zip(names, indices, exponents, strict=True):
                if not exponent:
                    continue
                if index is None or index >= variables or powers[index]:
                    raise InputError(f"{place} has the variable {name}, but must be in {_names(variables)}")
                powers[index] = int(exponent)
            terms[tuple(powers)] = number
    return _lists(terms, variables) or _text(terms)


def _recognised(value: Any) -> _Polynomial | None:
    if is_a(value, "galois", "Poly"):
        coefficients = value.nonzero_coeffs
        terms = zip(zip(value.nonzero_degrees.tolist()), coefficients.tolist(), strict=True)
        return _Polynomial([_UNNAMED], list(terms), array_home(coefficients))
    if is_a(value, "flint", "flint_poly"):
        return _Polynomial([_UNNAMED], [((i,), c) for i, c in enumerate(value.coeffs())], _home(value[0]))
    if is_a(value, "flint", "flint_mpoly"):
        ring = value.context()
        home = Home("python-flint", int(ring.modulus())) if hasattr(ring, "modulus") else None
        return _Polynomial(list(ring.names()), list(value.to_dict().items()), home)
    if is_a(value, "sympy", "Poly"):
        return _Polynomial(list(map(str, value.gens)), value.terms(), field_home(value.domain))
    if is_a(value, "sage", "Polynomial"):
        terms_in_one = [((i,), c) for i, c in value.dict().items()]
        return _Polynomial([value.variable_name()], terms_in_one, field_home(value.base_ring()))
    if is_a(value, "sage", "MPolynomial"):
        ring = value.parent()
        return _Polynomial(list(ring.variable_names()), list(value.dict().items()), field_home(ring.base_ring()))
    return None


def _home(coefficient: Any) -> Home | None:
    return found[1] if (found := foreign_element(coefficient)) else None


def _integer(coefficient: Any, home: Home | None, place: str) -> int:
    if (number := found[0] if (found := foreign_element(coefficient)) else plain_integer(coefficient)) is None:
        raise InputError(f"{place} has the coefficient {show(coefficient)}, which is no element and no integer")
    return number % home.order if home else number  # SymPy centres residues on 0


def _names(variables: int) -> str:
    return " and ".join("xy"[:variables]) if variables <= 2 else f"x0 to x{variables - 1}"


def _lists(terms: dict[tuple[int, ...], int], variables: int) -> list[Any] | None:
    """None if text is needed: for many variables, many zeros, or a negative number, which lists may not hold."""
    if variables > 2 or min(terms.values(), default=0) < 0:
        return None
    lengths: dict[int, int] = {}
    for i, *j in terms:
        lengths[sum(j)] = max(lengths.get(sum(j), 0), i + 1)
    if sum(lengths.values()) + max(lengths, default=0) > 8 * len(terms) + _MOST_ZEROS:
        return None
    rows = [[0] * lengths.get(j, 1) for j in range(max(lengths, default=0) + 1)]
    for (i, *j), c in terms.items():
        rows[sum(j)][i] = c
    return rows if variables == 2 else rows[0]


def _text(terms: dict[tuple[int, ...], int]) -> str:
    products = ([str(c), *(f"x{v}^{e}" for v, e in enumerate(powers) if e)] for powers, c in terms.items())
    return " + ".join(map("*".join, products)) or "0"
