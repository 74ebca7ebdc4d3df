"""What a plan is asked to compute: a linear map from a polynomial's coefficients to a codeword."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.linear.elimination import System
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.candidates import Candidate, Estimate, estimate
from planecode.algorithms.strategies.method import Chain, Method, State
from planecode.algorithms.strategies.support import Outline, Support

BOOKKEEPING = 200  # bytes for each point and each entry of the support's box: sorted copies and permutations
_SCRATCH = 2**25  # bytes that the kernels and a check take at any size


class Interpolator(Protocol):
    """From (r, n) values to interpolants of shape (r, y_degree + 1, x_degree + 1)."""

    x_degree: int
    y_degree: int
    chains: list[Chain]

    def __call__(self, values: Array) -> Array: ...


class Problem(ABC):
    """Whatever differs between points, grids and compositions is asked of the problem."""

    methods: ClassVar[tuple[type[Method], ...]]  # all that a stored plan of it may name
    operation: ClassVar[str] = "evaluate"  # what users call the map
    field: Field

    @property
    @abstractmethod
    def length(self) -> int: ...

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The number of monomials."""

    @property
    @abstractmethod
    def variables(self) -> int: ...

    @property
    @abstractmethod
    def outline(self) -> Any:
        """The sizes that the cost of each of its methods takes."""

    @abstractmethod
    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        """The methods of that strategy that can serve, cheapest first."""

    def oriented(self, swapped: bool) -> Self:
        """As a candidate takes it: with x and y exchanged if it is `swapped`."""
        return self

    @abstractmethod
    def reference(self, message: Array) -> tuple[Array, Array]:
        """Some positions and the symbols there, by arithmetic that shares nothing with a method's tables."""

    @abstractmethod
    def monomials(self) -> Array:
        """The exponents, of shape (k, variables)."""

    @abstractmethod
    def message_of(self, exponents: Array, coefficients: Array) -> Array:
        """From a polynomial's terms. A term that is no monomial of the message is an InputError."""

    def coordinates(self) -> Array:
        """The points, of shape (n, variables), of a problem whose operation is to evaluate."""
        raise NotImplementedError

    def distinct_positions(self) -> Array:
        """All but those that repeat a point."""
        return np.arange(self.length)

    def system(self, encode: LinearMap) -> System:
        """The equations that a word gives for the coefficients."""
        return System(self.field, self.dimension, self.length, encode)

    def precompute_interpolation(self, y_degree: int, progress: Progress) -> State:
        """Only asked of a problem whose family admitted it."""
        raise NotImplementedError

    def interpolator(self, state: State) -> Interpolator:
        raise NotImplementedError

    def verify_interpolator(self, interpolate: Interpolator) -> None:
        """Raise ArithmeticError unless the interpolant of random values takes them."""
        raise NotImplementedError


class BivariateProblem(Problem):
    support: Support

    @property
    def dimension(self) -> int:
        return len(self.support)

    @property
    def variables(self) -> int:
        return 2

    def monomials(self) -> Array:
        return self.support.exponents.copy()

    def message_of(self, exponents: Array, coefficients: Array) -> Array:
        return self.support.message_of(exponents, coefficients)


def bivariate_estimate(outline: Outline, ranked: list[Candidate], reference_time: float) -> Estimate:
    """Reshapers are taken to be balanced."""
    memory = _SCRATCH + BOOKKEEPING * (outline.length + outline.rows * outline.columns // 8)
    return estimate(ranked, reference_time, memory)
