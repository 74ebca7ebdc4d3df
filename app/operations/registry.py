"""Every operation, in the groups and the order of /docs."""

from planecode.app.operations.decode import DECODE
from planecode.app.operations.distances import MINIMUM_DISTANCE, WEIGHT_DISTRIBUTION
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.list_decode import LIST_DECODE
from planecode.app.operations.polynomials import COMPOSE, EVALUATE, INTERPOLATE
from planecode.app.operations.recover import RECOVER
from planecode.app.operations.shards import NEEDED_SHARDS, REBUILD_SHARDS
from planecode.app.operations.tables import (
    GENERATOR_MATRIX,
    INFORMATION_SET,
    MONOMIALS,
    PARITY_CHECK_MATRIX,
    POINTS,
    RESHAPERS,
)

COMPUTING = (ENCODE, EVALUATE, COMPOSE, INTERPOLATE, RECOVER, DECODE, LIST_DECODE, REBUILD_SHARDS, NEEDED_SHARDS)
DEFINITION = (POINTS, MONOMIALS)
STRUCTURE = (GENERATOR_MATRIX, PARITY_CHECK_MATRIX, INFORMATION_SET, MINIMUM_DISTANCE, WEIGHT_DISTRIBUTION, RESHAPERS)
OPERATIONS = {operation.name: operation for operation in (*COMPUTING, *DEFINITION, *STRUCTURE)}
