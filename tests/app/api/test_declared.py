"""No answer has a member, or a header of ours, that /openapi.json does not declare."""

import json
import re

import jsonschema
import pytest

from planecode.algorithms.catalogue.kinds import KINDS
from tests.app.support import BINARY, JSON, NDJSON, RawRequest, register

RS = {"kind": "reed-solomon", "field": 7, "length": 6, "dimension": 2}
STANDARD_HEADERS = {"date", "content-type", "content-length", "transfer-encoding", "connection", "x-accel-buffering"}


def closed(schema):
    """With every object that names its members refusing any other."""
    if isinstance(schema, list):
        return list(map(closed, schema))
    if not isinstance(schema, dict):
        return schema
    inner = {name: closed(value) for name, value in schema.items()}
    return (
        {"additionalProperties": False} | inner if schema.get("type") == "object" and "properties" in schema else inner
    )


@pytest.fixture(scope="module")
def document(client):
    return closed(client.get("/openapi.json").json())


def check(document, answer, status=None):
    assert answer.status_code == status if status else answer.is_success, answer.text
    request = answer.request
    (route,) = (
        r for path, r in document["paths"].items() if re.fullmatch(re.sub("{.*?}", "[^/]+", path), request.url.path)
    )
    declared = route[request.method.lower()]["responses"][str(answer.status_code)]
    assert set(answer.headers) - STANDARD_HEADERS <= {name.lower() for name in declared.get("headers", {})}
    if (media := answer.headers.get("content-type", "")).endswith(("/json", "+json")):
        jsonschema.validate(
            answer.json(), declared["content"][media]["schema"] | {"components": document["components"]}
        )
    return answer


def test_a_member_that_is_not_declared_is_noticed(client, document):
    answer = client.get("/healthz")
    answer._content = b'{"status": "ok", "mood": "fine"}'
    with pytest.raises(jsonschema.ValidationError, match="mood"):
        check(document, answer)


def test_the_example_of_every_route(client, document):
    for name, kind in KINDS.items():
        check(document, client.post(f"/v1/encoders?wait=100&name=example.{name}", json={"kind": name, **kind.example}))
    for path, route in document["paths"].items():
        for method, operation in route.items():
            if method == "delete" or "{stream_id}" in path or (method, path) == ("post", "/v1/encoders"):
                continue
            given = {parameter["name"]: parameter.get("example") for parameter in operation.get("parameters", [])}
            media, body = next(iter(operation.get("requestBody", {}).get("content", {}).items()), ("", {}))
            example = body.get("example") or next(iter(body.get("examples", {}).values()), {}).get("value")
            content = example if isinstance(example, str) else example and json.dumps(example)
            query = {name: 0 if name == "erased" else True for name in given.keys() & {"erased", "polynomials"}}
            url = path.format(**given)
            check(document, client.request(method, url, params=query, content=content, headers={"content-type": media}))


def test_sheared_chains(client, document):
    points = [[x % 3, x] for x in range(7)]
    body = {"kind": "points", "field": 7, "points": points, "x_degree": 1, "y_degree": 2, "strategy": "shear"}
    path = register(client, body | {"interpolation_y_degree": 2})
    assert check(document, client.get(f"{path}/reshapers?polynomials=true")).json()["chains"]


def test_problems_and_the_states_of_streams(client, document):
    path = register(client, RS)
    refusals = [
        client.post(f"{path}/encode", json={"messages": [[1, 9]]}),
        client.post(f"{path}/recover", json={"words": [[1, 1, 1, 4, 4, 4]]}),
        client.post("/v1/encoders", content=b"{", headers=JSON),
        client.post("/v1/read", json={"text": "1,2\n3,?!", "as": "points"}),
    ]
    members = {name for refusal in refusals for name in check(document, refusal, 422).json()}
    assert members >= {"word", "position", "value", "cause"}
    check(document, client.get("/v1/encoders/absent"), 404)
    streams = [check(document, client.post(f"{path}/encode-stream?note=1", content=b"[1,2]", headers=NDJSON))]
    for bad in ([1, 1, 1, 4, 4, 4], [9] * 6):
        with RawRequest(client, f"{path}/decode-stream", BINARY, 12) as request:
            request.send(bytes([0] * 6 + bad))
            assert request.read_head() == 200 and not request.read_rest()[1]
        streams.append(request)
    states = [check(document, client.get(f"/v1/streams/{stream.headers['stream-id']}")).json() for stream in streams]
    assert {name for state in states for name in state.get("error_fields", {})} == {
        "word",
        "position",
        "value",
        "cause",
    }


def test_the_streams_declare_their_request_header(document):
    streams = [route["post"] for path, route in document["paths"].items() if path.endswith("-stream")]
    assert streams and all("Planecode-Duplex" in [p["name"] for p in stream["parameters"]] for stream in streams)
