"""M-Basis over GF(p^m), for odd p and at most 2^16 elements, on the packed elements of `products`."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels import m_basis
from planecode.algorithms.kernels.jit import Tuple, helper, inlined, int64, kernel, uint32, writes
from planecode.algorithms.kernels.m_basis import RowSet
from planecode.algorithms.kernels.odd.products import LOG, _add, _slots, _unpack
from planecode.algorithms.kernels.vector import advance


@inlined
def _logarithm(ring: Any, packed: Any) -> Any:
    table = ring[0]
    return table[LOG, _unpack(packed, table, _slots(table))]


@inlined
def _minus_inverse(ring: Any, a: Any) -> Any:
    units = ring[2]
    return ring[1][(units + units // 2 - _logarithm(ring, a)) % units]


@helper
def _combine(ring: Any, sources: RowSet, targets: RowSet, scalars: Any, length: int) -> None:
    memory, offsets, terms = sources
    out, places, count = targets
    factors, pitch = scalars
    table, powers, _, logarithms = ring
    slots = _slots(table)
    for s in range(terms if count else 0):
        source = advance(memory, offsets[s])
        for i in range(length):
            logarithms[i] = table[LOG, _unpack(source[i], table, slots)]
        for t in range(count):
            target = advance(out, places[t])
            w = factors[t * pitch + s]
            scale = _logarithm(ring, w)
            for i in range(length if w else 0):
                target[i] = _add(target[i], powers[scale + logarithms[i]], slots)


@kernel(m_basis.signature(uint32, Tuple((writes(uint32, 2), writes(uint32), int64))))
def on_packed(tables: Any, arrays: Any, job: Any) -> int:
    """`tables` is the field's table, the packed powers of its generator, and q - 1."""
    ring = (*tables, np.empty(max(arrays[0].shape[1], arrays[1].shape[1], len(arrays[0])), np.uint32))
    return m_basis.raise_order(_minus_inverse, _combine, ring, arrays, job)
