"""The JSON routes, on a service with its defaults."""

import flint
import numpy as np
import pytest

from tests.app.support import (
    JSON,
    P31,
    P64,
    P255,
    Code,
    assert_problem,
    freeze_job,
    integers,
    long_code,
    metric,
    register,
)
from tests.processes import eventually, is_alive


@pytest.fixture(scope="module")
def code():
    return Code(1, interpolation_y_degree=2, strategy="reshape")


@pytest.fixture(scope="module")
def path(client, code):
    return register(client, code.body)


@pytest.mark.parametrize("p", [2, 251, P31, P64, P255])
def test_codewords_are_right_and_large_elements_are_strings(client, p):
    code = Code(2, p)
    path, messages = register(client, code.body), code.messages(3)
    expected = code.codewords(messages)
    written = [[str(symbol) for symbol in word] for word in expected] if p > 2**53 else expected
    for spelt in (messages, [[str(symbol) for symbol in message] for message in messages]):
        assert client.post(f"{path}/encode", json={"messages": spelt}).json() == {"codewords": written}
    assert client.post(f"{path}/encode", json={"messages": []}).json() == {"codewords": []}


def test_a_batch_too_large_for_a_thread_is_right(client, code, path):
    messages = code.messages(50)
    answer = client.post(f"{path}/encode", json={"messages": messages * 1500})
    assert answer.json()["codewords"] == code.codewords(messages) * 1500


def test_evaluate_takes_rows_and_text(client, code, path):
    for polynomial in ([[2, 1], [2, 1]], "2 + x + 2y + x*y", "(x + 2)*(y + 1)"):
        answer = client.post(f"{path}/evaluate", json={"polynomial": polynomial})
        assert answer.json() == {"values": code.codeword([2, 1, 2, 1])}


def test_compose_equals_flint(client):
    M, A, f = [3, 1, 4, 1, 5, 9, 1], [2, 7, 1, 8], [1, 6, 1, 8, 0, 3]
    path = register(client, {"kind": "modular", "field": 101, "M": M, "A": A, "x_degree": 0, "y_degree": 5})
    expected = flint.nmod_poly(f, 101).compose_mod(flint.nmod_poly(A, 101), flint.nmod_poly(M, 101))
    answer = client.post(f"{path}/compose", json={"polynomial": [[c] for c in f]})
    assert answer.json() == {"coefficients": [int(expected[i]) for i in range(6)]}
    assert_problem(client.post(f"{path}/evaluate", json={"polynomial": "y"}), 422, "modular")
    assert_problem(client.get(f"{path}/points"), 422, "modular")


def test_an_interpolant_takes_the_values(client, code, path):
    values = list(range(12))
    rows = client.post(f"{path}/interpolate", json={"values": values}).json()["polynomial"]
    terms = [(c, i, j) for j, row in enumerate(rows) for i, c in enumerate(row)]
    assert [sum(c * x**i * y**j for c, i, j in terms) % P31 for x, y in code.points] == values


def test_recover(client, code, path):
    (message,) = code.messages(1)
    word = [None] * 8 + code.codeword(message)[8:]
    assert client.post(f"{path}/recover", json={"words": [word]}).json() == {"messages": [message]}
    assert_problem(client.post(f"{path}/recover", json={"words": [[None] * 9 + word[9:]]}), 422, "more than one")
    assert_problem(client.post(f"{path}/recover", json={"words": [[1, *word[1:]]]}), 422, "no codeword")


def test_the_parts_of_a_code(client, code, path):
    assert client.get(f"{path}/points").json() == {"points": code.points}
    assert client.get(f"{path}/monomials").json() == {"monomials": [[0, 0], [1, 0], [0, 1], [1, 1]]}
    assert client.get(f"{path}/information-set").json() == {"information_set": [0, 1, 2, 3]}
    G, H = (client.get(f"{path}/{name}-matrix").json()["rows"] for name in ("generator", "parity-check"))
    assert code.codewords(np.eye(4, dtype=int).tolist()) == G
    assert flint.nmod_mat(H, P31).rank() == 8
    assert flint.nmod_mat(G, P31) * flint.nmod_mat(H, P31).transpose() == flint.nmod_mat(4, 8, P31)
    for polynomials in (False, True):
        step = client.get(f"{path}/reshapers", params={"polynomials": polynomials}).json()["chains"][0]["steps"][0]
        assert bool(step.get("polynomial")) == polynomials


def test_a_registration_registers_the_same_encoder_without_a_job(client):
    path = register(client, Code(3, P255).body)
    body, jobs = client.get(f"{path}/registration").json(), metric(client, "planecode_jobs_total", event="started")
    assert integers(body["points"]) == Code(3, P255).points
    assert register(client, body) == path
    assert metric(client, "planecode_jobs_total", event="started") == jobs


def test_pages_list_each_encoder_once(client):
    mine = {register(client, Code(seed).body).rpartition("/")[2] for seed in range(10, 13)}
    listed, cursor = [], ""
    while cursor is not None:
        page = client.get("/v1/encoders", params={"limit": 2, "cursor": cursor}).json()
        assert 1 <= len(page["encoders"]) <= 2
        listed, cursor = listed + [encoder["id"] for encoder in page["encoders"]], page["next"]
    assert listed == sorted(set(listed))
    assert mine <= set(listed)


def test_an_unfinished_encoder_is_a_409_and_deleting_it_stops_its_job(service, client):
    first = client.post("/v1/encoders", json=long_code(4).body)
    path = first.headers["location"]
    eventually(lambda: 0 < client.get(path).json()["progress"] < 1)
    _, job = freeze_job([service], path)
    assert first.status_code == 202
    assert client.get(path, params={"wait": 0.1}).json()["status"] == "running"
    refusal = client.post(f"{path}/encode", json={"messages": []})
    assert_problem(refusal, 409, "not ready")
    assert "retry-after" in refusal.headers
    assert client.delete(path).status_code == 204
    eventually(lambda: not is_alive(job))
    for answer in (client.get(path), client.delete(path), client.get(f"{path}/points")):
        assert_problem(answer, 404)


def test_a_failed_encoder_says_why_and_is_tried_again_when_registered_again(client):
    points = [[t, t] for t in range(1000)]  # too many for the rank to be found at registration
    body = {"kind": "points", "field": P31, "points": points, "x_degree": 29, "y_degree": 29, "systematic": True}
    failures = metric(client, "planecode_jobs_total", event="failed")
    for _ in range(2):
        answer = client.post("/v1/encoders?wait=100", json=body)
        assert (answer.status_code, answer.json()["status"]) == (200, "failed")
        assert "rank" in answer.json()["error"]
    assert metric(client, "planecode_jobs_total", event="failed") == failures + 2
    assert_problem(client.get(f"{answer.headers['location']}/points"), 409, "rank")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"", ["not valid JSON"]),
        (b'{"messages": [[1, 2,, 3]]}', ["not valid JSON", "column 21"]),
        (b'{"messages": [[1, 2, 3, NaN]]}', ["not valid JSON"]),
        (b'{"messages": [[100000000000000000000, 2, 3, NaN]]}', ["NaN"]),
        (b'{"messages": "\xff"}', ["not valid JSON"]),
        (b'{"messages": [[1, 2, 3, 18446744073709551617]]}', ["messages[0][3]", "18446744073709551617"]),
        (b'{"messages": [[1, 2, 3, -9223372036854775809]]}', ["messages[0][3]", "-9223372036854775809"]),
        (b'{"messages": [[1, 2, 3, true]]}', ["messages[0][3]", "true"]),
        (b'{"messages": [[1, 2, 3, 4.0]]}', ["messages[0][3]", "4.0"]),
        (b'{"messages": [[1, 2, 3]]}', ["messages[0]", "4"]),
        (b'{"messages": "[[[[[[[[[[[[[[[[[[[[\\"[[[[["}', ["messages"]),
        (b'{"message": []}', ["unknown member", "message"]),
        (b"{}", ["messages", "missing"]),
        (b"[]", ["object"]),
    ],
)
def test_bad_bodies_are_named(client, path, text, words):
    assert_problem(client.post(f"{path}/encode", content=text, headers=JSON), 422, *words)


def test_a_byte_order_mark_is_ignored(client, path):
    assert client.post(f"{path}/encode", content=b'\xef\xbb\xbf{"messages": []}', headers=JSON).status_code == 200


def test_a_bad_registration_queues_nothing(client):
    before = metric(client, "planecode_encoders")
    body = {"kind": "points", "field": 17, "points": [[1, 2], [40, 3]], "x_degree": 1, "y_degree": 1}
    assert_problem(client.post("/v1/encoders", json=body), 422, "points[1][0]", "40")
    assert metric(client, "planecode_encoders") == before


def test_faults_outside_the_body_are_problems_too(client, path):
    assert_problem(client.get("/v2/encoders"), 404, "/v2/encoders")
    assert_problem(client.put("/v1/encoders"), 405, "PUT")
    assert_problem(client.get(path, params={"wait": "nan"}), 422, "wait", "nan")
    assert_problem(client.get("/v1/streams/none"), 404, "none")
    assert_problem(client.post(f"{path}/encode", data={"messages": 1}), 415, "x-www-form-urlencoded")
    assert_problem(client.post(f"{path}/encode", json={}, headers={"content-encoding": "gzip"}), 415, "gzip")
