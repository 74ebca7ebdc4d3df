"""A field inside a larger one. Codewords depend on which copy of its root is taken, so that choice never changes."""

from functools import cached_property, lru_cache

import flint
import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.conway_degrees import conway_degrees
from planecode.algorithms.fields.extension import ExtensionField
from planecode.algorithms.fields.moduli import default_modulus
from planecode.algorithms.fields.roots import roots
from planecode.algorithms.fields.tables import MAX_TABLE_ORDER


def is_subfield(small: Field, large: Field) -> bool:
    return small.characteristic == large.characteristic and large.degree % small.degree == 0


class Embedding:
    """GF(s) as a subfield of GF(q). Over it, GF(q) has the basis 1, t, …, t^(`degree` - 1), for its own root t."""

    def __init__(self, small: Field, large: Field) -> None:
        if not is_subfield(small, large):
            raise ValueError(f"GF({small.order}) is no subfield of GF({large.order})")
        self.small = small
        self.large = large
        self.degree = large.degree // small.degree
        self._keeps_integers = small.degree == 1 or small.modulus == large.modulus

    def embed(self, a: Array) -> Array:
        """Elements of the small field, as elements of the large one."""
        if self._keeps_integers:
            return self.large.array(a)
        if self.small.order <= MAX_TABLE_ORDER:
            return self.large.array(self._images.take(a))
        return self._embed_by_digits(a)

    def restrict(self, a: Array) -> tuple[Array, Array]:
        """The inverse of `embed`, and for each entry whether it lies in the subfield. One that does not gives 0."""
        if self._keeps_integers:
            is_inside = np.asarray(a <= self.small.order - 1)
            return self.small.array(np.where(is_inside, a, 0)), is_inside
        coordinates = self.expand(a)
        is_inside = np.asarray(~self.small.nonzero(coordinates[..., 1:]).any(axis=-1))
        return self.small.array(np.where(is_inside, coordinates[..., 0], 0)), is_inside

    def expand(self, a: Array) -> Array:
        """The `degree` coordinates over the small field of each element of the large one, along a new last axis."""
        if self._keeps_integers:
            return self.small.array(a)[..., None] if self.degree == 1 else _as_extension(self.large).digits(a)
        if self.large.order <= MAX_TABLE_ORDER:
            return self._expansions.take(a, axis=0)
        return self._expand_by_digits(a)

    def expand_rows(self, matrix: Array) -> Array:
        """Each row as `degree` rows over the small field. The vectors over it that they annihilate are the same."""
        return self.expand(matrix).swapaxes(1, 2).reshape(-1, matrix.shape[1])

    @cached_property
    def _root_powers(self) -> Array:
        """The images of the small field's basis over the prime field."""
        small = self.small
        large = self.large
        assert small.modulus is not None
        if _has_conway_modulus(small) and _has_conway_modulus(large):
            root = large.power(large.array([large.characteristic]), (large.order - 1) // (small.order - 1))
        else:
            root = large.array(roots(large, small.modulus)[:1])
        return large.powers(root, small.degree)[:, 0]

    @cached_property
    def _images(self) -> Array:
        return self._embed_by_digits(self.small.array(np.arange(self.small.order)))

    @cached_property
    def _expansions(self) -> Array:
        return self._expand_by_digits(self.large.array(np.arange(self.large.order)))

    def _embed_by_digits(self, a: Array) -> Array:
        large = _as_extension(self.large)
        digits = _as_extension(self.small).digits(a).reshape(-1, self.small.degree)
        return large.from_digits(large.base.matmul(digits, large.digits(self._root_powers))).reshape(np.shape(a))

    def _expand_by_digits(self, a: Array) -> Array:
        digits = self._change_of_basis(_as_extension(self.large).digits(a).reshape(-1, self.large.degree))
        return _as_extension(self.small).from_digits(digits.reshape(*np.shape(a), self.degree, self.small.degree))

    @cached_property
    def _change_of_basis(self) -> LinearMap:
        """From an element's digits to its coordinates on the products tⁱ·rʲ, where r is the small field's root."""
        large = _as_extension(self.large)
        p = large.characteristic
        basis = large.mul(large.powers(large.array([p]), self.degree), self._root_powers)
        rows = large.digits(basis.ravel()).tolist()
        matrix = flint.nmod_mat(rows, p) if p < 2**64 else flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(p))
        inverse = large.base.array([int(entry) for entry in matrix.inv().entries()])
        return large.base.matrix_multiplier(inverse.reshape(large.degree, large.degree))


@lru_cache(maxsize=32)
def embedding(small: Field, large: Field) -> Embedding:
    """The one that all codes over these fields share, with its tables."""
    return Embedding(small, large)


def _has_conway_modulus(field: Field) -> bool:
    p = field.characteristic
    return field.degree in conway_degrees(p) and field.modulus == default_modulus(p, field.degree)


def _as_extension(field: Field) -> ExtensionField:
    assert isinstance(field, ExtensionField)
    return field
