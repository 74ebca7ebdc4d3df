"""Headless Chromium that can reach nothing but loopback, driven through its debugging protocol."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from itertools import count

import httpx
import pytest
from websockets.sync.client import connect

from tests.processes import PATIENCE_SECONDS, eventually

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync
--disable-component-update --no-proxy-server --remote-debugging-port=0"""


class Tab:
    def __init__(self, socket):
        self.socket, self.numbers, self.complaints = socket, count(), []
        for domain in ("Page", "Runtime", "Log"):
            self.send(f"{domain}.enable")

    def send(self, method, **parameters):
        self.socket.send(json.dumps({"id": (number := next(self.numbers)), "method": method, "params": parameters}))
        return self._until(lambda message: message.get("id") == number)["result"]

    def _until(self, is_wanted):
        while not is_wanted(message := json.loads(self.socket.recv(timeout=2 * PATIENCE_SECONDS))):
            if message.get("method") in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"):
                self.complaints.append(message["params"])
        return message

    def open(self, url):
        for address in ("about:blank", url):  # so that a new fragment alone loads the page too
            self.send("Page.navigate", url=address)
            self._until(lambda message: message.get("method") == "Page.loadEventFired")

    def call(self, function, *arguments):
        expression = f"({function})(...{json.dumps(arguments)})"
        answer = self.send("Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")


@contextmanager
def browser_tab(folder):
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    flags = [*FLAGS.split(), f"--user-data-dir={folder}", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    port_file = folder / "DevToolsActivePort"
    with subprocess.Popen([CHROMIUM, *flags, "about:blank"], stderr=subprocess.DEVNULL) as browser:
        try:
            port = eventually(lambda: port_file.exists() and port_file.read_text().split())[0]
            tabs = f"http://127.0.0.1:{port}/json"
            page, *_ = eventually(lambda: [t for t in httpx.get(tabs, trust_env=False).json() if t["type"] == "page"])
            with connect(page["webSocketDebuggerUrl"], proxy=None, max_size=None) as socket:
                yield Tab(socket)
        finally:
            browser.terminate()
