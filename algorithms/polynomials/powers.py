"""Powers with listed exponents, which may be few and huge."""

from collections.abc import Callable

from planecode.algorithms.fields.base import Array

_LEAST_RADIX = 16


def listed_powers(
    powers: Callable[[Array, int], Array], multiply: Callable[[Array, Array], Array], a: Array, exponents: Array
) -> Array:
    """Row t is a^exponents[t], in a field or modulo M: by digits of base about len(exponents), so no table is long."""
    top = int(exponents.max())
    radix = min(top + 1, max(_LEAST_RADIX, len(exponents)))
    table = powers(a, radix)
    if top < radix:
        return table[exponents]
    higher = listed_powers(powers, multiply, multiply(table[-1], a), exponents // radix)
    return multiply(table[exponents % radix], higher)


def digit_count(count: int, top: int) -> int:
    """About how many digits `listed_powers` takes for `count` exponents up to `top`."""
    return 1 if top < count else -(-top.bit_length() // (max(_LEAST_RADIX, count).bit_length() - 1))
