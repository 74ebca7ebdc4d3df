"""Zero-dimensional ideals I of K[x, y], with K[x, y]/I as a module over K[x]."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.lagrange import TreeInterpolator
from planecode.algorithms.polynomials.minimal_polynomial import invert_composition
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.relations import Module

_MOST_PADDING = 4  # a layer this many times shorter than another goes into another part
_SHORT_LAYER = 256  # points, up to which a power of y is computed at the points and interpolated
_BATCH_ENTRIES = 2**16


class Ideal(ABC):
    field: Field
    widths: tuple[int, ...]  # the degrees of the module's columns, falling. There are x-valency many.

    @property
    def dimension(self) -> int:
        """n: the dimension of K[x, y]/I over K."""
        return sum(self.widths)

    @property
    def y_span(self) -> int:
        """Modulo I, this many powers of y span all the others over K, so no reshaper needs more rows."""
        return self.dimension

    @abstractmethod
    def module(self) -> Module: ...

    @abstractmethod
    def powers_of_y(self, count: int, first: int = 0, step: int = 1) -> Array:
        """Row k is y^(first + k·step) in the module."""

    @property
    def parts(self) -> Sequence["Ideal"]:
        """Ideals whose intersection is this one, each with widths of like size, the shortest first."""
        return [self]

    @cached_property
    def exchanged(self) -> "LayeredIdeal | None":
        """The same ideal with x and y exchanged. None if that would have more than √n layers."""
        return None

    def popov_basis(self, delta: int) -> Array:
        """The Popov basis of the ideal's elements of y-degree below δ: δ bivariate polynomials."""
        return self.module().popov_basis(self.powers_of_y(delta))


class LayeredIdeal(Ideal):
    """The intersection of coprime ideals ⟨M, y - A⟩, its layers, each of whose M's divides the one before."""

    moduli: list[tuple[Modulus, int]]  # each distinct M, and how many layers have it

    def module(self) -> Module:
        H = self.field.zeros((len(self.widths), len(self.widths), self.widths[0] + 1))
        for k, M in enumerate(modulus.M for modulus, layers in self.moduli for _ in range(layers)):
            H[k, k, : len(M)] = M
        return Module(self.field, H, self.widths)

    def _join(self, residues: list[Array]) -> Array:
        """From shape (count, layers, deg M) for each M."""
        return np.concatenate([pad(part, self.widths[0]) for part in residues], axis=1)

    def powers_of_x(self, count: int, first: int, step: int) -> Array:
        x = self.field.array([0, 1])
        return self._join([M.powers(x, count, first, step)[:, None].repeat(layers, 1) for M, layers in self.moduli])


class ModularIdeal(LayeredIdeal):
    """⟨M, y - A⟩, for monic M and reduced A."""

    def __init__(self, field: Field, M: Array, A: Array) -> None:
        self.field = field
        self.widths = (len(M) - 1,)
        self.modulus = Modulus(field, M)
        self.A = A
        self.moduli = [(self.modulus, 1)]

    def powers_of_y(self, count: int, first: int = 0, step: int = 1) -> Array:
        return self.modulus.powers(self.A, count, first, step)[:, None]

    @cached_property
    def exchanged(self) -> LayeredIdeal | None:
        inverse = invert_composition(self.modulus, self.A)
        return ModularIdeal(self.field, *inverse) if inverse else None


class _LikeLayers:
    """Layers with the same x's. `ys` has a row for each."""

    def __init__(self, field: Field, xs: Array, ys: Array) -> None:
        interpolate = TreeInterpolator(field, xs[None])
        self.modulus = Modulus(field, interpolate.M[0])
        self.ys = ys
        self.interpolate = interpolate if len(xs) <= _SHORT_LAYER else None
        self.interpolants = interpolate(ys[:, None])[:, 0]

    def powers(self, count: int, first: int, step: int) -> Array:
        if self.interpolate is None:
            return np.stack([self.modulus.powers(A, count, first, step) for A in self.interpolants], axis=1)
        field = self.modulus.field
        width = self.modulus.degree
        values = field.mul(field.powers(field.power(self.ys, step), count), field.power(self.ys, first))
        runs = np.array_split(values.reshape(-1, 1, width), -(-values.size // _BATCH_ENTRIES))
        return np.concatenate([self.interpolate(run) for run in runs]).reshape(values.shape)


class VanishingIdeal(LayeredIdeal):
    """Γ(P): the polynomials that are zero on a point set."""

    def __init__(self, points: PointSet) -> None:
        self.field = points.field
        self.points = points
        self.widths = tuple(len(layer) for layer in points.layers())

    @property
    def y_span(self) -> int:
        return self.points.y_count

    @cached_property
    def _like_layers(self) -> list[_LikeLayers]:
        runs = (np.stack(list(run)) for _, run in groupby(self.points.layers(), len))
        return [_LikeLayers(self.field, self.points.xs[run[0]], self.points.ys[run]) for run in runs]

    @cached_property
    def moduli(self) -> list[tuple[Modulus, int]]:  # type: ignore[override]
        return [(like.modulus, len(like.ys)) for like in self._like_layers]

    @property
    def layers(self) -> list[tuple[Modulus, Array]]:
        """(M, A) for each."""
        return [(like.modulus, A) for like in self._like_layers for A in like.interpolants]

    def powers_of_y(self, count: int, first: int = 0, step: int = 1) -> Array:
        return self._join([like.powers(count, first, step) for like in self._like_layers])

    @cached_property
    def parts(self) -> Sequence[Ideal]:
        groups: list[list[Array]] = []
        for layer in self.points.layers():
            if not groups or _MOST_PADDING * len(layer) < len(groups[-1][0]):
                groups.append([])
            groups[-1].append(layer)
        subsets = (np.concatenate(group) for group in reversed(groups))
        return [VanishingIdeal(PointSet(self.field, self.points.xs[some], self.points.ys[some])) for some in subsets]

    @cached_property
    def exchanged(self) -> LayeredIdeal | None:
        return VanishingIdeal(self.points.swapped) if self.points.y_valency**2 <= len(self.points) else None
