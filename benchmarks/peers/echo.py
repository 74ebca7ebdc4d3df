"""Bare FastAPI routes that send a request's body back."""

from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.types import Receive, Scope, Send

app = FastAPI()


@app.post("/bytes")
async def echo_bytes(request: Request) -> Response:
    return Response(await request.body(), media_type="application/json")


@app.post("/json")
async def echo_json(body: dict[str, Any]) -> dict[str, Any]:
    return body


class _Twice(Response):
    """Sends each piece of the request back twice as it arrives: the bytes that a code of rate 1/2 moves."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": []})
        more = True
        while more:
            message = await receive()
            more = message.get("more_body", False)
            for _ in range(2):
                await send({"type": "http.response.body", "body": message.get("body", b""), "more_body": True})
        await send({"type": "http.response.body"})


@app.post("/twice")
async def twice() -> Response:
    return _Twice()
