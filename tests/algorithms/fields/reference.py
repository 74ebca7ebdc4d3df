"""python-flint's arithmetic on the same fields, which shares no code with ours."""

import flint
import numpy as np

from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.notation.fields import make_field

BLS12_381 = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001
AES = {"order": 256, "modulus": 283}  # t is not primitive here


def on_path(spelling, path):
    field = make_field(spelling)
    return BinaryField(field.base, field.modulus, path)


class Reference:
    def __init__(self, field):
        self.p, self.degree = field.characteristic, field.degree
        modulus = flint.fmpz_mod_poly_ctx(self.p)(list(field.modulus or (0, 1)))
        kind = "FQ_NMOD" if self.p < 2**64 else "FQ"
        self.context = flint.fq_default_ctx(modulus=modulus, fq_type=kind, check_prime=False, check_modulus=False)
        self.ring = flint.fq_default_poly_ctx(self.context)
        self._powers = [self.p**i for i in range(self.degree)]

    def element(self, number):
        return self.context([int(number) // power % self.p for power in self._powers])

    def integer(self, element):
        return sum(int(digit) * power for digit, power in zip(element.to_list(), self._powers, strict=True))

    def lift(self, array):
        return np.frompyfunc(self.element, 1, 1)(array)

    def lower(self, array):
        return np.asarray(np.frompyfunc(self.integer, 1, 1)(array)).tolist()

    def polynomial(self, coefficients):
        return self.ring([self.element(c) for c in coefficients])

    def product_entry(self, row, column, start, stop):
        terms = (self.polynomial(a) * self.polynomial(b) for a, b in zip(row, column, strict=True))
        total = sum(terms, self.ring.zero())
        return [self.integer(total[i]) for i in range(start, stop)]
