"""The member `derive` as checked steps."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planecode.algorithms.catalogue.members import STEPS
from planecode.algorithms.codes.derived.steps import Step
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import read_integer, size
from planecode.algorithms.notation.fields import read_order
from planecode.algorithms.quoting import show

_NO_POSITIONS = np.zeros(0, np.int64)
_MOST_STEPS = 64  # each code holds its parent, and a call goes through them all


def read_steps(value: Any, name: str, limits: Limits) -> list[Step]:
    if (count := size(value, name, 'steps, such as ["extend", {"puncture": [0]}]')) > _MOST_STEPS:
        raise InputError(f"{name} has {count} steps, but may have at most {_MOST_STEPS}")
    return [_read_step(step, f"{name}[{t}]", limits) for t, step in enumerate(value)]


def _read_step(step: Any, place: str, limits: Limits) -> Step:
    if isinstance(step, str) and STEPS.get(step) == "":
        return Step(step, place, _NO_POSITIONS)
    if isinstance(step, Mapping) and len(step) == 1:
        ((name, value),) = step.items()
        if STEPS.get(name) == "positions":
            return Step(name, place, _read_positions(value, f"{place}.{name}", limits))
        if STEPS.get(name) == "order":
            within = f"{place}.{name}"
            is_text = isinstance(value, str)
            order = read_order(value, limits.max_field_bits, within).order if is_text else read_integer(value, within)
            return Step(name, place, _NO_POSITIONS, order)
    choices = ", ".join(f'{{"{name}": {takes}}}' if takes else f'"{name}"' for name, takes in STEPS.items())
    raise InputError(f"{place} is {show(step)}, but must be one of {choices}")


def _read_positions(values: Any, place: str, limits: Limits) -> Array:
    limits.check("max_points", size(values, place, "positions"), f"{place} has {{}} positions")
    positions = [
        value if type(value) is int else read_integer(value, f"{place}[{t}]") for t, value in enumerate(values)
    ]
    for position in (min(positions, default=0), max(positions, default=0)):
        if not 0 <= position < 2**62:
            raise InputError(f"{place} has position {show(position)}, which no code has: they count from 0")
    rising = np.sort(np.array(positions, np.int64))
    if len(repeated := rising[1:][rising[1:] == rising[:-1]]):
        raise InputError(f"{place} names position {repeated[0]} twice", value=int(repeated[0]))
    return rising
