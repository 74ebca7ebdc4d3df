"""The tables with which one short word over GF(2^m), m ≤ 16, is decoded in a bound call."""

import numpy as np

from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.kernels.one_word import reed_solomon
from planecode.algorithms.kernels.one_word.rows import in_blocks, with_slack
from planecode.algorithms.linear.one_word import MOST_ENTRIES, BoundDecoder, WordForm, bind, field_tables
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.polynomials.arithmetic import identity


def bound_corrector(line: LineCode, form: WordForm) -> BoundDecoder | None:
    field = line.field
    code = form.code
    n = line.length
    k = line.dimension
    r = line.redundancy
    if not isinstance(field, BinaryField) or (code.field, code.length, code.dimension) != (field, n, k):
        return None
    if not r or n * with_slack(r) > MOST_ENTRIES:
        return None
    if form.positions is not None:
        inverse = field.zeros((k, 0))
    elif k * k <= MOST_ENTRIES and code.information_set:  # any k positions are one, so the first is the first k
        inverse = code.information_solver(identity(field, k))
    else:
        return None
    matrices = map(in_blocks, (line.parity_checks(), field.powers(line.points, r + 1), inverse))
    tables = *matrices, line.points.copy(), line.error_scales.copy()
    work = field.zeros((reed_solomon.WORK_ROWS, with_slack(max(n, 2 * r + 1))))
    layout = form.message_layout(reed_solomon.COEFFICIENTS * work.shape[1])
    return bind(reed_solomon.correct(field.path), layout, field_tables(field), tables, (work, np.zeros(n, np.int32)))
