"""Generator and parity-check matrices."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.elimination import unit_words
from planecode.algorithms.notation.elements import symbol_bytes
from planecode.algorithms.systematic.information_set import Solver


def check_size(field: Field, limits: Limits, rows: int, length: int, name: str) -> None:
    words = -(-symbol_bytes(field.order) // 8)
    counted = "{} entries" if words == 1 else f"{{}} entries, each counted {words} times"
    limits.check("max_matrix_entries", rows * length * words, f"the {rows} × {length} {name} has {counted}")


def generator_matrix(field: Field, encode: LinearMap, message_length: int, length: int) -> Array:
    return np.concatenate([field.zeros((0, length)), *unit_words(field, encode, message_length, length)])


def parity_check_matrix(field: Field, encode: LinearMap, information: Solver, length: int) -> Array:
    """(-Pᵀ | I) for the systematic generator matrix (I | P), with the columns in their own positions."""
    positions = information.positions
    checks = np.delete(np.arange(length), positions)
    systematic = generator_matrix(field, lambda symbols: encode(information(symbols)), len(positions), length)
    matrix = field.zeros((len(checks), length))
    matrix[:, positions] = field.neg(systematic.take(checks, axis=1)).T
    matrix[np.arange(len(checks)), checks] = 1
    return matrix
