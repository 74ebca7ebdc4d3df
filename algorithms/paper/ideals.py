"""Zero-dimensional ideals I of K[x, y], with K[x, y]/I as a module over K[x]."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.lagrange import TreeInterpolator
from planecode.algorithms.polynomials.minimal_polynomial import invert_composition
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.relations import Module


class Ideal(ABC):
    field: Field
    widths: tuple[int, ...]  # of the module: the first is the largest, and their number is the x-valency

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

    @cached_property
    def exchanged(self) -> "LayeredIdeal | None":
        """The same ideal with x and y exchanged, if it has at most √n layers that way."""
        return None

    def popov_basis(self, delta: int) -> Array:
        """The Popov basis of the ideal's elements of y-degree below δ: δ bivariate polynomials."""
        return self.module().popov_basis(self.powers_of_y(delta))


class LayeredIdeal(Ideal):
    """The intersection of coprime ideals ⟨M, y - A⟩, each of whose M's divides the one before."""

    layers: list[tuple[Modulus, Array]]

    def module(self) -> Module:
        H = self.field.zeros((len(self.widths), len(self.widths), self.widths[0] + 1))
        for k, (modulus, _) in enumerate(self.layers):
            H[k, k, : len(modulus.M)] = modulus.M
        return Module(self.field, H, self.widths)

    def _stack(self, residues: list[Array]) -> Array:
        return np.stack([pad(residue, self.widths[0]) for residue in residues], axis=1)

    def powers_of_y(self, count: int, first: int = 0, step: int = 1) -> Array:
        return self._stack([modulus.powers(A, count, first, step) for modulus, A in self.layers])

    def powers_of_x(self, count: int, first: int, step: int) -> Array:
        x = self.field.array([0, 1])
        return self._stack([modulus.powers(x, count, first, step) for modulus, _ in self.layers])


class ModularIdeal(LayeredIdeal):
    """⟨M, y - A⟩, for monic M and reduced A."""

    def __init__(self, field: Field, M: Array, A: Array) -> None:
        self.field, self.widths, self.layers = field, (len(M) - 1,), [(Modulus(field, M), A)]

    @cached_property
    def exchanged(self) -> LayeredIdeal | None:
        inverse = invert_composition(*self.layers[0])
        return ModularIdeal(self.field, *inverse) if inverse else None


class VanishingIdeal(LayeredIdeal):
    """Γ(P): the polynomials that are zero on a point set."""

    def __init__(self, points: PointSet) -> None:
        self.field, self.points = points.field, points
        self.widths = tuple(len(layer) for layer in points.layers())

    @property
    def y_span(self) -> int:
        return self.points.y_count

    @cached_property
    def layers(self) -> list[tuple[Modulus, Array]]:  # type: ignore[override]
        layers = []
        for layer in self.points.layers():
            interpolate = TreeInterpolator(self.field, self.points.xs[None, layer])
            layers.append((Modulus(self.field, interpolate.M[0]), interpolate(self.points.ys[None, None, layer])[0, 0]))
        return layers

    @cached_property
    def exchanged(self) -> LayeredIdeal | None:
        return VanishingIdeal(self.points.swapped) if self.points.y_valency**2 <= len(self.points) else None
