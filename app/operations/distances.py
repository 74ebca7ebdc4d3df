"""A code's true distance and its weights. Each may take a long search, unless the job has stored it."""

from typing import TYPE_CHECKING, Any

import orjson

from planecode.algorithms.distance.search import Budget
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.notation.elements import LARGEST_JSON_ORDER, Elements
from planecode.app.operations.forms import Dimensions, Vector, WireForm
from planecode.app.operations.record import Body, BodyMember, Effort, Operation

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode


def count_text(count: int) -> str:
    """Python itself converts at most 4,300 digits."""
    import flint

    return str(flint.fmpz(count))


def written_counts(counts: list[int]) -> list[int] | list[str]:
    """As JSON data: all as strings if their sum is more than JSON's numbers hold."""
    return counts if sum(counts) <= LARGEST_JSON_ORDER else list(map(count_text, counts))


class _Counts(WireForm):
    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        import flint

        return [int(flint.fmpz(count)) for count in data]

    def write(self, field: Field, value: Any) -> bytes:
        return orjson.dumps(written_counts(value))


def _distance_and_word(code: "PreparedCode", budget: Budget) -> tuple[int, Array]:
    word = code.lightest_codeword(budget)
    return code.true_distance(budget).distance, word


MINIMUM_DISTANCE = Operation(
    name="minimum_distance",
    summary="The true minimum distance, and a codeword of that weight. A search that is too long for a request is a "
    "413: register the encoder with `exact_distance`.",
    output=Body(
        "MinimumDistance", BodyMember("minimum_distance", WireForm("Weight")), BodyMember("codeword", Vector("Vector"))
    ),
    cost=lambda timings, demand: Effort(timings.distance, demand.length, in_kernels=False),
    run=_distance_and_word,
    stored_by="exact_distance",
)

WEIGHT_DISTRIBUTION = Operation(
    name="weight_distribution",
    summary="How many codewords there are of each weight, from 0 to n. A count that is too long for a request is a "
    "413: register the encoder with `weight_distribution`.",
    output=Body("Weights", BodyMember("weights", _Counts("Counts"), "All are strings if their sum is past 2^53")),
    cost=lambda timings, demand: Effort(timings.weights, demand.length, in_kernels=False),
    run=lambda code, budget: code.weight_distribution(budget),
    stored_by="weight_distribution",
)
