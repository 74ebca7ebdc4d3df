"""The roots of a polynomial whose coefficients are power series, by divide and conquer (Alekhnovich, FOCS 2002)."""

import numpy as np

from planecode.algorithms.decoders.lists.branches import Series
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.roots import roots
from planecode.algorithms.polynomials.arithmetic import multiply, pad, significant_length


def series_roots(field: Field, Q: Array, wanted: int) -> list[Array]:
    """Starts f of series, such that every root of Q modulo u^precision has one. Row t of Q belongs to z^t.

    A start has at least `wanted` terms, unless Q(f + u^len(f)·z) is zero at this precision whatever z is.
    """
    used = np.flatnonzero(field.nonzero(Q).any(axis=0))
    if wanted <= 0 or not len(used):
        return [field.zeros(0)]
    Q = Q[: significant_length(field, Q.T), used[0] :]
    precision = Q.shape[1]
    if not field.nonzero(Q[1:, 0]).any():
        return []
    if len(Q) == 2:  # every simple root ends here, so its precision doubles as in Newton's iteration
        return [field.neg(Series(field, min(precision, wanted)).divide(Q[0], Q[1]))]
    if precision == 1:
        return [field.array([root]) for root in roots(field, Q[:, 0])]
    return [
        np.concatenate([start, rest])
        for start in series_roots(field, Q[:, : (precision + 1) // 2], wanted)
        for rest in series_roots(field, _after(field, Q, start) if len(start) < wanted else Q, wanted - len(start))
    ]


def _after(field: Field, Q: Array, start: Array) -> Array:
    """Q(start + u^len(start)·z), by Horner's rule."""
    precision = Q.shape[1]
    step = len(start)
    rows = -(-precision // step)
    result = Q[-1:]
    for coefficient in Q[-2::-1]:
        product = field.mul(result, start) if step == 1 else multiply(field, result, start, 0, precision)
        carried = np.concatenate([coefficient[None], result])[:rows]
        result = field.add(carried, pad(product, len(carried), axis=0))
    shifted = field.zeros(result.shape)
    for t, row in enumerate(result):
        shifted[t, t * step :] = row[: precision - t * step]
    return shifted
