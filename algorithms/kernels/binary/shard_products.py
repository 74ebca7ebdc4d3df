"""A matrix over GF(2^m), m ≤ 16, times shards that are read and written where they lie; and solving for that matrix.

The product takes a caller's buffers as they come, so it checks their number, sizes, overlaps and symbols itself,
before it writes anything. Sizes and offsets here are in bytes.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import (
    BYTE,
    LANES,
    for_each_path,
    load_matrix,
    register_bytes,
    table_type,
    vectors_in_matrix,
)
from planecode.algorithms.kernels.binary.registers import at_address
from planecode.algorithms.kernels.binary.symbols import ByteVectors, plus, store, times
from planecode.algorithms.kernels.jit import (
    LazyKernel,
    UniTuple,
    boolean,
    borrowing,
    borrowing_inlined,
    cgutils,
    int64,
    intrinsic,
    kernel,
    reads,
    reads_buffers,
    types,
    uint8,
    uint16,
    uint32,
    void,
    writes,
    writes_buffers,
)
from planecode.algorithms.kernels.vector import Pointer, advance, pointer, prefetch, shuffle

Array = np.ndarray
WRITE, ADD, COMPARE = range(3)  # what becomes of a row of the product
DONE, REFUSED, CONTRADICTED = range(3)
GROUP = 4  # rows that share each reading of the shards. Their sums stay in registers.
_REGISTER = register_bytes()
_LONGEST_BLOCK = 4 * LANES  # a *block* is two steps, and is the least that is multiplied
_SPARE = _LONGEST_BLOCK + LANES  # by which the first and the last strip may be longer
_STRIP_BYTES = 2**17  # of all shards together, which later groups and the copies find in the cache
_SHORTEST_STRIP = 1024
# One sweep reads so many shards side by side. More would evict one another from the cache if they are aligned alike.
_TERMS_OF_FEW_ROWS = 6
_TERMS_OF_MANY_ROWS = 12
_AHEAD = 384  # how far each is prefetched


def _lanes(like: Any) -> int:
    """The symbols of one step: two registers, or one that is a whole cache line."""
    return min(LANES, 2 * _REGISTER * 8 // like.dtype.bitwidth)


@intrinsic
def _step_bytes(_: Any, like: Any) -> Any:
    return types.intp(like), lambda *_: cgutils.intp_t(_lanes(like) * like.dtype.bitwidth // 8)


@intrinsic
def _symbol_bytes(_: Any, like: Any) -> Any:
    return types.intp(like), lambda *_: cgutils.intp_t(like.dtype.bitwidth // 8)


@intrinsic
def _factor(_: Any, table: Any, entry: Any, like: Any) -> Any:
    """What `times` needs, from a table that has the bit matrices of each entry in turn."""
    count = (like.dtype.bitwidth // 8) ** 2

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.mul(arguments[1], cgutils.intp_t(count))
        indices = [builder.add(first, cgutils.intp_t(i)) for i in range(count)]
        matrices = [load_matrix(builder, table.dtype, arguments[0], index, _lanes(like)) for index in indices]
        return cgutils.pack_array(builder, [vector for matrix in matrices for vector in matrix])

    return ByteVectors(count * vectors_in_matrix(table.dtype), _lanes(like))(table, types.intp, like), emit


@intrinsic
def _load(_: Any, address: Any, like: Any) -> Any:
    planes = like.dtype.bitwidth // 8
    lanes = _lanes(like)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = builder.load(builder.inttoptr(arguments[0], ir.VectorType(BYTE, planes * lanes).as_pointer()), align=1)
        return cgutils.pack_array(
            builder, [shuffle(builder, data, data, range(plane, planes * lanes, planes)) for plane in range(planes)]
        )

    return ByteVectors(planes, lanes)(types.intp, like), emit


@intrinsic
def _zeros(_: Any, like: Any) -> Any:
    kind = ByteVectors(like.dtype.bitwidth // 8, _lanes(like))
    return kind(like), lambda context, *_: ir.Constant(context.get_value_type(kind), None)


@intrinsic
def _bytes_at(_: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], BYTE.as_pointer())

    return types.CPointer(types.uint8)(types.intp), emit


@intrinsic
def _address(_: Any, memory: Any) -> Any:
    return types.intp(memory), lambda context, builder, _, given: builder.ptrtoint(given[0], cgutils.intp_t)


@intrinsic
def _copy(_: Any, target: Any, source: Any, size: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        to, start = (builder.inttoptr(address, BYTE.as_pointer()) for address in arguments[:2])
        cgutils.raw_memcpy(builder, to, start, arguments[2], 1)

    return types.none(types.intp, types.intp, types.intp), emit


@borrowing_inlined
def _one_row(table: Pointer, like: Pointer, inputs: Any, outputs: Any, span: Any) -> None:
    """A block at a time, since one step would be too little work for each turn of the loop."""
    sources, first_term, last_term = inputs
    targets, row, pitch = outputs
    step = _step_bytes(like)
    target = targets[row]
    for at in range(span[0], span[1], 2 * step):
        a = b = _zeros(like)
        if first_term:
            a = _load(target + at, like)
            b = _load(target + at + step, like)
        for s in range(first_term, last_term):
            factor = _factor(table, s * pitch + row, like)
            prefetch(_bytes_at(sources[s] + at), _AHEAD)
            prefetch(_bytes_at(sources[s] + at), _AHEAD + step)
            a = plus(a, times(factor, _load(sources[s] + at, like)))
            b = plus(b, times(factor, _load(sources[s] + at + step, like)))
        store(at_address(target + at, like), 0, a)
        store(at_address(target + at + step, like), 0, b)


@borrowing_inlined
def _some_rows(table: Pointer, like: Pointer, inputs: Any, outputs: Any, span: Any, rows: int) -> None:
    """`rows` is the constant 2, 3 or 4."""
    sources, first_term, last_term = inputs
    targets, row, pitch = outputs
    for at in range(span[0], span[1], _step_bytes(like)):
        a = b = c = d = _zeros(like)
        if first_term:
            a = _load(targets[row] + at, like)
            b = _load(targets[row + 1] + at, like)
            if rows > 2:
                c = _load(targets[row + 2] + at, like)
            if rows > 3:
                d = _load(targets[row + 3] + at, like)
        for s in range(first_term, last_term):
            entry = s * pitch + row
            x = _load(sources[s] + at, like)
            prefetch(_bytes_at(sources[s] + at), _AHEAD)
            a = plus(a, times(_factor(table, entry, like), x))
            b = plus(b, times(_factor(table, entry + 1, like), x))
            if rows > 2:
                c = plus(c, times(_factor(table, entry + 2, like), x))
            if rows > 3:
                d = plus(d, times(_factor(table, entry + 3, like), x))
        store(at_address(targets[row] + at, like), 0, a)
        store(at_address(targets[row + 1] + at, like), 0, b)
        if rows > 2:
            store(at_address(targets[row + 2] + at, like), 0, c)
        if rows > 3:
            store(at_address(targets[row + 3] + at, like), 0, d)


@borrowing
def _sweep(table: Pointer, like: Pointer, inputs: Any, outputs: Any, span: Any) -> None:
    """Some terms of a group of rows, over whole blocks. Any but the first terms are added to what the rows hold."""
    rows = outputs[2] - outputs[1]
    if rows == 1:
        _one_row(table, like, inputs, outputs, span)
    elif rows == 2:
        _some_rows(table, like, inputs, outputs, span, 2)
    elif rows == 3:
        _some_rows(table, like, inputs, outputs, span, 3)
    else:
        _some_rows(table, like, inputs, outputs, span, 4)


@borrowing
def _product(table: Pointer, like: Pointer, sources: Any, targets: Any, size: int, head: int) -> None:
    """Of a block or more. Whole blocks start at `head`, and each end takes one more, which overlaps its neighbour."""
    inputs, terms = sources
    outputs, rows = targets
    block = 2 * _step_bytes(like)
    zero = np.int64(0)  # for a literal, `_sweep` would be compiled again
    tail = head + ((size - head) & -block)
    for row in range(0, rows, GROUP):
        group = outputs, row, rows
        most = _TERMS_OF_FEW_ROWS if rows - row <= 2 else _TERMS_OF_MANY_ROWS
        sweeps = max((terms + most - 1) // most, 1)
        if head:
            _sweep(table, like, (inputs, zero, terms), group, (zero, block))
        for i in range(sweeps):
            _sweep(table, like, (inputs, terms * i // sweeps, terms * (i + 1) // sweeps), group, (head, tail))
        if tail < size:
            _sweep(table, like, (inputs, zero, terms), group, (size - block, size))


@borrowing
def _add(target: int, source: int, size: int) -> None:
    sums = _bytes_at(target)
    terms = _bytes_at(source)
    for i in range(size):
        sums[i] ^= terms[i]


@borrowing
def _differs(computed: int, given: int, size: int, differences: int) -> bool:
    """The bytes that differ are marked in `differences`, unless that address is 0."""
    a = _bytes_at(computed)
    b = _bytes_at(given)
    found = np.uint8(0)
    for i in range(size):
        found = np.uint8(found | (a[i] ^ b[i]))
    if found and differences:
        marks = _bytes_at(differences)
        for i in range(size):
            marks[i] |= a[i] != b[i]
    return bool(found)


@borrowing
def _has_bits(address: int, size: int, like: Pointer, spare: int) -> bool:
    """Whether a symbol has one of the `spare` bits. They are all in its last byte."""
    step = _symbol_bytes(like)
    last = _bytes_at(address + step - 1)
    found = np.uint8(0)
    for i in range(size // step):
        found = np.uint8(found | last[step * i])
    return bool(found & (spare >> 8 * (step - 1)))


@borrowing
def _common_size(like: Pointer, is_given: Array, bounds: Any, shards: Any, out: Any) -> int:
    """The size of every buffer, or 0 if they are not fit for the product."""
    count, longest, spare = bounds
    sources, source_sizes = shards
    targets, target_sizes = out
    if len(sources) != len(is_given) or len(targets) != count or not count:
        return 0
    size = target_sizes[0]
    if size <= 0 or size > longest:
        return 0
    is_fit = True
    for s in range(len(sources)):
        is_fit &= source_sizes[s] == (size if is_given[s] else -1)
    for t in range(count):
        is_fit &= target_sizes[t] == size
        for s in range(len(sources)):
            is_fit &= (abs(targets[t] - sources[s]) >= size) | (source_sizes[s] < 0)
        for other in range(t):
            is_fit &= abs(targets[t] - targets[other]) >= size
    if is_fit and spare:
        for s in range(len(sources)):
            is_fit &= not (is_given[s] and _has_bits(sources[s], size, like, spare))
    return size if is_fit else 0


@borrowing
def _in_strips(table: Pointer, like: Pointer, plan: Any, buffers: Any, sizes: Any, work: Array) -> int:
    """A row that is added or compared goes to the work space first. So does all of shards shorter than a block."""
    terms, rows, copies = plan
    sources, targets, differences = buffers
    size, strip = sizes
    inputs = pointer(work)
    outputs = advance(inputs, len(terms))
    padded = (_address(advance(outputs, len(rows))) + LANES - 1) & -LANES
    scratch = padded + len(terms) * _LONGEST_BLOCK
    block = 2 * _step_bytes(like)
    is_short = size < block
    # Whole blocks start where the first target starts a cache line: a store across two costs more than a load.
    head = -targets[0] & (LANES - _symbol_bytes(like)) if size >= _SHORTEST_STRIP else 0
    status = DONE
    start = 0
    while start < size:
        length = size - start if size - start < head + strip + block else head + strip
        for s in range(len(terms)):
            inputs[s] = padded + s * _LONGEST_BLOCK if is_short else sources[terms[s]] + start
            if is_short:
                _copy(inputs[s], sources[terms[s]], size)
        for r in range(len(rows)):
            is_direct = rows[r, 0] == WRITE and not is_short
            outputs[r] = targets[rows[r, 1]] + start if is_direct else scratch + r * (strip + _SPARE)
        _product(table, like, (inputs, len(terms)), (outputs, len(rows)), max(length, block), head)
        for r in range(len(rows)):
            if rows[r, 0] == COMPARE:
                if _differs(outputs[r], sources[rows[r, 1]] + start, length, differences + start if differences else 0):
                    status = CONTRADICTED
            elif rows[r, 0] == ADD:
                _add(targets[rows[r, 1]] + start, outputs[r], length)
            elif is_short:
                _copy(targets[rows[r, 1]], outputs[r], size)
        for c in range(len(copies)):
            _copy(targets[copies[c, 1]] + start, sources[copies[c, 0]] + start, length)
        start += length
        head = 0
    return status


def _multiply(
    table: Array,
    like: Array,
    terms: Array,
    rows: Array,
    copies: Array,
    is_given: Array,
    bounds: Any,
    differences: Array,
    shards: Any,
    out: Any,
) -> int:
    """Row r is the sum over s of entry s·len(rows) + r of the table, times shards[terms[s]].

    With rows[r] = (use, i), it is written or added to out[i], or compared with shards[i]. Each (i, j) of `copies` makes
    out[j] a copy of shards[i]. `bounds` has the length of `out`, the largest size to accept, and the bits that no
    symbol has. `differences` is empty, or has a flag for each byte of a shard. `like` only gives the symbols' type.
    """
    size = _common_size(pointer(like), is_given, bounds, shards, out)
    if not size or 0 < len(differences) < size:
        return REFUSED
    strip = max(_STRIP_BYTES // (len(terms) + len(rows) + 1), _SHORTEST_STRIP)
    strip = min(strip, size + _LONGEST_BLOCK) & -_LONGEST_BLOCK
    space = LANES + len(terms) * _LONGEST_BLOCK + len(rows) * (strip + _SPARE)
    work = np.empty(len(terms) + len(rows) + space // 8, np.int64)
    buffers = pointer(shards[0]), pointer(out[0]), _address(pointer(differences)) if len(differences) else 0
    return _in_strips(pointer(table), pointer(like), (terms, rows, copies), buffers, (size, strip), work)


@for_each_path
def shard_product(path: str) -> LazyKernel:
    plan = reads(int64), reads(int64, 2), reads(int64, 2), reads(boolean), UniTuple(int64, 3), writes(uint8)
    table = reads(table_type(path))
    signatures = [int64(table, reads(s), *plan, reads_buffers(s), writes_buffers(s)) for s in (uint8, uint16)]
    return kernel(*signatures)(_multiply)


@kernel(*(void(writes(s, 2), reads(int64), reads(uint32), reads(s), int64, writes(int64)) for s in (uint8, uint16)))
def reduce_on(matrix: Array, columns: Array, log: Array, exp: Array, units: int, pivots: Array) -> None:
    """Gauss–Jordan in place, with pivots from these columns in turn. pivots[i] becomes that of row i, or -1.

    A column that is a unit vector already takes no arithmetic. The field has so many `units`.
    """
    height, width = matrix.shape
    for i in range(height):
        pivots[i] = -1
    for column in columns:
        row = 0
        while row < height and (pivots[row] >= 0 or not matrix[row, column]):
            row += 1
        if row == height:
            continue
        pivots[row] = column
        if matrix[row, column] != 1:
            inverse = units - log[matrix[row, column]]
            for j in range(width):
                matrix[row, j] = exp[inverse + log[matrix[row, j]]]
        for i in range(height):
            if i != row and matrix[i, column]:
                factor = log[matrix[i, column]]
                for j in range(width):
                    matrix[i, j] ^= exp[factor + log[matrix[row, j]]]
