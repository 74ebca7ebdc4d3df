"""Codes that encode by a dense matrix: by their echelon generator, or by a generator matrix as it was given."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.bit_matrices import BitProduct, BitSelection
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.elimination import ListedSystem, System, reduced_echelon
from planecode.algorithms.linear.information_set import AsItStands, InformationSet
from planecode.algorithms.linear.packed import PackedEncoding
from planecode.algorithms.linear.standard_form import StandardForm, times_matrix
from planecode.algorithms.polynomials.arithmetic import total
from planecode.algorithms.strategies.candidates import Estimate

QUICK_SECONDS = 0.05  # of a job that a registration tries at once, so as to refuse a rank that is too low
_BITS_PER_TERM = 16  # entries over GF(2) that take as long as one term of a product of matrices, since they are packed
_CHECKED_SYMBOLS = 16  # of a codeword, which are computed again term by term


def echelon_estimate(field: Field, rows: int, length: int) -> Estimate:
    """Of a job that eliminates a generator or parity-check matrix of this shape, and then holds the code's parity."""
    costs = field.reference_costs
    rank = min(rows, length)
    entries = rows * length
    is_packed = field.order == 2
    terms = entries * rank / (_BITS_PER_TERM if is_packed else 1)
    seconds = costs.seconds(call=40 + 8 * rank, matrix=terms, element=(8 if is_packed else 40) * entries)
    memory = 6 * entries * (1 if is_packed else max(costs.matrix_bytes, field.dtype.itemsize))
    return Estimate(seconds, int(memory), product_seconds(field, rank * (length - rank), length))


def product_seconds(field: Field, entries: int, length: int) -> float:
    """To encode one message by a matrix of so many entries."""
    read = entries / (8 * _BITS_PER_TERM if field.order == 2 else 1)
    return field.reference_costs.seconds(call=3, element=2 * length, matrix_entry=read)


class _WithForm(LinearCode):
    """A code that holds its echelon generator, and whose generator matrix can be read by columns."""

    form: StandardForm

    @property
    def known_rank(self) -> int:
        return self.form.rank

    def system(self) -> System:
        return ListedSystem(self.field, self.dimension, self.length, self.encode, self._columns)

    def standard_form(self, purpose: str) -> StandardForm:
        return replace(self.form, parity=self.field.array(self.form.parity))

    def parity_check_matrix(self) -> Array:
        self.check_matrix_size(self.form.redundancy, "parity-check matrix")
        return self.field.array(self.form.dual().generator())

    @abstractmethod
    def _columns(self, positions: Array) -> Array: ...


class MatrixCode(_WithForm):
    """It encodes by its echelon generator, so its coefficients are the symbols at its first information set.

    `form` is on that set, as `StandardForm.from_generator` and `from_parity_check` give it, and has rank 1 or more.
    """

    def __init__(self, form: StandardForm, distance: int | None, limits: Limits) -> None:
        seconds = product_seconds(form.field, form.parity.size, form.length)
        super().__init__(form.field, form.length, form.rank, distance, limits, seconds)
        self.form = form

    def encode(self, coefficients: Array) -> Array:
        if packed := self.packed(systematic=True):
            words = packed.encode(np.packbits(coefficients.astype(np.uint8), axis=1))
            return self.field.array(np.unpackbits(words, axis=1, count=self.length))
        return self.form.encode(coefficients)

    def encoding_seconds(self, words: int) -> float:
        in_a_batch = self.field.costs.seconds(element=2 * self.length, matrix=self.form.parity.size)
        return min(self.encode_seconds, in_a_batch + self.encode_seconds / words)

    def packed(self, systematic: bool) -> PackedEncoding | None:
        return self._packed if self.field.order == 2 else None

    def verify(self) -> None:
        form = self.form
        message = self.field.random((1, self.dimension), np.random.default_rng())
        word = self.encode(message)[0]
        if (word[form.information] != message[0]).any():
            raise ArithmeticError("the codeword does not hold its message")
        _verify_product(self.field, message[0], form.parity, word[form.checks])

    def describe(self) -> dict[str, Any]:
        return _described(self.field, self.form.parity, "parity part of the echelon generator")

    def structured_information_set(self) -> InformationSet:
        return AsItStands(self.form.information).information_set()

    def _columns(self, positions: Array) -> Array:
        form = self.form
        columns = self.field.zeros((form.rank, len(positions)))
        is_check = np.isin(positions, form.checks)
        columns[:, is_check] = form.parity[:, form.checks.searchsorted(positions[is_check])]
        columns[form.information.searchsorted(positions[~is_check]), np.flatnonzero(~is_check)] = 1
        return columns

    @cached_property
    def _packed(self) -> PackedEncoding:
        return _PackedEchelon(self.form)


class _PackedEchelon(PackedEncoding):
    def __init__(self, form: StandardForm) -> None:
        first_check = form.rank + -form.rank % 8
        sources = np.zeros(form.length, np.int64)
        sources[form.information] = np.arange(form.rank)
        sources[form.checks] = first_check + np.arange(form.redundancy)
        self._times_parity = BitProduct(form.parity)
        self._arrange = BitSelection(first_check + form.redundancy, sources)
        self._information = BitSelection(form.length, form.information)

    def encode(self, messages: Array) -> Array:
        return self._arrange(np.concatenate([messages, self._times_parity.packed(messages)], axis=1))

    def messages_in(self, codewords: Array) -> Array:
        return self._information(codewords)


def reduce_generator(field: Field, generator: Array) -> tuple[StandardForm, Array | None]:
    """The echelon generator, and the inverse of the columns at its information set. None if the rows are dependent."""
    rows, length = generator.shape
    if rows > length:
        return StandardForm.from_generator(field, generator), None
    beside_identity = np.zeros((rows, length + rows), generator.dtype)
    beside_identity[:, :length] = generator
    np.fill_diagonal(beside_identity[:, length:], 1)
    pivots, reduced = reduced_echelon(field, beside_identity)
    information = pivots[pivots < length]
    checks = np.delete(np.arange(length), information)
    form = StandardForm(field, information, checks, reduced[: len(information)].take(checks, axis=1))
    return form, np.ascontiguousarray(reduced[:, length:]) if form.rank == rows else None


class GeneratorCode(_WithForm):
    """A message m becomes m·G. `form` and `inverse` are what `reduce_generator` gives."""

    def __init__(self, generator: Array, form: StandardForm, inverse: Array | None, limits: Limits) -> None:
        rows, length = generator.shape
        super().__init__(form.field, length, rows, None, limits, product_seconds(form.field, generator.size, length))
        self.generator = generator
        self.form = form
        self._inverse = inverse

    def encode(self, coefficients: Array) -> Array:
        return self._times_generator(coefficients)

    def packed(self, systematic: bool) -> PackedEncoding | None:
        return self._packed if self.field.order == 2 and self._inverse is not None and not systematic else None

    def verify(self) -> None:
        message = self.field.random((1, self.dimension), np.random.default_rng())
        word = self.encode(message)
        _verify_product(self.field, message[0], self.generator, word[0])
        if self.field.nonzero(self.form.syndromes(word)).any():
            raise ArithmeticError("a codeword does not lie in the span of the echelon generator")
        if self.whole_solver is not None and (self.whole_solver(word) != message).any():
            raise ArithmeticError("a codeword does not give its message back")

    def describe(self) -> dict[str, Any]:
        return _described(self.field, self.generator, "generator matrix")

    def structured_information_set(self) -> InformationSet | None:
        if (inverse := self._inverse) is None:
            return None
        field = self.field
        positions = self.form.information
        return InformationSet(positions, lambda _: _ByInverse(positions, times_matrix(field, inverse)))

    def _columns(self, positions: Array) -> Array:
        return self.field.array(self.generator.take(positions, axis=1))

    @cached_property
    def _times_generator(self) -> LinearMap:
        return times_matrix(self.field, self.generator)

    @cached_property
    def _packed(self) -> PackedEncoding:
        assert self._inverse is not None
        return _PackedGenerator(self.generator, self.form.information, self._inverse)


class _ByInverse:
    is_unique = True

    def __init__(self, positions: Array, times_inverse: LinearMap) -> None:
        self.positions = positions
        self._times_inverse = times_inverse

    def __call__(self, values: Array) -> Array:
        return self._times_inverse(values)


class _PackedGenerator(PackedEncoding):
    def __init__(self, generator: Array, information: Array, inverse: Array) -> None:
        self._times_generator = BitProduct(generator)
        self._information = BitSelection(generator.shape[1], information)
        self._times_inverse = BitProduct(inverse)

    def encode(self, messages: Array) -> Array:
        return np.ascontiguousarray(self._times_generator.packed(messages))

    def messages_in(self, codewords: Array) -> Array:
        return np.ascontiguousarray(self._times_inverse.packed(self._information(codewords)))


def _verify_product(field: Field, message: Array, matrix: Array, product: Array) -> None:
    columns = np.random.default_rng().permutation(matrix.shape[1])[:_CHECKED_SYMBOLS]
    if (product[columns] != total(field, field.mul(message[:, None], field.array(matrix[:, columns])))).any():
        raise ArithmeticError("the codeword is not the product of its message and the matrix")


def _described(field: Field, matrix: Array, name: str) -> dict[str, Any]:
    rows, columns = matrix.shape
    way = ", on packed bits" if field.order == 2 else ""
    return {"strategy": "direct", "reason": f"A message is multiplied by the {rows} × {columns} {name}{way}."}
