"""The kind `bch`: the words c over GF(q) for which Σ cᵢ·x^(n-1-i) vanishes at β^b, …, β^(b+δ-2)."""

import dataclasses
from collections.abc import Callable
from functools import cached_property
from math import gcd
from typing import Any

import numpy as np

from planecode.algorithms.codes.alternant import AlternantCode, Checks, require_extension
from planecode.algorithms.codes.family import Family, Preparation
from planecode.algorithms.codes.polynomial import PackedProducts, PolynomialCode, polynomial_estimate
from planecode.algorithms.decoders.binary_alternant import CorrectedRows, Logarithms, PackedDecoder, Reduction
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.moduli import default_modulus
from planecode.algorithms.fields.orders import order_dividing, require_primitive_element
from planecode.algorithms.kernels.packed import division
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.packed import PackedDecoding
from planecode.algorithms.polynomials.arithmetic import total
from planecode.algorithms.polynomials.cyclotomic import RootRun, generator_polynomial, root_runs
from planecode.algorithms.polynomials.generator import PackedMultiples
from planecode.algorithms.progress import Progress
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.method import State

_MOST_CYCLIC_LENGTH = 2**64  # so that it is quickly factored
_SHORTENING = "give a cyclic_length, such as a power of q less 1, from which the code is shortened"


class Bch(Family):
    def __init__(
        self,
        field: Field,
        limits: Limits,
        length: int,
        designed_distance: int | None = None,
        dimension: int | None = None,
        first_root: int = 1,
        cyclic_length: int | None = None,
        extension: Field | None = None,
        generator: Callable[[Field], int] | None = None,
    ) -> None:
        super().__init__(field, limits)
        limits.check("max_points", length, "the length is {}")
        self.length = self.expected_length = length
        N = self.cyclic_length = _checked_cyclic_length(field, length, cyclic_length)
        if extension is None:
            extension = _least_extension(field, N, limits)
        self.inside = require_extension(field, extension)
        self.beta = _root_of_unity(extension, N, None if generator is None else generator(extension))
        self.first_root = first_root % N
        self.run = _chosen_run(field.order, N, self.first_root, length, designed_distance, dimension)
        self.dimension = length - self.run.degree
        numbers = {
            "length": length,
            "designed_distance": self.run.distance,
            "cyclic_length": N,
            "generator": int(self.beta[0]),
            "first_root": self.first_root,
        }
        self.canonical = {name: str(number) if number > 2**53 else number for name, number in numbers.items()}
        self.canonical["extension"] = extension

    def designed_distance(self) -> int:
        return self.run.distance

    def estimate(self, strategy: str) -> Estimate:
        """Each root takes a product with each of its conjugates."""
        roots = self.run.degree
        degree = self.inside.degree
        seconds = self.inside.large.reference_costs.seconds(call=8 * degree + 100, element=roots * (degree + 8))
        return polynomial_estimate(self.field, self.expected_length, roots).plus(seconds, 200 * roots)

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        return 0.0, 0.0

    def precompute(self, preparation: Preparation, progress: Progress) -> State:
        g = generator_polynomial(self.inside, self.beta, self.cyclic_length, self.first_root, self.run.distance)
        return {"generator_polynomial": g}

    def load(self, state: State, limits: Limits, encode_seconds: float) -> "BchCode":
        return BchCode(self, self.field.array(state["generator_polynomial"]), limits)


def _checked_cyclic_length(field: Field, length: int, given: int | None) -> int:
    p = show(field.characteristic)
    if given is None:
        if length % field.characteristic == 0:
            raise InputError(
                f"length is {length}, a multiple of {p}, so no root of unity has that order: {_SHORTENING}"
            )
        return length
    if not length <= given < _MOST_CYCLIC_LENGTH:
        raise InputError(f"cyclic_length is {show(given)}, but must be at least the length, {length}, and below 2^64")
    if gcd(given, field.order) > 1:
        raise InputError(f"cyclic_length is {given}, a multiple of {p}, so no root of unity has that order")
    return given


def _least_extension(field: Field, N: int, limits: Limits) -> Field:
    degree = 1
    order = field.order
    while (order - 1) % N:
        degree += 1
        order *= field.order
        if (order - 1).bit_length() > limits.max_field_bits:
            fields = f"no extension of up to 2^{limits.max_field_bits} elements"
            raise InputError(f"{fields} has a root of unity of order {N}: {_SHORTENING}")
    if degree == 1:
        return field
    return build_field(field.characteristic, default_modulus(field.characteristic, degree * field.degree))


def _root_of_unity(extension: Field, N: int, given: int | None) -> Array:
    if (extension.order - 1) % N:
        raise InputError(
            f"extension has {show(extension.order)} elements, and none of order {N}: "
            f"give another, or a cyclic_length that divides {show(extension.order - 1)}"
        )
    if given is None:
        try:
            primitive = require_primitive_element(extension, "generator")
        except InputError as fault:
            raise InputError(f"the extension has {show(extension.order)} elements: {_SHORTENING}, or {fault}") from None
        return extension.power(extension.array([primitive]), (extension.order - 1) // N)
    if (order := order_dividing(extension, given, N)) != N:
        raise InputError(f"generator is {show(given)}, but its order must be {N}{f', not {order}' if order else ''}")
    return extension.array([given])


def _chosen_run(q: int, N: int, first_root: int, n: int, distance: int | None, dimension: int | None) -> RootRun:
    before = None
    below = []
    for run in root_runs(q, N, first_root):
        if run.degree >= n:
            break
        if n - run.degree == dimension or (distance is not None and run.distance >= distance):
            return run
        if dimension is not None and n - run.degree < dimension:
            below = [n - run.degree]
            break
        before = run
    if dimension is None:
        assert before is not None
        raise InputError(
            f"designed_distance is {show(distance)}, but must be at most {before.distance}: "
            "more leaves only the zero word"
        )
    nearest = " and ".join(map(str, [*below, *([n - before.degree] if before else [])]))
    raise InputError(
        f"dimension is {show(dimension)}, which no designed distance gives: "
        f"the nearest {'are' if below and before else 'is'} {nearest}"
    )


class _CyclicChecks(Checks):
    """xᵢ = β^(n-1-i) and uᵢ = xᵢ^b."""

    def __init__(self, family: Bch, code: PolynomialCode) -> None:
        super().__init__(family.inside, code.length, family.run.distance - 1, code.limits)
        self._multiples = code.multiples
        self._beta = family.beta
        self._first_root = family.first_root

    def points_and_scales(self) -> tuple[Array, Array]:
        field = self.inside.large
        ratios = np.concatenate([self._beta, field.power(self._beta, self._first_root)])
        points, scales = field.powers(ratios, self.length)[::-1].T.copy()
        return points, scales

    def reduction(self) -> Reduction:
        packed = self._multiples.packed
        assert packed
        return Reduction(packed.redundancy, lambda words: packed.split(words)[1])

    def logarithms(self, tables: Logarithms) -> tuple[Array, Array]:
        points = tables.powers(tables.logs[self._beta.astype(int)], np.arange(self.length)[::-1])
        return points, points * self._first_root % tables.units


class BchCode(AlternantCode, PolynomialCode):
    def __init__(self, family: Bch, g: Array, limits: Limits) -> None:
        super().__init__(family.field, g, family.expected_length, family.run.distance, limits)
        self.family = family
        self.checks = _CyclicChecks(family, self)

    def verify(self) -> None:
        """g has the right degree, and vanishes at the first root, the last and a random one."""
        super().verify()
        family = self.family
        field = family.inside.large
        g = self.multiples.g
        count = self.checks.count
        for offset in {0, count - 1, int(np.random.default_rng().integers(count))} if count else ():
            powers = field.powers(field.power(family.beta, family.first_root + offset), len(g))[:, 0]
            if self.dimension != family.dimension or total(field, field.mul(powers, family.inside.embed(g))) != 0:
                raise ArithmeticError("the generator polynomial does not have the code's roots")

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"generator_polynomial": self.multiples.g}

    def packed_decoding(self, systematic: bool) -> PackedDecoding | None:
        decoder = self.checks.packed_decoder
        encoding = self.packed(systematic)
        return _CorrectedHeads(decoder, encoding) if decoder and encoding else None


@dataclasses.dataclass(frozen=True, eq=False)
class _CorrectedHeads(CorrectedRows):
    """One pass over a word gives its first k bits and its remainder. Only those bits are then corrected."""

    encoding: PackedProducts
    _idle: list["_BoundRow"] = dataclasses.field(default_factory=list)

    def decode(self, words: Array, erased: Array | None) -> tuple[Array, Array]:
        if erased is not None:
            return super().decode(words, erased)
        heads, remainders = self.encoding.multiples.split(words)
        if remainders.any():
            counts = self.decoder.alternant.flip_errors(remainders, heads, self.encoding.multiples.dimension)
        else:
            counts = np.zeros(len(words), np.int32)
        return self.encoding.from_heads(heads), counts

    def decode_one(self, word: bytes | bytearray) -> bytes | None:
        try:
            row = self._idle.pop()
        except IndexError:
            row = _BoundRow(self.decoder, self.encoding.multiples)
        if row.split(word) and row.flip_errors()[1]:
            message = None
        else:
            if not self.encoding.systematic:
                row.divide()
            message = row.head.tobytes()
        self._idle.append(row)
        return message


class _BoundRow:
    """The kernels for one word, bound to arrays that one thread uses at a time."""

    def __init__(self, decoder: PackedDecoder, multiples: PackedMultiples) -> None:
        self._decoder = decoder
        self._multiples = multiples
        self._remainder = np.empty(multiples.remainder_bytes, np.uint8)
        self.head = np.empty(multiples.message_bytes, np.uint8)
        self.split = multiples.bound(division.split, self.head, self._remainder)

    @cached_property
    def flip_errors(self) -> Callable[[], tuple[int, int]]:
        return self._decoder.alternant.bound_to(self._remainder[None], self.head[None], self._multiples.dimension)

    @cached_property
    def divide(self) -> Callable[[], None]:
        return self._multiples.bound(division.quotients, self.head)
