"""Inside a helper: a process that does the work that is long or holds the GIL, so that it can also be killed."""

import socket
from collections import OrderedDict
from contextlib import suppress

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.footprint import footprint
from planecode.app.compute.frames import read_frame, write_frame
from planecode.app.compute.operations import perform
from planecode.app.compute.plans import unpack_code
from planecode.app.compute.problems import as_problem
from planecode.app.compute.registrations import WITHOUT_PLAN
from planecode.app.compute.tasks import Result, Task
from planecode.app.runtime.logs import request_id
from planecode.app.runtime.processes import fork, kill
from planecode.app.runtime.settings import Settings
from planecode.storage.format import FormatError

_CACHE_SHARE = 8  # a helper keeps its latest plan, and others within this fraction of the cache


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
        self.link, self.settings = link, settings
        self.codes: OrderedDict[str, PreparedCode] = OrderedDict()

    def serve(self) -> None:
        with suppress(EOFError, ConnectionError):
            while True:
                self._answer()

    def _answer(self) -> None:
        header, payload = read_frame(self.link)
        request_id.set(header["request_id"])
        try:
            result = self._run(Task(header["operation"], payload, header["options"]), header["encoder"])
        except (EOFError, ConnectionError):
            raise
        except FormatError as fault:
            write_frame(self.link, {"damaged": str(fault)})
        except Exception as fault:
            write_frame(self.link, {"problem": as_problem(fault).arguments()})
        else:
            write_frame(self.link, {"facts": result.facts}, result.body)

    def _run(self, task: Task, encoder_id: str | None) -> Result:
        if encoder_id is None:
            return WITHOUT_PLAN[task.operation](task, self.settings)
        if encoder_id not in self.codes:
            self._make_room()
            write_frame(self.link, {"needs_plan": True})
            self.codes[encoder_id] = unpack_code(bytes(read_frame(self.link)[1]), encoder_id, self.settings.limits)
        self.codes.move_to_end(encoder_id)
        return perform(self.codes[encoder_id], task, self.settings)

    def _make_room(self) -> None:
        """Plans grow as they are used, so they are weighed here, and not once as a library's cache would."""
        while len(self.codes) > 16 or footprint(self.codes) > self.settings.cache_bytes // _CACHE_SHARE:
            self.codes.popitem(last=False)
