"""Small codes, and all their words."""

import numpy as np

from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.notation.fields import make_field

# The field, the length and the rows. There are low and high rates, and words of more than 64 symbols.
SHAPES = [
    (2, 24, 12),
    (2, 18, 13),
    (2, 150, 7),
    (3, 16, 7),
    (3, 70, 4),
    (4, 12, 5),
    (5, 9, 5),
    (7, 11, 4),
    (8, 7, 4),
    (9, 10, 4),
    (16, 9, 3),
    (27, 8, 3),
    (131, 7, 2),
    (256, 9, 2),
]


def random_generator(field, length, rows, seed):
    """Two in three have repeated, zero or sparse columns, and so information sets that overlap."""
    rng = np.random.default_rng(seed)
    matrix = field.random((rows, length), rng)
    if seed % 3 == 1:
        matrix[:, rng.integers(length, size=length // 3)] = matrix[:, rng.integers(length, size=length // 3)]
        matrix[:, rng.integers(length)] = 0
    if seed % 3 == 2:
        matrix[rng.random(matrix.shape) < 0.4] = 0
    return matrix


def all_words(field, generator):
    words = field.zeros((1, generator.shape[1]))
    for row in generator:
        multiples = field.mul(field.array(np.arange(field.order))[:, None], row)
        words = field.add(words[:, None], multiples).reshape(-1, len(row))
    return words


def weights_of(words):
    """Rows that depend on each other give every word equally often."""
    counts = np.bincount(np.count_nonzero(words, axis=1), minlength=words.shape[1] + 1)
    return (counts // counts[0]).tolist()


def distance_of(words):
    return next(weight for weight, count in enumerate(weights_of(words)) if weight and count)


def small_codes(order, length, rows, count=3):
    field = make_field(order)
    for seed in range(count):
        generator = random_generator(field, length, rows, seed)
        yield StandardForm.from_generator(field, generator), all_words(field, generator)


def cyclic_generator(field, polynomial, length):
    rows = length - len(polynomial) + 1
    return field.array([[0] * i + polynomial + [0] * (rows - 1 - i) for i in range(rows)])


def vandermonde(field, length, rows):
    return field.powers(field.array(list(range(length))), rows)
