"""All work on shards as they lie. It chooses between a matrix and the planner's completions, and keeps what it builds.

A matrix serves a small code, or the repair of a few shards. One pass of it also copies the shards that need no
arithmetic and compares the surplus ones, so it is priced against all the programs that would do the same together.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from planecode.algorithms.completions.combinations import LONGEST_SMALL, Combination, SmallCode, along_lines, is_small
from planecode.algorithms.completions.elimination import Patch
from planecode.algorithms.completions.encodings import SystematicEncoding
from planecode.algorithms.completions.planner import solvers
from planecode.algorithms.completions.recovery import Recovery
from planecode.algorithms.completions.shards import ShardCompletion, copy_shards, program_seconds
from planecode.algorithms.errors import UNDETERMINED_SHARDS, InputError
from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.program import ShardRows
from planecode.algorithms.fields.binary.shard_matrix import ShardMatrix
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.shard_products import GROUP
from planecode.algorithms.kernels.memory import aligned, recycled
from planecode.algorithms.linear.completion import Completion, Task
from planecode.algorithms.linear.elimination import chunks, unit_words

T = TypeVar("T")
_USUAL_WIDTH = 2**14  # of the shards that a completion is chosen for
_PROGRAM_CALLS = 15  # of Python's, on the way into a program
_FEW_UNKNOWNS = 512
_FEW_ROWS = 64  # a solver that gives no more shards is turned into a matrix
_MOST_TABULATED = 2**24  # symbols of the words that this takes
_CHECK_BITS = 64  # a wrong map passes its check with a probability of 2 to the minus this


@dataclass(frozen=True, eq=False)
class _Repair:
    """How the lost shards among the wanted ones are made. Its `matrix` gives all the wanted ones, in their order."""

    sources: Array
    matrix: ShardMatrix | None = None
    program: ShardCompletion | None = None
    on_words: LinearMap | None = None


class ShardCoder:
    """One encoder's. Threads may share it.

    `survivors` are the shards at which `lost` is false. A `target` has contiguous rows of the field's type and overlaps
    no shard. A method fills and gives it, or gives a new array, or None where the shards must be turned into words.
    Shards are in the `basis`. A matrix or a program has that folded into its tables.
    """

    def __init__(self, recovery: Recovery, basis: Basis | None = None) -> None:
        self.basis = basis
        self.recovery = recovery
        self.encoding = recovery.encoding
        self.code = recovery.code
        self.field = self.code.field
        self._token = object()  # in the cache's keys
        self._is_mds = self.code.distance == self.code.length - self.code.dimension + 1
        is_forced = isinstance(self.encoding, SystematicEncoding) and self.encoding.is_forced
        self._has_matrices = isinstance(self.field, BinaryField) and is_small(self.code) and not is_forced

    def encode(self, message: Shards, parity_only: bool, target: Shards | None = None) -> Shards | None:
        """From k shards to all n, or to the parity."""
        matrix = self.encoding_matrix(parity_only)
        if matrix and len(message[0]) <= matrix.widest:
            return _product(matrix, message, np.zeros(len(message), bool), target)[0]
        return self.encoding.encode_shards(message, parity_only, target, self.basis)

    def recover(self, survivors: Shards, lost: Array, target: Shards | None = None) -> tuple[Shards, Array] | None:
        """The k shards of the message, and the columns in which the survivors contradict each other."""
        matrix = self.recovering_matrix(lost)
        if matrix and len(survivors[0]) <= matrix.widest:
            return _product(matrix, survivors, lost, target)
        return self.recovery.recover_shards(survivors, lost, target, self.basis)

    def needed(self, lost: Array, wanted: Array) -> Array | None:
        """The positions that `rebuild` reads. None if the survivors do not determine the wanted shards."""
        if self._is_mds and lost[wanted].any() and not is_small(self.code):
            sources = self._first_survivors(lost)
        else:
            repair = self._repair(lost, wanted)
            sources = repair.sources if repair else None
        if sources is None or (lost.all() and len(wanted)):
            return None
        needed = np.union1d(sources, wanted[~lost[wanted]])
        # Where every codeword is zero, one shard must still tell the length.
        return needed if len(needed) or not len(wanted) else np.flatnonzero(~lost)[:1]

    def rebuild(self, survivors: Shards, lost: Array, wanted: Array, target: Shards | None = None) -> Shards:
        """The shards at `wanted`, in that order."""
        if (repair := self._repair(lost, wanted)) is None:
            raise InputError(UNDETERMINED_SHARDS)
        return self._rebuilt(repair, survivors, lost, wanted, target)

    def update(self, parity: Shards, position: int, old: Array, new: Array) -> None:
        """In place, on a systematic encoder. The parity is a `target`."""
        factors, matrix = self._kept(("update", position), lambda: self._updating(position))
        if matrix:
            matrix.apply([np.ascontiguousarray(old), np.ascontiguousarray(new)], parity)
            return
        change = self._read(self.field.sub(new, old))
        for part in chunks(len(factors), max(len(change), 1)):
            sums = self.field.add(np.asarray(parity[part]), self._written(self.field.mul(factors[part, None], change)))
            copy_shards(parity, np.arange(part.start, part.stop), sums, np.arange(len(sums)))

    def encoding_matrix(self, parity_only: bool) -> ShardMatrix | None:
        return self._kept(("encode", parity_only), lambda: self._encoding(parity_only)) if self._has_matrices else None

    def recovering_matrix(self, lost: Array) -> ShardMatrix | None:
        return self._kept(("recover", lost.tobytes()), lambda: self._recovering(lost)) if self._has_matrices else None

    def rebuilding_matrix(self, lost: Array, wanted: Array) -> ShardMatrix | None:
        repair = self._repair(lost, wanted) if self._has_matrices else None
        return repair.matrix if repair else None

    @cached_property
    def _small(self) -> SmallCode:
        return SmallCode(self.encoding)

    @cached_property
    def _samples(self) -> Array:
        """The small code's, as a caller would write them."""
        return self._written(self._small.shards)

    def _written(self, elements: Array) -> Array:
        return self.basis.write(elements) if self.basis else elements

    def _read(self, symbols: Array) -> Array:
        return self.basis.read(symbols) if self.basis else symbols

    def _kept(self, name: Hashable, build: Callable[[], T]) -> T:
        key = self._token, name
        if (entry := solvers.get(key)) is None:
            entry = (build(),)
            solvers.put(key, entry, self.code.limits.max_solver_cache_bytes, self)
        return entry[0]

    def _encoding(self, parity_only: bool) -> ShardMatrix | None:
        encoding = self.encoding
        k = self.code.dimension
        n = self.code.length
        wanted = np.arange(n)
        if isinstance(encoding, SystematicEncoding):
            wanted = encoding.parity if parity_only else wanted
            widest = self._widest(n - k, [(encoding.is_parity, encoding.parity)])
        elif n > GROUP and self.code.encode_shards(self.field.zeros((k, LANES))) is not None:
            widest = self._break_even(n, [program_seconds(self.field, k + n, n)])
        else:
            widest = math.inf
        if not len(wanted):
            return None
        small = self._small
        matrix = self._matrix(Combination(np.arange(k), small.generator[:, wanted]), np.zeros(k, bool), widest=widest)
        _check(matrix, self._samples[n:], np.zeros(k, bool), self._samples[wanted])
        return matrix

    def _recovering(self, lost: Array) -> ShardMatrix | None:
        """None if more than one message fits."""
        encoding = self.encoding
        small = self._small
        known = np.flatnonzero(~lost)
        if (found := small.express(known, np.concatenate([small.message, known]))) is None:
            return None
        is_surplus = ~lost
        is_surplus[found.sources] = False
        surplus = np.flatnonzero(is_surplus)
        widest = math.inf
        if isinstance(encoding, SystematicEncoding):
            missing = encoding.positions[lost[encoding.positions]]
            widest = self._widest(len(missing) + len(surplus), [(lost, missing), (encoding.is_parity, encoding.parity)])
        is_kept = np.concatenate([np.ones(len(small.message), bool), is_surplus[known]])
        matrix = self._matrix(
            Combination(found.sources, found.matrix[:, is_kept]), lost, checked=surplus, widest=widest
        )
        _check(matrix, self._samples[known], lost, self._samples[small.message])
        return matrix

    def _updating(self, position: int) -> tuple[Array, ShardMatrix | None]:
        encoding = self.encoding
        assert isinstance(encoding, SystematicEncoding)
        unit = self.field.array((encoding.positions == position).astype(int))
        factors = encoding.encode(unit[None])[0, encoding.parity]
        if not isinstance(self.field, BinaryField) or len(factors) > LONGEST_SMALL:
            return factors, None
        return factors, self._matrix(
            Combination(np.arange(2), np.stack([factors, factors])), np.zeros(2, bool), adds=True
        )

    def _repair(self, lost: Array, wanted: Array) -> _Repair | None:
        return self._kept(("rebuild", lost.tobytes(), wanted.tobytes()), lambda: self._checked_repair(lost, wanted))

    def _checked_repair(self, lost: Array, wanted: Array) -> _Repair | None:
        """Nothing checks a rebuilt shard, so each new map is tried on words from the code's own encoder."""
        if not lost[wanted].any():
            return _Repair(wanted[:0])
        repair = self._by_combination(lost, wanted)
        is_determined = True
        if repair is None:
            if is_small(self.code) or (self._is_mds and self._first_survivors(lost) is None):
                return None
            repair, is_determined = self._by_completion(lost, wanted)
        shards = self._samples[: len(lost)] if is_small(self.code) else self._written(self._random_shards())
        repairs = [repair, replace(repair, matrix=None)] if repair.matrix and repair.program else [repair]
        if all(np.array_equal(self._rebuilt(way, shards[~lost], lost, wanted), shards[wanted]) for way in repairs):
            return repair
        if is_determined:
            raise ArithmeticError("the map that rebuilds these shards does not agree with the encoder")
        return None

    def _by_combination(self, lost: Array, wanted: Array) -> _Repair | None:
        missing = np.unique(wanted[lost[wanted]])
        found = None if self._is_mds else along_lines(self.code, lost, missing)
        if is_small(self.code) and (found is None or len(missing) > 1):
            is_wanted = np.zeros(len(lost), bool)
            is_wanted[wanted] = True
            others = self._small.express(np.flatnonzero(~lost), missing, is_wanted[~lost])
            if found is None or (others and len(others.sources) < len(found.sources)):
                found = others
        return None if found is None else self._of_combination(found, lost, wanted)

    def _of_combination(self, found: Combination, lost: Array, wanted: Array) -> _Repair:
        """It gives the lost shards among the wanted ones, rising."""
        missing = np.unique(wanted[lost[wanted]])
        if not isinstance(self.field, BinaryField) or len(wanted) > LONGEST_SMALL:
            return _Repair(
                found.sources, on_words=self.field.matrix_multiplier(found.matrix) if found.matrix.size else None
            )

        copied = np.flatnonzero(~lost[wanted])
        whole = self.field.zeros((len(found.sources) + len(copied), len(wanted)))
        whole[: len(found.sources), lost[wanted]] = found.matrix[:, np.searchsorted(missing, wanted[lost[wanted]])]
        whole[len(found.sources) + np.arange(len(copied)), copied] = 1
        widest = math.inf
        program = None
        if len(found.sources) == self.code.dimension and not len(copied):
            widest = self._widest(len(missing), [(lost, missing)])
        if widest < math.inf:
            program = self.encoding.completer.completion(Task(lost.copy(), missing, _USUAL_WIDTH, as_shards=True))
        assert isinstance(program, ShardCompletion | None)
        combination = Combination(np.concatenate([found.sources, wanted[copied]]), whole)
        return _Repair(found.sources, self._matrix(combination, lost, widest=widest), program)

    def _by_completion(self, lost: Array, wanted: Array) -> tuple[_Repair, bool]:
        """And whether the survivors determine the message. If not, they may still determine the wanted shards."""
        completer = self.encoding.completer
        erased = lost.copy()
        if self._is_mds:  # some methods would read every survivor
            erased[np.flatnonzero(~lost)[self.code.dimension :]] = True
        task = Task(erased, np.unique(wanted[lost[wanted]]), _USUAL_WIDTH)
        if isinstance(program := completer.completion(replace(task, as_shards=True)), ShardCompletion):
            return _Repair(program.positions, program=program), True
        # Other solvers may be quicker, but they read more than k shards.
        patch = None if self._is_mds else Patch(self.code).offer(erased)
        completion: Completion | None
        if patch and patch.dimension <= _FEW_UNKNOWNS:
            completion = completer.through_coefficients(patch, task, has_rivals=False).build()
        else:
            completion = completer.completion(task)
        assert completion is not None
        is_read = ~erased[completion.positions]
        sources = completion.positions[is_read]
        on_words = completion if is_read.all() else _WithZeros(completion, is_read)
        is_worth_a_matrix = len(completion.wanted) <= _FEW_ROWS and 0 < len(sources) * len(lost) <= _MOST_TABULATED
        if isinstance(self.field, BinaryField) and is_worth_a_matrix:
            matrix = np.concatenate(list(unit_words(self.field, on_words, len(sources), len(lost))))
            is_used = matrix.any(axis=1)
            repair = self._of_combination(Combination(sources[is_used], matrix[is_used]), lost, wanted)
            return repair, completion.is_unique
        return _Repair(sources, on_words=on_words), completion.is_unique

    def _rebuilt(
        self, repair: _Repair, survivors: Shards, lost: Array, wanted: Array, target: Shards | None = None
    ) -> Shards:
        width = len(survivors[0])
        if repair.matrix and (repair.program is None or width <= repair.matrix.widest):
            return _product(repair.matrix, survivors, lost, target)[0]
        if target is None:
            shape = len(wanted), width
            target = self.field.zeros(shape) if repair.program is None else aligned(shape, self.field.dtype)
        numbers = np.cumsum(~lost) - 1
        is_missing = lost[wanted]
        _, firsts, which = np.unique(wanted[is_missing], return_index=True, return_inverse=True)
        rows = np.flatnonzero(is_missing)
        if repair.program:
            known = ShardRows(survivors, numbers[repair.program.positions], self.basis)
            repair.program.write(known, target, rows[firsts])
        elif repair.on_words:
            sources = [survivors[number] for number in numbers[repair.sources].tolist()]
            for part in chunks(width, len(sources) + len(firsts)):
                words = np.array([shard[part] for shard in sources]).T.copy()
                symbols = self._written(repair.on_words(self._read(words)))
                for row, shard in zip(rows[firsts].tolist(), symbols.T, strict=True):
                    target[row][part] = shard
        else:  # every codeword is zero there
            for row in rows.tolist():
                target[row][:] = 0
        is_repeated = rows != rows[firsts][which]
        copy_shards(target, rows[is_repeated], target, rows[firsts][which][is_repeated])
        copy_shards(target, np.flatnonzero(~is_missing), survivors, numbers[wanted[~is_missing]])
        return target

    def _first_survivors(self, lost: Array) -> Array | None:
        survivors = np.flatnonzero(~lost)[: self.code.dimension]
        return survivors if len(survivors) == self.code.dimension else None

    def _random_shards(self) -> Array:
        words = -(-_CHECK_BITS // (self.field.order.bit_length() - 1))
        return self.code.encode(self.field.random((words, self.code.dimension), np.random.default_rng())).T

    def _matrix(self, combination: Combination, lost: Array, **options: Any) -> ShardMatrix:
        assert isinstance(self.field, BinaryField)
        return ShardMatrix(self.field, combination.matrix, combination.sources, ~lost, basis=self.basis, **options)

    def _widest(self, rows: int, programs: Iterable[tuple[Array, Array]]) -> float:
        """Up to what width a matrix of so many rows beats the programs for these erased and wanted positions."""
        if rows * self.field.dtype.itemsize <= GROUP:  # no program beats so little, and to ask for offers takes long
            return math.inf
        prices = []
        for erased, wanted in programs:
            if len(wanted):
                offers = self.encoding.completer.direct_offers(Task(erased, wanted, _USUAL_WIDTH, as_shards=True))
                prices.append(min((offer.each for offer in offers), default=math.inf))
        return self._break_even(rows, prices)

    def _break_even(self, rows: int, programs: list[float]) -> float:
        """`programs` has the seconds that each takes for a column. A matrix is quicker to enter."""
        costs = self.field.costs
        loss = costs.seconds(matrix=rows * self.code.dimension) - sum(programs)
        return costs.seconds(call=_PROGRAM_CALLS * len(programs)) / loss if programs and loss > 0 else math.inf


@dataclass(frozen=True, eq=False)
class _WithZeros:
    """A completion that also takes some erased positions, and ignores what stands there."""

    completion: Completion
    is_read: Array

    def __call__(self, values: Array) -> Array:
        padded = np.zeros((len(values), len(self.is_read)), values.dtype)
        padded[:, self.is_read] = values
        return self.completion(padded)


def _product(matrix: ShardMatrix, survivors: Shards, lost: Array, target: Shards | None) -> tuple[Shards, Array]:
    rows = map(np.ascontiguousarray, survivors)
    shards = [None if is_lost else next(rows) for is_lost in lost.tolist()]
    if target is None:
        target = recycled((matrix.count, len(survivors[0])), matrix.dtype)
    return target, matrix.apply(shards, target)


def _check(matrix: ShardMatrix, survivors: Array, lost: Array, expected: Array) -> None:
    found, differences = _product(matrix, survivors, lost, None)
    if len(differences) or not np.array_equal(found, expected):
        raise ArithmeticError("the matrix for these shards does not agree with the encoder")
