"""A FastAPI application that keeps each upload as 10 + 4 shards, so that any four of 14 disks may be lost.

    planecode serve &
    DISKS=/tmp/disks uvicorn --app-dir examples store_uploads:app --port 8001
    curl -T photo.jpg localhost:8001/files/photo.jpg
    rm -r /tmp/disks/3 /tmp/disks/7
    curl localhost:8001/files/photo.jpg | cmp - photo.jpg

An upload is held in memory. A real store would cut a large one into stripes, and replace a file's shards atomically.
"""

import asyncio
import os
import pathlib
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import FastAPI, HTTPException, Path, Request, Response

from planecode import AsyncClient, InputError

DATA, PARITY = 10, 4
DISKS = [pathlib.Path(os.environ.get("DISKS", "disks"), str(number)) for number in range(DATA + PARITY)]
Name = Annotated[str, Path(pattern=r"^\w[\w.-]{0,99}$")]


@asynccontextmanager
async def lifespan(_: FastAPI) -> AsyncIterator[dict]:
    async with AsyncClient() as client:  # PLANECODE_URL names the service
        members = {"field": 256, "length": DATA + PARITY, "dimension": DATA, "systematic": True}
        yield {"code": await client.register("reed-solomon", name="uploads", **members)}


app = FastAPI(lifespan=lifespan)


@app.put("/files/{name}", status_code=204)
async def upload(name: Name, request: Request) -> None:
    body = await request.body()
    data = len(body).to_bytes(8) + body  # the length tells the file from the zeros that fill the last shard
    width = -(-len(data) // DATA)
    pieces = [data[t * width : (t + 1) * width].ljust(width, b"\0") for t in range(DATA)]
    shards = await request.state.code.encode_shards(pieces)
    await asyncio.gather(*(asyncio.to_thread(write, disk / name, shards[t].data) for t, disk in enumerate(DISKS)))


@app.get("/files/{name}")
async def download(name: Name, request: Request) -> Response:
    shards = await asyncio.gather(*(asyncio.to_thread(read, disk / name) for disk in DISKS))
    if not any(shards):
        raise HTTPException(404)
    try:
        data = (await request.state.code.recover_shards(shards)).tobytes()
    except InputError as fault:  # too many are lost, or they contradict each other
        raise HTTPException(500, str(fault)) from None
    return Response(data[8 : 8 + int.from_bytes(data[:8])], media_type="application/octet-stream")


def write(path: pathlib.Path, shard: memoryview) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(shard)


def read(path: pathlib.Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
