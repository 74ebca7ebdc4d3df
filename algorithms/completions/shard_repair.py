"""The repair of chosen shards: which shards it reads, and the matrix, program or map on words that it runs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planecode.algorithms.completions.combinations import LONGEST_SMALL, Combination, along_lines, is_small
from planecode.algorithms.completions.elimination import Patch
from planecode.algorithms.completions.shard_matrices import USUAL_WIDTH, ShardMatrices, multiply
from planecode.algorithms.completions.shards import (
    ShardCompletion,
    copy_shards,
)
from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.program import ShardRows
from planecode.algorithms.fields.binary.shard_matrix import ShardMatrix
from planecode.algorithms.kernels.memory import aligned
from planecode.algorithms.linear.completion import Completion, Task
from planecode.algorithms.linear.elimination import chunks, unit_words

_FEW_UNKNOWNS = 512
_FEW_ROWS = 64  # a solver that gives no more shards is turned into a matrix
_MOST_TABULATED = 2**24  # symbols of the words that this takes
_CHECK_BITS = 64  # a wrong map passes its check with a probability of 2 to the minus this


@dataclass(frozen=True, eq=False)
class Repair:
    """How the lost shards among the wanted ones are made. Its `matrix` gives all the wanted ones, in their order."""

    sources: Array
    matrix: ShardMatrix | None = None
    program: ShardCompletion | None = None
    on_words: LinearMap | None = None


class Repairer:
    """One encoder's. It keeps no repair."""

    def __init__(self, matrices: ShardMatrices) -> None:
        self.matrices = matrices
        self.encoding = matrices.encoding
        self.code = matrices.code
        self.field = matrices.field
        self.is_mds = self.code.distance == self.code.length - self.code.dimension + 1

    def plan(self, lost: Array, wanted: Array) -> Repair | None:
        """None if the survivors do not determine the wanted shards.

        Nothing checks a rebuilt shard, so each new map is tried on words from the code's own encoder.
        """
        if not lost[wanted].any():
            return Repair(wanted[:0])
        repair = self._by_combination(lost, wanted)
        is_determined = True
        if repair is None:
            if is_small(self.code) or (self.is_mds and self.first_survivors(lost) is None):
                return None
            repair, is_determined = self._by_completion(lost, wanted)
        shards = (
            self.matrices.samples[: len(lost)] if is_small(self.code) else self.matrices.written(self._random_shards())
        )
        repairs = [repair, replace(repair, matrix=None)] if repair.matrix and repair.program else [repair]
        if all(np.array_equal(self.run(way, shards[~lost], lost, wanted), shards[wanted]) for way in repairs):
            return repair
        if is_determined:
            raise ArithmeticError("the map that rebuilds these shards does not agree with the encoder")
        return None

    def run(
        self, repair: Repair, survivors: Shards, lost: Array, wanted: Array, target: Shards | None = None
    ) -> Shards:
        width = len(survivors[0])
        if repair.matrix and (repair.program is None or width <= repair.matrix.widest):
            return multiply(repair.matrix, survivors, lost, target)[0]
        if target is None:
            shape = len(wanted), width
            target = self.field.zeros(shape) if repair.program is None else aligned(shape, self.field.dtype)
        numbers = np.cumsum(~lost) - 1
        is_missing = lost[wanted]
        _, firsts, which = np.unique(wanted[is_missing], return_index=True, return_inverse=True)
        rows = np.flatnonzero(is_missing)
        if repair.program:
            known = ShardRows(survivors, numbers[repair.program.positions], self.matrices.basis)
            repair.program.write(known, target, rows[firsts])
        elif repair.on_words:
            sources = [survivors[number] for number in numbers[repair.sources].tolist()]
            for part in chunks(width, len(sources) + len(firsts)):
                words = np.array([shard[part] for shard in sources]).T.copy()
                symbols = self.matrices.written(repair.on_words(self.matrices.read(words)))
                for row, shard in zip(rows[firsts].tolist(), symbols.T, strict=True):
                    target[row][part] = shard
        else:  # every codeword is zero there
            for row in rows.tolist():
                target[row][:] = 0
        is_repeated = rows != rows[firsts][which]
        copy_shards(target, rows[is_repeated], target, rows[firsts][which][is_repeated])
        copy_shards(target, np.flatnonzero(~is_missing), survivors, numbers[wanted[~is_missing]])
        return target

    def first_survivors(self, lost: Array) -> Array | None:
        survivors = np.flatnonzero(~lost)[: self.code.dimension]
        return survivors if len(survivors) == self.code.dimension else None

    def _by_combination(self, lost: Array, wanted: Array) -> Repair | None:
        missing = np.unique(wanted[lost[wanted]])
        found = None if self.is_mds else along_lines(self.code, lost, missing)
        if is_small(self.code) and (found is None or len(missing) > 1):
            is_wanted = np.zeros(len(lost), bool)
            is_wanted[wanted] = True
            others = self.matrices.small.express(np.flatnonzero(~lost), missing, is_wanted[~lost])
            if found is None or (others and len(others.sources) < len(found.sources)):
                found = others
        return None if found is None else self._of_combination(found, lost, wanted)

    def _of_combination(self, found: Combination, lost: Array, wanted: Array) -> Repair:
        """It gives the lost shards among the wanted ones, rising."""
        missing = np.unique(wanted[lost[wanted]])
        if not isinstance(self.field, BinaryField) or len(wanted) > LONGEST_SMALL:
            return Repair(
                found.sources, on_words=self.field.matrix_multiplier(found.matrix) if found.matrix.size else None
            )

        copied = np.flatnonzero(~lost[wanted])
        whole = self.field.zeros((len(found.sources) + len(copied), len(wanted)))
        whole[: len(found.sources), lost[wanted]] = found.matrix[:, np.searchsorted(missing, wanted[lost[wanted]])]
        whole[len(found.sources) + np.arange(len(copied)), copied] = 1
        widest = math.inf
        program = None
        if len(found.sources) == self.code.dimension and not len(copied):
            widest = self.matrices.widest(len(missing), [(lost, missing)])
        if widest < math.inf:
            program = self.encoding.completer.completion(Task(lost.copy(), missing, USUAL_WIDTH, as_shards=True))
        assert isinstance(program, ShardCompletion | None)
        combination = Combination(np.concatenate([found.sources, wanted[copied]]), whole)
        return Repair(found.sources, self.matrices.of(combination, lost, widest=widest), program)

    def _by_completion(self, lost: Array, wanted: Array) -> tuple[Repair, bool]:
        """And whether the survivors determine the message. If not, they may still determine the wanted shards."""
        completer = self.encoding.completer
        erased = lost.copy()
        if self.is_mds:  # some methods would read every survivor
            erased[np.flatnonzero(~lost)[self.code.dimension :]] = True
        task = Task(erased, np.unique(wanted[lost[wanted]]), USUAL_WIDTH)
        if isinstance(program := completer.completion(replace(task, as_shards=True)), ShardCompletion):
            return Repair(program.positions, program=program), True
        # Other solvers may be quicker, but they read more than k shards.
        patch = None if self.is_mds else Patch(self.code).offer(erased)
        completion: Completion | None
        if patch and patch.dimension <= _FEW_UNKNOWNS:
            completion = completer.through_coefficients(patch, task, has_rivals=False).build()
        else:
            completion = completer.completion(task)
        assert completion is not None
        is_read = ~erased[completion.positions]
        sources = completion.positions[is_read]
        if not len(sources):
            return Repair(sources), completion.is_unique
        on_words = completion if is_read.all() else _WithZeros(completion, is_read)
        is_worth_a_matrix = len(completion.wanted) <= _FEW_ROWS and len(sources) * len(lost) <= _MOST_TABULATED
        if isinstance(self.field, BinaryField) and is_worth_a_matrix:
            matrix = np.concatenate(list(unit_words(self.field, on_words, len(sources), len(lost))))
            is_used = matrix.any(axis=1)
            repair = self._of_combination(Combination(sources[is_used], matrix[is_used]), lost, wanted)
            return repair, completion.is_unique
        return Repair(sources, on_words=on_words), completion.is_unique

    def _random_shards(self) -> Array:
        words = -(-_CHECK_BITS // (self.field.order.bit_length() - 1))
        return self.code.encode(self.field.random((words, self.code.dimension), np.random.default_rng())).T


@dataclass(frozen=True, eq=False)
class _WithZeros:
    """A completion that also takes some erased positions, and ignores what stands there."""

    completion: Completion
    is_read: Array

    def __call__(self, values: Array) -> Array:
        padded = np.zeros((len(values), len(self.is_read)), values.dtype)
        padded[:, self.is_read] = values
        return self.completion(padded)
