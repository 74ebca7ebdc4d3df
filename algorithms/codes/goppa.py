"""The kind `goppa`: the words c over GF(q) with Σ cᵢ/(x - xᵢ) ≡ 0 modulo g, that is Σ cᵢ·xᵢʲ/g(xᵢ) = 0 for j < deg g.

A binary code of a squarefree g is also that of g², which doubles its checks and so its distance.
"""

from collections.abc import Callable

import numpy as np

from planecode.algorithms.codes.alternant import AlternantCode, Checks, require_extension
from planecode.algorithms.codes.family import Family, Preparation
from planecode.algorithms.codes.grid import require_distinct
from planecode.algorithms.codes.matrix import MatrixCode, echelon_estimate
from planecode.algorithms.decoders.binary_alternant import CorrectedRows, Reduction
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.roots import is_squarefree
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.packed import PackedDecoding
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.polynomials.arithmetic import monic, total
from planecode.algorithms.progress import Progress
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.method import State

_ZERO_CODE = "so many checks leave only the zero word: take more points, or a goppa_polynomial of lower degree"


class Goppa(Family):
    is_echelon = True
    has_known_dimension = False

    def __init__(
        self,
        field: Field,
        limits: Limits,
        extension: Field,
        goppa_polynomial: Callable[[Field], Array],
        length: int | None = None,
        xs: Callable[[Field], Array] | None = None,
    ) -> None:
        super().__init__(field, limits)
        self.inside = require_extension(field, extension)
        g = goppa_polynomial(extension)
        if len(g) < 2:
            raise InputError("goppa_polynomial is a constant, but must have a degree of 1 or more")
        self.g = g = monic(extension, g)
        self.degree = len(g) - 1
        if xs is None:
            self.points, self.values = self._first_points(length)
        else:
            self.points = xs(extension)
            self.values = self._values_at_listed(self.points)
        n = self.length = self.expected_length = len(self.points)
        if self.degree >= n:
            raise InputError(_ZERO_CODE)
        self.is_squared = field.order == 2 and is_squarefree(extension, g)
        if self.designed_distance() > n:
            raise InputError(_ZERO_CODE)
        self.dimension = max(n - self.degree * self.inside.degree, 1)
        is_default = xs is None or self._are_first(self.points)
        self.canonical = {"extension": extension, "goppa_polynomial": g}
        self.canonical |= {"length": n} if is_default else {"xs": self.points}

    def designed_distance(self) -> int:
        return (2 if self.is_squared else 1) * self.degree + 1

    def estimate(self, strategy: str) -> Estimate:
        n = self.expected_length
        seconds = self.inside.large.reference_costs.seconds(call=10 * self.degree, element=8 * self.degree * n)
        return echelon_estimate(self.field, self.degree * self.inside.degree, n).plus(seconds)

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        return 0.0, 0.0

    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        inside = self.inside
        shape = self.degree, inside.degree, self.expected_length
        checks = np.empty(shape, np.uint8 if self.field.order == 2 else self.field.dtype)
        row = inside.large.inv(self.values)
        for j in range(self.degree):
            checks[j] = inside.expand(row).T
            row = inside.large.mul(row, self.points)
            progress(j / self.degree / 2)
        form = StandardForm.from_parity_check(self.field, checks.reshape(-1, self.expected_length))
        if not form.rank:
            raise InputError(_ZERO_CODE)
        return {"echelon": form.state()}

    def load(self, state: State, limits: Limits, encode_seconds: float) -> "GoppaCode":
        return GoppaCode(self, StandardForm.from_state(self.field, state["echelon"]), limits)

    def _values(self, points: Array) -> Array:
        large = self.inside.large
        terms = (len(points) + 100 * self.degree) * self.degree  # the test for squares counts too
        self.limits.check_at_registration(large.reference_costs.seconds(horner=terms), "checks of goppa_polynomial")
        return large.horner(self.g[None, :, None], points[:, None])[0, :, 0]

    def _first_points(self, length: int | None) -> tuple[Array, Array]:
        """With the values of g there."""
        large = self.inside.large
        if length is None:
            self.limits.check("max_points", large.order, "with no length or xs, the code has up to {} points")
        else:
            self.limits.check("max_points", length, "the length is {}")
        candidates = large.array(np.arange(min(large.order, (length or large.order) + self.degree)))
        values = self._values(candidates)
        kept = np.flatnonzero(large.nonzero(values))[:length]
        if length is not None and len(kept) < length:
            raise InputError(f"length is {length}, but only {len(kept)} elements are no root of goppa_polynomial")
        return candidates[kept], values[kept]

    def _values_at_listed(self, xs: Array) -> Array:
        require_distinct("xs", xs)
        values = self._values(xs)
        if len(roots := np.flatnonzero(values == 0)):
            raise InputError(
                f"xs[{roots[0]}] is {show(int(xs[roots[0]]))}, a root of goppa_polynomial, but no x may be"
            )
        return values

    def _are_first(self, xs: Array) -> bool:
        return bool(int(xs.max()) < len(xs) + self.degree and (self._first_points(len(xs))[0] == xs).all())


class _GoppaChecks(Checks):
    """uᵢ is 1/g(xᵢ), or its square."""

    def __init__(self, family: Goppa, code: MatrixCode) -> None:
        super().__init__(family.inside, code.length, family.designed_distance() - 1, code.limits)
        self._encoding = code.packed(systematic=True)
        self._first_check = int(code.form.checks[0])
        self._family = family

    def points_and_scales(self) -> tuple[Array, Array]:
        field = self.inside.large
        scales = field.inv(self._family.values)
        return self._family.points, field.mul(scales, scales) if self._family.is_squared else scales

    def reduction(self) -> Reduction:
        encoding = self._encoding
        assert encoding
        start = self._first_check // 8

        def differences(words: Array) -> Array:
            return np.asarray(words[:, start:] ^ encoding.encode(encoding.messages_in(words))[:, start:])

        return Reduction(self.length - 8 * start, differences)


class GoppaCode(AlternantCode, MatrixCode):
    def __init__(self, family: Goppa, form: StandardForm, limits: Limits) -> None:
        super().__init__(form, family.designed_distance(), limits)
        self.checks = _GoppaChecks(family, self)

    def verify(self) -> None:
        """A random codeword passes the first check, the last and a random one."""
        super().verify()
        rng = np.random.default_rng()
        checks = self.checks
        field = checks.inside.large
        points, scales = checks.points_and_scales()
        terms = field.mul(checks.inside.embed(self.encode(self.field.random((1, self.dimension), rng))[0]), scales)
        for j in 0, checks.count - 1, int(rng.integers(checks.count)):
            if total(field, field.mul(terms, field.power(points, j))) != 0:
                raise ArithmeticError("a codeword does not pass the checks of the Goppa polynomial")

    def packed_decoding(self, systematic: bool) -> PackedDecoding | None:
        decoder = self.checks.packed_decoder
        encoding = self.packed(systematic)
        return CorrectedRows(decoder, encoding) if decoder and encoding else None
