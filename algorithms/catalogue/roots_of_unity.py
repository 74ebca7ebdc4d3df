"""`{"roots_of_unity": n, …}`, a short way to write the list s·ωⁱ."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.orders import order_dividing, require_primitive_element
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import read_element, read_integer
from planecode.algorithms.quoting import show

_MEMBERS = ("roots_of_unity", "generator", "shift", "bit_reversed")


def count_roots(field: Field, spelling: Mapping[str, Any], name: str) -> int:
    for member in spelling:
        if member not in _MEMBERS:
            raise InputError(f"unknown member {show(member)} in {name}: it takes {', '.join(_MEMBERS)}")
    if spelling.get("roots_of_unity") is None:
        raise InputError(f'{name} must be a list of elements, or an object such as {{"roots_of_unity": 16}}')
    count = read_integer(spelling["roots_of_unity"], f"{name}.roots_of_unity")
    if count < 1 or (field.order - 1) % count:
        raise InputError(
            f"{name}.roots_of_unity is {show(count)}, but must be positive and divide q - 1 = {show(field.order - 1)}"
        )
    return count


def list_roots(field: Field, limits: Limits, spelling: Mapping[str, Any], name: str) -> Array:
    count = count_roots(field, spelling, name)
    given = {member: value for member, value in spelling.items() if value is not None}
    if not isinstance(is_reversed := given.get("bit_reversed", False), bool | np.bool_):
        raise InputError(f"{name}.bit_reversed is {show(is_reversed)}, but must be true or false")
    if is_reversed and count & (count - 1):
        raise InputError(f"{name}.bit_reversed needs a power of two, but roots_of_unity is {count}")
    if not (shift := read_element(field, given.get("shift", 1), f"{name}.shift")):
        raise InputError(f"{name}.shift is 0, but must not be: the points would all be equal")
    limits.check_at_registration(2e-9 * count * field.costs.element, f"listings of {name}")
    roots = field.powers(_generator(field, given.get("generator"), count, f"{name}.generator"), count)[:, 0]
    if is_reversed:
        roots = roots.reshape((2,) * (count.bit_length() - 1)).T.ravel()
    return roots if shift == 1 else field.mul(roots, field.array([shift]))


def _generator(field: Field, given: Any, count: int, name: str) -> Array:
    if given is None:
        if count <= 2:  # there is no choice, so nothing needs factoring
            return field.neg(field.ones(1))
        return field.power(field.array([require_primitive_element(field, name)]), (field.order - 1) // count)
    generator = read_element(field, given, name)
    if (order := order_dividing(field, generator, count)) != count:
        found = "" if order is None else f", not {order}"
        raise InputError(f"{name} is {show(generator)}, but its order must be {count}{found}")
    return field.array([generator])
