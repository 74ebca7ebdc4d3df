"""Division of a vector of polynomials by a matrix in Popov form."""

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import add, multiply, quotient, significant_length, trim


def popov_remainder(field: Field, v: Array, P: Array) -> Array:
    """v rem P, for shapes (m, ·) and (m, m, ·): the vector of least degree that differs from v by a sum of rows.

    Its entry i has a lower degree than P[i, i], which makes it unique. This is schoolbook division, for small sizes.
    """
    pivots = [trim(field, P[i, i]) for i in range(len(P))]
    while too_long := [i for i, pivot in enumerate(pivots) if significant_length(field, v[i]) >= len(pivot)]:
        for i in too_long:
            v = trim(field, add(field, v, field.neg(multiply(field, P[i], quotient(field, v[i], pivots[i])))))
    return v
