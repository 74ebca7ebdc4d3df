import json

import pytest

from tests.app.support import NDJSON, P255, Code, RawRequest, lines, register


@pytest.mark.parametrize(("p", "value"), [(101, 101), (P255, str(P255))], ids=["on a thread", "in a helper"])
def test_a_problem_has_the_fields_of_its_error(client, p, value):
    path = register(client, Code(31, p).body)
    problem = client.post(f"{path}/encode", json={"messages": [[1, 2, 3, 4], [1, 2, p, 4]]}).json()
    assert problem.items() >= {"status": 422, "word": 1, "position": 2, "value": value}.items()


def test_a_stream_counts_words_and_not_lines(client):
    path = register(client, Code(31, 101).body)
    body = lines([[1, 2, 3, 4]]) + b"\n" + lines([[1, 2, 3, 4], [1, 200, 3, 4]])
    with RawRequest(client, f"{path}/encode-stream", NDJSON, len(body)) as request:
        request.send(body)
        request.read_head()
        problem = json.loads(request.read_rest()[0].splitlines()[-1])["error"]
    fields = {"word": 2, "position": 1, "value": 200}
    assert problem["detail"].startswith("line 4") and problem.items() >= fields.items()
    assert client.get(f"/v1/streams/{request.headers['stream-id']}").json()["error_fields"] == fields
