"""Bare FastAPI routes that send a request's body back."""

from typing import Any

from fastapi import FastAPI, Request, Response

app = FastAPI()


@app.post("/bytes")
async def echo_bytes(request: Request) -> Response:
    return Response(await request.body(), media_type="application/json")


@app.post("/json")
async def echo_json(body: dict[str, Any]) -> dict[str, Any]:
    return body
