"""Messages from words with erasures. Each is encoded again and compared, so no solver's fault can give a wrong one."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planecode.algorithms.decoders.base import Code, Decoder, Offer, alike
from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.decoders.solver_cache import SolverCache
from planecode.algorithms.errors import InputError, RecoveryError
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.linear.elimination import SOLVES_ALLOWED, chunks, dimension_limit
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.algorithms.systematic.information_set import OnWords, Solver

solvers = SolverCache()
_STREAM_SYMBOLS = 2**26  # that a recoverer is taken to be made for
_WORTH_RETHINKING = 0.05  # seconds that words would take on a solver which was chosen for far fewer
NO_CODEWORD = "no codeword fits: at least one symbol is wrong, and errors are not corrected"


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
    """From (r, n) words that share a pattern to (r, k) messages. The elements at erased positions are ignored."""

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
            raise RecoveryError.at(first + int(differences.any(axis=1).argmax()), NO_CODEWORD)
        return coefficients if self.information_set is None else codewords.take(self.information_set, axis=1)


def _packed(a: Array, b: Array) -> tuple[Array, Array]:
    """As 8-byte words where both can be. A flag for each byte can take longer to allocate than a word to encode."""
    can_pack = a.dtype == b.dtype != object and a.flags.c_contiguous and b.flags.c_contiguous and not a[0].nbytes % 8
    return (a.view(np.uint64), b.view(np.uint64)) if can_pack else (a, b)


class _Choice(NamedTuple):
    """The best offer for so many words."""

    offer: Offer
    words: int


class _Kept(NamedTuple):
    solver: Solver
    each: float
    words: int  # that it was chosen for


class Recovery:
    """Chooses among one encoder's decoders, and keeps the solvers that they build."""

    def __init__(
        self,
        code: Code,
        decoders: Sequence[Decoder],
        inverse: Callable[[], LinearMap | None],
        information_set: Array | None,
    ) -> None:
        """`inverse` may give a quick map from whole words to coefficients. A systematic encoder gives its set."""
        self.code = code
        self.decoders = decoders
        self.inverse = inverse
        self.information_set = information_set

    def recover(self, words: Array, erased: Array | None, progress: Progress = ignore_progress) -> Array:
        """Words that share a pattern share its solve. The fault reported is that of the first pattern with one."""
        if erased is None or not erased.any():
            if self._whole is not None:
                return self._whole(words)
            erased = np.zeros(words.shape, bool)
        groups = alike(erased)
        choices = self._choices(erased, groups)
        messages = self.code.field.zeros((len(words), self.code.problem.dimension))
        for done, (rows, choice) in enumerate(zip(groups, choices, strict=True)):
            part = part_of(progress, done / len(groups), (done + 1) / len(groups))
            try:
                messages[rows] = self._recover_alike(words[rows], erased[rows[0]], choice, part)
            except RecoveryError as error:
                raise RecoveryError.at(int(rows[error.word]), error.cause) from None
        progress(1.0)
        return messages

    def complete(self, filled: Decoded, words: Array, erased: Array) -> Array:
        """The messages, with those that are not `ok` recovered one by one, which names the first fault."""
        for row in np.flatnonzero(~filled.ok).tolist():
            try:
                filled.messages[row] = self.recover(words[row : row + 1], erased[row : row + 1])[0]
            except RecoveryError as error:
                raise RecoveryError.at(row, error.cause) from None
        return filled.messages

    def recoverer(self, erased: Array) -> Recoverer:
        k = self.code.problem.dimension
        if len(erased) - erased.sum() >= k:
            recoverer = self._recoverer(erased, self._choice(erased, max(1, _STREAM_SYMBOLS // len(erased))))
            if recoverer.is_unique:
                return recoverer
        raise InputError(_ambiguity(erased, k))

    def _recover_alike(self, words: Array, erased: Array, choice: _Choice | None, progress: Progress) -> Array:
        recoverer = self._recoverer(erased, choice, part_of(progress, 0, 0.9))
        if recoverer.is_unique:
            return recoverer(words)
        recoverer(words[:1])  # a word that nothing fits is told so, whatever its erasures
        raise RecoveryError.at(0, _ambiguity(erased, self.code.problem.dimension))

    def _recoverer(self, erased: Array, choice: _Choice | None, progress: Progress = ignore_progress) -> Recoverer:
        if choice is None:
            assert self._whole is not None
            return self._whole
        offer, words = choice
        solver = offer.build_reporting(progress) if offer.build_reporting else offer.build()
        solvers.put(self._key(erased), _Kept(solver, offer.each, words), self.code.limits.max_solver_cache_bytes, self)
        return self._checking(OnWords(solver), solver.is_unique, erased)

    def _checking(self, solve: LinearMap, is_unique: bool = True, erased: Array | None = None) -> Recoverer:
        return Recoverer(solve, is_unique, self.code.encode, self.code.problem.dimension, erased, self.information_set)

    def _choices(self, erased: Array, groups: list[Array]) -> list[_Choice | None]:
        """For all patterns, so that too much work is refused before any is done."""
        limits = self.code.limits
        limit = dimension_limit(self.code.field)
        choices = []
        work = 0
        seconds = 0.0
        most = getattr(limits, limit)
        for rows in groups:
            choices.append(choice := self._choice(erased[rows[0]], len(rows), int(rows[0])))
            offer = choice.offer if choice else None
            if offer and not offer.dimension:
                seconds += offer.seconds
                limits.check("max_precompute_seconds", seconds, "the erasure patterns take an estimated {} seconds")
            work += max(offer.dimension if offer else 0, most // 10) ** 3  # even the least solve has its overhead
            if work > SOLVES_ALLOWED * most**3:
                cause = f"{len(groups)} erasure patterns cost more than {SOLVES_ALLOWED} of the largest dense solves"
                raise limits.exceeded(limit, cause)
        return choices

    def _choice(self, erased: Array, words: int, row: int = 0) -> _Choice | None:
        """None stands for `_whole`."""
        field = self.code.field
        limits = self.code.limits
        k = self.code.problem.dimension
        if not erased.any() and self._whole is not None:
            return None
        kept: _Kept | None = solvers.get(self._key(erased))
        ready = [Offer(0, 0.0, lambda: kept.solver, kept.each)] if kept else []
        if kept and (words <= 4 * kept.words or words * kept.each < _WORTH_RETHINKING):
            return _Choice(ready[0], kept.words)
        limit = dimension_limit(field)
        most = getattr(limits, limit)
        offers = filter(None, (decoder.offer(erased) for decoder in self.decoders))
        # The quickest within the limit. If none is, the least, to be refused.
        offer = min(
            [*ready, *offers], key=lambda offer: (max(most, offer.dimension), offer.seconds + words * offer.each)
        )
        if offer.dimension > most and len(erased) - erased.sum() < k:
            raise RecoveryError.at(row, _ambiguity(erased, k) + ", if any fits")
        limits.check(limit, offer.dimension, "recovery from these positions takes a dense solve of dimension {}")
        return _Choice(offer, words)

    def _key(self, erased: Array) -> tuple[str, bytes]:
        return self.code.id, hashlib.sha256(np.packbits(erased).tobytes()).digest()

    def whole_solver(self) -> LinearMap | None:
        """From (r, n) codewords to their coefficients, unchecked, if that takes no new elimination."""
        return self._whole and self._whole.solve

    @cached_property
    def _whole(self) -> Recoverer | None:
        """For words with no erasure, where they take no new elimination."""
        if inverse := self.inverse():
            return self._checking(inverse)
        information = self.code.information()
        return None if information is None else self._checking(OnWords(information))
