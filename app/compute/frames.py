"""Messages between an API process and its helpers: two lengths, a JSON header, and bytes."""

import asyncio
import json
import socket
import struct
from typing import Any

from planecode.app.compute.tasks import Buffer

_LENGTHS = struct.Struct("<QQ")
Frame = tuple[dict[str, Any], Buffer]


def _head(header: dict[str, Any], data: Buffer) -> bytes:
    text = json.dumps(header).encode()
    return _LENGTHS.pack(len(text), len(data)) + text


def write_frame(link: socket.socket, header: dict[str, Any], data: Buffer = b"") -> None:
    link.sendall(_head(header, data))
    link.sendall(data)


def read_frame(link: socket.socket) -> Frame:
    text_size, data_size = _LENGTHS.unpack(_read(link, _LENGTHS.size))
    return json.loads(_read(link, text_size)), _read(link, data_size)


def _read(link: socket.socket, size: int) -> bytes:
    parts = []
    while size:
        parts.append(link.recv(min(size, 1 << 30), socket.MSG_WAITALL))
        if not parts[-1]:
            raise EOFError
        size -= len(parts[-1])
    return b"".join(parts)


async def send_frame(link: socket.socket, header: dict[str, Any], data: Buffer) -> None:
    for part in (_head(header, data), data):
        await asyncio.get_running_loop().sock_sendall(link, part)


async def receive_frame(link: socket.socket) -> Frame:
    text_size, data_size = _LENGTHS.unpack(await _receive(link, _LENGTHS.size))
    return json.loads(await _receive(link, text_size)), await _receive(link, data_size)


async def _receive(link: socket.socket, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        count = await asyncio.get_running_loop().sock_recv_into(link, rest)
        if not count:
            raise EOFError
        rest = rest[count:]
    return data
