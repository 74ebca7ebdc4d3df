"""Products, powers and power series, for operands that are used once. Leading axes are batches."""

from collections.abc import Callable
from math import prod

import numpy as np

from planecode.algorithms.fields.base import Array, Field

_LEAST_RADIX = 16


def significant_length(field: Field, a: Array) -> int:
    """One more than the highest degree in the batch, or 0 if all are zero."""
    used = np.flatnonzero(field.nonzero(a).any(axis=tuple(range(a.ndim - 1))))
    return int(used[-1]) + 1 if len(used) else 0


def trim(field: Field, a: Array) -> Array:
    """Without the leading zeros that the whole batch shares. Zero keeps one coefficient."""
    return pad(a, max(significant_length(field, a), 1))


def pad(a: Array, length: int, axis: int = -1) -> Array:
    """Cut, as a view, or filled with zeros to this length."""
    kept = (slice(None),) * (axis % a.ndim) + (slice(min(length, a.shape[axis])),)
    if a.shape[axis] >= length:
        return a[kept]
    shape = list(a.shape)
    shape[axis] = length
    out = np.zeros(shape, a.dtype)
    out[kept] = a
    return out


def add(field: Field, a: Array, b: Array) -> Array:
    length = max(a.shape[-1], b.shape[-1])
    return field.add(pad(a, length), pad(b, length))


def monic(field: Field, a: Array) -> Array:
    """One polynomial, not zero, divided by its leading coefficient."""
    a = trim(field, a)
    return field.mul(a, field.inv(a[-1:]))


def derivative(field: Field, a: Array) -> Array:
    degrees = np.arange(1, a.shape[-1])
    return field.mul(a[..., 1:], field.array(degrees % min(field.characteristic, a.shape[-1])))


def multiply(field: Field, a: Array, b: Array, start: int = 0, stop: int | None = None) -> Array:
    """Coefficients start, …, stop - 1 of a·b, by default all. Leading axes broadcast."""
    stop = a.shape[-1] + b.shape[-1] - 1 if stop is None else stop
    batch = np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
    if start >= stop or not a.size or not b.size:
        return field.zeros((*batch, max(stop - start, 0)))
    if prod(a.shape[:-1]) == 1:
        a, b = b, a
    groups = 1 if prod(b.shape[:-1]) == 1 else prod(batch)  # one polynomial for the whole batch is transformed once
    if groups > 1:
        a, b = (np.broadcast_to(x, (*batch, x.shape[-1])) for x in (a, b))
    multiplier = field.multiplier(b.reshape(groups, 1, 1, -1), a.shape[-1], start, stop)
    return multiplier(a.reshape(-1, groups, 1, a.shape[-1])).reshape(*batch, stop - start)


def identity(field: Field, size: int) -> Array:
    return field.array(np.eye(size, dtype=np.uint8))


def matrix_product(field: Field, a: Array, b: Array) -> Array:
    """Matrices of polynomials: shapes (r, s, ·) and (s, t, ·) give (r, t, ·)."""
    return field.multiplier(b[None], a.shape[-1], 0, a.shape[-1] + b.shape[-1] - 1)(a[:, None])[:, 0]


def inverse_series(field: Field, a: Array, precision: int) -> Array:
    """1/a mod x^precision for a(0) = 1, by Newton's iteration."""
    if precision <= 1:
        return field.ones((*a.shape[:-1], precision))
    known = (precision + 1) // 2
    inverse = inverse_series(field, a, known)
    error = multiply(field, a[..., :precision], inverse, known, precision)
    return np.concatenate([inverse, field.neg(multiply(field, error, inverse, 0, precision - known))], axis=-1)


def reciprocal(field: Field, M: Array, precision: int) -> Array:
    """The quotient of x^(n + precision - 1) by monic M of degree n: the first terms of 1/M in powers of 1/x."""
    return inverse_series(field, M[..., ::-1], precision)[..., ::-1]


def quotient(field: Field, a: Array, M: Array) -> Array:
    """a quo M, for one monic M."""
    excess = a.shape[-1] - len(M) + 1
    if excess <= 0:
        return field.zeros((*a.shape[:-1], 1))
    return multiply(field, a[..., -excess:], reciprocal(field, M, excess), excess - 1, 2 * excess - 1)


def total(field: Field, terms: Array) -> Array:
    """The sum along the first axis."""
    while len(terms) > 1:
        half = len(terms) // 2
        terms = np.concatenate([field.add(terms[:half], terms[half : 2 * half]), terms[2 * half :]])
    return terms[0]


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
