"""A linear code that is ready for use. A sort of code gives its encoder, and overrides what it knows better."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap, Shards
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.limits import NO_LIMITS, Limits
from planecode.algorithms.linear.completion import CompletionMethod, OnWords, Solver
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.linear.elimination import System, dimension_limit, unit_words
from planecode.algorithms.linear.information_set import InformationSet
from planecode.algorithms.linear.packed import PackedDecoding, PackedEncoding
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.progress import Progress, ignore_progress


class TrueDistance(NamedTuple):
    """What the search for a code's minimum distance found."""

    word: Array  # a codeword of the least weight but 0
    rank: int

    @property
    def distance(self) -> int:
        return int(np.count_nonzero(self.word))

    def state(self) -> dict[str, Any]:
        return self._asdict()

    @classmethod
    def from_state(cls, field: Field, state: dict[str, Any]) -> "TrueDistance":
        return cls(field.from_integers(state["word"]), state["rank"])


class LineThrough(NamedTuple):
    """Positions at which each codeword has the values of a polynomial in one variable, with `dimension` terms."""

    positions: Array
    offsets: Array  # that variable at each of them. It is 0 at the position that the line was asked for.
    dimension: int


class LinearCode(ABC):
    """A linear map from `dimension` *coefficients* to codewords of `length` symbols. Threads may share it.

    The coefficients are the message, unless the encoder is systematic. The map need not have full rank.
    """

    limb_map: LimbMap | None = None  # `encode`, if that can do without Python integers
    true_distance: TrueDistance | None = None  # set before the code is used. Decoding then reaches half of it.

    def __init__(
        self, field: Field, length: int, dimension: int, distance: int | None, limits: Limits, encode_seconds: float
    ) -> None:
        self.field = field
        self.length = length
        self.dimension = dimension
        self.distance = distance  # the designed one, which `decoders` reach. An encoder that has one is of full rank.
        self.limits = limits
        self.encode_seconds = encode_seconds  # for one message, roughly
        self._has_stored_information = False

    @abstractmethod
    def encode(self, coefficients: Array) -> Array:
        """From shape (r, k) to (r, n)."""

    @abstractmethod
    def verify(self) -> None:
        """Raise ArithmeticError unless what was precomputed agrees with a slow way, on a random input."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The members of the description that the job decides: `strategy` and `reason` at least."""

    @property
    def best_distance(self) -> int | None:
        """The true one if it is known, and else the designed one."""
        return self.distance if self.true_distance is None else self.true_distance.distance

    @property
    def known_rank(self) -> int | None:
        if self.true_distance is not None:
            return self.true_distance.rank
        return None if self.distance is None else self.dimension

    def encoding_seconds(self, words: int) -> float:
        """For each word of such a batch."""
        return self.encode_seconds

    def encode_shards(self, coefficients: Shards) -> Array | None:
        """From k shards to n, if that needs no transposition."""
        return None

    def packed(self, systematic: bool) -> PackedEncoding | None:
        """Over GF(2): the plain or the systematic encoder, if it can work on packed bits."""
        return None

    def packed_decoding(self, systematic: bool) -> PackedDecoding | None:
        """Its inverse despite errors. The decoders are still asked about a word that it leaves."""
        return None

    def decoders(self) -> list[Decoder]:
        """In the order in which they are asked. They refer to the code, so it keeps none: a cycle would hold memory."""
        return []

    def completion_methods(self) -> list[CompletionMethod]:
        """Besides elimination, which serves every code."""
        return []

    def lines_through(self, position: int) -> list[LineThrough]:
        """Along these, a symbol follows from few others."""
        return []

    def system(self) -> System:
        """The equations that a word gives for the coefficients."""
        return System(self.field, self.dimension, self.length, self.encode)

    def distinct_positions(self) -> Array:
        """All but those that are known to repeat an earlier one."""
        return np.arange(self.length)

    def structured_information_set(self) -> InformationSet | None:
        """The first, if it takes no elimination. Stored plans rely on this never being withdrawn."""
        return None

    def inverse(self) -> LinearMap | None:
        """From (r, n) codewords to their coefficients, if that beats solving the information set."""
        return None

    @cached_property
    def information_set(self) -> InformationSet | None:
        """The first, if the code's structure gives it or it was stored."""
        return self.structured_information_set()

    def find_information_set(self, purpose: str, progress: Progress = ignore_progress) -> InformationSet:
        """By elimination, if need be. It has as many positions as the encoder's rank."""
        return self.information_set or InformationSet.by_elimination(
            self.system(), self.distinct_positions(), self.limits, purpose, progress
        )

    def load_information_set(self, state: dict[str, Any]) -> None:
        """What a systematic encoder stored. Its solver was admitted with the registration, so no limit binds it."""
        if state["stages"] is not None:
            self.information_set = InformationSet.from_state(self.field, self.dimension, state)
        self._has_stored_information = True

    @cached_property
    def information_solver(self) -> Solver:
        """For a code whose `information_set` is not None."""
        assert self.information_set is not None
        return self.information_set.solver(NO_LIMITS if self._has_stored_information else self.limits)

    @cached_property
    def whole_solver(self) -> LinearMap | None:
        """From (r, n) codewords to their coefficients, unchecked, if that takes no new elimination."""
        return self.inverse() or (OnWords(self.information_solver) if self.information_set else None)

    def check_matrix_size(self, rows: int, name: str) -> None:
        self.limits.check_matrix(self.field.order, rows, self.length, name)

    def matrix_of(self, encode: LinearMap, rows: int) -> Array:
        """Row i is the word of unit message i."""
        return np.concatenate([self.field.zeros((0, self.length)), *unit_words(self.field, encode, rows, self.length)])

    def standard_form(self, purpose: str) -> StandardForm:
        """The echelon generator. `purpose` names what asked for it, in the error of a limit."""
        if self.information_set is None:
            self.check_matrix_size(self.dimension, f"generator matrix, which {purpose} takes,")
            rank = min(self.dimension, self.length)
            self.limits.check(dimension_limit(self.field), rank, f"{purpose} takes a dense solve of dimension {{}}")
            return StandardForm.from_generator(self.field, self.matrix_of(self.encode, self.dimension))
        positions = self.information_set.positions
        checks = np.delete(np.arange(self.length), positions)
        self.check_matrix_size(min(len(positions), len(checks)), f"matrix that {purpose} takes")
        solve = self.information_solver
        rows = unit_words(self.field, lambda symbols: self.encode(solve(symbols)), len(positions), self.length)
        parity = np.concatenate([self.field.zeros((0, len(checks))), *(some.take(checks, axis=1) for some in rows)])
        return StandardForm(self.field, positions, checks, parity)

    def parity_check_matrix(self) -> Array:
        """A basis of the dual code: (-Pᵀ | I) for the generator matrix (I | P), each column in its own position."""
        self.check_matrix_size(max(0, self.length - self.dimension), "parity-check matrix")
        self.check_matrix_size(min(self.length, self.dimension), "generator matrix, from which H is computed,")
        found = self.find_information_set("parity-check-matrix")
        checks = np.delete(np.arange(self.length), found.positions)
        self.check_matrix_size(len(checks), "parity-check matrix")

        solve = self.information_solver if found is self.information_set else found.solver(self.limits)
        systematic = self.matrix_of(lambda symbols: self.encode(solve(symbols)), len(found.positions))
        matrix = self.field.zeros((len(checks), self.length))
        matrix[:, found.positions] = self.field.neg(systematic.take(checks, axis=1)).T
        matrix[np.arange(len(checks)), checks] = 1
        return matrix
