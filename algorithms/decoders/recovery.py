"""Messages from words with erasures. Each is encoded again and compared, so no solver's fault can give a wrong one."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.catalogue.registration import Registration
from planecode.algorithms.decoders.erasures import Method, choose, dense_method, patch_method, staircase_methods
from planecode.algorithms.decoders.solver_cache import SolverCache
from planecode.algorithms.errors import InputError, RecoveryError
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.linear.dense import SOLVES_ALLOWED, chunks, dimension_limit
from planecode.algorithms.strategies.points.additive import additive_inverse
from planecode.algorithms.strategies.problem import Evaluation, Problem
from planecode.algorithms.systematic.information_set import TINY, Solver, StructuredSolver, structured_information_set
from planecode.algorithms.systematic.staircase import surviving_staircases
from planecode.algorithms.systematic.staircase_solvers import StaircaseSolver

_solvers = SolverCache()


_NO_CODEWORD = "no codeword fits: at least one symbol is wrong, and errors are not corrected"


def _ambiguity(erased: Array, message_length: int) -> str:
    count = int(erased.sum())
    if not count:
        return f"more than one message fits even a whole word: the encoder's rank is below {message_length}"
    return (
        f"the {count} erasures leave more than one message: "
        f"the other {len(erased) - count} symbols do not determine all {message_length}"
    )


@dataclass(frozen=True, eq=False)
class Recoverer:
    """From (r, n) words that share a pattern to (r, k) messages. The elements at erased places are ignored."""

    solve: LinearMap  # from words to coefficients
    is_unique: bool
    encode: LinearMap
    message_length: int
    erased: Array | None
    information_set: Array | None  # of a systematic encoder

    def __call__(self, words: Array) -> Array:
        parts = [self._recover(words[rows], rows.start) for rows in chunks(*words.shape)]
        return parts[0] if len(parts) == 1 else np.concatenate([words[:0, : self.message_length], *parts])

    def _recover(self, words: Array, first: int) -> Array:
        coefficients = self.solve(words)
        codewords = self.encode(coefficients)
        if self.erased is None:
            differences = np.not_equal(*_packed(codewords, words))
        else:
            differences = codewords != words
            differences &= ~self.erased
        if differences.any():
            raise RecoveryError.at(first + int(differences.any(axis=1).argmax()), _NO_CODEWORD)
        return coefficients if self.information_set is None else codewords.take(self.information_set, axis=1)


def _packed(a: Array, b: Array) -> tuple[Array, Array]:
    """As 8-byte words where both can be. A flag for each byte can take longer to allocate than a word to encode."""
    can_pack = a.dtype == b.dtype != object and a.flags.c_contiguous and b.flags.c_contiguous and not a[0].nbytes % 8
    return (a.view(np.uint64), b.view(np.uint64)) if can_pack else (a, b)


@dataclass(frozen=True, eq=False)
class _OnWords:
    solver: Solver

    def __call__(self, words: Array) -> Array:
        return self.solver(words.take(self.solver.places, axis=1))


class Recovery:
    """Finds and keeps the solvers of one encoder. `systematic` solves its information set, if it has that form."""

    def __init__(
        self, registration: Registration, problem: Problem, encode: LinearMap, systematic: Solver | None
    ) -> None:
        self.registration, self.problem, self.encode, self.systematic = registration, problem, encode, systematic

    def recover(self, words: Array, erased: Array | None) -> Array:
        """Words that share a pattern share its solve. The fault reported is that of the first pattern with one."""
        if erased is None or not erased.any():
            if self._whole is not None:
                return self._whole(words)
            erased = np.zeros(words.shape, bool)
        groups: dict[bytes, list[int]] = {}
        for row, pattern in enumerate(np.packbits(erased, axis=1)):
            groups.setdefault(pattern.tobytes(), []).append(row)
        methods = self._methods(erased, [rows[0] for rows in groups.values()])
        messages = self.problem.field.zeros((len(words), self.registration.message_length))
        for rows, method in zip(groups.values(), methods, strict=True):
            try:
                messages[rows] = self._recover_alike(words[rows], erased[rows[0]], method)
            except RecoveryError as error:
                raise RecoveryError.at(rows[error.word], error.cause) from None
        return messages

    def recoverer(self, erased: Array) -> Recoverer:
        k = self.registration.message_length
        if len(erased) - erased.sum() >= k:
            recoverer = self._recoverer(erased, self._method(erased))
            if recoverer.is_unique:
                return recoverer
        raise InputError(_ambiguity(erased, k))

    def _recover_alike(self, words: Array, erased: Array, method: Method | None) -> Array:
        recoverer = self._recoverer(erased, method)
        if recoverer.is_unique:
            return recoverer(words)
        recoverer(words[:1])  # a word that nothing fits is told so, whatever its erasures
        raise RecoveryError.at(0, _ambiguity(erased, self.registration.message_length))

    def _recoverer(self, erased: Array, method: Method | None) -> Recoverer:
        if method is None:
            assert self._whole is not None
            return self._whole
        solver = method.build()
        _solvers.put(self._key(erased), solver, self.registration.limits.max_solver_cache_bytes)
        return self._checking(_OnWords(solver), solver.is_unique, erased)

    def _checking(self, solve: LinearMap, is_unique: bool = True, erased: Array | None = None) -> Recoverer:
        places = None if self.systematic is None else self.systematic.places
        return Recoverer(solve, is_unique, self.encode, self.registration.message_length, erased, places)

    def _methods(self, erased: Array, rows: list[int]) -> list[Method | None]:
        """For all patterns, so that too much work is refused before any is done."""
        limits, limit = self.registration.limits, dimension_limit(self.problem.field)
        methods, work, most = [], 0, getattr(limits, limit)
        for row in rows:
            methods.append(method := self._method(erased[row], row))
            work += max(method.dimension if method else 0, most // 10) ** 3  # even the least solve has its overhead
            if work > SOLVES_ALLOWED * most**3:
                cause = f"{len(rows)} erasure patterns cost more than {SOLVES_ALLOWED} of the largest dense solves"
                raise limits.exceeded(limit, cause)
        return methods

    def _method(self, erased: Array, row: int = 0) -> Method | None:
        """None stands for `_whole`."""
        field, limits, k = self.problem.field, self.registration.limits, self.registration.message_length
        if not erased.any() and self._whole is not None:
            return None
        if (solver := _solvers.get(self._key(erased))) is not None:
            return Method(0, 0.0, lambda: solver)
        survivors = np.flatnonzero(~erased)
        methods = [dense_method(self.problem, self.encode, survivors, limits)]
        methods += staircase_methods(self.problem, survivors)
        if self._information is not None:
            seconds = self.registration.estimate.encode_seconds
            methods.append(patch_method(field, self._information, self.encode, seconds, erased, limits))
        method, limit = choose(methods, field, limits), dimension_limit(field)
        if method.dimension > getattr(limits, limit) and len(survivors) < k:
            raise RecoveryError.at(row, _ambiguity(erased, k) + ", if any fits")
        limits.check(limit, method.dimension, "recovery from these places takes a dense solve of dimension {}")
        return method

    def _key(self, erased: Array) -> tuple[str, bytes]:
        return self.registration.id, hashlib.sha256(np.packbits(erased).tobytes()).digest()

    @cached_property
    def _information(self) -> Solver | None:
        """A solver of an information set that takes no new elimination."""
        if self.systematic is not None:
            return self.systematic
        staircase = structured_information_set(self.problem)
        return None if staircase is None else StructuredSolver(staircase)

    @cached_property
    def _whole(self) -> Recoverer | None:
        """For words with no erasure, where they take no new elimination."""
        solve = self._solve_whole()
        return None if solve is None else self._checking(solve)

    def _solve_whole(self) -> LinearMap | None:
        problem = self.problem
        is_tabulated = len(problem.support) <= TINY and self._information is not None
        if isinstance(problem, Evaluation) and not is_tabulated:
            if inverse := additive_inverse(problem):
                return inverse
            boxes = [found for found in surviving_staircases(problem, np.arange(problem.length)) if not found.steps]
            if boxes:
                return _OnWords(StaircaseSolver(min(boxes, key=lambda box: not box.is_grid)))
        return None if self._information is None else _OnWords(self._information)
