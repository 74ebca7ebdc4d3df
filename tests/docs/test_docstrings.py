"""Each public name has a docstring with an example, which holds after `from planecode import *`."""

import doctest
import inspect
from pathlib import Path

import pytest

import planecode

PUBLIC = {name: getattr(planecode, name) for name in planecode.__all__}
METHODS = {
    f"{owner}.{name}": method
    for owner in ("Encoder", "Client")
    for name, method in inspect.getmembers(PUBLIC[owner], inspect.isroutine)
    if not name.startswith("_")
}
DOCSTRINGS = {name: inspect.getdoc(thing) or "" for name, thing in (PUBLIC | METHODS).items()}


@pytest.mark.parametrize("name", DOCSTRINGS)
def test_the_example_is_true(name, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if "Client(" in DOCSTRINGS[name]:
        monkeypatch.setenv("PLANECODE_URL", request.getfixturevalue("service_url"))
    example = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], PUBLIC | {"Path": Path}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


def test_a_remote_encoder_has_no_method_that_is_left_out():
    assert {name for name in dir(planecode.RemoteEncoder) if not name.startswith("_")} <= set(dir(planecode.Encoder))
