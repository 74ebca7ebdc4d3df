"""The time and the memory that it takes to compute one step's reshapers."""

from collections.abc import Sequence
from functools import lru_cache
from math import log2

from planecode.algorithms.fields.base import Field
from planecode.algorithms.polynomials.approximants import pm_basis_time
from planecode.algorithms.polynomials.matrices import PREPARED_BYTES

BASIS_BYTES = 2**32  # the most that computing one step's reshapers may take


def _element_bytes(field: Field) -> float:
    """The memory of one element. In a large field that includes the Python integers that an entry points to."""
    integers = field.dtype.itemsize // 8 * field.dtype.hasobject
    return field.dtype.itemsize + 32 * integers + field.order.bit_length() / 7 * bool(integers)


def basis_bytes(field: Field, m: int, targets: int, widths: Sequence[int], cap: int) -> float:
    """At the peak of `solve_together` on one part: its series, the halves of a basis, and what is transformed."""
    rows = m + len(widths) + targets
    columns = len(widths)
    degree = min(cap, widths[0] + columns)
    entries = rows * ((m + columns) * (degree + 8) + columns * (widths[0] + cap))
    transformed = min(entries * field.costs.transform_bytes, 4 * PREPARED_BYTES)
    return 1.6 * entries * _element_bytes(field) + transformed


def _generators(n: int, delta: int) -> int:
    """The rows of a step's basis: δ, or n/δ past δ = √n, where x and y are exchanged."""
    return min(delta, -(-n // delta))


def step_bytes(field: Field, n: int, delta: int, blocks: int) -> float:
    """The peak memory to compute one step's reshapers of a balanced ideal."""
    m = _generators(n, delta)
    return basis_bytes(field, m, blocks, (n,), n // m) if delta > 1 else 3 * blocks * n * _element_bytes(field)


@lru_cache(maxsize=1024)
def _time_per_condition(field: Field, n_bits: int, m_bits: int) -> float:
    """A search asks for hundreds of sizes, so only powers of two are worked out."""
    return pm_basis_time(field, 2**m_bits + 1, 2**m_bits + 1, 1, 2**n_bits) / 2**n_bits


def basis_time(field: Field, n: int, delta: int, blocks: int) -> float:
    """Nanoseconds to compute one step's reshapers of a balanced ideal."""
    costs = field.costs
    m = _generators(n, delta)
    product = 4 * field.padded_length(2 * n) * (costs.transform + costs.pointwise) + 2 * n * costs.element
    powers = (m + blocks) * product + 4 * log2(delta + blocks) * (product + 20 * costs.call)
    if delta == 1:
        return powers
    bits, above = divmod(log2(m), 1)
    low, high = (_time_per_condition(field, n.bit_length(), int(bits) + more) for more in (0, 1))
    return powers + 60 * costs.call + (n + n / m) * low * (high / low) ** above * (1 + blocks / (m + 1))
