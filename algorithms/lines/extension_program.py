"""Any symbols of a Reed–Solomon codeword from any k others, in time n·log(the number wanted).

Let K and W be the known and the wanted points, Z_K and Z_W the polynomials that vanish on them, and
u_i = f(i) / (Z_K·Z_W)'(i). By the parity checks, Σ_K u_i / (x - i) and Σ_W u_i / (x - i) = Ω / Z_W agree in their
first |W| terms at infinity, and f = Z_K·Ω on W. Let s vanish on a subspace of m ≥ |W| elements. The polynomial part of
s·Σ_K u_i / (x - i) is s' times the sum S of u's interpolants on the subspace's cosets. So Ω is the quotient of
s'·S·Z_W by s, and every transform has m points.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.program import Program, ShardMap
from planecode.algorithms.fields.binary.subspaces import twiddles_of
from planecode.algorithms.lines.cosets import power_of_two
from planecode.algorithms.lines.subspaces import AdditiveLine, InRow, InShards, binary_order, numbered

_MOST_COSETS = 1024  # each takes some steps, and the time to write them
_MOST_PADDING = 8  # points that are transformed for each one that is known or wanted
_HIGH_RATE = 6  # from so many known points for each wanted one, short transforms beat one long one


def extension_program(
    field: Field, points: Array, multipliers: Array | None, known: Array, wanted: Array
) -> Callable[[], ShardMap] | None:
    """What writes the program, if there is one: the points must be many of the elements around them.

    Symbol i is multipliers[i]·f(points[i]).
    """
    if not isinstance(field, BinaryField) or not len(wanted):
        return None
    k = len(known)
    if known[-1] == k - 1 and k < _HIGH_RATE * power_of_two(len(wanted)):
        line = binary_order(points[None, : wanted.max() + 1])
        if line is not None:
            return partial(_extend, field, line, multipliers, k, wanted)
    size = min(power_of_two(max(len(wanted), k // _MOST_COSETS)), field.order // 2)
    cosets = np.count_nonzero(np.bincount(points[np.concatenate([known, wanted])] // size))
    if cosets * size > _MOST_PADDING * (k + size):
        return None
    return partial(_by_syndromes, field, points, multipliers, known, wanted, size)


def _by_syndromes(
    field: BinaryField, points: Array, multipliers: Array | None, known: Array, wanted: Array, size: int
) -> ShardMap:
    """`size` of the wanted symbols at a time."""
    program = Program(field)
    xs = points[known].astype(np.int64)
    elements = points[wanted].astype(np.int64)
    logs = np.zeros(len(points), np.int64) if multipliers is None else field.log[multipliers].astype(np.int64)
    for first in range(0, len(wanted), size):
        part = slice(first, first + size)
        with program.scope():
            _from_syndrome(program, size, xs, elements[part], first, logs[known], logs[wanted[part]])
    return ShardMap(program)


def _extend(field: BinaryField, points: Array, multipliers: Array | None, k: int, wanted: Array) -> ShardMap:
    """From the first k points of a line in binary order."""
    program = Program(field)
    (twiddles,) = twiddles_of(program.field, points)
    scales = None
    if multipliers is not None:
        factors = np.resize(multipliers, points.size)
        scales = program.table(np.concatenate([program.field.inv(factors[:k]), factors[k:]]))
    known, others = (InShards(program, numbered(indices, points.size), scales) for indices in (np.arange(k), wanted))
    AdditiveLine(program, twiddles, program.table(twiddles)).complete(known, k, 0, k, others)
    return ShardMap(program)


def _from_syndrome(
    program: Program, size: int, known: Array, wanted: Array, first_output: int, known_logs: Array, wanted_logs: Array
) -> None:
    """`known` and `wanted` are points, and the logarithms are those of their multipliers."""
    field = program.field
    units = program.field.order - 1
    span = max(power_of_two(int(max(known.max(), wanted.max())) + 1), size)
    if len(np.unique(wanted // size)) * size == span < field.order:
        span *= 2
    elements = np.arange(span)
    at_known, at_wanted = _logs_of_products(field, span, known, wanted)
    # s on each coset. The remainder of S·Z_W modulo s + s(b) comes from the coset of b. It is a multiple of Ω on W if
    # no point of W is there, and otherwise the sum of two remainders is.
    on_cosets = field.log[elements.reshape(-1, size)].sum(axis=1, dtype=np.int64)
    derivative = int(field.log[1:size].sum(dtype=np.int64))
    free = np.setdiff1d(elements[: span // size], wanted // size)
    bases, divisors = ([int(free[0])], on_cosets[wanted // size ^ free[0]]) if len(free) else ([0, 1], on_cosets[1])
    logs = np.zeros(span, np.int64)
    logs[known] = -(at_known + at_wanted)[known] - known_logs
    logs[wanted] = at_known[wanted] + derivative - divisors + wanted_logs
    scales = program.table(field.exp[logs % units])
    locator = field.exp[at_wanted % units]
    locator[wanted] = 0
    (twiddles,) = twiddles_of(field, field.array(elements[None]))
    line = AdditiveLine(program, twiddles, program.table(twiddles))
    outputs = numbered(wanted, span)
    outputs[wanted] += first_output

    syndrome = program.reserve(size)
    part = program.reserve(size)
    values = InShards(program, numbered(known, span), scales)
    for index, coset in enumerate(np.unique(known // size).tolist()):
        line.interpolate(part if index else syndrome, coset * size, size, values)
        program.combine(syndrome, syndrome, 1, part, size if index else 0)
    for base in bases:
        first = base * size
        target = syndrome if base == bases[-1] else part
        product = InRow(program, target - first, first, first + size)
        line.evaluate(syndrome, size, first, size, product)
        program.scale(target, target, size, program.table(locator[first : first + size]))
        line.interpolate(target, first, size, product)
    program.combine(syndrome, syndrome, 1, part, size * (len(bases) - 1))
    line.evaluate(syndrome, size, 0, span, InShards(program, outputs, scales))


def _logs_of_products(field: BitMatrixField, span: int, *sets: Array) -> list[Array]:
    """For each set and each x below `span`, a logarithm of the product of x - a over its members a ≠ x.

    That is a convolution for exclusive or. With the logarithms below 2^16, no sum passes 2^49.
    """
    logs = field.log[:span].astype(np.int64)
    logs[0] = 0
    spectrum = _walsh_hadamard(logs)
    return [_walsh_hadamard(_walsh_hadamard(np.bincount(s, minlength=span)) * spectrum) // span for s in sets]


def _walsh_hadamard(a: Array) -> Array:
    for _ in range(len(a).bit_length() - 1):
        a = np.concatenate([a[::2] + a[1::2], a[::2] - a[1::2]])
    return a
