"""Inside a helper: a process that does the work that is long or holds the GIL, so that it can also be killed.

It and its API process exchange packets: two lengths, a JSON header, and bytes.
"""

import asyncio
import json
import socket
import struct
from collections import OrderedDict
from contextlib import suppress
from typing import Any

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.footprint import footprint
from planecode.app.compute.performing import perform
from planecode.app.compute.plans import unpack_code
from planecode.app.compute.problems import as_problem
from planecode.app.compute.registrations import WITHOUT_PLAN
from planecode.app.compute.tasks import Buffer, Result, Task
from planecode.app.runtime.logs import request_id
from planecode.app.runtime.processes import fork, kill
from planecode.app.runtime.settings import Settings
from planecode.storage.format import FormatError

_LENGTHS = struct.Struct("<QQ")
Packet = tuple[dict[str, Any], Buffer]
_CACHE_SHARE = 8  # a helper keeps its latest plan, and others within this fraction of the cache


def _head(header: dict[str, Any], data: Buffer) -> bytes:
    text = json.dumps(header).encode()
    return _LENGTHS.pack(len(text), len(data)) + text


def write_packet(link: socket.socket, header: dict[str, Any], data: Buffer = b"") -> None:
    link.sendall(_head(header, data))
    link.sendall(data)


def read_packet(link: socket.socket) -> Packet:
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


async def send_packet(link: socket.socket, header: dict[str, Any], data: Buffer) -> None:
    for part in (_head(header, data), data):
        await asyncio.get_running_loop().sock_sendall(link, part)


async def receive_packet(link: socket.socket) -> Packet:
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


def fork_helpers(control: socket.socket, settings: Settings) -> None:
    """Fork and kill helpers on an API process's orders. It has threads, so it cannot safely fork them itself.

    An order is a helper's number, and comes with a socket to start that helper or without one to end it.
    """
    helpers: dict[bytes, int] = {}
    while True:
        number, descriptors, *_ = socket.recv_fds(control, 64, 1)
        if descriptors:
            # If the fork fails, the API sees the link close.
            with socket.socket(fileno=descriptors[0]) as link, suppress(OSError):
                helpers[number] = fork(_Helper(link, settings).serve)
        elif number in helpers:
            kill(helpers.pop(number))


class _Helper:
    def __init__(self, link: socket.socket, settings: Settings) -> None:
        self.link = link
        self.settings = settings
        self.codes: OrderedDict[str, PreparedCode] = OrderedDict()

    def serve(self) -> None:
        with suppress(EOFError, ConnectionError):
            while True:
                self._answer()

    def _answer(self) -> None:
        header, payload = read_packet(self.link)
        request_id.set(header["request_id"])
        try:
            result = self._run(Task(header["operation"], payload, header["options"]), header["encoder"])
        except (EOFError, ConnectionError):
            raise
        except FormatError as fault:
            write_packet(self.link, {"damaged": str(fault)})
        except Exception as fault:
            write_packet(self.link, {"problem": as_problem(fault).arguments()})
        else:
            write_packet(self.link, {"facts": result.facts}, result.body)

    def _run(self, task: Task, encoder_id: str | None) -> Result:
        if encoder_id is None:
            return WITHOUT_PLAN[task.operation](task, self.settings)
        if encoder_id not in self.codes:
            self._make_room()
            write_packet(self.link, {"needs_plan": True})
            self.codes[encoder_id] = unpack_code(bytes(read_packet(self.link)[1]), encoder_id, self.settings.limits)
        self.codes.move_to_end(encoder_id)
        return perform(self.codes[encoder_id], task, self.settings)

    def _make_room(self) -> None:
        """Plans grow as they are used, so they are weighed here, and not once as a library's cache would."""
        while len(self.codes) > 16 or footprint(self.codes) > self.settings.cache_bytes // _CACHE_SHARE:
            self.codes.popitem(last=False)
