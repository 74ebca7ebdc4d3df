"""A registered encoder after its precomputation: everything that can be asked of it, with its input checked."""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from planecode.algorithms.catalogue.registration import Registration
from planecode.algorithms.codes.evaluation import EvaluationCode
from planecode.algorithms.completions.encodings import Encoding, SystematicEncoding
from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.distance.search import Budget, precomputation_budget
from planecode.algorithms.errors import InputError, RecoveryError
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.limbs import are_elements, read_limbs, write_limbs
from planecode.algorithms.linear.code import LinearCode, TrueDistance
from planecode.algorithms.linear.decoder import is_shared
from planecode.algorithms.linear.information_set import check_rank
from planecode.algorithms.linear.packed import PackedDecoding, PackedEncoding
from planecode.algorithms.notation.elements import read_integer, write_elements
from planecode.algorithms.notation.polynomials import names_no_variable, read_polynomial
from planecode.algorithms.notation.symbols import ByteOrder
from planecode.algorithms.progress import Progress, ignore_progress, in_phases, part_of
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.method import State

if TYPE_CHECKING:
    from planecode.algorithms.completions.recovery import Recovery
    from planecode.algorithms.decoders.correction import Correction

_SEARCH_WEIGHT = 10  # of a search in the progress, where the plan has 1
_LONG_SECONDS = 600.0

if TYPE_CHECKING:
    from planecode.algorithms.completions.shard_coder import ShardCoder


def prepare(registration: Registration, progress: Progress = ignore_progress, threads: int = 1) -> "PreparedCode":
    """Precompute and verify. InputError and LimitError tell what only the precomputation could find out."""
    asked = registration.preparation
    phases = (
        1,
        registration.systematic,
        _SEARCH_WEIGHT * asked.weight_distribution,
        _SEARCH_WEIGHT * asked.exact_distance,
    )
    planning, solving, counting, searching = in_phases(part_of(progress, 0, 0.99), *phases)
    state = registration.family.precompute(registration.preparation, planning) | {"information_set": None}
    code = _load(registration, state)
    if registration.systematic:
        information = code.find_information_set("systematic", solving)
        check_rank(len(information.positions), code.dimension)
        state["information_set"] = information.state()
    prepared = PreparedCode(registration, state, code)
    prepared.verify()
    if asked.weight_distribution:
        with precomputation_budget(registration.limits, threads, counting) as budget:
            state["weights"] = [f"{count:x}" for count in prepared.weight_distribution(budget)]
    if asked.exact_distance or (registration.family.is_exact_if_small and _is_small(code)):
        with precomputation_budget(registration.limits, threads, searching) as budget:
            code.true_distance = prepared.true_distance(budget)
        state["true_distance"] = code.true_distance.state()
    progress(1.0)
    return prepared


def _is_small(code: LinearCode) -> bool:
    from planecode.algorithms.distance.of_code import is_small_code

    return is_small_code(code)


def _load(registration: Registration, state: State) -> LinearCode:
    return registration.family.load(state, registration.limits, registration.estimate.encode_seconds)


class PreparedCode:
    """Threads may share one. Arrays hold elements in range, in the field's dtype: `elements` reads them so.

    Messages, words and shards are in the registration's basis. `code` and `encoding` do not hold it.
    """

    def __init__(self, registration: Registration, state: State, code: LinearCode) -> None:
        self.registration = registration
        self.code = code
        self.field = code.field
        self.length = code.length
        self.message_length = code.dimension
        self.basis = registration.basis
        self._state = state
        if "true_distance" in state:
            code.true_distance = TrueDistance.from_state(code.field, state["true_distance"])
        # What a request has found changes neither the description nor what is decoded.
        self._found_distance = code.true_distance
        self._found_weights: list[int] | None = None
        if registration.systematic:
            code.load_information_set(state["information_set"])
            self.encoding: Encoding = SystematicEncoding(code, is_forced=registration.preparation.strategy != "auto")
        else:
            self.encoding = Encoding(code)

    @classmethod
    def from_state(cls, registration: Registration, state: State) -> "PreparedCode":
        return cls(registration, state, _load(registration, state))

    def state(self) -> State:
        """What `from_state` needs beside the registration. A curve's searched points are part of it."""
        return self._state

    def verify(self) -> None:
        """Raise ArithmeticError unless all that was precomputed is right on a random input."""
        self.encoding.verify()

    def describe(self) -> dict[str, Any]:
        decided = {
            "length": self.length,
            "message_length": self.message_length,
            "designed_distance": self.code.best_distance,
        }
        if self.code.true_distance is not None:
            decided["exact_distance"] = True
        for name, value in self.code.describe().items():
            decided[name] = write_elements(self.field, value) if isinstance(value, np.ndarray) else value
        return self.registration.describe() | decided

    def encode(self, messages: Array) -> Array:
        """From (r, k) messages to (r, n) codewords."""
        self._check_width(messages, self.message_length, "messages")
        if not len(messages):
            return self.field.zeros((0, self.length))
        return self.encoding.encode_in(self.basis, messages) if self.basis else self.encoding.encode(messages)

    def encode_bytes(self, data: bytes | bytearray | memoryview, byteorder: ByteOrder) -> memoryview | None:
        """From messages in the binary format to their codewords, for a large prime, with no Python integers between.

        None if the code has no such way, or if the data has a fault, which the general way then names.
        """
        size = self.registration.symbol_bytes
        k = self.message_length
        if self.field.dtype != object or self.basis or not len(data) or len(data) % (size * k):
            return None
        if (limb_map := self.encoding.limb_map) is None:
            return None
        limbs = read_limbs(data, size, byteorder)
        if not are_elements(self.field, limbs):
            return None
        return write_limbs(limb_map.on_limbs(limbs.reshape(-1, k, limbs.shape[1])), size, byteorder)

    def recover_bytes(
        self, data: bytes | bytearray | memoryview, byteorder: ByteOrder, erased: Array
    ) -> memoryview | None:
        """As `encode_bytes`, from words to their messages, for one pattern of n booleans."""
        size = self.registration.symbol_bytes
        if self.field.dtype != object or not len(data) or len(data) % (size * self.length):
            return None
        if self.encoding.limb_map is None:
            return None
        limbs = read_limbs(data, size, byteorder)
        messages = self._recovery.recover_limbs(limbs.reshape(-1, self.length, limbs.shape[1]), erased)
        return None if messages is None else write_limbs(messages, size, byteorder)

    def decode_packed(self, words: Array, erased: Array) -> tuple[Array, Array] | None:
        """The messages, and the errors in each word or -1, for one pattern of n booleans. None likewise."""
        if self.packed_decoding is None:
            return None
        return self.packed_decoding.decode(words, np.packbits(erased) if erased.any() else None)

    @cached_property
    def shards(self) -> "ShardCoder":
        from planecode.algorithms.completions.shard_coder import ShardCoder  # a command on words need not load it

        return ShardCoder(self._recovery, self.basis)

    def recover(self, words: Array, erased: Array | None = None, progress: Progress = ignore_progress) -> Array:
        """From (r, n) words to (r, k) messages. `erased` is true where a symbol is unknown. Raises RecoveryError."""
        self._check_width(words, self.length, "words")
        if not len(words):
            return self.field.zeros((0, self.message_length))
        return self._as_symbols(self._recover(self._as_elements(words), erased, progress))

    def _recover(self, words: Array, erased: Array | None, progress: Progress) -> Array:
        if erased is None or is_shared(erased) or not (filled := self._correction.fill(words, erased, progress)):
            return self._recovery.recover(words, erased, progress)
        # The words that the decoder left are recovered one by one, which names the first fault.
        for row in np.flatnonzero(~filled.ok).tolist():
            try:
                filled.messages[row] = self._recovery.recover(words[row : row + 1], erased[row : row + 1])[0]
            except RecoveryError as error:
                raise RecoveryError.at(row, error.cause) from None
        return filled.messages

    def recoverer(self, erased: Iterable[int], count: int = 1, unfit: list[Array] | None = None) -> LinearMap:
        """A map from (r, n) words erased at these 0-based positions to (r, k) messages, with the solve done once.

        It is tuned for r = `count`. `unfit` is that of `Recovery.recoverer`.
        """
        pattern = np.zeros(self.length, bool)
        for t, value in enumerate(erased):
            place = value if type(value) is int else read_integer(value, f"erased[{t}]")
            if not 0 <= place < self.length:
                raise InputError(f"erased has position {show(place)}, but the positions are 0 to {self.length - 1}")
            pattern[place] = True
        recover = self._recovery.recoverer(pattern, max(count, 1), unfit)
        return lambda words: self._as_symbols(recover(self._as_elements(words)))

    def decode(
        self, words: Array, erased: Array | None = None, beyond: bool = False, progress: Progress = ignore_progress
    ) -> Decoded:
        """From (r, n) words with errors. `erased` has shape (r, n), or (1, n) for a pattern that all share."""
        self._check_width(words, self.length, "words")
        decoded = self._correction.decode(self._as_elements(words), erased, beyond, progress)
        return decoded._replace(messages=self._as_symbols(decoded.messages)) if self.basis else decoded

    def require_decoding(self) -> None:
        """Lets a caller refuse the route before it reads the words."""
        self._correction.radius(0)

    def decoding_seconds(self) -> float:
        return self._correction.seconds()

    def list_decode(
        self, words: Array, erased: Array, radius: int, progress: Progress = ignore_progress
    ) -> list[Array]:
        """For each of (r, n) words, the (L, k) messages whose codewords are within `radius`, nearest first."""
        from planecode.algorithms.decoders.lists.listing import decode_lists

        self._check_width(words, self.length, "words")
        lists = decode_lists(self._correction, self._as_elements(words), erased, radius, progress)
        return list(map(self.basis.write, lists)) if self.basis else lists

    def information_set(self) -> Array:
        """The lexicographically first. It has as many positions as the encoder's rank."""
        return self._information_positions.copy()

    def generator_matrix(self) -> Array:
        self.code.check_matrix_size(self.message_length, "generator matrix")
        return self.code.matrix_of(self.encoding.encode, self.message_length)

    def parity_check_matrix(self) -> Array:
        """A basis of the dual code: n - rank rows."""
        return self.code.parity_check_matrix()

    def true_distance(self, budget: Budget) -> TrueDistance:
        """Raises `SearchTooLong`."""
        from planecode.algorithms.distance.of_code import find_true_distance

        if self._found_distance is None:
            weights = self._known_weights() or []
            least = next((weight for weight, count in enumerate(weights) if weight and count), 1)
            self._found_distance = find_true_distance(self.code, budget, least)
        budget.progress(1.0)
        return self._found_distance

    def lightest_codeword(self, budget: Budget) -> Array:
        """Raises `SearchTooLong`."""
        word = self.true_distance(budget).word
        return self.basis.write(word) if self.basis else word.copy()

    def weight_distribution(self, budget: Budget) -> list[int]:
        """Raises `SearchTooLong`."""
        from planecode.algorithms.distance.of_code import find_weights

        self._found_weights = self._known_weights() or find_weights(self.code, budget)
        budget.progress(1.0)
        return list(self._found_weights)

    def search_seconds(self) -> dict[str, float]:
        """Of `true_distance` and `weight_distribution`, as `Timings` names them. Enough to tell short from long."""
        from planecode.algorithms.distance.of_code import search_seconds

        code = self.code
        seconds = min(search_seconds(self.field, self.length, code.dimension, code.best_distance), _LONG_SECONDS)
        seconds += code.dimension * code.encode_seconds
        return {
            "distance": 0.0 if code.true_distance else seconds,
            "weights": 0.0 if "weights" in self._state else seconds,
        }

    def evaluate(self, polynomial: Any) -> Array:
        """The n values of a polynomial given as rows or text."""
        return self._apply(self._with_points("evaluate", ": use compose"), polynomial)

    def compose(self, polynomial: Any) -> Array:
        """The n coefficients of f(x, A) rem M. Where no monomial has x, a plain list of coefficients is f(y)."""
        code = self._with_monomials("compose")
        if code.problem.operation != "compose":
            kind = self.registration.kind
            raise InputError(f"compose needs kind modular, but this encoder's is {kind}: use evaluate")
        if names_no_variable(polynomial) and not self.monomials()[:, 0].any():
            exponents, coefficients = read_polynomial(self.field, polynomial, self.registration.limits, variables=1)
            in_y = np.pad(exponents, ((0, 0), (1, 0)))
            return code.encode(code.problem.message_of(in_y, coefficients)[None])[0]
        return self._apply(code, polynomial)

    def interpolate(self, values: Array) -> Array:
        """The rows of a polynomial with these n values."""
        interpolate = self._interpolator()
        self._check_width(values[None], self.length, "values")
        return interpolate(values[None])[0]

    def require_interpolation(self) -> None:
        """Lets a caller refuse the route before it reads the values."""
        self._interpolator()

    def points(self) -> Array:
        return self._with_points("points").problem.coordinates()

    def monomials(self) -> Array:
        return self._with_monomials("monomials").problem.monomials()

    def reshapers(self, polynomials: bool = False) -> dict[str, Any]:
        """The answer of GET /reshapers."""
        write = partial(write_elements, self.field)
        return {"chains": self.code.reshapers(polynomials, write) if isinstance(self.code, EvaluationCode) else []}

    @cached_property
    def packed(self) -> PackedEncoding | None:
        return self.code.packed(self.registration.systematic)

    @cached_property
    def packed_decoding(self) -> PackedDecoding | None:
        if self.code.best_distance != self.code.distance:  # it reaches only half the designed one
            return None
        return self.code.packed_decoding(self.registration.systematic)

    @cached_property
    def _recovery(self) -> "Recovery":
        from planecode.algorithms.completions.recovery import Recovery

        return Recovery(self.encoding)

    @cached_property
    def _correction(self) -> "Correction":
        from planecode.algorithms.decoders.correction import Correction

        return Correction(self.encoding, self.code.decoders())

    @cached_property
    def _information_positions(self) -> Array:
        return self.code.find_information_set("information-set").positions

    def _as_elements(self, symbols: Array) -> Array:
        return self.basis.read(symbols) if self.basis else symbols

    def _as_symbols(self, answer: Array) -> Array:
        """For what the code has just computed, and nothing else holds."""
        return self.basis.write.in_place(answer) if self.basis else answer

    def _known_weights(self) -> list[int] | None:
        return self._found_weights or [int(count, 16) for count in self._state.get("weights", ())] or None

    def _apply(self, code: EvaluationCode, polynomial: Any) -> Array:
        terms = read_polynomial(self.field, polynomial, self.registration.limits, code.problem.variables)
        return code.encode(code.problem.message_of(*terms)[None])[0]

    def _interpolator(self) -> LinearMap:
        if (interpolate := self._with_points("interpolate").interpolator) is None:
            raise InputError("interpolate needs an encoder registered with interpolation_y_degree")
        return interpolate

    def _with_monomials(self, route: str) -> EvaluationCode:
        if not isinstance(self.code, EvaluationCode) or self.registration.family.is_echelon:
            raise InputError(f"{route} is not offered by this encoder, whose code has no points or monomials")
        return self.code

    def _with_points(self, route: str, hint: str = "") -> EvaluationCode:
        code = self._with_monomials(route)
        if code.problem.operation != "evaluate":
            raise InputError(f"{route} is not offered by kind {self.registration.kind}, which has no points{hint}")
        return code

    def _check_width(self, rows: Array, width: int, name: str) -> None:
        if rows.shape[1:] != (width,):
            raise InputError(f"{name} has shape {rows.shape}, but each row must have {width} entries")
