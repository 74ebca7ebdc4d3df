"""Chooses the cheapest completion for a task, and keeps those of recent tasks."""

import hashlib
import math
import threading
import weakref
from collections import deque
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache

from planecode.algorithms.completions.elimination import by_elimination
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.footprint import footprint
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import Completion, CompletionMethod, Offer, Solver, Task
from planecode.algorithms.linear.elimination import dimension_limit, in_chunks
from planecode.algorithms.progress import Progress, ignore_progress

_LEAST_BYTES = 2**16  # Python's own share of an entry, which `footprint` does not see
_SOLVING_ENCODINGS = 4  # an ordinary solve, and the encoding after it
_WORTH_RETHINKING = 0.05  # seconds that words have taken on a completion which was chosen for far fewer


class ThroughCoefficients(Completion):
    """A solver, and then the encoder."""

    def __init__(self, solver: Solver, encode: LinearMap, wanted: Array | None) -> None:
        self.solver = solver
        self.positions = solver.positions
        self.is_unique = solver.is_unique
        self.wanted = np.zeros(0, np.int64) if wanted is None else wanted
        self._encode = encode

    def __call__(self, values: Array) -> Array:
        return self.whole_words(values).take(self.wanted, axis=1)

    def whole_words(self, values: Array) -> Array:
        return self._encode(in_chunks(self.solver, values, max(values.shape[1], 1)))


class _Entry(NamedTuple):
    value: object
    size: int
    owner: weakref.ref[Any]


class SolverCache:
    """Shared by all encoders of a process, and bounded in bytes."""

    def __init__(self) -> None:
        # Each encoder has limits of its own, so the bound comes with each `put`.
        self._entries: LRUCache[Hashable, _Entry] = LRUCache(math.inf, lambda entry: entry.size)
        self._lock = threading.Lock()
        self._orphans: deque[Hashable] = deque()  # a collection may come while the lock is held, so it only notes them

    def get(self, key: Hashable) -> Any:
        with self._lock:
            entry = self._entries.get(key)
        return entry.value if entry else None

    def put(self, key: Hashable, value: object, most_bytes: int, owner: object) -> None:
        """Once `owner` is gone, the next `put` drops the value. Otherwise deleted encoders would fill the cache."""
        entry = _Entry(value, footprint(value) + _LEAST_BYTES, weakref.ref(owner, lambda _: self._orphans.append(key)))
        if entry.size <= most_bytes:
            with self._lock:
                while self._orphans:
                    self._entries.pop(self._orphans.popleft(), None)
                self._entries[key] = entry
                while self._entries.currsize > most_bytes:
                    self._entries.popitem()


solvers = SolverCache()


@dataclass(eq=False)
class _Kept:
    completion: Completion
    each: float
    planned: float  # the words that it was chosen for
    served: float


class Choice(NamedTuple):
    """The cheapest offer for a task. Nothing is built yet, so that too much work can be refused before any is done."""

    task: Task
    offer: Offer[Completion]
    is_kept: bool = False


class Completer:
    """The planner of one code's completions."""

    def __init__(self, code: LinearCode) -> None:
        self.code = code
        self.methods: list[CompletionMethod] = [*by_elimination(code), *code.completion_methods()]
        self._token = object()  # in the cache's keys

    def completion(self, task: Task, progress: Progress = ignore_progress) -> Completion | None:
        """None only for shards, where no method takes them as they lie."""
        if (choice := self.choose(task)) is None:
            return None
        self.admit(choice.offer)
        return self.build(choice, progress)

    def choose(self, task: Task, checking: float = 0.0, extra: Iterable[CompletionMethod] = ()) -> Choice | None:
        """`checking` is the seconds a word that the caller adds to a direct completion, but not to a solver."""
        offers: list[Offer[Completion]] = []
        kept: _Kept | None = solvers.get(self._key(task))
        if kept:
            kept.served += task.words * task.calls
            offers.append(Offer(0, 0.0, lambda: kept.completion, kept.each))
            if task.as_shards or kept.served <= 4 * kept.planned or kept.served * kept.each < _WORTH_RETHINKING:
                return Choice(task, offers[0], is_kept=True)
            task = replace(task, calls=kept.served / task.words)
        direct = [replace(offer, each=offer.each + checking) for offer in self.direct_offers(task, extra)]
        offers += direct
        if not task.as_shards:
            solving = filter(None, (method.offer(task.erased) for method in self.methods))
            offers += [self.through_coefficients(offer, task, has_rivals=bool(direct)) for offer in solving]
        return Choice(task, self.cheapest(offers, task)) if offers else None

    def direct_offers(self, task: Task, extra: Iterable[CompletionMethod] = ()) -> list[Offer[Completion]]:
        if task.wanted is None:
            return []
        return [offer for method in (*self.methods, *extra) for offer in method.direct_offers(task)]

    def through_coefficients(self, offer: Offer[Solver], task: Task, has_rivals: bool) -> Offer[Completion]:
        """What all solvers cost alike is counted only against direct rivals, since to price it may sort the points."""
        code = self.code
        reporting = offer.build_reporting

        def complete(solver: Solver) -> Completion:
            return ThroughCoefficients(solver, code.encode, task.wanted)

        return Offer(
            offer.dimension,
            offer.seconds,
            lambda: complete(offer.build()),
            offer.each + (_SOLVING_ENCODINGS * code.encoding_seconds(task.words) if has_rivals else 0),
            reporting and (lambda progress: complete(reporting(progress))),
            offer.memory,
            "solver",
        )

    def cheapest(self, offers: Iterable[Offer[Completion]], task: Task) -> Offer[Completion]:
        """The quickest within the limits. If none is, the least, to be refused."""
        limits = self.code.limits
        most_unknowns = getattr(limits, dimension_limit(self.code.field))

        def rank(offer: Offer[Completion]) -> tuple[float, ...]:
            seconds = offer.seconds + task.calls * task.words * offer.each
            return max(most_unknowns, offer.dimension), max(limits.max_precompute_bytes, offer.memory), seconds

        return min(offers, key=rank)

    def admit(self, offer: Offer[Completion]) -> None:
        limits = self.code.limits
        what = "recovery from these positions takes a dense solve of dimension {}"
        limits.check(dimension_limit(self.code.field), offer.dimension, what)
        limits.check_table(offer.memory)

    def build(self, choice: Choice, progress: Progress = ignore_progress) -> Completion:
        task, offer, is_kept = choice
        completion = offer.build_reporting(progress) if offer.build_reporting else offer.build()
        if not is_kept:
            words = task.words * task.calls
            kept = _Kept(completion, offer.each, planned=words, served=words)
            solvers.put(self._key(task), kept, self.code.limits.max_solver_cache_bytes, self)
        return completion

    def on_limbs(self, task: Task) -> LimbMap | None:
        """As `CompletionMethod.on_limbs`, from the first method that has such a map."""
        key = self._key(task), LimbMap
        if (found := solvers.get(key)) is None:
            found = next(filter(None, (method.on_limbs(task.erased, task.wanted) for method in self.methods)), None)
            if found:
                solvers.put(key, found, self.code.limits.max_solver_cache_bytes, self)
        return found

    def _key(self, task: Task) -> Hashable:
        digest = hashlib.sha256(np.packbits(task.erased).tobytes())
        if task.wanted is not None:
            digest.update(task.wanted.tobytes())
        return self._token, task.wanted is None, task.as_shards, digest.digest()
