"""The limits on the mathematics that a request may ask for."""

from dataclasses import dataclass, fields
from typing import Any

from planecode.algorithms.errors import LimitError


@dataclass(frozen=True)
class Limits:
    """Each is a setting: `max_points` is PLANECODE_MAX_POINTS, and so on."""

    max_field_bits: int = 2048
    max_points: int = 2**23  # also the degrees of M and A
    max_monomials: int = 2**22
    max_variables: int = 1024
    max_box: int = 2**25  # (x-degree + 1)(y-degree + 1): polynomials are held dense, however few their terms
    max_precompute_bytes: int = 8 * 2**30  # as estimated, and as a worker's job then takes
    max_precompute_seconds: int = 3600  # as estimated
    max_sequence_length: int = 1024
    max_equation_terms: int = 4096
    max_text_length: int = 2**21
    max_text_depth: int = 64
    max_text_digits: int = 2000
    max_text_degree: int = 2**25
    max_text_work: int = 2**20  # terms formed while products and powers are expanded
    max_solve_dimension: int = 5120  # unknowns of a dense solve, over a field with array kernels
    max_big_field_solve_dimension: int = 512  # the same over any other field
    max_list_seconds: int = 300  # of the list decoding of one request, as estimated
    max_matrix_entries: int = 2**24  # of G or H; an entry counts once for each 8 bytes
    max_solver_cache_bytes: int = 2**29  # solves that a process keeps for erasure patterns that come again

    @classmethod
    def lifted(cls) -> "Limits":
        """Limits that nothing admitted under any settings is past."""
        return cls(**{limit.name: 2**62 for limit in fields(cls)} | {"max_field_bits": 2**17})  # 2^bits is computed

    def check(self, name: str, amount: float, what: str) -> None:
        """Refuse an `amount` past the limit `name`. `what` says what is counted, with {} for the amount."""
        if amount > getattr(self, name):
            raise self.exceeded(name, what.format(count(amount)))

    def check_table(self, memory: float) -> None:
        """For a table that is derived on first use, before it is built."""
        self.check("max_precompute_bytes", memory, "the tables for this request take an estimated {} bytes of memory")

    def check_matrix(self, order: int, rows: int, columns: int, name: str) -> None:
        """For a matrix over a field of this order."""
        words = -(-(order - 1).bit_length() // 64)
        counted = "{} entries" if words == 1 else f"{{}} entries, each counted {words} times"
        self.check("max_matrix_entries", rows * columns * words, f"the {rows} × {columns} {name} has {counted}")

    def check_at_registration(self, seconds: float, what: str) -> None:
        """Work that the id or the answer waits for gets a hundredth of the job's time."""
        self.check("max_precompute_seconds", 100 * seconds, f"100 {what} take an estimated {{}} s")

    def exceeded(self, name: str, cause: str) -> LimitError:
        return LimitError(f"{cause}: past the limit of {getattr(self, name):,} (setting PLANECODE_{name.upper()})")


DEFAULT_LIMITS = Limits()
NO_LIMITS = Limits.lifted()


def count(amount: Any) -> str:
    """A size for an error message, however large."""
    whole = int(amount)
    return f"{whole:,}" if whole.bit_length() <= 80 else f"about 2^{whole.bit_length() - 1}"
