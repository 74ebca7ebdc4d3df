"""The kind `linear`: any code, from a generator matrix, a parity-check matrix or a generator polynomial."""

from abc import abstractmethod
from functools import cached_property

from planecode.algorithms.codes.family import Family, Preparation
from planecode.algorithms.codes.matrix import (
    QUICK_SECONDS,
    GeneratorCode,
    MatrixCode,
    echelon_estimate,
    product_seconds,
    reduce_generator,
)
from planecode.algorithms.codes.polynomial import PolynomialCode, polynomial_estimate
from planecode.algorithms.distance.of_code import is_small
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.information_set import check_rank
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.method import State


def linear(
    field: Field,
    limits: Limits,
    generator_matrix: Array | None = None,
    parity_check_matrix: Array | None = None,
    generator_polynomial: Array | None = None,
    length: int = 0,
) -> Family:
    if generator_matrix is not None:
        return _OfGenerator(field, limits, generator_matrix)
    if parity_check_matrix is not None:
        return _OfChecks(field, limits, parity_check_matrix)
    assert generator_polynomial is not None
    return _OfPolynomial(field, limits, generator_polynomial, length)


class _Linear(Family):
    is_exact_if_small = True

    @abstractmethod
    def rank(self) -> int:
        """It may take the job's elimination."""

    @property
    def needs_no_exact_distance(self) -> bool:  # type: ignore[override]
        self.limits.check_at_registration(
            self.estimate("auto").seconds, "eliminations, for the id with exact_distance,"
        )
        return is_small(self.field, self.rank(), self.expected_length)

    @property
    def _is_quick(self) -> bool:
        return self.estimate("auto").seconds < QUICK_SECONDS

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        return 0.0, 0.0


class _OfGenerator(_Linear):
    def __init__(self, field: Field, limits: Limits, matrix: Array) -> None:
        super().__init__(field, limits)
        self.matrix = matrix
        self.dimension, self.expected_length = matrix.shape
        self.length = self.expected_length
        self.canonical = {"generator_matrix": matrix}
        if not matrix.any():
            raise InputError("generator_matrix has only zeros, so its code has only the zero word")

    @cached_property
    def _reduced(self) -> tuple[StandardForm, Array | None]:
        return reduce_generator(self.field, self.matrix)

    def rank(self) -> int:
        return self._reduced[0].rank

    def estimate(self, strategy: str) -> Estimate:
        k, n = self.matrix.shape
        reducing = echelon_estimate(self.field, k, n + min(k, n))
        return Estimate(reducing.seconds, reducing.bytes, product_seconds(self.field, k * n, n))

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        check_rank(self.expected_length, self.dimension, "at most ")
        if self._is_quick:
            check_rank(self.rank(), self.dimension)
        return 0.0, 0.0

    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        form, inverse = self._reduced
        if preparation.systematic:
            check_rank(form.rank, self.dimension)
        if preparation.systematic or (inverse is not None and (form.generator() == self.matrix).all()):
            return {"form": form.state()}
        return {"form": form.state(), "inverse": inverse}

    def load(self, state: State, limits: Limits, encode_seconds: float) -> LinearCode:
        form = StandardForm.from_state(self.field, state["form"])
        if "inverse" not in state:
            return MatrixCode(form, None, limits)
        return GeneratorCode(self.matrix, form, state["inverse"], limits)


class _OfChecks(_Linear):
    is_echelon = True
    has_known_dimension = False

    def __init__(self, field: Field, limits: Limits, matrix: Array) -> None:
        super().__init__(field, limits)
        self.matrix = matrix
        self.length = self.expected_length = matrix.shape[1]
        self.dimension = max(self.length - len(matrix), 1)
        self.canonical = {"parity_check_matrix": matrix}

    @cached_property
    def _form(self) -> StandardForm:
        form = StandardForm.from_parity_check(self.field, self.matrix)
        if not form.rank:
            raise InputError(f"parity_check_matrix has rank {form.length}, its width, so it leaves only the zero word")
        return form

    def rank(self) -> int:
        return self._form.rank

    def estimate(self, strategy: str) -> Estimate:
        return echelon_estimate(self.field, *self.matrix.shape)

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        if self._is_quick:
            self.dimension = self.rank()
            self.has_known_dimension = True
        return 0.0, 0.0

    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        return {"form": self._form.state()}

    def load(self, state: State, limits: Limits, encode_seconds: float) -> LinearCode:
        return MatrixCode(StandardForm.from_state(self.field, state["form"]), None, limits)


class _OfPolynomial(_Linear):
    def __init__(self, field: Field, limits: Limits, g: Array, length: int) -> None:
        super().__init__(field, limits)
        limits.check("max_points", length, "the length is {}")
        if not len(g):
            raise InputError("generator_polynomial is 0, so its code has only the zero word")
        if len(g) > length:
            raise InputError(
                f"generator_polynomial has degree {len(g) - 1}, which leaves only the zero word: "
                f"it must be below the length, {length}"
            )
        self.g = g
        self.length = self.expected_length = length
        self.dimension = length - len(g) + 1
        self.canonical = {"generator_polynomial": g, "length": length}

    def rank(self) -> int:
        return self.dimension

    def estimate(self, strategy: str) -> Estimate:
        return polynomial_estimate(self.field, self.expected_length, len(self.g) - 1)

    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        return {}

    def load(self, state: State, limits: Limits, encode_seconds: float) -> LinearCode:
        return PolynomialCode(self.field, self.g, self.expected_length, None, limits)
