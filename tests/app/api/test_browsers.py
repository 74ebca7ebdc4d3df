"""Other sites' pages, and a service on loopback that has no key."""

import json

import pytest

from tests.app.support import Code, assert_problem, register

BROWSER = {"user-agent": "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"}


def at_port(service, headers):
    return {name: value.format(port=service.port) for name, value in headers.items()}


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "https://evil.test"},
        {"origin": "null"},
        {"origin": "http://localhost:1"},
        {"origin": "http://127.0.0.1.evil.test:{port}"},
        {"origin": "http://[", "sec-fetch-site": "cross-site"},
        {"host": "evil.test:{port}", **BROWSER},
        {"host": "evil.test:{port}", "origin": "http://evil.test:{port}", "sec-fetch-site": "same-origin"},
        {"host": "evil.test:{port}", "x-forwarded-for": "192.0.2.1", **BROWSER},
    ],
)
def test_a_foreign_page_can_do_nothing(service, client, headers):
    headers, path = at_port(service, headers), register(client, Code(1420).body)
    for answer in (
        client.post("/v1/encoders", content=json.dumps(Code(1421).body), headers=headers),
        client.post(f"{path}/encode", json={"messages": []}, headers=headers),
        client.get("/v1/encoders", headers=headers),
        client.delete(path, headers=headers),
    ):
        assert_problem(answer, 403, "PLANECODE_ALLOWED_HOSTS")
    assert client.get(path).is_success


@pytest.mark.parametrize(
    "headers",
    [
        BROWSER,
        {"origin": "http://127.0.0.1:{port}", **BROWSER},
        {"origin": "http://localhost:{port}"},
        {"host": "[::1]:{port}", "origin": "http://[::1]:{port}"},
        {"host": "localhost:9", "origin": "http://localhost:9"},  # through an SSH tunnel
        {"host": "codes.test", "origin": "https://codes.test", "x-forwarded-for": "192.0.2.1"},
        {"host": "codes.test:{port}", "origin": "http://codes.test:{port}", "via": "1.1 nginx"},
        {"origin": "https://codes.test", "sec-fetch-site": "same-origin"},  # through a proxy that leaves no sign
        {"host": "any-name.test:{port}"},
    ],
)
def test_our_own_pages_proxies_and_programs_pass(service, client, headers):
    assert client.post("/v1/encoders", json=Code(1420).body, headers=at_port(service, headers)).is_success


def test_a_key_makes_names_needless(strict):
    assert strict.get("/v1/encoders", headers={"host": "any.test", "origin": "https://other.test"}).is_success
