"""Errors in binary words whose *syndromes* Σ cᵢ·vᵢ·xᵢʲ over GF(2^m) should vanish, as those of BCH and Goppa codes do.

One word is taken at a time: its syndromes, Berlekamp–Massey, the locator's roots, and the check that errors there give
those syndromes. `decoders.binary_alternant` makes the tables, which are:

- `field`: `logs` and `exps`. The logarithm of 0 is 2(2^m - 1), and any sum with it finds 0 in `exps`.
- `checks`: how many syndromes there are; a `step`, which is 2 if v = x, since every other syndrome is then a square;
  the logarithms of the xᵢ and of the vᵢ; and `columns`. That has what each bit of a row adds to the syndromes that
  are no squares, by lines of 16 syndromes and then by bits. It has no lines if it would be too large.
- `search`: `powers` has the bytes of x, x³, x⁵, … for each 128 points. If it ends before the points do, they form a
  geometric progression. matrices[s, i, a] takes the bytes of y to the low byte of a·16^i·y^(2^s).
"""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import apply_matrix, available_paths, load_matrix, table_type
from planecode.algorithms.kernels.jit import (
    Tuple,
    UniTuple,
    inlined,
    int32,
    int64,
    intrinsic,
    kernel,
    reads,
    types,
    uint8,
    void,
    writes,
)
from planecode.algorithms.kernels.packed.bit_strings import first_bits, limb_at, trailing_zeros
from planecode.algorithms.kernels.packed.carryless import xor
from planecode.algorithms.kernels.vector import Pointer, advance, load, pointer, splat, store

Array = np.ndarray
LINE = 16  # entries of 32 bits in a vector
GROUP = 128  # points that are searched at once
MATRIX = 8  # entries that hold a bit matrix, in any path's form
_LISTED = 1024  # bits of a row whose ones are listed at once
_FIELD = Tuple((reads(int32), reads(int32)))
_CHECKS = Tuple((int64, int64, reads(int32), reads(int32), reads(int32, 3)))
_SEARCH = Tuple((reads(uint8, 3), reads(int32, 4)))


def scratch_entries(syndromes: int) -> int:
    return _LISTED + (8 + LINE) * (syndromes + LINE)


@intrinsic
def _mapped(_: Any, matrix: Any, symbols: Any) -> Any:
    """64 bytes times a bit matrix, which has the form of this CPU's fastest path."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = load_matrix(builder, table_type(available_paths()[0]), arguments[0], ir.IntType(64)(0))
        return apply_matrix(builder, vectors, arguments[1])

    return symbols(matrix, symbols), emit


@intrinsic
def _zero_lanes(_: Any, symbols: Any) -> Any:
    """A bit for each of 64 bytes, from the lowest."""

    def emit(context: Any, builder: Any, signature: Any, x: Any) -> Any:
        return builder.bitcast(builder.icmp_unsigned("==", x[0], x[0].type(None)), ir.IntType(64))

    return types.uint64(symbols), emit


@inlined
def _reduced(log: int, units: int) -> int:
    return log - units if log >= units else log


@inlined
def _add_column(syndromes: Pointer, position: int, exps: Pointer, units: int, checks: Any) -> None:
    """What a 1 at this position adds to the syndromes that are no squares."""
    count, step, points, scales, _ = checks
    log = np.int64(pointer(scales)[position])
    stride = np.int64(pointer(points)[position])
    if stride == 2 * units:  # the point 0
        count = 1
    stride = _reduced(step * stride, units)
    for j in range((count + step - 1) >> (step - 1)):
        syndromes[j] ^= exps[log]
        log = _reduced(log + stride, units)


@inlined
def _add_syndromes(
    syndromes: Pointer, row: Pointer, size: int, bits: int, ones: Pointer, exps: Pointer, units: int, checks: Any
) -> None:
    """Of a word that ends with the row's bits, and is zero before them."""
    columns = checks[4]
    for start in range(0, bits, _LISTED):
        count = 0
        for first in range(start, min(start + _LISTED, bits), 64):
            limb = first_bits(limb_at(row, size, first >> 3), bits - first)
            while limb:
                ones[count] = first + 63 - trailing_zeros(limb)
                limb &= limb - np.uint64(1)
                count += 1
        for line in range(len(columns)):
            table = advance(pointer(columns), line * bits * LINE)
            sums = load(syndromes, line * LINE)
            for i in range(count):
                sums = xor(sums, load(table, ones[i] * LINE))
            store(syndromes, line * LINE, sums)
        for i in range(0 if len(columns) else count):
            _add_column(syndromes, len(checks[2]) - bits + ones[i], exps, units, checks)


@inlined
def _berlekamp_massey(
    sequence: Pointer, count: int, step: int, work: Pointer, room: int, logs: Pointer, exps: Pointer, units: int
) -> Any:
    """The shortest recurrence of a sequence, and its length, which is -1 if that is over half. All are logarithms."""
    values = work
    current = advance(work, room)
    previous = advance(work, 2 * room)
    spare = advance(work, 3 * room)
    values[0] = 1
    current[0] = 0
    previous[0] = 0
    length = 0
    previous_length = 0
    previous_inverse = 0
    changed_at = -1
    for j in range(0, count, step):
        discrepancy = 0
        for i in range(length + 1):
            discrepancy ^= exps[current[i] + sequence[j - i]]
        if not discrepancy:
            continue
        grown = max(length, j + 1 - length)
        if 2 * grown > count:
            return current, -1
        for i in range(length + 1, grown + 1):
            values[i] = 0
        factor = _reduced(logs[discrepancy] + previous_inverse, units)
        for i in range(previous_length + 1):
            values[i + j - changed_at] ^= exps[previous[i] + factor]
        for i in range(grown + 1):
            spare[i] = logs[values[i]]
        if grown > length:
            previous, current = current, previous
            previous_length = length
            previous_inverse = units - logs[discrepancy]
            changed_at = j
            length = grown
        current, spare = spare, current
    return current, length


@inlined
def _fill_maps(
    maps: Pointer, locator: Pointer, degree: int, scale: int, exps: Pointer, units: int, table: Array
) -> None:
    """For each odd j, the terms of the locator at scale·x whose degree is j, 2j, 4j, …, as one linear map of xʲ."""
    _, nibbles, _, size = table.shape
    for at in range(0, (degree + 1) // 2 * size, LINE):
        store(maps, at, splat(np.int32(0)))
    shift = 0
    for j in range(1, degree + 1):
        shift = _reduced(shift + scale, units)
        coefficient = exps[locator[degree - j] + shift]
        squarings = trailing_zeros(np.uint64(j))
        target = advance(maps, (j >> squarings + 1) * size)
        for at in range(0, size, LINE):
            sums = load(target, at)
            for i in range(nibbles):
                entry = (squarings * nibbles + i) * 16 + (coefficient >> 4 * i & 15)
                sums = xor(sums, load(pointer(table), entry * size + at))
            store(target, at, sums)


@inlined
def _is_root(locator: Pointer, degree: int, point: int, exps: Pointer, units: int) -> bool:
    value = np.int64(exps[locator[degree]])
    log = 0
    for j in range(0 if point == 2 * units else degree):
        log = _reduced(log + point, units)
        value ^= exps[locator[degree - 1 - j] + log]
    return value == 0


@inlined
def _find_roots(
    found: Pointer, locator: Pointer, degree: int, maps: Pointer, exps: Pointer, units: int, points: Array, search: Any
) -> int:
    """Positions where the locator vanishes, and how many. It has its highest coefficient first, as a recurrence has.

    Only the low byte of its value is taken everywhere, and the whole value where that is 0.
    """
    powers, matrices = search
    planes = (matrices.shape[1] + 1) // 2
    span = len(powers) * GROUP
    constant = splat(np.uint8(exps[locator[degree]] & 255))
    point = pointer(points)
    count = 0
    for start in range(0, len(points), span):
        scale = _reduced(point[start] + units - point[0], units)
        _fill_maps(maps, locator, degree, scale, exps, units, matrices)
        for first in range(start, min(start + span, len(points)), GROUP):
            source = advance(pointer(powers), (first - start) * powers.shape[1])
            low = constant
            high = constant
            for term in range((degree + 1) // 2):
                for plane in range(planes):
                    matrix = advance(maps, term * matrices.shape[3] + plane * MATRIX)
                    low = xor(low, _mapped(matrix, load(source, 0)))
                    high = xor(high, _mapped(matrix, load(source, 64)))
                    source = advance(source, GROUP)
            lower = _zero_lanes(low)
            upper = _zero_lanes(high)
            while lower | upper:
                if lower:
                    position = first + trailing_zeros(lower)
                    lower &= lower - np.uint64(1)
                else:
                    position = first + 64 + trailing_zeros(upper)
                    upper &= upper - np.uint64(1)
                if position < len(points) and (planes == 1 or _is_root(locator, degree, point[position], exps, units)):
                    found[count] = position
                    count += 1
                    if count == degree:
                        return count
    return count


@inlined
def _are_zero(entries: Pointer, count: int) -> bool:
    seen = 0
    for i in range(count):
        seen |= entries[i]
    return seen == 0


@inlined
def _locate(row: Pointer, size: int, bits: int, scratch: Pointer, field: Any, checks: Any, search: Any) -> int:
    """How many errors a word has, or -1 if no codeword is near. Their positions are then the first of `scratch`."""
    logs = pointer(field[0])
    exps = pointer(field[1])
    units = len(field[0]) - 1
    count, step = checks[:2]
    room = (count + LINE) & -LINE
    syndromes = advance(scratch, room)
    sequence = advance(scratch, 2 * room)
    work = advance(scratch, 3 * room)
    spare = advance(scratch, 7 * room)
    for at in range(0, room, LINE):
        store(syndromes, at, splat(np.int32(0)))
    _add_syndromes(syndromes, row, size, bits, spare, exps, units, checks)
    if _are_zero(syndromes, count):
        return 0
    for j in range(count):
        if step == 1 or j & 1 == 0:
            sequence[j] = logs[syndromes[j >> (step - 1)]]
        else:
            sequence[j] = logs[exps[2 * sequence[j >> 1]]]
    locator, degree = _berlekamp_massey(sequence, count, step, work, room, logs, exps, units)
    if degree <= 0 or _find_roots(scratch, locator, degree, spare, exps, units, checks[2], search) < degree:
        return -1
    for i in range(degree):
        _add_column(syndromes, scratch[i], exps, units, checks)
    return degree if _are_zero(syndromes, count) else -1


@kernel(UniTuple(int64, 2)(_FIELD, _CHECKS, _SEARCH, writes(int32), reads(uint8), writes(uint8), int64, writes(int32)))
def flip_errors(
    field: Any, checks: Any, search: Any, scratch: Array, rows: Array, targets: Array, kept: int, counts: Array
) -> tuple[int, int]:
    """Finds the errors of the words that end with these rows, and flips those among the `kept` bits of `targets`.

    `counts` gets the number of errors in each word, or -1. It gives the errors in all, and the words that failed.
    """
    bits = checks[4].shape[1]
    size = (bits + 7) >> 3
    found = pointer(scratch)
    corrected = 0
    failed = 0
    for word in range(len(rows) // size):
        row = advance(pointer(rows), word * size)
        count = _locate(row, len(rows) - word * size, bits, found, field, checks, search)
        target = advance(pointer(targets), word * ((kept + 7) >> 3))
        for i in range(count):
            if found[i] < kept:
                target[found[i] >> 3] ^= 128 >> (found[i] & 7)
        pointer(counts)[word] = count
        corrected += max(count, 0)
        failed += count < 0
    return corrected, failed


@kernel(void(writes(int32), writes(int32), int64, int64))
def fill_logarithms(logs: Array, exps: Array, modulus: int, generator: int) -> None:
    """The tables of a field, from a generator of its units. `exps` is zero at first."""
    order = len(logs)
    logs[0] = 2 * (order - 1)
    power = 1
    for log in range(order - 1):
        logs[power] = log
        exps[log] = power
        exps[log + order - 1] = power
        term = power
        power = 0
        rest = generator
        while rest:
            power ^= term & -(rest & 1)
            term = term << 1 ^ (modulus if 2 * term >= order else 0)
            rest >>= 1
