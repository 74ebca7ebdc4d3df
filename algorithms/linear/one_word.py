"""One message or word in a call. A *bound call* is a kernel with a code's tables, which takes the caller's buffers.

It gives False, and writes nothing, if a buffer does not fit or if it has no answer. The general way then gives the
answer or names the fault. Every small code is encoded by its matrix, and a `Decoder` may offer a bound call of its own.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.tables import TableField
from planecode.algorithms.kernels.jit import LazyKernel
from planecode.algorithms.kernels.one_word import encoders
from planecode.algorithms.kernels.one_word.rows import in_blocks, with_slack
from planecode.algorithms.linear.code import LinearCode

BoundEncoder = Callable[[Any, Any], bool]  # of the message, and room for the word
BoundDecoder = Callable[[bool, Any, Any, Any], bool]  # whether to correct errors, the word, its erasures as int64, room

MOST_ENTRIES = 2**20  # of a decoder's matrix. A call holds the GIL, and this keeps it near a millisecond at worst.
_MOST_BYTES = 2**19  # of a generator matrix. Past the cache, a transform is faster.
_RADIX = 2**16
_ROWS_IN_A_REMAINDER = 32  # to reduce a sum modulo p takes as long as to add so many terms to it


class WordForm:
    """How the messages and words of a code look to the caller.

    `encode` is the general way, on elements. `positions` are those of the message in a systematic codeword, or None.
    """

    def __init__(self, code: LinearCode, encode: LinearMap, positions: Array | None, basis: Basis | None) -> None:
        self.basis = basis
        self.code = code
        self.field = code.field
        self.encode = encode
        self.positions = positions
        self.dtype = np.dtype(np.int64) if self.field.degree == 1 else self.field.dtype

    @cached_property
    def symbols(self) -> Array:
        """Over GF(2^m): the symbol that the caller writes for each element. Any permutation costs the same."""
        return self.basis.write.table if self.basis else np.arange(self.field.order, dtype=self.dtype)

    def written(self, elements: Array) -> Array:
        return self.symbols[elements] if self.field.characteristic == 2 else elements.astype(self.dtype)

    def layout(self, picks: Array) -> tuple[Array, Array, Array]:
        """As `kernels.one_word.buffers` defines it."""
        elements = np.argsort(self.symbols).astype(np.min_scalar_type(self.field.order - 1))
        return elements, self.symbols, picks.astype(np.uint32)

    def message_layout(self, coefficients_at: int) -> tuple[Array, Array, Array]:
        """For a work space that starts with the codeword, and has the coefficients at this index."""
        is_plain = self.positions is None
        return self.layout(coefficients_at + np.arange(self.code.dimension) if is_plain else np.asarray(self.positions))


def bind(kernel: LazyKernel, *tables: Any) -> Callable[..., bool]:
    return kernel.bind(*tables, otherwise=lambda *_: False)


def field_tables(field: BinaryField) -> tuple[Array, Array, Array]:
    return field.matrices, field.log, field.exp


def bound_encoder(form: WordForm) -> BoundEncoder | None:
    """By the columns of the generator matrix that are not the message's own. None unless the code is small."""
    field = form.field
    k = form.code.dimension
    is_computed = np.ones(form.code.length, bool)
    picks = np.zeros(form.code.length, np.int64)
    if form.positions is not None:
        is_computed[form.positions] = False
        picks[form.positions] = np.arange(k)
    columns = np.flatnonzero(is_computed)
    picks[columns] = k + np.arange(len(columns))
    if k * form.code.length > 4 * MOST_ENTRIES:  # the whole matrix is computed first
        return None
    if isinstance(field, BinaryField):
        return _on_bytes(form, field, columns, picks)
    if field.order < 2**32 and (field.degree == 1 or isinstance(field, TableField)):
        return _on_digits(form, columns, picks)
    return None


def _generator(form: WordForm, columns: Array) -> Array:
    return form.code.matrix_of(form.encode, form.code.dimension).take(columns, axis=1)


def _on_bytes(form: WordForm, field: BinaryField, columns: Array, picks: Array) -> BoundEncoder | None:
    k = form.code.dimension
    if k * len(columns) * field.dtype.itemsize > _MOST_BYTES:
        return None
    matrix = in_blocks(_generator(form, columns))
    work = field.zeros(k + with_slack(len(columns)))
    return bind(encoders.encode_binary(field.path), form.layout(picks), field_tables(field), matrix, work)


def _on_digits(form: WordForm, columns: Array, picks: Array) -> BoundEncoder | None:
    field = form.field
    k = form.code.dimension
    p = field.characteristic
    radix = p if field.degree > 1 else _RADIX
    units = [radix**j for j in range(max(field.degree, 2)) if radix**j < field.order]
    width = len(columns) * field.degree
    if 4 * (k * len(units) + _ROWS_IN_A_REMAINDER) * max(width, 2) > _MOST_BYTES:
        return None
    images = field.mul(_generator(form, columns)[:, None], field.array(units)[:, None]).astype(np.uint32)
    digits = images[..., None] // p ** np.arange(field.degree)[::-1] % p
    matrix = np.ascontiguousarray(digits.reshape(k, len(units), width), np.uint32)
    sizes = field.order, radix, p, field.degree, len(columns)
    memory = np.zeros(width, np.uint64), np.zeros(k + len(columns), form.dtype)
    return bind(encoders.encode_digits, sizes, matrix, picks.astype(np.uint32), *memory)
