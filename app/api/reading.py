"""POST /v1/read, which lends the commands' readers to the page and to other programs."""

from typing import TYPE_CHECKING, Any, Literal

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from planecode.app.api.exchange import JSON, Exchange, Handled
from planecode.app.api.openapi import problems
from planecode.app.api.schemas import ClosedModel, Integer
from planecode.app.compute.reading import SUBJECTS
from planecode.app.compute.tasks import Task

if TYPE_CHECKING:
    Subject = str
else:
    Subject = Literal[SUBJECTS]

_SECONDS_A_BYTE = 1e-6  # each cell becomes a Python object
_EXAMPLE = {"text": "y;x\n9;4\n2;17", "as": "points", "field": 101}

router = APIRouter(tags=["Reading text"], responses=problems(400, 401, 403, 408, 413, 415, 422, 429, 503))


class PastedText(ClosedModel):
    text: str
    subject: Subject = Field(alias="as", description="A member of a registration, `messages` or `words`")
    field: Any = Field(None, description="As in a registration. With it, the elements are checked.")
    width: Integer | None = Field(None, description="The symbols in a message or word; by default as the text has them")
    variables: Integer | None = Field(None, description="The coordinates of a point, 2 by default")
    hex: bool | None = Field(None, description="The elements are hexadecimal, with no 0x")


class ReadText(BaseModel):
    value: Any = Field(description="As a registration or an operation takes it")
    notes: list[str] = Field(description="What was skipped, or could have been meant otherwise")


_BODY = {"required": True, "content": {JSON: {"schema": PastedText.model_json_schema(), "example": _EXAMPLE}}}


@router.post("/v1/read", response_model=ReadText, openapi_extra={"requestBody": _BODY})
async def read() -> Response:
    """What the commands would read from a file that holds this text. A fault names its `row` and `column`."""
    return Handled(_read_in_helper)


async def _read_in_helper(exchange: Exchange) -> None:
    task = Task("read", (await exchange.read_json()).text, {})
    seconds = len(task.payload) * _SECONDS_A_BYTE
    result = await exchange.wait_for(lambda: exchange.service.helpers.run(task, seconds, exchange.client))
    exchange.reserve(len(result.body))
    await exchange.answer(result.body)
