"""A program written against a release keeps working: its routes, flags, exit codes and Python names are all there."""

import httpx
import pytest

from planecode import Client, Encoder
from tests.processes import free_port
from tests.release.releases import recorded
from tests.release.surface import command_surface, http_surface, python_surface


@pytest.mark.parametrize(("part", "surface"), [("python", python_surface), ("commands", command_surface)])
def test_nothing_is_gone_and_nothing_more_is_required(release, part, surface):
    then, now = recorded(release, "surface")[part], surface()
    assert sorted(set(then["offers"]) - set(now["offers"])) == []
    for name, required in then["requires"].items():
        assert set(now["requires"][name]) <= set(required), name


def test_encoders_keep_their_attributes(release, upgraded_service):
    with Client(upgraded_service.url) as client:
        local = Encoder.load(release / "saved" / "hermitian")
        for encoder in (local, client.encoder(local.id)):
            assert (encoder.n, encoder.k, encoder.order, encoder.symbol_bytes) == (64, 15, 16, 1)
            assert encoder.dtype == "uint8" and encoder.description["id"] == encoder.id


def test_every_route_and_member_is_still_there(release, upgraded_service):
    now = httpx.get(f"{upgraded_service.url}/openapi.json", trust_env=False).json()
    assert sorted(http_surface(recorded(release, "openapi")) - http_surface(now)) == []


def test_a_lost_member_or_a_newly_required_one_is_noticed(release):
    then, changed = recorded(release, "openapi"), recorded(release, "openapi")
    registration = changed["components"]["schemas"]["Registration"]
    del registration["properties"]["strategy"]
    registration["required"].append("systematic")
    lost = http_surface(then) - http_surface(changed)
    assert any(fact.endswith("body.strategy") for fact in lost)
    assert any(fact.endswith("body.systematic may be left out") for fact in lost)


def test_exit_codes(release, upgraded_service, exit_code):
    then = recorded(release, "surface")["exit_codes"]
    urls = {"URL": upgraded_service.url, "NOWHERE": f"http://127.0.0.1:{free_port()}"}
    assert {command: exit_code(*(urls.get(word, word) for word in command.split())) for command in then} == then
    assert set(then.values()) >= set(range(7))
