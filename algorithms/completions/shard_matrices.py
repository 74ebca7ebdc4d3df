"""The matrices that work on shards, each checked against the encoder and priced against the programs.

One pass of a matrix also copies the shards that need no arithmetic and compares the surplus ones, so its rivals are all
the programs that would do the same together.
"""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.completions.combinations import LONGEST_SMALL, Combination, SmallCode
from planecode.algorithms.completions.encodings import Encoding, SystematicEncoding
from planecode.algorithms.completions.shards import program_seconds
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.shard_matrix import ShardMatrix
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.shard_products import GROUP
from planecode.algorithms.kernels.memory import recycled
from planecode.algorithms.linear.completion import Task

USUAL_WIDTH = 2**14  # of the shards that a completion is chosen for
_PROGRAM_CALLS = 15  # of Python's, on the way into a program


class ShardMatrices:
    """One encoder's. It keeps none of them. Each has the `basis` folded in."""

    def __init__(self, encoding: Encoding, basis: Basis | None) -> None:
        self.basis = basis
        self.encoding = encoding
        self.code = encoding.code
        self.field = self.code.field

    @cached_property
    def small(self) -> SmallCode:
        return SmallCode(self.encoding)

    @cached_property
    def samples(self) -> Array:
        """The small code's, as a caller would write them."""
        return self.written(self.small.shards)

    def written(self, elements: Array) -> Array:
        return self.basis.write(elements) if self.basis else elements

    def read(self, symbols: Array) -> Array:
        return self.basis.read(symbols) if self.basis else symbols

    def for_encoding(self, parity_only: bool) -> ShardMatrix | None:
        encoding = self.encoding
        k = self.code.dimension
        n = self.code.length
        wanted = np.arange(n)
        if isinstance(encoding, SystematicEncoding):
            wanted = encoding.parity if parity_only else wanted
            widest = self.widest(n - k, [(encoding.is_parity, encoding.parity)])
        elif n > GROUP and self.code.encode_shards(self.field.zeros((k, LANES))) is not None:
            widest = self._break_even(n, [program_seconds(self.field, k + n, n)])
        else:
            widest = math.inf
        if not len(wanted):
            return None
        small = self.small
        matrix = self.of(Combination(np.arange(k), small.generator[:, wanted]), np.zeros(k, bool), widest=widest)
        _check(matrix, self.samples[n:], np.zeros(k, bool), self.samples[wanted])
        return matrix

    def for_recovery(self, lost: Array) -> ShardMatrix | None:
        """None if more than one message fits."""
        encoding = self.encoding
        small = self.small
        known = np.flatnonzero(~lost)
        if (found := small.express(known, np.concatenate([small.message, known]))) is None:
            return None
        is_surplus = ~lost
        is_surplus[found.sources] = False
        surplus = np.flatnonzero(is_surplus)
        widest = math.inf
        if isinstance(encoding, SystematicEncoding):
            missing = encoding.positions[lost[encoding.positions]]
            widest = self.widest(len(missing) + len(surplus), [(lost, missing), (encoding.is_parity, encoding.parity)])
        is_kept = np.concatenate([np.ones(len(small.message), bool), is_surplus[known]])
        matrix = self.of(Combination(found.sources, found.matrix[:, is_kept]), lost, checked=surplus, widest=widest)
        _check(matrix, self.samples[known], lost, self.samples[small.message])
        return matrix

    def for_update(self, position: int) -> tuple[Array, ShardMatrix | None]:
        encoding = self.encoding
        assert isinstance(encoding, SystematicEncoding)
        unit = self.field.array((encoding.positions == position).astype(int))
        factors = encoding.encode(unit[None])[0, encoding.parity]
        if not isinstance(self.field, BinaryField) or len(factors) > LONGEST_SMALL:
            return factors, None
        return factors, self.of(Combination(np.arange(2), np.stack([factors, factors])), np.zeros(2, bool), adds=True)

    def of(self, combination: Combination, lost: Array, **options: Any) -> ShardMatrix:
        assert isinstance(self.field, BinaryField)
        return ShardMatrix(self.field, combination.matrix, combination.sources, ~lost, basis=self.basis, **options)

    def widest(self, rows: int, programs: Iterable[tuple[Array, Array]]) -> float:
        """Up to what width a matrix of so many rows beats the programs for these erased and wanted positions."""
        if rows * self.field.dtype.itemsize <= GROUP:  # no program beats so little, and to ask for offers takes long
            return math.inf
        prices = []
        for erased, wanted in programs:
            if len(wanted):
                offers = self.encoding.completer.direct_offers(Task(erased, wanted, USUAL_WIDTH, as_shards=True))
                prices.append(min((offer.each for offer in offers), default=math.inf))
        return self._break_even(rows, prices)

    def _break_even(self, rows: int, programs: list[float]) -> float:
        """`programs` has the seconds that each takes for a column. A matrix is quicker to enter."""
        costs = self.field.costs
        loss = costs.seconds(matrix=rows * self.code.dimension) - sum(programs)
        return costs.seconds(call=_PROGRAM_CALLS * len(programs)) / loss if programs and loss > 0 else math.inf


def multiply(matrix: ShardMatrix, survivors: Shards, lost: Array, target: Shards | None) -> tuple[Shards, Array]:
    rows = map(np.ascontiguousarray, survivors)
    shards = [None if is_lost else next(rows) for is_lost in lost.tolist()]
    if target is None:
        target = recycled((matrix.count, len(survivors[0])), matrix.dtype)
    return target, matrix.apply(shards, target)


def _check(matrix: ShardMatrix, survivors: Array, lost: Array, expected: Array) -> None:
    found, differences = multiply(matrix, survivors, lost, None)
    if len(differences) or not np.array_equal(found, expected):
        raise ArithmeticError("the matrix for these shards does not agree with the encoder")
