"""A probe for each unit of the price list, and the fit of the prices to the probes' times."""

import re
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.timing import in_turns
from benchmarks.workloads import BLS12_381, PRIME_31, PRIME_61, random_points
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.passes import Move, Transposition
from planecode.algorithms.fields.prices import REFERENCE, Prices
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.polynomials.cost import horner_cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.remainder_tree import short_tree_cost
from planecode.algorithms.reshapers.options import Options
from planecode.algorithms.strategies.points.direct import GeneratorMatrix
from planecode.algorithms.strategies.points.reshaping import ReshapePoints

_NOISE = 1.4  # a price within this factor of the present one stays: runs differ, and the counts are no finer
_ROUNDS = 8  # of solving each probe for its unit, since a probe also spends a little on other units


class Probe(NamedTuple):
    """Work that is mostly one unit."""

    field: Field
    run: Callable[[], Any]
    predicted: Callable[[Field], float]  # its nanoseconds, as the planner counts them


def _random(field: Field, *shape: int) -> Array:
    return field.random(shape, np.random.default_rng(shape))


def _products(field: Field, entries: int) -> Probe:
    a, b = _random(field, 2, entries)
    return Probe(field, partial(field.mul, a, b), lambda field: pass_cost(field, entries).time())


def _horner(field: Field, groups: int = 128, points: int = 32, length: int = 64) -> Probe:
    run = partial(field.horner, _random(field, 1, length, groups), _random(field, points, groups))
    return Probe(field, run, lambda field: horner_cost(field, groups * points, length).time())


def _matrix(field: Field, rows: int, inner: int, columns: int) -> Probe:
    run = partial(field.matrix_multiplier(_random(field, inner, columns)), _random(field, rows, inner))
    return Probe(field, run, lambda field: matrix_cost(field, inner, columns).time(rows))


def _polynomials(field: Field, groups: int, side: int, length: int) -> Probe:
    multiply = field.multiplier(_random(field, groups, side, side, length), length, 0, 2 * length - 1)
    run = partial(multiply, _random(field, 1, groups, side, length))
    return Probe(field, run, lambda field: product_cost(field, groups, side, side, 2 * length - 1).time())


def _short_tree(field: Field, nodes: int = 64, size: int = 128) -> Probe:
    children = [size >> level for level in range(1, size.bit_length())]
    tree = field.short_tree([_random(field, nodes, size // child, child + 1) for child in children])
    run = partial(tree, _random(field, 1, nodes, size))
    return Probe(field, run, lambda field: short_tree_cost(field, nodes, size).time())


def _rearrangement(field: Field, step: Callable[[Prices], Move | Transposition], size: int, rows: int = 16) -> Probe:
    source, target = _random(field, 2, rows, size)
    run = partial(step(field.prices).forward, source, target, field.zeros(0))
    return Probe(field, run, lambda field: field.costs.call + rows * step(field.prices).cost)


def _small_plans() -> Probe:
    """Whole methods, since the Python between two calls is part of a call's price."""
    workload = random_points(PRIME_31, 64)
    problem = workload.registration().family.problem
    methods = GeneratorMatrix, GeneratorMatrix, GeneratorMatrix, ReshapePoints  # about as long for either method
    plans = [method(problem, {"swapped": False, **method.precompute(problem, Options())}) for method in methods]
    message = workload.messages(1)
    return Probe(
        problem.field,
        lambda: [plan(message) for plan in plans],
        lambda field: sum(method.cost(replace(problem.outline, field=field))[0].time() for method in methods),
    )


def probes() -> dict[str, Probe]:
    short, word, binary, odd, large = map(make_field, (PRIME_31, PRIME_61, 256, 243, BLS12_381))
    places = np.random.default_rng(0).permutation(2**14)
    return {
        "call": _small_plans(),
        "word_product": _products(short, 2**14),
        "short_horner": _horner(short),
        "word_horner": _horner(word),
        "limb_product": _matrix(short, 256, 256, 256),
        "limb_read": _matrix(short, 1, 256, 256),
        "limb_join": _matrix(short, 16, 16, 512),
        "transform": _polynomials(short, 4, 1, 4096),
        # A long code's plan is larger than the caches, and so is this factor.
        "pointwise": _polynomials(short, 1, 24, 4096),
        "short_tree": _short_tree(short),
        "logarithm": _products(binary, 2**16),
        "vector_product": _matrix(binary, 128, 128, 1024),
        "vector_move": _rearrangement(binary, lambda prices: Transposition(prices, 128, 128, 128, 128), 2**14),
        "gather": _rearrangement(binary, lambda prices: Move(prices, places, gathers=True), 2**14),
        "packed_sum": _matrix(odd, 512, 64, 256),
        "integer": _products(large, 2**11),
    }


def measure(seconds: float) -> dict[str, tuple[Probe, float]]:
    """Each unit's probe, with its best time in nanoseconds."""
    found = probes()
    for probe in found.values():
        probe.run()  # loads its kernels
    times = in_turns({unit: probe.run for unit, probe in found.items()}, seconds)
    return {unit: (probe, 1e9 * times[unit]) for unit, probe in found.items()}


def predicted(probe: Probe, prices: Prices) -> float:
    field = copy(probe.field)
    field.prices = prices
    field.costs = field.costs_at(prices)
    return probe.predicted(field)


def fitted(measured: dict[str, tuple[Probe, float]]) -> Prices:
    """The prices at which the planner predicts these times. Each is solved for in turn, by Newton's method."""
    prices = REFERENCE
    for unit in _ROUNDS * list(measured):
        probe, nanoseconds = measured[unit]
        price = getattr(prices, unit)
        whole = predicted(probe, prices)
        count = (predicted(probe, replace(prices, **{unit: 1.01 * price})) - whole) / (0.01 * price)
        others = whole - count * price
        # Where the other units already explain the whole time, this one still gets a share.
        prices = replace(prices, **{unit: max(nanoseconds - others, nanoseconds / 10) / count})
    return prices


def slowness(prices: Prices) -> float:
    """How many times as long as on the reference the median unit takes."""
    return median(price / getattr(REFERENCE, unit) for unit, price in vars(prices).items())


def refitted(present: Prices, measured: Prices) -> Prices:
    """The present table, with the prices that are clearly wrong replaced."""
    scale = slowness(measured)
    changes = {
        unit: float(f"{price / scale:.2g}")
        for unit, price in vars(measured).items()
        if not 1 / _NOISE < price / scale / getattr(present, unit) < _NOISE
    }
    return replace(present, **changes)


def with_tables(source: str, tables: dict[str, Prices]) -> str:
    """The text of the price list's module, with these tables in place of its own."""
    lines = ["TABLES = {"]
    for name, table in tables.items():
        own = [f"        {unit}={price:g}," for unit, price in vars(table).items() if price != getattr(REFERENCE, unit)]
        lines += [f'    "{name}": Prices(', *own, "    ),"] if own else [f'    "{name}": Prices(),']
    return re.sub(r"^TABLES = \{$.*?^\}$", "\n".join([*lines, "}"]), source, flags=re.DOTALL | re.MULTILINE)
