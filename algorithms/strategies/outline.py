"""The sizes of a problem in two variables, which are all that a cost depends on."""

from dataclasses import dataclass

from planecode.algorithms.fields.base import Field
from planecode.algorithms.strategies.support import Support


@dataclass(frozen=True)
class Outline:
    field: Field
    length: int
    monomials: int
    rows: int
    columns: int
    total_degree: int
    fibres: tuple[tuple[int, int], ...] = ()  # (points in a fibre, such fibres), rising; empty for a composition
    distinct_ys: int = 0

    @classmethod
    def of(cls, field: Field, length: int, support: Support) -> "Outline":
        return cls(field, length, len(support), support.rows, support.columns, support.total_degree)

    @property
    def points(self) -> int:
        """The distinct ones."""
        return sum(size * count for size, count in self.fibres)

    @property
    def distinct_xs(self) -> int:
        return sum(count for _, count in self.fibres)

    def dwarfed_by(self, entries: int) -> bool:
        """Whether this many entries are far more than a message and a word have."""
        return entries > 8 * (self.length + self.monomials)
