"""Slow, obvious arithmetic on python-flint's scalars. It shares nothing with the code under test."""

import flint
import numpy as np

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.limits import Limits

P31, P61, P64 = 2**31 - 1, 2**61 - 1, 2**64 - 59
BLS = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001
# A prime whose predecessor has two prime factors of 170 bits
HARD_TO_FACTOR = 0x238616A174B3DD9479A4C4EE8F40E5AD4DAB4535B5105697A04E0A0E654B3A87C05341ED23665D58A5DF3081


def build(body, **limits):
    return prepare(resolve(body, Limits(**limits)))


def messages(code, count, seed=0):
    return code.field.random((count, code.message_length), np.random.default_rng(seed))


class Slow:
    def __init__(self, field):
        self.p, self.m, self.q = field.characteristic, field.degree, field.order
        modulus = flint.fmpz_mod_poly_ctx(self.p)(list(field.modulus or (0, 1)))
        self.context = flint.fq_default_ctx(modulus=modulus)
        self.zero = self.context.zero()

    def __call__(self, number):
        return self.context([int(number) // self.p**t % self.p for t in range(self.m)])

    def integer(self, element):
        return sum(int(digit) * self.p**t for t, digit in enumerate(element.to_list()))

    def value(self, terms, x, y):
        """`terms` maps (i, j) to a coefficient."""
        x, y = self(x), self(y)
        return self.integer(
            sum((self(c) * self.power(x, i) * self.power(y, j) for (i, j), c in terms.items()), self.zero)
        )

    def power(self, base, exponent):
        return base**exponent if exponent else self.context.one()

    def encode(self, monomials, points, message):
        terms = {(int(i), int(j)): c for (i, j), c in zip(monomials, message, strict=True)}
        return [self.value(terms, x, y) for x, y in points]

    def dot(self, left, right):
        return self.integer(sum((self(a) * self(b) for a, b in zip(left, right, strict=True)), self.zero))

    def independent(self, vectors):
        """The indices of the vectors that are independent of those before them."""
        basis, kept = [], []
        for index, numbers in enumerate(vectors):
            vector = [self(number) for number in numbers]
            for pivot, row in basis:
                vector = [a - vector[pivot] * b for a, b in zip(vector, row, strict=True)]
            pivot = next((t for t, entry in enumerate(vector) if not entry.is_zero()), None)
            if pivot is not None:
                basis.append((pivot, [entry / vector[pivot] for entry in vector]))
                kept.append(index)
        return kept
