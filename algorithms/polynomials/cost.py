"""Predicted time and memory of a prepared linear map, from its field's `costs`."""

from dataclasses import dataclass
from math import log2

from planecode.algorithms.fields.base import Field


@dataclass(frozen=True)
class Cost:
    call: float = 0.0  # nanoseconds for a call, whatever its size
    each: float = 0.0  # and for each input in it
    bytes: float = 0.0  # of what is kept prepared
    peak: float = 0.0  # bytes that are taken only while it is prepared

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(
            self.call + other.call, self.each + other.each, self.bytes + other.bytes, max(self.peak, other.peak)
        )

    def repeated(self, inputs: int) -> "Cost":
        """Where one outer input makes this many inputs of the map."""
        return Cost(self.call, self.each * inputs, self.bytes, self.peak)

    def time(self, inputs: int = 1) -> float:
        return self.call + inputs * self.each

    def price(self, field: Field, inputs: int = 1) -> float:
        """The time, with a charge for the memory."""
        return self.time(inputs) + self.bytes / field.costs.transform_bytes * memory_charge(field)


def memory_charge(field: Field) -> float:
    """Nanoseconds that one transformed coefficient is charged for its memory, so that plans stay small."""
    return field.costs.transform * field.costs.memory_share


def pass_cost(field: Field, entries: float) -> Cost:
    """One elementwise operation, or a copy."""
    return Cost(field.costs.call, entries * field.costs.element)


def horner_cost(field: Field, points: int, length: int) -> Cost:
    costs = field.costs
    return Cost(costs.call, points * (length * costs.horner + costs.element), points * field.dtype.itemsize)


def matrix_cost(field: Field, inner: int, columns: int) -> Cost:
    costs = field.costs
    entries = inner * columns
    each = entries * costs.matrix + columns * costs.matrix_result + inner * costs.element
    return Cost(2 * costs.call + entries * costs.matrix_entry, each, entries * costs.matrix_bytes)


def transform_time(field: Field, points: int) -> float:
    """Nanoseconds for each point of a transform of this size. `costs.transform` holds at 2^13 points."""
    return field.costs.transform * max(0.75, (log2(points) - 4) / 9)


def product_cost(field: Field, groups: int, inner: int, columns: int, length: int) -> Cost:
    """A `multiplier` of g × s × t polynomials, whose transforms have this length."""
    costs = field.costs
    size = field.padded_length(length)
    points = groups * size
    each = points * ((inner + columns) * transform_time(field, size) + inner * columns * costs.pointwise)
    return Cost(2 * costs.call, each, points * inner * columns * costs.transform_bytes)
