"""The page at /, in a real browser."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from planecode.algorithms.catalogue.kinds import KINDS
from tests.app.browser import browser_tab
from tests.app.conftest import STRICT
from tests.app.support import connect, freeze_job, long_code, register
from tests.processes import Service

# Waits for an element that holds some text, does something to it, and gives its text.
ON = """async (selector, text, deed, value) => {
    const find = () => [...document.querySelectorAll(selector)].find(
        node => node.checkVisibility() && node.textContent.includes(text) && node.ariaDisabled != "true")
    for (let tries = 0; !find(); tries++) {
        if (tries > 9000) throw new Error(`no ${selector} with ${text} in: ${document.body.innerText}`)
        await new Promise(go => setTimeout(go, 20))
    }
    const node = find()
    node.focus()
    if (deed == "click") node.click()
    if (deed == "fill") {
        node.value = value
        for (const kind of ["input", "change"]) node.dispatchEvent(new Event(kind, {bubbles: true}))
    }
    if (deed == "drop") {
        const dataTransfer = new DataTransfer()
        dataTransfer.items.add(new File([value], "points.csv"))
        node.dispatchEvent(new DragEvent("drop", {dataTransfer, cancelable: true}))
    }
    return node.textContent
}"""


class Visitor:
    def __init__(self, tab):
        self.tab = tab

    def sees(self, selector, text=""):
        return self.tab.call(ON, selector, text)

    def presses(self, text, selector="button"):
        self.tab.call(ON, selector, text, "click")

    def fills(self, selector, value, deed="fill"):
        self.tab.call(ON, selector, "", deed, value)

    def types(self, key, code):
        for kind in ("keyDown", "keyUp"):
            text = "\r" if key == "Enter" else ""
            self.tab.send("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code, text=text)

    def counts(self, selector):
        return self.tab.call("selector => document.querySelectorAll(selector).length", selector)


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with browser_tab(tmp_path_factory.mktemp("browser")) as tab:
        yield tab


@pytest.fixture
def visitor(tab, service_url):
    tab.open(service_url)
    tab.complaints.clear()
    return Visitor(tab)


def test_register_encode_damage_and_decode(visitor, tab):
    visitor.presses("Register")
    visitor.sees("h1", "hermitian [64, 15]")
    visitor.fills("#message", "0..14")
    visitor.presses("Encode")
    visitor.presses("", "button.symbol")
    for key, code in [("ArrowRight", 39), ("Enter", 13), ("Enter", 13)]:
        visitor.types(key, code)
    visitor.sees("[role=status]", "1 error and 1 erasure")
    visitor.fills("input[type=number]", "20")
    visitor.presses("Add errors")
    visitor.presses("Decode")
    assert visitor.sees("#verdict", "Mended 22 symbols").endswith(", ".join(map(str, range(15))))
    assert visitor.counts("button.mended") == 22 and not visitor.counts("button.wrong")
    visitor.fills("input[type=number]", "22")
    visitor.presses("Add errors")
    visitor.presses("Decode")
    visitor.sees(".error", "Not decoded")
    visitor.sees(".hint", "All 64 points"), visitor.sees(".hint", "All 15 monomials"), visitor.sees("nav a", "[64, 15]")
    assert tab.complaints == []


def test_every_kind_s_example_registers_and_fits_a_phone(visitor, tab, client):
    tab.send("Emulation.setDeviceMetricsOverride", width=360, height=700, deviceScaleFactor=1, mobile=False)
    for name, kind in KINDS.items():
        visitor.fills("#kind", name)
        visitor.presses("Register")
        visitor.presses("Encode")
        visitor.sees("button.symbol")
        if name not in ("bch", "goppa", "linear"):
            visitor.sees("svg.plot")
        assert tab.call("() => location.hash.slice(1)") in register(client, {"kind": name, **kind.example})
        assert tab.call("() => document.documentElement.scrollWidth") <= 360
        visitor.presses("Register a code", "a")
    assert tab.complaints == []


def test_dropped_points_and_an_error_beside_its_cause(visitor):
    visitor.fills("#kind", "points")
    visitor.fills("#member-points", "x;y\r\n1;2\r\n3;<img src=x>\r\n", "drop")
    visitor.sees("pre", "<img")
    visitor.presses("Register")
    assert "points[1][1]" in visitor.sees("#error-points", "<img src=x>") and not visitor.counts("main img")
    visitor.fills("#member-points", "[(1, 2), (3, 4), (5, 9), (6, 1), (8, 8)]")
    visitor.presses("Register")
    visitor.sees("h1", "points [5, 4]"), visitor.sees("th", "bound")


def test_a_large_code_is_sampled_and_its_snippets_run(visitor, tab, client, service_url):
    path = register(client, {"kind": "reed-solomon", "field": "2^64 - 59", "length": 5000, "dimension": 2})
    tab.open(f"{service_url}/#{path.rpartition('/')[2]}")
    visitor.sees(".hint", "A random sample of 4,096 of the 5,000 points")
    visitor.fills("#message", "18446744073709551001, 0")
    visitor.presses("Encode")
    visitor.presses("Add errors")
    visitor.presses("Decode")
    visitor.sees("#verdict", "Mended 2,499")
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    for language, program in [("curl", "bash"), ("Command", "bash"), ("Python", sys.executable)]:
        visitor.presses(language)
        done = subprocess.run([program], input=visitor.sees("pre"), capture_output=True, text=True, env=variables)
        assert "18446744073709551001" in done.stdout, done.stderr
    assert tab.complaints == []


def test_a_job_is_watched_until_it_fails_with_its_cause(visitor, tab, tmp_path):
    with Service(tmp_path, job_attempts=1) as service, connect(service.url) as client:
        path = register(client, long_code(81).body, wait=0)
        _, job = freeze_job([service], path)
        tab.open(f"{service.url}/#{path.rpartition('/')[2]}")
        visitor.sees("[role=status]", "Precomputing")
        job.kill()
        assert "register it again" in visitor.sees("section:has(.error)", "signal 9")
        assert tab.complaints == []


def test_it_asks_for_the_key(visitor, tab, strict_service):
    tab.open(strict_service.url)
    for key, answer in [("wrong", ("#key-error", "wrong")), (STRICT["api_key"], ("pre", "$PLANECODE_API_KEY"))]:
        visitor.fills("#key input", key)
        visitor.presses("Continue")
        assert key not in visitor.sees(*answer) or key == "wrong"


def test_the_policy_and_samples(client):
    assert "default-src 'none'" in client.get("/").headers["content-security-policy"]
    assert client.get("/page/__init__.py").status_code == 404
    path = register(client, {"kind": "hermitian", "field": 16, "dimension": 15})
    every, some = (client.get(f"{path}/points?sample={count}").json()["points"] for count in (0, 10))
    assert len(every) == 64 and len(some) == 10 and some == [point for point in every if point in some]
    assert client.get(f"{path}/monomials?sample=-1").status_code == 422
