"""The paper's ComputeReshaper and Reshape for any zero-dimensional ideal, on polynomials as users write them."""

from typing import Any

import numpy as np

from planecode.algorithms.catalogue.reading import MemberReader
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import read_integer, read_vector, size
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.notation.polynomials import parse
from planecode.algorithms.paper import groebner
from planecode.algorithms.paper.compute_reshaper import Fail
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.reshape import Reshape, Step
from planecode.algorithms.polynomials.bivariate import trim_bivariate
from planecode.algorithms.reshapers.basis_costs import BASIS_BYTES
from planecode.algorithms.reshapers.solver import Request, TooCostly, compute_reshapers
from planecode.app.library.local import limits_from_environment
from planecode.app.library.members import plain_field
from planecode.app.readers.objects import listed
from planecode.app.readers.polynomial_objects import plain_polynomial


def groebner_basis(field: Any, points: Any) -> list[Array]:
    """The reduced lexicographic Gröbner basis (x < y) of the polynomials that vanish on some points.

    Args:
        field: As for `Encoder`.
        points: Pairs (x, y).

    Returns:
        Its polynomials, each as rows: b[j][i] is the coefficient of x^i y^j.

    Raises:
        InputError: The field is none, or a point is not a pair of its elements.

    >>> [b.tolist() for b in groebner_basis(7, [(0, 1), (1, 3)])]  # x² - x and y - 2x - 1
    [[[0, 6, 1]], [[6, 5], [1, 0]]]
    """
    limits = limits_from_environment()
    K = make_field(plain_field(field), max_bits=limits.max_field_bits)
    xs, ys = MemberReader(K, limits).read("points", listed(points, ("x", "y"))).T
    return groebner.groebner_basis(PointSet(K, xs, ys))


def compute_reshaper(field: Any, basis: Any, eta: int, delta: int) -> Array | None:
    """A reshaper: a g = y^eta - ĝ in an ideal, with ĝ of y-degree below `delta` and of the least x-degree.

    Args:
        field: As for `Encoder`.
        basis: The lexicographic Gröbner basis (x < y) of a zero-dimensional ideal, each polynomial as rows or text.
        eta: The power of y that is to be replaced.
        delta: From 1 to `eta`.

    Returns:
        The rows of g, or None if the ideal has no such element.

    Raises:
        InputError: `basis` is no such basis, or `delta` is out of range.
        LimitError: The computation would take too much memory.

    >>> compute_reshaper(7, ["x^2 - x", "y - 2x - 1"], eta=2, delta=2).tolist()  # (y - 1)(y - 3)
    [[3], [3], [1]]
    """
    limits = limits_from_environment()
    K = make_field(plain_field(field), max_bits=limits.max_field_bits)
    eta = read_integer(eta, "eta")
    delta = read_integer(delta, "delta")
    if not 1 <= delta <= eta:
        raise InputError(f"delta is {delta}, but must be from 1 to eta, which is {eta}")
    basis = listed(basis)
    polynomials = [_read(K, basis[t], f"basis[{t}]", limits) for t in range(size(basis, "basis", "polynomials"))]
    ideal = groebner.GroebnerIdeal(K, polynomials)
    limits.check("max_box", eta + 1, "the reshaper has {} rows")
    try:
        (tail,) = compute_reshapers(ideal, Request(eta, delta))
    except Fail:
        return None
    except TooCostly:
        raise LimitError(f"delta is {delta}, which takes a matrix of more than {BASIS_BYTES:,} bytes") from None
    g = _zeros(K, eta + 1, max(tail.shape[1], 1), "the reshaper", limits)
    g[: len(tail), : tail.shape[1]] = K.neg(tail)
    g[eta, :1] = K.ones(1)
    return g


def reshape(field: Any, f: Any, reshapers: Any) -> Array:
    """The paper's Reshape: a polynomial of lower y-degree, equal to f modulo the reshapers.

    Each reshaper g = y^eta - ĝ in turn takes f₁·y^eta + f₀ to f₁·ĝ + f₀, which must have y-degree below eta.

    Args:
        field: As for `Encoder`.
        f: A polynomial in x and y, as rows or text.
        reshapers: Such polynomials, by falling y-degree. The last may have any y-degree from 1 up.

    Returns:
        The rows of the result, whose y-degree is below that of the last reshaper.

    Raises:
        InputError: A reshaper's top row is not 1, or its ĝ has too high a y-degree for its step.
        LimitError: A result would have too many coefficients.

    >>> reshape(7, "y^2 + xy + 1", ["y^2 - (4 + 4x)y - 4 - 2x"]).tolist()  # (4 + 5x)y + 5 + 2x
    [[5, 2], [4, 5]]
    """
    limits = limits_from_environment()
    K = make_field(plain_field(field), max_bits=limits.max_field_bits)
    result = _trimmed(K, _read(K, f, "f", limits))
    reshapers = listed(reshapers)
    for t in range(size(reshapers, "reshapers", "polynomials")):
        place = f"reshapers[{t}]"
        result = _reshaped(K, result, _trimmed(K, _read(K, reshapers[t], place, limits)), place, limits)
    return result


def _reshaped(field: Field, f: Array, g: Array, place: str, limits: Limits) -> Array:
    """One step of Reshape, for an f and a g that have no spare zeros."""
    eta = len(g) - 1
    if not eta or g[eta, 0] != 1 or g[eta, 1:].any():
        raise InputError(f"{place} is no reshaper: it must be y^eta, for an eta of 1 or more, plus lower powers of y")
    rows, columns = f.shape
    if rows <= eta:
        return f
    tail = trim_bivariate(field, field.neg(g[:eta]))
    if not tail.any():
        return trim_bivariate(field, f[:eta])
    if rows + len(tail) - 1 > 2 * eta:
        raise InputError(
            f"{place} meets a polynomial of y-degree {rows - 1}, but y^{eta} with other terms of y-degree "
            f"{len(tail) - 1} takes y-degree at most {2 * eta - len(tail)} in one step: put another reshaper before it"
        )
    limits.check("max_box", eta * (columns + tail.shape[1] - 1), f"the result of {place} has {{}} coefficients")
    step = Reshape(field, [Step(eta, rows - eta, tail[None])], rows, columns)
    return trim_bivariate(field, step(f[None])[0])


def _trimmed(field: Field, f: Array) -> Array:
    return trim_bivariate(field, f) if f.size else field.zeros((1, 1))


def _read(field: Field, polynomial: Any, place: str, limits: Limits) -> Array:
    polynomial = listed(plain_polynomial(polynomial, 2, lambda: field, place))
    if isinstance(polynomial, str):
        terms = parse(field, polynomial, limits, place)
        exponents = np.array(list(terms), np.int64).reshape(-1, 2)
        x_degree, y_degree = exponents.max(axis=0, initial=0).tolist()
        f = _zeros(field, y_degree + 1, x_degree + 1, place, limits)
        f[exponents[:, 1], exponents[:, 0]] = field.array(list(terms.values()))
        return f
    rows = [read_vector(field, polynomial[j], f"{place}[{j}]") for j in range(size(polynomial, place, "rows, or text"))]
    f = _zeros(field, len(rows), max(map(len, rows), default=0), place, limits)
    for j, row in enumerate(rows):
        f[j, : len(row)] = row
    return f


def _zeros(field: Field, rows: int, columns: int, place: str, limits: Limits) -> Array:
    limits.check("max_box", rows * columns, place + " has {} coefficients, zeros included")
    return field.zeros((rows, columns))
