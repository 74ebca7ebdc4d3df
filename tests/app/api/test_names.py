"""Names, times, expiry and filters."""

import time
from datetime import datetime

import pytest

from tests.app.support import BINARY, Code, RawRequest, assert_problem, connect, log_lines
from tests.processes import Service, eventually


def claim(client, code, **query):
    answer = client.post("/v1/encoders", params={"wait": 100, **query}, json=code.body)
    assert answer.status_code == 200, answer.text
    return answer.json()


def at(reference):
    return f"/v1/encoders/{reference}"


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def test_a_name_serves_on_every_route(client):
    code = Code(2301)
    before = time.time()
    made = claim(client, code, name="photos.v1")
    assert (made["names"], made["last_used"], made["expires"]) == (["photos.v1"], None, None)
    assert before - 1 <= seconds(made["created"]) <= time.time()
    assert client.get(at("photos.v1")).json() == made
    code.assert_encodes(client, at("photos.v1"))
    for route in ("registration", "points"):
        assert client.get(f"{at('photos.v1')}/{route}").json() == client.get(f"{at(made['id'])}/{route}").json()
    assert client.post(f"{at('photos.v1')}/encode-stream", content=bytes(16), headers=BINARY).content == bytes(48)
    used = seconds(client.get(at(made["id"])).json()["last_used"])
    assert used % 60 == 0 and before - 60 <= used <= time.time()
    assert_problem(client.get(at("photos.v2")), 404, "the name 'photos.v2'")


def test_a_name_has_one_encoder_and_a_form(client):
    claim(client, Code(2302), name="taken")
    other = Code(2303)
    refusal = client.post("/v1/encoders?name=taken", json=other.body)
    assert_problem(refusal, 409, "taken")
    assert "retry-after" not in refusal.headers
    for name in ("", "Upper", "1st", "face", "a/b", "x" * 65, "x\n"):
        assert_problem(client.post("/v1/encoders", params={"name": name}, json=other.body), 422, "letter first")
    for ttl in (0, -1, "nan", "soon", 1e30):
        assert_problem(client.post("/v1/encoders", params={"ttl": ttl}, json=other.body), 422, "ttl")


def test_two_teams_share_a_code_and_each_deletes_only_its_name(client):
    code = Code(2304)
    claim(client, code, name="red")
    made = claim(client, code, name="blue")
    assert made["names"] == ["blue", "red"]
    code.assert_encodes(client, at("red"))
    assert client.delete(at("red")).status_code == 204
    assert_problem(client.post(f"{at('red')}/encode", json={"messages": []}), 404)
    assert_problem(client.delete(at("red")), 404)
    code.assert_encodes(client, at("blue"))
    assert client.delete(at("blue")).status_code == 204
    assert_problem(client.get(at(made["id"])), 404)
    claim(client, code, name="red")
    claim(client, code)
    client.delete(at("red"))
    assert client.get(at(made["id"])).json()["names"] == []
    claim(client, code, name="red")
    client.delete(at(made["id"]))
    assert_problem(client.get(at("red")), 404)


def test_filters_and_order(client):
    ids = [claim(client, Code(2310 + t), name=f"listed-{t}")["id"] for t in range(3)]

    def listed(**query):
        page = client.get("/v1/encoders", params={"name": "listed-", "limit": 2, **query}).json()
        return [entry["id"] for entry in page["encoders"]] + (
            listed(**query | {"cursor": page["next"]}) if page["next"] else []
        )

    assert listed() == listed(kind="points", status="ready") == sorted(ids)
    assert listed(order="newest") == ids[::-1]
    assert listed(kind="hermitian") == listed(status="failed") == listed(name="listed-3") == []
    for query in ("kind=hermit", "status=done", "order=oldest"):
        assert_problem(client.get(f"/v1/encoders?{query}"), 422, query.partition("=")[0])


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("names"), processes=2) as service:
        yield service


def test_no_process_takes_a_moved_name_for_its_old_encoder(pair):
    old, new = Code(2320), Code(2321)

    def encode_on_new_connections(code):
        for _ in range(8):
            with connect(pair.url) as other:
                code.assert_encodes(other, at("current"))

    with connect(pair.url) as client:
        claim(client, old)
        claim(client, new)
        claim(client, old, name="current")
        encode_on_new_connections(old)
        client.delete(at("current"))
        claim(client, new, name="current")
        encode_on_new_connections(new)


def test_names_and_expiry_survive_a_kill_and_only_the_unused_expire(pair):
    streamed, idle, lasting = Code(2322), Code(2323), Code(2324)
    with connect(pair.url) as client:
        kept = claim(client, lasting, name="lasting", ttl=3600)
        assert abs(seconds(kept["expires"]) - seconds(kept["created"]) - 3600) < 200
    pair.kill()
    pair.start()
    with connect(pair.url) as client:
        assert client.get(at("lasting")).json() == kept

        def open_stream():
            """On a busy machine the encoder may expire before its first use."""
            claim(client, streamed, name="streamed", ttl=2)
            request = RawRequest(client, f"{at('streamed')}/encode-stream", BINARY)
            request.send(bytes(16))
            return request if request.read_head() == 200 else request.__exit__()

        with eventually(open_stream):
            gone = claim(client, idle, name="idle", ttl=4)["id"]
            eventually(lambda: log_lines(pair, "encoder expired", encoder=gone))
            assert client.get(at("streamed")).status_code == 200
        assert_problem(client.get(at("idle")), 404)
        eventually(lambda: client.get(at("streamed")).status_code == 404)
        lasting.assert_encodes(client, at("lasting"))
