"""The schemas of the operations' bodies, made from their records."""

from functools import cache
from typing import Any

from pydantic import BaseModel, Field, create_model

from planecode.app.api import schemas
from planecode.app.operations.record import Body
from planecode.app.operations.registry import OPERATIONS


@cache
def body_model(body: Body) -> type[BaseModel]:
    """A body that an operation takes has that operation's options too, and no other member."""
    fields: dict[str, Any] = {}
    for member in body.members:
        notes: dict[str, Any] = {"description": member.description, "examples": member.example and [member.example]}
        given = {name: note for name, note in notes.items() if note}
        fields[member.name] = getattr(schemas, member.form.schema), Field(**given)
    takers = [operation for operation in OPERATIONS.values() if operation.input is body]
    for option in takers[0].options if takers else ():
        default = ... if option.default is None else option.default
        fields[option.name] = option.type, Field(default, description=option.description)
    return create_model(body.title, __base__=schemas.ClosedModel if takers else BaseModel, **fields)


def input_models() -> list[type[BaseModel]]:
    return list(dict.fromkeys(body_model(operation.input) for operation in OPERATIONS.values() if operation.input))
