"""A body's members as checked values, with errors that name them. Arrays are copied: a caller may change theirs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import Any

import numpy as np

from planecode.algorithms.catalogue.kinds import KINDS, Either, Kind
from planecode.algorithms.catalogue.members import MEMBERS, OPTIONS, Form, Member, unknown_member
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.orders import order_dividing, require_primitive_element
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import Alphabet, read_element, read_integer, read_matrix, read_vector, size
from planecode.algorithms.notation.fields import make_field, read_order
from planecode.algorithms.notation.polynomials import read_terms, read_text_in_x
from planecode.algorithms.quoting import show

_MEMBERS = ("roots_of_unity", "generator", "shift", "bit_reversed")
_EXPONENTS = Alphabet(order=2**62, characteristic=2)  # reads integers from 0 up, and no negative ones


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
    limits.check_at_registration(field.reference_costs.seconds(element=2 * count), f"listings of {name}")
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


def read_choice(value: Any, place: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return str(value)
    found = "missing" if value is None else show(value)
    raise InputError(f"{place} is {found}, but must be one of {', '.join(choices)}")


def refuse_unknown(body: Mapping[str, Any], kind: str) -> None:
    known = ("kind", "field", *KINDS[kind].members, *(option.name for option in OPTIONS))
    for name in body:
        if name not in known:
            raise unknown_member(name, kind, known)


def check_needs(given: Collection[str], kind: str) -> None:
    for need in KINDS[kind].needs:
        for name in _chosen(need, given, kind) if isinstance(need, Either) else [need]:
            if name not in given:
                raise InputError(f"the member {name} is missing: kind {kind} needs it")


def _chosen(either: Either, given: Collection[str], kind: str) -> tuple[str, ...]:
    begun = [group for group in either.groups if any(name in given for name in group)]
    if len(begun) > 1:
        one, other = (next(name for name in group if name in given) for group in begun[:2])
        raise InputError(f"{one} and {other} are both given: give only one of them")
    if not begun and either.is_needed:
        separator = ", or " if any(len(group) > 1 for group in either.groups) else " or "
        raise InputError(f"kind {kind} needs {separator.join(' and '.join(group) for group in either.groups)}")
    return begun[0] if begun else ()


@dataclass(frozen=True)
class MemberReader:
    field: Field
    limits: Limits

    def read_all(self, kind: Kind, given: Mapping[str, Any]) -> dict[str, Any]:
        points = prod(self._checked_length(MEMBERS[name], given[name], "elements") for name in kind.axes)
        self.limits.check("max_points", points, " × ".join(kind.axes) + " has {} points")
        members: dict[str, Any] = {}
        for name in kind.members:
            if name == "A" and isinstance(given[name], str):  # only its remainder by M matters
                members[name] = read_text_in_x(self.field, given[name], self.limits, name, modulus=members["M"])
            elif name in given and name in kind.over_extension:  # the family may have to choose that field first
                members[name] = partial(self._read_over, name, given[name])
            elif name in given:
                members[name] = self.read(name, given[name], members.get("variables", 2))
        return members

    def read(self, name: str, value: Any, variables: int = 2) -> Any:
        member = MEMBERS[name]
        match member.form:
            case Form.ORDER if isinstance(value, str):
                return read_order(value, self.limits.max_field_bits, name).order
            case Form.INTEGER | Form.ORDER:
                return member.read_integer(value)
            case Form.FIELD:
                return self._other_field(name, value)
            case Form.INTEGERS:
                self._checked_length(member, value, "integers")
                return [read_integer(entry, f"{name}[{t}]") for t, entry in enumerate(value)]
            case Form.ELEMENT:
                return read_element(self.field, value, name)
            case Form.AXIS if isinstance(value, Mapping):
                self._checked_length(member, value, "elements")
                return list_roots(self.field, self.limits, value, name)
            case Form.ELEMENTS | Form.AXIS:
                self._checked_length(member, value, "elements")
                return read_vector(self.field, value, name).copy()
            case Form.POINTS:
                self._checked_length(member, value, "pairs [x, y]" if variables == 2 else "lists of coordinates")
                return read_matrix(self.field, value, name, variables).copy()
            case Form.EXPONENTS:
                return self._exponents(member, value)
            case Form.MATRIX:
                return self._matrix(member, value)
            case Form.STEPS:
                from planecode.algorithms.catalogue.steps import read_steps

                return read_steps(value, name, self.limits)
            case Form.UNIVARIATE:
                return self._coefficients(member, value)
            case Form.EQUATION:
                return read_terms(self.field, value, self.limits)
            case Form.SWITCH:
                if not isinstance(value, bool | np.bool_):
                    raise InputError(f"{name} is {show(value)}, but must be true or false")
                return bool(value)
            case Form.STRATEGY:
                return value  # each family has its own choices

    def _read_over(self, name: str, value: Any, extension: Field) -> Any:
        return replace(self, field=extension).read(name, value)

    def _other_field(self, name: str, spelling: Any) -> Field:
        try:
            return make_field(spelling, self.limits.max_field_bits)
        except (InputError, LimitError) as fault:
            cause = str(fault)
            fault.args = (name + cause.removeprefix("field") if cause.startswith("field") else f"{name}: {cause}",)
            raise

    def _checked_length(self, member: Member, values: Any, of: str) -> int:
        """Before the entries are read."""
        if member.form is Form.AXIS and isinstance(values, Mapping):
            length = count_roots(self.field, values, member.name)
        elif not (length := size(values, member.name, of)):
            raise InputError(f"{member.name} is empty, but must be a list of one or more {of}")
        self.limits.check(member.limit, length, f"{member.name} has {{}} entries")
        return length

    def _matrix(self, member: Member, rows: Any) -> Array:
        """One over GF(2) is held in bytes."""
        name = member.name
        height = self._checked_length(member, rows, "rows")
        if not (width := size(rows[0], f"{name}[0]", "elements: a matrix is a list of rows")):
            raise InputError(f"{name}[0] is empty, but a row must have one or more elements")
        self.limits.check("max_points", width, f"a row of {name} has {{}} entries")
        self.limits.check_matrix(self.field.order, height, width, name)
        return read_matrix(Alphabet(2, 2) if self.field.order == 2 else self.field, rows, name, width).copy()

    def _coefficients(self, member: Member, value: Any) -> Array:
        """Up to the last that is not zero."""
        name = member.name
        if isinstance(value, str):
            return read_text_in_x(self.field, value, self.limits, name)
        self.limits.check(member.limit, size(value, name, "coefficients") - 1, f"{name} has degree {{}}")
        coefficients = read_vector(self.field, value, name)
        return coefficients[: np.flatnonzero(coefficients).max(initial=-1) + 1].copy()

    def _exponents(self, member: Member, pairs: Any) -> Array:
        self._checked_length(member, pairs, "pairs [i, j]")
        try:
            return read_matrix(_EXPONENTS, pairs, member.name, 2).astype(np.int64)
        except InputError:
            self._explain_exponents(member.name, pairs)
            raise

    def _explain_exponents(self, name: str, pairs: Any) -> None:
        """An exponent out of range is no element out of range."""
        from planecode.algorithms.codes.monomials import check_box

        for t, pair in enumerate(pairs):
            if not isinstance(pair, list | tuple | np.ndarray) or getattr(pair, "ndim", 1) != 1 or len(pair) != 2:
                return
            i, j = (read_integer(exponent, f"{name}[{t}][{side}]") for side, exponent in enumerate(pair))
            if min(i, j) < 0:
                raise InputError(f"{name}[{t}] is {show([i, j])}, but an exponent must be at least 0")
            check_box(self.limits, i + 1, j + 1, f"{name}[{t}]")
