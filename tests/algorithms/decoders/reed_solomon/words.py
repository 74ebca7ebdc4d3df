"""Reed–Solomon words by Horner's rule, and damage to them."""

import numpy as np

from tests.slow_field import distinct


def random_code(field, n, rng):
    """Points with 0 among them, and multipliers."""
    points = distinct(field, n, rng)
    if field.nonzero(points).all():
        points[rng.integers(n)] = 0
    return points, nonzero(field, n, rng)


def nonzero(field, shape, rng):
    elements = field.random(shape, rng)
    return np.where(field.nonzero(elements), elements, field.ones(()))


def plain_codewords(field, points, multipliers, coefficients):
    values = field.zeros((len(coefficients), len(points)))
    for column in coefficients.T[::-1]:
        values = field.add(field.mul(values, points), column[:, None])
    return field.mul(values, multipliers)


def damaged(field, codewords, erasures, errors, rng):
    """Words and their erasures. One count of erasures gives one pattern for all, and a count for each word its own."""
    erasures, errors = np.reshape(erasures, (-1, 1)), np.reshape(errors, (-1, 1))
    erased = rng.random((len(erasures), codewords.shape[1])).argsort(axis=1) < erasures
    is_changed = (rng.random(codewords.shape) - erased).argsort(axis=1).argsort(axis=1) < erasures + errors
    return np.where(is_changed, field.add(codewords, nonzero(field, codewords.shape, rng)), codewords), erased
