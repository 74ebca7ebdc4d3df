"""Chains of GF(2)-subspaces of GF(2^m), and the constants of the additive FFT on their cosets.

For a basis v₀, v₁, …, the polynomial s_i vanishes on the span of the first i vectors, and is linear over GF(2). The
FFT writes a polynomial in the products of the s_i / s_i(v_i), by repeated division, and then halves a coset at each
level. The coordinate of an element is the number whose bits are its coefficients in the basis.
"""

import numpy as np

from planecode.algorithms.fields.base import Array, Field

MIN_LEVELS = 2  # the kernel ends on blocks of four


def levels_for(length: int) -> int:
    return max((length - 1).bit_length(), MIN_LEVELS)


def _members(field: Field, elements: Array) -> Array:
    members = np.zeros(field.order, bool)
    members[elements] = True
    return members


def linear_span(field: Field, elements: Array) -> Array:
    span = field.zeros(1)
    outside = _members(field, elements)
    while True:
        outside[span] = False
        if not outside.any():
            return span
        span = np.concatenate([span, span ^ field.array(outside.argmax())])


def twiddles_of(field: Field, points: Array) -> Array:
    """The twiddles for rows of points, each a coset in the order of its coordinates, and all of the same subspace.

    A block's twiddle stands at the index where its upper half starts.
    """
    twiddles = np.zeros_like(points)
    half = 1
    while points.shape[1] > 1:  # the points' images under the polynomial that vanishes on the first vectors
        norm = points[0, :1] ^ points[0, 1:2]
        points = points[:, ::2]
        twiddles[:, half :: 2 * half] = field.mul(points, field.inv(norm))
        points = field.mul(points, points ^ norm)
        half = 2 * half
    return twiddles


class SubspaceChain:
    """For polynomials of up to 2^levels coefficients. The basis spans each of `spaces` in turn, then the field."""

    def __init__(self, field: Field, spaces: list[Array], levels: int) -> None:
        self.field = field
        self.levels = levels
        everything = field.array(np.arange(field.order))
        self.elements = field.zeros(1)
        self._norms = []
        values = everything  # s_i on the whole field
        for space in [*spaces, everything]:
            while (on_space := values[space]).any():
                # Where s_i(v) = 1 (Cantor), s_(i+1) = s_i² + s_i has few terms, and nothing needs scaling.
                vector = space[np.argmax(on_space == 1 if 1 in on_space else on_space != 0)]
                self.elements = np.concatenate([self.elements, self.elements ^ vector])
                self._norms.append(field.array(values[vector]))
                values = field.mul(values, values ^ values[vector])
        self.coordinates = np.empty(field.order, np.int64)
        self.coordinates[self.elements] = everything
        self.sweeps = self._division_sweeps()
        scales = field.ones(1)
        for norm in self._norms[:levels]:
            scales = np.concatenate([scales, field.mul(scales, norm)])
        self.scales = scales if (scales != 1).any() else scales[:0]

    def is_cantor(self, levels: int) -> bool:
        return all(norm == 1 for norm in self._norms[:levels])

    def _division_sweeps(self) -> Array:
        """Rows (count, start, distance, multiple) that divide by s_i, from the top level down.

        Below its leading x^h, s_i has degree at most h/2, so a quotient comes in two halves of h/2 independent terms.
        """
        field = self.field
        sweeps = []
        terms = field.ones(1)  # of s_i, at x, x², x⁴, …
        for level in range(1, self.levels):
            squares = np.append(field.zeros(1), field.mul(terms, terms))
            terms = squares ^ np.append(field.mul(terms, self._norms[level - 1]), field.zeros(1))
            h = 1 << level
            lower = [(h - (1 << k), int(terms[k])) for k in range(level) if terms[k]]
            sweeps += [(h // 2, start, *term) for start in (h, h + h // 2) for term in lower]
        return np.array(sweeps[::-1], np.int32).reshape(-1, 4)

    def twiddles(self, cosets: Array) -> Array:
        """A row of twiddles for each row of cosets. Coset c has the coordinates from c·2^levels on."""
        coordinates = (cosets.reshape(-1, 1) << self.levels) + np.arange(1 << self.levels)
        return twiddles_of(self.field, self.elements[coordinates]).reshape(len(cosets), -1).astype(np.uint16)


def _spaces(field: Field, points: Array, hull: Array, levels: int) -> list[Array]:
    """The subspaces that a basis should span, in turn, so that a prefix such as 0, 1, 2, … takes the first positions.

    The truncated inverse needs that.
    """
    lowest = np.sort(points)[: 1 << levels]
    offsets = lowest ^ lowest[0]
    bits = (len(lowest) - 1).bit_length()
    if len(points) == len(hull) or len(linear_span(field, offsets)) > 1 << bits:
        return [hull]
    if len(offsets) == 1 << levels:
        return [offsets, hull]
    return [*(offsets[[1 << bit]] for bit in range(bits)), hull, lowest[:1]]


class Cosets:
    """Groups of points, each inside one coset of a common subspace, laid out for transforms of `length` coefficients.

    Groups in the same coset form a class, and share twiddles. Every class has `size` positions.
    """

    def __init__(self, field: Field, points: Array, groups: Array, length: int) -> None:
        self.levels = levels = levels_for(length)
        anchors = field.zeros(int(groups.max()) + 1)
        anchors[groups] = points
        hull = linear_span(field, points ^ anchors[groups])
        self.chain = SubspaceChain(field, _spaces(field, points[groups == 0], hull, levels), levels)
        # Whole cosets of GF(16) or GF(256), in bytes, have a kernel of their own for 16 or 256 coefficients.
        rounded = 4 if levels <= 4 else 8
        self.fit_registers = (
            field.dtype == np.uint8
            and len(points) == len(anchors) * len(hull)
            and len(hull) >= 1 << rounded
            and self.chain.is_cantor(rounded)
        )
        if self.fit_registers:
            self.levels = levels = self.chain.levels = rounded

        width = max(len(hull), 1 << levels)
        outer, self.classes = np.unique(self.chain.coordinates[anchors] // width, return_inverse=True)
        coordinates = self.chain.coordinates[points] % width
        filling = np.bincount(coordinates >> levels)
        inner = np.argsort(-filling, kind="stable")[: np.count_nonzero(filling)]  # the fullest first, for the inverse
        ranks = np.zeros(len(filling), np.int64)
        ranks[inner] = np.arange(len(inner))
        self.positions = ranks[coordinates >> levels] << levels | coordinates % (1 << levels)
        self.size = len(inner) << levels
        self._outer = outer * (width >> levels)
        self._inner = inner

    def twiddles(self) -> Array:
        return self.chain.twiddles(self._outer[:, None] + self._inner)

    def start_with(self, length: int, groups: int) -> bool:
        """Whether each of the groups has a point at each of the first `length` positions."""
        return bool(np.count_nonzero(self.positions < length) == groups * length)
