"""The repair of chosen shards. Shard i has symbol i of each of many words."""

from typing import TYPE_CHECKING, Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.notation.elements import Elements
from planecode.app.operations import examples
from planecode.app.operations.forms import Dimensions, SymbolTable, WireForm
from planecode.app.operations.record import Body, BodyMember, Effort, Operation, Option
from planecode.app.readers.shards import read_lost, read_positions_in_order, read_shards

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode

_WANTED = Option("wanted", list[int], "The positions of the shards to rebuild", example=[0])
_POSITION_BYTES = 8  # of JSON
_SYMBOL_BYTES = 2  # of JSON, at least


class _SomeShards(WireForm):
    """As the shards that are there, and a boolean for each position: whether it is lost."""

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        return read_shards(elements, data, dimensions.length, may_be_lost=True)


def require_survivor(lost: Array) -> None:
    if lost.all():
        raise InputError("every shard is None, so not even their length is known")


def _rebuild(code: "PreparedCode", shards: tuple[Shards, Array], wanted: Any) -> Array:
    survivors, lost = shards
    positions = read_positions_in_order(wanted, "wanted", code.length)
    require_survivor(lost)
    code.registration.limits.check(
        "max_matrix_entries", len(positions) * len(survivors[0]), "the answer has {} symbols"
    )
    return np.asarray(code.shards.rebuild(survivors, lost, positions))


def _needed(code: "PreparedCode", lost: Any, wanted: Any) -> list[int] | None:
    positions = np.unique(read_positions_in_order(wanted, "wanted", code.length))
    needed = code.shards.needed(read_lost(lost, "lost", code.length), positions)
    return None if needed is None else needed.tolist()


REBUILD_SHARDS = Operation(
    name="rebuild_shards",
    summary="The shards at the positions `wanted`, whenever the given ones determine them. Nothing is checked against "
    "surplus shards.",
    input=Body("SomeShards", BodyMember("shards", _SomeShards("RowsOrNull"), "null stands for a lost shard")),
    example=[None, *([symbol] for symbol in examples.CODEWORD[1:])],
    options=(_WANTED,),
    output=Body("RebuiltShards", BodyMember("shards", SymbolTable("Matrix"))),
    cost=lambda timings, demand: Effort(
        timings.solve + timings.recover * len(demand.body) / (_SYMBOL_BYTES * demand.message_length), in_kernels=False
    ),
    run=_rebuild,
)

NEEDED_SHARDS = Operation(
    name="needed_shards",
    summary="Few positions, rising, from whose shards the wanted ones can be rebuilt. It is null if the shards that "
    "are not lost do not determine them.",
    input=Body("LostShards", BodyMember("lost", WireForm("Positions"))),
    example=[0],
    options=(_WANTED,),
    output=Body("NeededShards", BodyMember("needed", WireForm("MaybePositions"))),
    cost=lambda timings, demand: Effort(timings.solve, 0, _POSITION_BYTES * demand.length, in_kernels=False),
    run=_needed,
)
