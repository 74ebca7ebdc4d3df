"""The roots of a BCH code, and the polynomial over GF(q) that has them.

A polynomial over GF(q) that vanishes at βᵉ, for β of order N, vanishes on the whole *cyclotomic coset* of exponents
e, eq, eq², … modulo N. The product over one coset is the minimal polynomial of βᵉ.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.subfields import Embedding
from planecode.algorithms.polynomials.arithmetic import multiply, pad
from planecode.algorithms.polynomials.tree import vanishing


class RootRun(NamedTuple):
    """The cosets of the exponents b, …, b + δ - 2, where the next exponent lies in none of them."""

    distance: int  # δ
    degree: int  # the number of roots
    last_size: int  # of the coset that the run before this one lacks


def root_runs(q: int, N: int, first_root: int) -> Iterator[RootRun]:
    """Each run from b on, the empty one first, until only the zero word is left."""
    seen: set[int] = set()
    size = 0
    for offset in range(N):
        exponent = (first_root + offset) % N
        if exponent not in seen:
            yield RootRun(offset + 1, len(seen), size)
            size = 0
            while exponent not in seen:
                seen.add(exponent)
                size += 1
                exponent = exponent * q % N


def generator_polynomial(inside: Embedding, beta: Array, N: int, first_root: int, distance: int) -> Array:
    """The monic one of least degree over the small field that vanishes at β^b, …, β^(b+δ-2). β has shape (1,)."""
    small = inside.small
    large = inside.large
    offsets_by_size = defaultdict(list)
    before = None
    for run in root_runs(small.order, N, first_root):
        if before:
            offsets_by_size[run.last_size].append(before.distance - 1)
        if run.distance >= distance:
            break
        before = run
    consecutive = large.mul(large.powers(beta, distance)[:, 0], large.power(beta, first_root))
    factors = [small.zeros((0, inside.degree + 1))]
    for size, offsets in offsets_by_size.items():
        conjugates = [consecutive[offsets]]
        for _ in range(size - 1):
            conjugates.append(large.power(conjugates[-1], small.order))
        minimal, is_inside = inside.restrict(vanishing(large, np.stack(conjugates, axis=1)))
        assert is_inside.all()
        factors.append(pad(minimal, inside.degree + 1))
    return _product(small, np.concatenate(factors))[: run.degree + 1].copy()


def _product(field: Field, factors: Array) -> Array:
    one = field.ones((1, 1))
    while len(factors) > 1:
        if len(factors) % 2:
            factors = np.concatenate([factors, pad(one, factors.shape[1])])
        factors = multiply(field, factors[::2], factors[1::2])
    return np.asarray(factors[0] if len(factors) else one[0])
