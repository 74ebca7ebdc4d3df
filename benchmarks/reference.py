"""Checks of outputs. Horner's rule here runs on python-flint alone, and shares nothing with Planecode."""

from collections.abc import Mapping
from typing import Any

import flint
import numpy as np

from planecode.algorithms.fields.base import Array

_SAMPLES = 16


def require_equal(ours: Any, theirs: Any, what: str) -> None:
    if not np.array_equal(ours, theirs):
        raise ArithmeticError(f"the outputs differ: {what}")


def as_rows(monomials: Array, message: Array) -> Array:
    i, j = monomials.T
    rows = np.zeros((j.max() + 1, i.max() + 1), message.dtype)
    rows[j, i] = message
    return rows


def check_by_horner(field: Mapping[str, Any], rows: Array, points: Array, values: Array, what: str) -> None:
    """At the first point, the last, and a sample. `field` is as in an encoder's description."""
    p, degree = int(field["characteristic"]), field["degree"]
    if degree == 1:
        element, ring = flint.fmpz_mod_ctx(p), flint.fmpz_mod_poly_ctx(p)
    else:
        context = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(p)(list(map(int, field["modulus"]))))
        ring = flint.fq_default_poly_ctx(context)

        def element(integer: int) -> Any:
            return context([integer // p**t % p for t in range(degree)])

    in_x = [ring([element(c) for c in row]) for row in rows.tolist()]
    for place in [0, len(points) - 1, *np.random.default_rng(0).integers(len(points), size=_SAMPLES)]:
        x, y = (element(int(coordinate)) for coordinate in points[place])
        if ring([row(x) for row in in_x])(y) != element(int(values[place])):
            raise ArithmeticError(f"Horner's rule gives another value at point {place}: {what}")
