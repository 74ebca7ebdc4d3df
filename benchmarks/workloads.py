"""The seeded inputs, and the plans that sections share."""

from dataclasses import dataclass, field
from functools import cache
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from benchmarks.timing import timed
from planecode import Encoder
from planecode.algorithms.catalogue.prepared import PreparedCode, prepare
from planecode.algorithms.catalogue.registration import Registration, resolve
from planecode.algorithms.fields.base import Array

# Primes of no special form, near 2^bits · e/3. Both are 3 modulo 4, so neither has roots of unity for a transform.
PRIME_31 = 1_945_821_967
PRIME_61 = 2_089_310_383_741_635_623
BABY_BEAR = 15 * 2**27 + 1
BLS12_381 = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001
_WORTH_KEEPING = 0.5  # seconds to precompute


class Race(NamedTuple):
    """Seconds for one message."""

    theirs: float
    ours: float
    setting: str

    @property
    def lead(self) -> float:
        """The least lead marks the fastest peer. Their own times were taken apart, and do not compare."""
        return self.theirs / self.ours


@dataclass(eq=False)
class Workload:
    name: str
    body: dict[str, Any]
    races: dict[object, Race] = field(default_factory=dict)
    _kept: dict[str, tuple[PreparedCode, float]] = field(default_factory=dict)

    def registration(self, **options: Any) -> Registration:
        return resolve(self.body | options)

    def precomputed(self, **options: Any) -> tuple[PreparedCode, float]:
        """The code, and the seconds that it took from the body to the verified plan."""
        key = self.registration(**options).id
        result = self._kept.get(key) or timed(lambda: prepare(self.registration(**options)))
        if result[1] > _WORTH_KEEPING:
            self._kept[key] = result
        return result

    def code(self, **options: Any) -> PreparedCode:
        return self.precomputed(**options)[0]

    def encoder(self, **options: Any) -> Encoder:
        """The same code behind its public methods, which check their input. Those are what is timed."""
        return Encoder._of(self.code(**options))

    def messages(self, count: int) -> Array:
        registration = self.registration()
        return registration.field.random((count, registration.message_length), np.random.default_rng(1))

    def peer_input(self) -> tuple[Any, Array]:
        """The problem, and the first message as rows."""
        problem = self.registration().family.problem
        return problem, problem.support.polynomials(self.messages(1))[0]


def field_name(order: int) -> str:
    names = {PRIME_31: "31-bit p", PRIME_61: "61-bit p", BABY_BEAR: "BabyBear", BLS12_381: "BLS12-381"}
    return names.get(order, f"GF({order})")


def _random(p: int, *shape: int) -> Array:
    return np.random.default_rng(shape).integers(p, size=shape, dtype=np.uint64)


def _distinct(p: int, count: int) -> Array:
    return np.random.default_rng(count).choice(p, count, replace=False).astype(np.uint64)


def _box(columns: int, rows: int) -> dict[str, int]:
    return {"x_degree": columns - 1, "y_degree": rows - 1}


@cache
def random_points(p: int, n: int) -> Workload:
    """With √n × √n coefficients. The last point repeats the first one's x, as most large random sets do somewhere."""
    side, points = isqrt(n), _random(p, n, 2)
    if n * n > p:
        points[-1, 0] = points[0, 0]
    body = {"kind": "points", "field": p, "points": points, **_box(side, side)}
    return Workload(f"{n:,} random points, {side} × {side}, {field_name(p)}", body)


@cache
def fibred_points(p: int, n: int, valency: int, columns: int, rows: int) -> Workload:
    points = np.stack([np.repeat(_distinct(p, n // valency), valency), _random(p, n)], axis=1)
    body = {"kind": "points", "field": p, "points": points, **_box(columns, rows)}
    return Workload(f"{n:,} points of x-valency {valency}, {columns:,} × {rows}, {field_name(p)}", body)


@cache
def composition(p: int, n: int, bivariate: bool) -> Workload:
    """A random monic M of degree n and a random A. f has √n × √n coefficients, or is univariate of degree n - 1."""
    (M, A), side = _random(p, 2, n), isqrt(n)
    body = {"kind": "modular", "field": p, "M": np.append(M, np.uint64(1)), "A": A}
    if bivariate:
        return Workload(f"f(x, A) rem M, degree {n:,}, {side} × {side}, {field_name(p)}", body | _box(side, side))
    return Workload(f"f(A) rem M, degree {n:,}, {field_name(p)}", body | _box(1, n))


@cache
def product(order: int, side: int) -> Workload:
    """Of rate 1/4, on the first `side` elements."""
    axis, half = list(range(side)), side // 2
    body = {"kind": "product", "field": order, "xs": axis, "ys": axis, **_box(half, half)}
    return Workload(f"product {half}² to {side}², {field_name(order)}", body)


@cache
def hermitian(order: int) -> Workload:
    """Of rate 1/2."""
    n = isqrt(order) ** 3
    body = {"kind": "hermitian", "field": order, "dimension": n // 2}
    return Workload(f"Hermitian [{n}, {n // 2}], {field_name(order)}", body)


@cache
def reed_muller(order: int, degree: int, variables: int = 2) -> Workload:
    body = {"kind": "reed-muller", "field": order, "degree": degree} | (
        {} if variables == 2 else {"variables": variables}
    )
    space = "" if variables == 2 else f" in {variables} variables"
    return Workload(f"Reed–Muller of degree {degree}{space}, {field_name(order)}", body)


def reed_solomon(order: int, length: int) -> Workload:
    body = {"kind": "reed-solomon", "field": order, "length": length, "dimension": length // 2}
    return Workload(f"Reed–Solomon ({length}, {length // 2}) on 0, 1, 2, …, {field_name(order)}", body)


def reed_solomon_on_roots(length: int) -> Workload:
    body = {"kind": "reed-solomon", "field": BABY_BEAR, "xs": {"roots_of_unity": length}, "dimension": length // 2}
    return Workload(f"Reed–Solomon ({length}, {length // 2}) on roots of unity, BabyBear", body)


def cyclic_reed_solomon(order: int, dimension: int) -> Workload:
    body = {"kind": "reed-solomon", "field": order, "length": order - 1, "dimension": dimension, "first_root": 1}
    return Workload(f"cyclic Reed–Solomon ({order - 1}, {dimension}), GF({order})", body | {"systematic": True})
