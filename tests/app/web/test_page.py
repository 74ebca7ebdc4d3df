"""The page as a whole: its list, its links, its key, and a proxy in front of it."""

import pytest

from tests.app.support import connect, freeze_job, long_code, register
from tests.processes import Service
from tests.proxies import Nginx

KEY = "key-of-the-page"
PREFIX = "/codes"


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    """With a key and a prefix, and a job that is killed fails."""
    with Service(tmp_path_factory.mktemp("guarded"), api_key=KEY, path_prefix=PREFIX, job_attempts=1) as service:
        yield service


def enter_key(visitor, key):
    visitor.fills("#key input", key)
    visitor.presses("Continue")


def test_the_list_is_searched_and_a_new_view_starts_at_its_top(visitor, client):
    for length in (10, 11, 12):
        body = {"kind": "reed-solomon", "field": 103, "length": length, "dimension": 2}
        code = client.post(f"/v1/encoders?name=listed-{length}&wait=100", json=body).json()
    visitor.opens(code["id"][:8])
    visitor.sees("h1", "[12, 2]")
    visitor.types("Tab")
    visitor.sees("#skip:focus")
    visitor.types("Enter")
    visitor.sees("main:focus", "[12, 2]")
    assert code["created"][:4] in visitor.sees("nav [aria-current]", "listed-12")
    visitor.fills("#search", "no such thing")
    visitor.sees("nav", "No encoder fits")
    visitor.fills("#search", "GF(103) listed")
    visitor.sees("nav li:first-child", "listed-12"), visitor.sees("nav li:last-child", "listed-10")
    assert visitor.finds("(scrollTo(0, 9999), scrollY)") > 0
    visitor.presses("listed-10", "nav a")
    visitor.sees("h1", "[10, 2]")
    assert visitor.finds("scrollY") == 0
    visitor.opens("listed-11")
    visitor.sees("h1", "[11, 2]")
    visitor.opens("0123456789")
    visitor.sees("h1", "This cannot be shown")


def test_a_job_is_followed_in_the_view_and_in_the_list(visitor, guarded, tab):
    with connect(guarded.url, KEY) as client:
        path = register(client, long_code(sum(type(tab).__name__.encode())).body, wait=0)
    _, job = freeze_job([guarded], path.removeprefix(PREFIX))
    visitor.url = guarded.url + PREFIX
    visitor.opens(path)
    enter_key(visitor, KEY)
    visitor.sees("[role=status]", "Precomputing")
    visitor.presses("Register a code", "a")
    visitor.sees("#kind"), visitor.sees("nav li:first-child", "running")
    job.kill()
    visitor.presses("failed", "nav li:first-child a")
    assert "register it again" in visitor.sees("section:has(.error)", "signal 9")


def test_behind_nginx_with_a_prefix_and_a_key(visitor, guarded, tmp_path):
    with Nginx(tmp_path, guarded, lambda text: text.replace("location / {", f"location {PREFIX}/ {{")) as proxy:
        visitor.url = proxy.url + PREFIX
        visitor.opens()
        visitor.fills("#key input", "ключ")
        visitor.types("Escape")
        visitor.sees("main .error", "needs a key")
        visitor.presses("Try again")
        enter_key(visitor, "wrong")
        visitor.sees("#key-error", "wrong")
        assert visitor.value_of("#key input") == ""
        enter_key(visitor, KEY)
        for language in ("curl", "Command", "Python"):
            visitor.presses(language)
            assert KEY not in (snippet := visitor.sees("#snippet", "PLANECODE_API_KEY")) and visitor.url in snippet
        visitor.registers()
        for label in ("Encode", "Add errors", "Decode"):
            visitor.presses(label)
        visitor.sees("#verdict", "Mended 21 symbols")


def test_the_policy_and_samples(client):
    assert "default-src 'none'" in client.get("/").headers["content-security-policy"]
    assert client.get("/page/__init__.py").status_code == 404
    path = register(client, {"kind": "hermitian", "field": 16, "dimension": 15})
    every, some = (client.get(f"{path}/points?sample={count}").json()["points"] for count in (0, 10))
    assert len(every) == 64 and len(some) == 10 and some == [point for point in every if point in some]
    assert client.get(f"{path}/monomials?sample=-1").status_code == 422
