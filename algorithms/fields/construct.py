"""From a characteristic and a modulus to the implementation that suits the field's size."""

from functools import lru_cache

from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.multiword.extension import LargeBinaryField, LargeExtensionField
from planecode.algorithms.fields.multiword.prime import LargePrimeField
from planecode.algorithms.fields.odd import OddField
from planecode.algorithms.fields.prime import PrimeField
from planecode.algorithms.fields.tables import MAX_TABLE_ORDER


@lru_cache(maxsize=32)
def build_field(p: int, modulus: Modulus | None) -> Field:
    if modulus is None:
        return PrimeField(p) if p < 2**64 else LargePrimeField(p)
    base = build_field(p, None)
    if p ** (len(modulus) - 1) <= MAX_TABLE_ORDER:
        return BinaryField(base, modulus) if p == 2 else OddField(base, modulus)
    return LargeBinaryField(base, modulus) if p == 2 else LargeExtensionField(base, modulus)
