"""Headless browsers that can reach nothing but loopback, each driven through the protocol that it has built in."""

import json
import os
import shutil
import subprocess
from base64 import b64decode
from contextlib import contextmanager
from itertools import count

import httpx
import pytest
from websockets.sync.client import connect

from tests.processes import PATIENCE_SECONDS, eventually

CHROMIUM_FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-sync --disable-extensions --disable-component-update --no-proxy-server --remote-debugging-port=0"""
# Under remote control Firefox itself turns off updates, telemetry and the like. These are the rest.
FIREFOX_PREFERENCES = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.push.connection.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "browser.newtabpage.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
    "layout.frame_rate": 2,  # drawing would take a third of its time
}
# Each key's code for Chromium, and its character for WebDriver.
KEYS = {"Tab": (9, "\ue004"), "Enter": (13, "\ue006"), "Escape": (27, "\ue00c"), "ArrowRight": (39, "\ue014")}


class Tab:
    """`complaints` are the page's exceptions and what it wrote to the console."""

    def __init__(self, socket):
        self.socket = socket
        self.numbers = count()
        self.complaints = []

    def send(self, method, **parameters):
        self.socket.send(json.dumps({"id": (number := next(self.numbers)), "method": method, "params": parameters}))
        answer = self._until(lambda message: message.get("id") == number)
        assert "result" in answer, answer
        return answer["result"]

    def _until(self, is_wanted):
        while not is_wanted(message := json.loads(self.socket.recv(timeout=2 * PATIENCE_SECONDS))):
            if self._is_complaint(message):
                self.complaints.append(message["params"])
        return message

    def open(self, url):
        for address in ("about:blank", url):  # so that a new fragment alone loads the page too
            self._navigate(address)

    def call(self, function, *arguments):
        text = f"(async () => JSON.stringify(await ({function})(...{json.dumps(arguments)}) ?? null))()"
        answer = self._evaluate(text)
        assert "exceptionDetails" not in answer, answer["exceptionDetails"]
        return json.loads(answer["result"]["value"])


class ChromiumTab(Tab):
    """By the DevTools protocol."""

    def __init__(self, socket):
        super().__init__(socket)
        for domain in ("Page", "Runtime", "Log"):
            self.send(f"{domain}.enable")
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)  # or :focus matches only after a key

    def _is_complaint(self, message):
        if message.get("method") == "Log.entryAdded":  # it logs the service's refusals too
            return "/v1/" not in message["params"]["entry"].get("url", "")
        return message.get("method") in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled")

    def _navigate(self, url):
        self.send("Page.navigate", url=url)
        self._until(lambda message: message.get("method") == "Page.loadEventFired")

    def _evaluate(self, expression):
        return self.send("Runtime.evaluate", expression=expression, awaitPromise=True)

    def press(self, key):
        text = "\r" if key == "Enter" else ""
        for kind in ("keyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=KEYS[key][0], text=text)

    def resize(self, width, height):
        self.send("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def screenshot(self):
        return b64decode(self.send("Page.captureScreenshot", captureBeyondViewport=True)["data"])


class FirefoxTab(Tab):
    """By WebDriver BiDi."""

    def __init__(self, socket):
        super().__init__(socket)
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]

    def _is_complaint(self, message):
        return message.get("method") == "log.entryAdded"

    def _navigate(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def _evaluate(self, expression):
        return self.send("script.evaluate", expression=expression, target={"context": self.context}, awaitPromise=True)

    def press(self, key):
        strokes = [{"type": kind, "value": KEYS[key][1]} for kind in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self.send("input.performActions", context=self.context, actions=[keyboard])

    def resize(self, width, height):
        self.send("browsingContext.setViewport", context=self.context, viewport={"width": width, "height": height})

    def screenshot(self):
        return b64decode(
            self.send("browsingContext.captureScreenshot", context=self.context, origin="document")["data"]
        )


def _installed(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"needs {names[0]}")


@contextmanager
def _running(command, **variables):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | variables, **quiet) as browser:
        try:
            yield
        finally:
            browser.terminate()


def _once_written(file):
    return eventually(lambda: file.exists() and file.read_text())


@contextmanager
def chromium_tab(folder):
    program = _installed("chromium", "chromium-browser", "google-chrome")
    flags = [f"--user-data-dir={folder}", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    with _running([program, *CHROMIUM_FLAGS.split(), *flags, "about:blank"]):
        tabs = f"http://127.0.0.1:{_once_written(folder / 'DevToolsActivePort').split()[0]}/json"
        page, *_ = eventually(lambda: [t for t in httpx.get(tabs, trust_env=False).json() if t["type"] == "page"])
        with connect(page["webSocketDebuggerUrl"], proxy=None, max_size=None) as socket:
            yield ChromiumTab(socket)


@contextmanager
def firefox_tab(folder):
    program = _installed("firefox-esr", "firefox")
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in FIREFOX_PREFERENCES.items())
    (folder / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", folder, "--remote-debugging-port=0", "about:blank"]
    # Without the last variable, a release of Firefox ignores the preference that stops it fetching its settings.
    with _running(command, HOME=str(folder), MOZ_REMOTE_SETTINGS_DEVTOOLS="1"):
        port = json.loads(_once_written(folder / "WebDriverBiDiServer.json"))["ws_port"]
        with connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None) as socket:
            yield FirefoxTab(socket)
