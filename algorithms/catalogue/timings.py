"""How long an encoder's arithmetic takes, for whoever schedules it without having loaded the plan."""

from typing import NamedTuple

from planecode.algorithms.fields.base import Field
from planecode.algorithms.linear.elimination import elimination_cost

_RECOVERY_ENCODINGS = 5  # a structured solve, and the encoding that checks it
_DECODING_ENCODINGS = 100  # where the decoders have not been asked
_SEARCH_SECONDS = 60.0  # where nothing is known of the code
_INTERPOLATION_TERMS = 1e4  # for each point


class Timings(NamedTuple):
    """Seconds."""

    encode: float  # one message
    interpolate: float  # one polynomial
    solve: float  # an erasure pattern or the information set, if it takes an elimination
    recover: float  # one word whose pattern is solved
    decode: float  # one word with errors
    distance: float = _SEARCH_SECONDS  # the minimum distance
    weights: float = _SEARCH_SECONDS  # the weight distribution

    @classmethod
    def over(cls, field: Field, n: int, k: int, encode: float) -> "Timings":
        """From a measured encoding, and the field's costs by which the planner and the decoders choose."""
        elimination = elimination_cost(field, min(k, n))[0] * max(k, n) / max(min(k, n), 1)
        return cls._of(n, k, encode, elimination, field.costs.element / 1e9, field.costs.matrix / 1e9)

    @classmethod
    def assumed(cls, is_compiled: bool, n: int, k: int, encode: float) -> "Timings":
        """Where all that is known of the field is whether its arithmetic is compiled."""
        term = 1e-9 if is_compiled else 3e-7
        return cls._of(n, k, encode, min(k, n) * k * n * term, term, term / 10)

    @classmethod
    def _of(cls, n: int, k: int, encode: float, elimination: float, element: float, matrix_term: float) -> "Timings":
        recover = _RECOVERY_ENCODINGS * encode + k * k * matrix_term
        return cls(
            encode, _INTERPOLATION_TERMS * n * element, elimination + encode, recover, _DECODING_ENCODINGS * encode
        )
