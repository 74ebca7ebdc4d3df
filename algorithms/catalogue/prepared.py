"""A registered encoder after its precomputation: everything that can be asked of a code."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from planecode.algorithms.catalogue import matrices
from planecode.algorithms.catalogue.registration import Registration
from planecode.algorithms.catalogue.shards import SystematicShards, is_shared
from planecode.algorithms.codes.family import Family
from planecode.algorithms.decoders.base import Code
from planecode.algorithms.decoders.correction import Correction
from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.decoders.lists.listing import decode_lists
from planecode.algorithms.decoders.recovery import Recovery
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.fields.binary.word_map import WordMap
from planecode.algorithms.fields.limbs import LimbMap, are_elements, read_limbs, write_limbs
from planecode.algorithms.linear.elimination import chunks
from planecode.algorithms.notation.elements import read_integer, write_elements
from planecode.algorithms.notation.polynomials import names_no_variable, read_polynomial
from planecode.algorithms.notation.symbols import ByteOrder
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.method import Chain, State
from planecode.algorithms.strategies.planner import Plan, load, precompute, verify
from planecode.algorithms.systematic.information_set import (
    Solver,
    check_rank,
    load_information_set,
    precompute_information_set,
    verify_systematic,
)


def prepare(registration: Registration, progress: Progress = ignore_progress) -> "PreparedCode":
    """Precompute and verify. InputError and LimitError tell what only the precomputation could find out."""
    family = registration.family
    y_degree = registration.interpolation_y_degree
    phases = _Phases(progress, 1 if family.length is None else 0.01, y_degree is not None, 1, registration.systematic)
    points = family.found_points(phases.next())
    state: State = {"points": points, "interpolation": None, "information_set": None}
    family = _located(registration, state)
    problem = family.problem
    if y_degree is not None:
        state["interpolation"] = problem.precompute_interpolation(y_degree, phases.next())
    state["plan"] = precompute(problem, registration.strategy, registration.reshaping_sequence, phases.next())
    plan = load(problem, state["plan"])
    if registration.systematic:
        information = precompute_information_set(
            problem, family.information_set(), plan, registration.limits, "systematic", phases.next()
        )
        check_rank(len(information["places"]), registration.message_length)
        state["information_set"] = information
    code = PreparedCode(registration, state, family, plan)
    code.verify()
    progress(1.0)
    return code


def _located(registration: Registration, state: State) -> Family:
    family = registration.family
    return family if state["points"] is None else family.with_points(state["points"])


def _in_chunks(apply: LinearMap, rows: Array, width: int) -> Array:
    parts = [apply(rows[run]) for run in chunks(len(rows), width)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


class _Phases:
    """Shares the progress out by weight."""

    def __init__(self, progress: Progress, *weights: float) -> None:
        self.progress = progress
        self.done = 0.0
        self.shares = [0.99 * weight / sum(weights) for weight in weights if weight]

    def next(self) -> Progress:
        start = self.done
        share = self.shares.pop(0)
        self.done += share
        return part_of(self.progress, start, self.done)


@dataclass(eq=False)
class _Information:
    """The solver of a systematic encoder, or else one that the family's structure gives, made on first use."""

    family: Family
    solver: Solver | None

    def __call__(self) -> Solver | None:
        return self.solver or self._structured

    @cached_property
    def _structured(self) -> Solver | None:
        found = self.family.information_set()
        return found.solver() if found else None


@dataclass(frozen=True, eq=False)
class _SystematicEncoder:
    solver: Solver
    plan: Plan
    own: LinearMap | None  # the family's way, with no coefficients between

    def __call__(self, messages: Array) -> Array:
        if self.own is not None:
            cuts_batches = isinstance(self.own, WordMap | LimbMap)
            return self.own(messages) if cuts_batches else _in_chunks(self.own, messages, self.plan.length)
        return self.plan(_in_chunks(self.solver, messages, messages.shape[1]))


class PreparedCode:
    """Threads may share one. Arrays hold elements in range, in the field's dtype: `elements` reads them so."""

    def __init__(self, registration: Registration, state: State, family: Family, plan: Plan) -> None:
        self.registration = registration
        self.field = registration.field
        problem = family.problem
        self.length = problem.length
        self.message_length = registration.message_length
        self._state = state
        self._family = family
        self._problem = problem
        self._plan = plan
        self._interpolation = state["interpolation"] and problem.interpolator(state["interpolation"])
        self._systematic = None
        seconds = registration.estimate.encode_seconds
        self._encode: LinearMap = plan
        self._shards: SystematicShards | None = None
        self._limb_map = plan.single.limb_map
        if registration.systematic:
            self._systematic = load_information_set(problem, family.information_set, state["information_set"])
            own = family.systematic_encoder(self._systematic, seconds) if registration.strategy == "auto" else None
            self._encode = _SystematicEncoder(self._systematic, plan, own)
            self._limb_map = own if isinstance(own, LimbMap) else None
            if registration.strategy == "auto":
                self._shards = SystematicShards(registration.id, family, self._systematic.positions, self._encode)
                self._encode = self._encode if isinstance(own, WordMap) else self._shards.encode_words
        self._information_positions = None if self._systematic is None else self._systematic.positions
        information = _Information(family, self._systematic)
        code = Code(
            registration.id, problem, plan, seconds, family.designed_distance(), registration.limits, information
        )
        decoders = family.decoders(code)
        positions = self._information_positions
        self._recovery = Recovery(code, decoders, family.inverse, positions)
        self._correction = Correction(code, decoders, self._encode, positions, self._recovery.whole_solver)

    @classmethod
    def from_state(cls, registration: Registration, state: State) -> "PreparedCode":
        family = _located(registration, state)
        return cls(registration, state, family, load(family.problem, state["plan"]))

    def state(self) -> State:
        """What `from_state` needs beside the registration. A curve's searched points are part of it."""
        return self._state

    def verify(self) -> None:
        """Raise ArithmeticError unless all that was precomputed is right on a random input."""
        verify(self._problem, self._plan)
        if self._systematic is not None:
            verify_systematic(self.field, self.encode, self._systematic, self._plan)
        if self._interpolation is not None:
            self._problem.verify_interpolator(self._interpolation)

    def describe(self) -> dict[str, Any]:
        chains = self._chains()
        interpolation = self._interpolation
        remark = (self._state["interpolation"] or {}).get("remark")
        return self.registration.describe() | {
            "length": self.length,
            "designed_distance": self._family.designed_distance(),
            "strategy": self._plan.strategy,
            "reason": f"{self._plan.reason} {remark}" if remark else self._plan.reason,
            "balanced": all(chain.balanced for chain in chains) if any(chain.steps for chain in chains) else None,
            "interpolation": interpolation and {"x_degree": interpolation.x_degree, "y_degree": interpolation.y_degree},
        }

    def encode(self, messages: Array) -> Array:
        """From (r, k) messages to (r, n) codewords."""
        self._check_width(messages, self.message_length, "messages")
        if not len(messages):
            return self.field.zeros((0, self.length))
        return self._encode(messages)

    def encode_bytes(self, data: bytes | bytearray | memoryview, byteorder: ByteOrder) -> memoryview | None:
        """From messages in the binary format to their codewords, for a large prime, with no Python integers between.

        None if the code has no such way, or if the data has a fault, which the general way then names.
        """
        size = self.registration.symbol_bytes
        k = self.message_length
        if self._limb_map is None or self.field.dtype != object or not len(data) or len(data) % (size * k):
            return None
        limbs = read_limbs(data, size, byteorder)
        if not are_elements(self.field, limbs):
            return None
        return write_limbs(self._limb_map.on_limbs(limbs.reshape(-1, k, limbs.shape[1])), size, byteorder)

    def encode_shards(self, message: Shards, parity_only: bool) -> Array | None:
        """From k equally long shards to all n, or to the parity. None where they must be turned into words."""
        if self._systematic is None:
            return self._plan.on_shards(message)
        return self._shards.encode(message, parity_only) if self._shards else None

    def recover_shards(self, survivors: Shards, lost: Array) -> Array | None:
        """From those that are not lost to the k of the message, or None likewise."""
        recovery = self._shards and self._shards.recovery(lost)
        return recovery.from_survivors(survivors) if recovery else None

    def evaluate(self, polynomial: Any) -> Array:
        """The n values of a polynomial given as rows or text."""
        self._require_points("evaluate", ": use compose")
        return self._apply(polynomial)

    def compose(self, polynomial: Any) -> Array:
        """The n coefficients of f(x, A) rem M. Where no monomial has x, a plain list of coefficients is f(y)."""
        if self._problem.operation != "compose":
            raise InputError(
                f"compose needs kind modular, but this encoder's is {self.registration.kind}: use evaluate"
            )
        if names_no_variable(polynomial) and not self.monomials()[:, 0].any():
            exponents, coefficients = read_polynomial(self.field, polynomial, self.registration.limits, variables=1)
            in_y = np.pad(exponents, ((0, 0), (1, 0)))
            return self._plan(self._problem.message_of(in_y, coefficients)[None])[0]
        return self._apply(polynomial)

    def interpolate(self, values: Array) -> Array:
        """The rows of a polynomial with these n values."""
        self.require_interpolation()
        assert self._interpolation is not None
        self._check_width(values[None], self.length, "values")
        return self._interpolation(values[None])[0]

    def require_interpolation(self) -> None:
        """Lets a caller refuse the route before it reads the values."""
        self._require_points("interpolate")
        if self._interpolation is None:
            raise InputError("interpolate needs an encoder registered with interpolation_y_degree")

    def recover(self, words: Array, erased: Array | None = None, progress: Progress = ignore_progress) -> Array:
        """From (r, n) words to (r, k) messages. `erased` is true where a symbol is unknown. Raises RecoveryError."""
        self._check_width(words, self.length, "words")
        if not len(words):
            return self.field.zeros((0, self.message_length))
        if self._shards and (recovery := self._shards.word_recovery(erased, len(words))):
            return recovery(words)
        if erased is not None and not is_shared(erased) and (filled := self._correction.fill(words, erased, progress)):
            return self._recovery.complete(filled, words, erased)
        return self._recovery.recover(words, erased, progress)

    def recoverer(self, erased: Iterable[int], count: int = 1) -> LinearMap:
        """A map from (r, n) words erased at these 0-based positions to (r, k) messages, with the solve done once.

        It is tuned for r = `count`.
        """
        pattern = np.zeros(self.length, bool)
        for t, value in enumerate(erased):
            place = value if type(value) is int else read_integer(value, f"erased[{t}]")
            if not 0 <= place < self.length:
                raise InputError(f"erased has position {show(place)}, but the positions are 0 to {self.length - 1}")
            pattern[place] = True
        recovery = self._shards and self._shards.word_recovery(pattern[None], count)
        return recovery or self._recovery.recoverer(pattern)

    def decode(
        self, words: Array, erased: Array | None = None, beyond: bool = False, progress: Progress = ignore_progress
    ) -> Decoded:
        """From (r, n) words with errors. `erased` has shape (r, n), or (1, n) for a pattern that all share."""
        self._check_width(words, self.length, "words")
        return self._correction.decode(words, erased, beyond, progress)

    def require_decoding(self) -> None:
        """Lets a caller refuse the route before it reads the words."""
        self._correction.radius(0)

    def decoding_seconds(self) -> float:
        return self._correction.seconds()

    def list_decode(
        self, words: Array, erased: Array, radius: int, progress: Progress = ignore_progress
    ) -> list[Array]:
        """For each of (r, n) words, the (L, k) messages whose codewords are within `radius`, nearest first."""
        self._check_width(words, self.length, "words")
        return decode_lists(self._correction, words, erased, radius, progress)

    def points(self) -> Array:
        self._require_points("points")
        return self._problem.coordinates()

    def monomials(self) -> Array:
        return self._problem.monomials()

    def information_set(self) -> Array:
        """The lexicographically first. It has as many positions as the encoder's rank."""
        if self._information_positions is None:
            self._information_positions = self._information("information-set")["places"]
        return self._information_positions.copy()

    def generator_matrix(self) -> Array:
        k = self.message_length
        n = self.length
        matrices.check_size(self.field, self.registration.limits, k, n, "generator matrix")
        return matrices.generator_matrix(self.field, self.encode, k, n)

    def parity_check_matrix(self) -> Array:
        """A basis of the dual code: n - rank rows."""
        n = self.length
        check_size = partial(matrices.check_size, self.field, self.registration.limits, length=n)
        check_size(max(0, n - self.message_length), name="parity-check matrix")
        check_size(min(n, self.message_length), name="generator matrix, from which H is computed,")
        information = self._systematic or load_information_set(
            self._problem, self._family.information_set, self._information("parity-check-matrix")
        )
        check_size(n - len(information.positions), name="parity-check matrix")
        return matrices.parity_check_matrix(self.field, self._plan, information, n)

    def reshapers(self, polynomials: bool = False) -> dict[str, Any]:
        """The answer of GET /reshapers."""
        write = partial(write_elements, self.field)
        return {"chains": [chain.describe(polynomials, write) for chain in self._chains()]}

    def _chains(self) -> list[Chain]:
        return [*self._plan.chains, *(self._interpolation.chains if self._interpolation else [])]

    def _information(self, purpose: str) -> State:
        structured = self._family.information_set()
        return precompute_information_set(self._problem, structured, self._plan, self.registration.limits, purpose)

    def _apply(self, polynomial: Any) -> Array:
        terms = read_polynomial(self.field, polynomial, self.registration.limits, self._problem.variables)
        message = self._problem.message_of(*terms)
        return self._plan(message[None])[0]

    def _require_points(self, route: str, hint: str = "") -> None:
        if self._problem.operation != "evaluate":
            raise InputError(f"{route} is not offered by kind {self.registration.kind}, which has no points{hint}")

    def _check_width(self, rows: Array, width: int, name: str) -> None:
        if rows.shape[1:] != (width,):
            raise InputError(f"{name} has shape {rows.shape}, but each row must have {width} entries")
