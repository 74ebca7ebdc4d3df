"""A step, what can be told of its result without the code, and its result in standard form."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.moduli import default_modulus
from planecode.algorithms.fields.subfields import Embedding, embedding
from planecode.algorithms.linear.elimination import chunks
from planecode.algorithms.linear.standard_form import StandardForm, times_matrix
from planecode.algorithms.polynomials.arithmetic import total
from planecode.algorithms.quoting import show

# A product of two random codewords lies in a proper subspace of the square with probability 3/4 at most. So this many
# all lie in it with probability below 2^-128.
_PRODUCTS_TRIED = 320


@dataclass(frozen=True, eq=False)
class Step:
    name: str
    place: str  # in the registration, for errors
    positions: Array  # rising. Only `puncture` and `shorten` have any.
    order: int = 0  # of a subfield

    @property
    def removes_positions(self) -> bool:
        return self.name in ("puncture", "shorten")

    def canonical(self) -> Any:
        if self.removes_positions:
            return {self.name: self.positions.tolist()}
        if self.name == "subfield":
            return {self.name: str(self.order) if self.order > 2**53 else self.order}
        return self.name

    def field_after(self, field: Field) -> Field:
        if self.name != "subfield":
            return field
        p = field.characteristic
        degrees = {p**degree: degree for degree in range(1, field.degree + 1) if field.degree % degree == 0}
        if self.order not in degrees:
            raise InputError(
                f"{self.place}.subfield is {show(self.order)}, but the subfields of GF({show(field.order)}) "
                f"have the orders {', '.join(map(show, degrees))}"
            )
        return build_field(p, None if self.order == p else default_modulus(p, degrees[self.order]))

    def length_after(self, length: int) -> int:
        """Refuses positions that the code does not have."""
        if len(self.positions) and (last := int(self.positions[-1])) >= length:
            raise InputError(
                f"{self.place}.{self.name} has position {last}, but the code that it receives has 0 to {length - 1}",
                value=last,
            )
        if len(self.positions) == length:
            raise self.only_zero()
        return length - len(self.positions) + (self.name == "extend")

    def distance_after(self, field: Field, distance: int | None) -> int | None:
        """The designed distance that the parent's decoders reach."""
        if distance is None or self.name in ("dual", "square"):
            return None
        if self.name == "puncture":
            return distance - len(self.positions) if distance > len(self.positions) else None
        return distance + (self.name == "extend" and field.order == 2 and distance % 2 == 1)

    def only_zero(self) -> InputError:
        return InputError(f"{self.place}, {self.name}, leaves only the zero word")

    def form_after(self, form: StandardForm) -> StandardForm:
        """Both are on their first information set."""
        others = np.delete(np.arange(form.length), self.positions)
        match self.name:
            case "puncture":
                return _restricted(form.avoiding(self.positions), others)
            case "shorten":
                return _restricted(form.preferring(np.concatenate([self.positions, others])), others)
            case "extend":
                return _extended(form)
            case "subfield":
                return _subfield_subcode(form, embedding(self.field_after(form.field), form.field))
            case "dual":
                return form.dual().preferring(others)
            case _:
                return _square(form)


def sum_check(field: Field, words: Array) -> Array:
    """The column that makes the sum of each row 0."""
    if field.characteristic == 2:
        return np.bitwise_xor.reduce(words, axis=1, keepdims=True)
    return field.neg(total(field, words.T))[:, None]


def _restricted(form: StandardForm, kept: Array) -> StandardForm:
    """The rows whose information stands at these rising positions, and only those columns."""
    rows = np.isin(form.information, kept)
    columns = np.isin(form.checks, kept)
    parity = form.parity[rows].compress(columns, axis=1)
    information = kept.searchsorted(form.information[rows])
    return StandardForm(form.field, information, kept.searchsorted(form.checks[columns]), parity)


def _extended(form: StandardForm) -> StandardForm:
    with_information = np.concatenate([form.parity, np.ones((form.rank, 1), form.parity.dtype)], axis=1)
    with_information[:, -1:] = sum_check(form.field, with_information)
    return replace(form, checks=np.append(form.checks, form.length), parity=with_information)


def _subfield_subcode(form: StandardForm, inside: Embedding) -> StandardForm:
    """A message lies in the subfield, and all its parity's coordinates over that but the first must vanish."""
    small = inside.small
    coordinates = np.zeros((*form.parity.shape, inside.degree), np.uint8 if small.order == 2 else small.dtype)
    for rows in chunks(form.rank, max(coordinates[:1].size, 1)):
        coordinates[rows] = inside.expand(form.parity[rows])
    conditions = coordinates[:, :, 1:].reshape(form.rank, form.redundancy * (inside.degree - 1))
    messages = StandardForm.from_parity_check(small, conditions.T)
    first = coordinates[:, :, 0]
    of_dependent = times_matrix(small, first[messages.checks])(messages.parity)
    at_checks = small.add(small.array(first[messages.information]), small.array(of_dependent))
    parity = np.concatenate([messages.parity, at_checks.astype(first.dtype)], axis=1)
    checks = np.concatenate([form.information[messages.checks], form.checks])
    order = np.argsort(checks)
    return StandardForm(small, form.information[messages.information], checks[order], parity.take(order, axis=1))


def _square(form: StandardForm) -> StandardForm:
    """Products of random codewords are added until many in a row add nothing."""
    field = form.field
    rng = np.random.default_rng()
    span = StandardForm.from_generator(field, field.zeros((0, form.length)))
    while span.redundancy:
        shape = max(min(span.rank, span.redundancy), _PRODUCTS_TRIED), form.rank
        products = field.mul(form.encode(field.random(shape, rng)), form.encode(field.random(shape, rng)))
        if not field.nonzero(span.syndromes(products)).any():
            break
        span = StandardForm.from_generator(field, np.concatenate([span.generator(), products]))
    return span
