"""The methods on polynomials, and those that read out the code: its points, monomials and matrices."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import (
    read_vector,
)
from planecode.app.library.core import EncoderCore
from planecode.app.readers.objects import as_row, listed
from planecode.app.readers.polynomial_objects import plain_polynomial


class AlgebraMethods(EncoderCore):
    def evaluate(self, polynomial: Any) -> Array:
        """The values of a polynomial at the points.

        Args:
            polynomial: Text, or rows: f[j][i] is the coefficient of x^i y^j.

        Returns:
            An array of shape (n,).

        Raises:
            InputError: The polynomial has a term outside `monomials()`, or the encoder is `modular`.

        >>> Encoder("reed-muller", field=2, degree=1).evaluate("x + y").tolist()
        [0, 1, 1, 0]
        """
        from planecode.app.operations.polynomials import EVALUATE

        return self._typed(self._run(EVALUATE, self._polynomial(polynomial)))

    def compose(self, polynomial: Any) -> Array:
        """f(x, A) rem M, the remainder by M of f with A in place of y, on a `modular` encoder.

        Args:
            polynomial: f, as `evaluate` takes it. Where the encoder's x-degree is 0, a plain list of coefficients or a
                univariate polynomial of python-flint or galois is f(y).

        Returns:
            The n coefficients, constant term first.

        Raises:
            InputError: f has a term outside `monomials()`, or the encoder is not `modular`.

        >>> code = Encoder("modular", field=2, M="x^3 + x + 1", A="x^2", x_degree=0, y_degree=2)
        >>> code.compose("y^2").tolist()  # x⁴ rem M = x + x²
        [0, 1, 1]
        """
        from planecode.app.operations.polynomials import COMPOSE

        return self._typed(self._run(COMPOSE, self._polynomial(polynomial, lambda: int(self._is_free_of_x))))

    def interpolate(self, values: Any) -> Array:
        """A polynomial with given values at the points.

        Args:
            values: n symbols, in the order of `points()`.

        Returns:
            Its rows: f[j][i] is the coefficient of x^i y^j. `description["interpolation"]` bounds its degrees.

        Raises:
            InputError: The encoder has no `interpolation_y_degree`, or the values are not n symbols.

        >>> points = [(0, 1), (1, 3)]
        >>> code = Encoder("points", field=7, points=points, x_degree=1, y_degree=0, interpolation_y_degree=0)
        >>> code.interpolate([2, 5]).tolist()  # 2 + 3x
        [[2, 3]]
        """
        from planecode.app.operations.polynomials import INTERPOLATE

        symbols = read_vector(self._elements, as_row(values), "values", self.n)
        return self._typed(self._run(INTERPOLATE, symbols.copy()))

    def points(self) -> Array:
        """The points, as an array with a row of coordinates, such as (x, y), for each position of a codeword.

        Raises:
            InputError: The encoder is `modular`, and has none.

        >>> Encoder("reed-muller", field=2, degree=1).points().tolist()
        [[0, 0], [1, 0], [0, 1], [1, 1]]
        """
        from planecode.app.operations.tables import POINTS

        return self._typed(self._run(POINTS)).copy()

    def monomials(self) -> Array:
        """The monomials, as an array with a row of exponents, such as (i, j) for x^i y^j, for each coefficient.

        >>> Encoder("reed-muller", field=2, degree=1).monomials().tolist()  # 1, x, y
        [[0, 0], [1, 0], [0, 1]]
        """
        from planecode.app.operations.tables import MONOMIALS

        return self._run(MONOMIALS).astype(np.int64)

    def information_set(self) -> Array:
        """The lexicographically first positions whose symbols determine a codeword, as an array.

        Raises:
            LimitError: To find them takes a linear system that is past the limit.

        >>> Encoder("reed-muller", field=2, degree=1).information_set().tolist()
        [0, 1, 2]
        """
        from planecode.app.operations.tables import INFORMATION_SET

        return self._run(INFORMATION_SET).astype(np.int64)

    def generator_matrix(self) -> Array:
        """G, of shape (k, n): the codeword of a message m is the product mG over the field.

        Raises:
            LimitError: G has too many entries.

        >>> Encoder("reed-muller", field=2, degree=1).generator_matrix().tolist()
        [[1, 1, 1, 1], [0, 1, 0, 1], [0, 0, 1, 1]]
        """
        from planecode.app.operations.tables import GENERATOR_MATRIX

        return self._typed(self._run(GENERATOR_MATRIX))

    def parity_check_matrix(self) -> Array:
        """H, of n columns and independent rows: c is a codeword exactly when Hc = 0 over the field.

        Raises:
            LimitError: H or G has too many entries, or takes a linear system that is past the limit.

        >>> Encoder("reed-muller", field=2, degree=1).parity_check_matrix().tolist()
        [[1, 1, 1, 1]]
        """
        from planecode.app.operations.tables import PARITY_CHECK_MATRIX

        return self._typed(self._run(PARITY_CHECK_MATRIX).reshape(-1, self.n))

    def reshapers(self, polynomials: bool = False) -> list[dict[str, Any]]:
        """The precomputed polynomials g = y^eta - ĝ that vanish on the points, and so lower a message's y-degree.

        Args:
            polynomials: Whether to give each g as rows, beside its degrees.

        Returns:
            A list of chains as JSON data, each with its "steps". It is empty if the encoder needs no reshapers.

        >>> points = [(0, 1), (1, 3), (2, 2)]
        >>> code = Encoder(
        ...     "points", field=7, points=points, x_degree=1, y_degree=1, strategy="reshape", reshaping_sequence=[2, 1]
        ... )
        >>> [(step["eta"], step["x_degree"], step["bound"]) for step in code.reshapers()[0]["steps"]]
        [(1, 2, 4)]
        """
        from planecode.app.operations.tables import RESHAPERS

        return list(self._run(RESHAPERS, polynomials=polynomials))

    @abstractmethod
    def registration(self) -> dict[str, Any]:
        """The kind, the field and the members, as JSON data that makes this encoder again anywhere.

        >>> code = Encoder("reed-muller", field=2, degree=1)
        >>> Encoder(**code.registration()).id == code.id
        True
        """

    @cached_property
    def _is_free_of_x(self) -> bool:
        return not self.monomials()[:, 0].any()

    def _polynomial(self, polynomial: Any, lone_variable: Callable[[], int] = lambda: 0) -> Any:
        variables = self._description.get("variables", 2)
        return listed(plain_polynomial(polynomial, variables, lambda: self._elements, "polynomial", lone_variable))
