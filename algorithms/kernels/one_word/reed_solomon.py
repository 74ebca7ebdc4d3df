"""One Reed–Solomon word over GF(2^m), with any points and multipliers, by Berlekamp–Massey and Forney's formula.

With r syndromes S, one row holds Λ·(1 + z^(r+1)·S) modulo z^(2r+1): the locator, and then its product with S. So each
discrepancy is an entry of that row, a step is one update of it, and at the end it also holds the evaluator Ω.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import for_each_path
from planecode.algorithms.kernels.jit import (
    LazyKernel,
    Tuple,
    boolean,
    borrowing_inlined,
    int32,
    kernel,
    reads,
    uint8,
    uint16,
    writes,
)
from planecode.algorithms.kernels.one_word.buffers import (
    POSITIONS,
    input_type,
    layout_type,
    output_type,
    read_erasures,
    read_symbols,
    write_symbols,
)
from planecode.algorithms.kernels.one_word.rows import add_multiple, copy, div, field_type, mul, multiply, row_of
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
WORD, COEFFICIENTS, _LOCATOR, _EARLIER, _SPARE, _IS_ERASED, _VALUES, _SLOPES = range(8)  # rows of the work space
WORK_ROWS = 8


@borrowing_inlined
def _is_codeword(field: Any, checks: Array, word: Pointer, syndromes: Pointer, r: int) -> bool:
    multiply(pointer(field[0]), word, checks.shape[1], checks, syndromes)
    seen = 0
    for j in range(r):
        seen |= syndromes[j]
    return seen == 0


@borrowing_inlined
def _add_errors(field: Any, work: Array, r: int, erasures: int) -> int:
    """Berlekamp–Massey, from the locator of the erasures to that of all. It gives the degree."""
    locator = row_of(work, _LOCATOR)
    earlier = row_of(work, _EARLIER)
    spare = row_of(work, _SPARE)
    size = 2 * r + 1
    copy(locator, earlier, size)
    degree = erasures
    shift = 1
    last = 1
    for i in range(erasures, r):
        discrepancy = locator[r + 1 + i]
        if discrepancy:
            grows = 2 * degree <= i + erasures
            if grows:
                copy(locator, spare, size)
            ratio = div(field, discrepancy, last)
            add_multiple(pointer(field[0]), ratio, earlier, advance(locator, shift), size - shift)
            if grows:
                earlier, spare = spare, earlier
                degree = i + 1 + erasures - degree
                last = discrepancy
                shift = 0
        shift += 1
    return degree


@borrowing_inlined
def _find_roots(field: Any, powers: Array, work: Array, n: int, degree: int, roots: Pointer) -> int:
    """Of the reversed locator, which also has the point 0 where it must. It gives their number."""
    locator = row_of(work, _LOCATOR)
    terms = row_of(work, _SPARE)
    values = row_of(work, _VALUES)
    for j in range(degree + 1):
        terms[j] = locator[degree - j]
    multiply(pointer(field[0]), terms, degree + 1, powers, values)
    count = 0
    for i in range(n):
        roots[count] = i
        count += values[i] == 0
    return count


@borrowing_inlined
def _mend(field: Any, powers: Array, scales: Array, work: Array, r: int, degree: int, roots: Pointer) -> int:
    """Changes the word at the roots alone. It gives how many of those are not erased."""
    factors = pointer(field[0])
    locator = row_of(work, _LOCATOR)
    terms = row_of(work, _SPARE)
    values = row_of(work, _VALUES)
    slopes = row_of(work, _SLOPES)
    for j in range(degree):
        terms[j] = locator[r + degree - j]
    multiply(factors, terms, degree, powers, values)
    for j in range(degree):
        terms[j] = locator[degree - 1 - j] * (~j & 1)
    multiply(factors, terms, degree, powers, slopes)
    errors = 0
    for j in range(degree):
        i = roots[j]
        row_of(work, WORD)[i] ^= mul(field, div(field, values[i], max(slopes[i], 1)), pointer(scales)[i])
        errors += 1 - row_of(work, _IS_ERASED)[i]
    return errors


def _correct(
    layout: Any, field: Any, code: Any, memory: Any, has_errors: bool, given: Array, erased: Array, message: Array
) -> bool:
    """The answer is checked: the mended word has no syndrome, and differs from the given one within the radius."""
    checks, powers, inverse, points, scales = code
    work, positions = memory
    factors = pointer(field[0])
    n = len(points)
    r = n - len(layout[2])
    word = row_of(work, WORD)
    roots = pointer(positions)
    if not (
        read_symbols(layout, given, n, message, word) and read_erasures(erased, r, n, row_of(work, _IS_ERASED), roots)
    ):
        return False
    locator = row_of(work, _LOCATOR)
    if not _is_codeword(field, checks, word, advance(locator, r + 1), r):
        for j in range(r + 1):
            locator[j] = j == 0
        erasures = len(erased)
        for j in range(erasures):
            add_multiple(factors, np.int64(pointer(points)[roots[j]]), locator, advance(locator, 1), 2 * r)
        degree = _add_errors(field, work, r, erasures) if has_errors else erasures
        if degree > erasures and _find_roots(field, powers, work, n, degree, roots) != degree:
            return False
        errors = _mend(field, powers, scales, work, r, degree, roots)
        if 2 * errors + erasures > r or not _is_codeword(field, checks, word, locator, r):
            return False
    multiply(factors, word, n - r, inverse, row_of(work, COEFFICIENTS))
    write_symbols(layout, word, message)
    return True


@for_each_path
def correct(path: str) -> LazyKernel:
    def signature(s: Any) -> Any:
        code = Tuple([reads(s, 3), reads(s, 3), reads(s, 3), reads(s), reads(s)])
        tables = layout_type(s, s), field_type(path, s), code, Tuple([writes(s, 2), writes(int32)])
        return boolean(*tables, boolean, input_type(s), POSITIONS, output_type(s))

    return kernel(signature(uint8), signature(uint16), holds_gil=True)(_correct)
