"""The top process of `serve` and `worker`: it restarts children that die, and stops them in order."""

import logging
import os
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass

from planecode.app.runtime.logs import log
from planecode.app.runtime.processes import STOP_SIGNALS, fork, kill

_RESTART_SECONDS = 1


@dataclass
class Child:
    name: str
    run: Callable[[], object]
    pid: int | None = None
    started: float = 0

    def start(self) -> None:
        self.pid = fork(self.run)
        self.started = time.monotonic()
        log(logging.INFO, "process started", process=self.name, child=self.pid)

    def is_alive(self, expected: bool = True) -> bool:
        """If it has ended while it was `expected` to run, that is logged."""
        if self.pid is not None:
            ended, status = os.waitpid(self.pid, os.WNOHANG)
            if ended:
                if expected:
                    log(logging.ERROR, "process died", process=self.name, status=os.waitstatus_to_exitcode(status))
                self.pid = None
        return self.pid is not None


class Supervisor:
    def __init__(self) -> None:
        self._stages: list[tuple[list[Child], float]] = []
        self.stop_requests = 0

    def __enter__(self) -> "Supervisor":
        self._handlers = {number: signal.signal(number, self._request_stop) for number in STOP_SIGNALS}
        return self

    def __exit__(self, *_: object) -> None:
        for children, grace in reversed(self._stages):
            self._stop(children, grace)
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def start(self, children: list[Child], grace: float) -> None:
        """They are stopped before those started earlier, and have `grace` seconds from SIGTERM to SIGKILL."""
        self._stages.append((children, grace))
        for child in children:
            child.start()

    def watch(self, tick: Callable[[], None]) -> None:
        """Keep the children running, and call `tick` often, until a signal asks to stop."""
        while not self.stop_requests:
            for children, _ in self._stages:
                for child in children:
                    if not child.is_alive() and time.monotonic() > child.started + _RESTART_SECONDS:
                        child.start()
            tick()
            time.sleep(0.1)
        log(logging.INFO, "stopping")

    def _request_stop(self, number: int, _frame: object) -> None:
        # A second Ctrl-C kills the children at once. A second SIGTERM does not count, since one stop often sends two:
        # one to the process group, and one through a wrapper such as make.
        if number == signal.SIGINT or not self.stop_requests:
            self.stop_requests += 1

    def _stop(self, children: list[Child], grace: float) -> None:
        deadline = time.monotonic() + grace
        for child in children:
            if child.pid:
                os.kill(child.pid, signal.SIGTERM)
        for child in children:
            while child.is_alive(expected=False) and time.monotonic() < deadline and self.stop_requests < 2:
                time.sleep(0.02)
            if child.pid:
                kill(child.pid)
