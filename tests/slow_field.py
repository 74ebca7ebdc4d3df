"""python-flint's own arithmetic on integer forms: the reference for polynomials, the paper's algorithms and plans."""

import flint
import numpy as np

BLS = 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001
ORDERS = [2, 7, 2**31 - 1, 2**64 - 59, 256, 243, BLS]


class SlowField:
    def __init__(self, field):
        self.field, self.p, self.m = field, field.characteristic, field.degree
        if self.m > 1:
            self.ctx = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(self.p)(list(field.modulus)))
            self.ring = flint.fq_default_poly_ctx(self.ctx)
        else:
            self.ctx, self.ring = flint.fmpz_mod_ctx(self.p), flint.fmpz_mod_poly_ctx(self.p)

    def element(self, value):
        return self.ctx([int(value) // self.p**i % self.p for i in range(self.m)] if self.m > 1 else int(value))

    def integer(self, element):
        return sum(int(c) * self.p**i for i, c in enumerate(element.to_list())) if self.m > 1 else int(element)

    def polynomial(self, coefficients):
        return self.ring([self.element(c) for c in coefficients])

    def coefficients(self, polynomial, length):
        assert polynomial.degree() < length
        return [self.integer(polynomial[i]) for i in range(length)]

    def evaluate(self, f, xs, ys):
        rows = [self.polynomial(row) for row in f]
        points = zip(map(self.element, xs), map(self.element, ys), strict=True)
        return [self.integer(self.ring([row(x) for row in rows])(y)) for x, y in points]

    def compose(self, f, M, A):
        modulus, inner, result = self.polynomial(M), self.polynomial(A), self.ring(0)
        for row in f[::-1]:
            result = (result * inner + self.polynomial(row)) % modulus
        return self.coefficients(result, len(M) - 1)


def distinct(field, count, rng):
    """`count` different elements, or all there are."""
    if field.order < 2**20:
        return field.array(rng.permutation(field.order)[:count])
    return rng.permutation(np.unique(field.random(2 * count + 8, rng)))[:count]


def grid(xs, ys):
    return np.tile(xs, len(ys)), np.repeat(ys, len(xs))


def random_modulus(field, n, rng):
    return np.concatenate([field.random(n, rng), field.ones(1)])
