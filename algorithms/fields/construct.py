"""From a field's spelling to the implementation that suits its size."""

from functools import lru_cache
from typing import Any

from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.multiword.extension import LargeBinaryField, LargeExtensionField
from planecode.algorithms.fields.multiword.prime import LargePrimeField
from planecode.algorithms.fields.odd import OddField
from planecode.algorithms.fields.prime import PrimeField
from planecode.algorithms.fields.tables import MAX_TABLE_ORDER
from planecode.algorithms.notation.fields import MAX_BITS, read_field


def make_field(spelling: Any, max_bits: int = MAX_BITS) -> Field:
    """The field written as 257, "256", "2^8", "GF(2^8)" or {"order": 256, "modulus": 283}.

    Raises InputError if that is no field, and LimitError if it has more than 2^max_bits elements.
    """
    return _build(*read_field(spelling, max_bits))


@lru_cache(maxsize=32)
def _build(p: int, modulus: Modulus | None) -> Field:
    if modulus is None:
        return PrimeField(p) if p < 2**64 else LargePrimeField(p)
    base = _build(p, None)
    if p ** (len(modulus) - 1) <= MAX_TABLE_ORDER:
        return BinaryField(base, modulus) if p == 2 else OddField(base, modulus)
    return LargeBinaryField(base, modulus) if p == 2 else LargeExtensionField(base, modulus)
