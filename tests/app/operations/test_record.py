"""An operation that exists only here gets its routes, its stream and its local call from its record alone."""

import json
import subprocess
import sys

import numpy as np
import pytest
from fastapi import APIRouter, FastAPI

from planecode import Encoder, InputError
from planecode.algorithms.errors import WordError
from planecode.app.api.operation_routes import add_routes
from planecode.app.compute.performing import perform
from planecode.app.compute.tasks import Task
from planecode.app.operations.forms import Messages, WireForm
from planecode.app.operations.framing import Framing
from planecode.app.operations.record import Body, BodyMember, Effort, Operation, Option, Stream, StreamEffort
from planecode.app.operations.recover import WORDS
from planecode.app.operations.registry import OPERATIONS
from planecode.app.runtime.settings import Settings


def cut(code, words, start):
    return words.symbols[:, start : start + code.message_length], words.erased.sum(axis=1).tolist()


def unless_zero(answer):
    for word in np.flatnonzero(~answer[0].any(axis=1))[:1]:
        raise WordError.at(int(word), "it is zero")
    return answer[0]


CUT = Operation(
    name="cut_out",
    summary="A run of each word's symbols, and the number of its erasures.",
    input=Body("Uncut", WORDS),
    example=[[1, 2, 3, None]],
    options=(Option("start", int, "The first position", default=0),),
    output=Body("Cut", BodyMember("runs", Messages("Matrix")), BodyMember("erasures", WireForm("Positions"))),
    cost=lambda timings, demand: Effort(0, demand.rows * demand.message_length),
    run=cut,
    stream=Stream(
        summary="The same, streamed.",
        example=([1, 2, 3, None], {"run": [1, 2], "erasures": 1}),
        cost=lambda timings: StreamEffort(timings.encode),
        symbols=unless_zero,
        line_members=("run", "erasures"),
        takes_null=True,
    ),
)


@pytest.fixture
def encoder(monkeypatch):
    monkeypatch.setitem(OPERATIONS, CUT.name, CUT)
    return Encoder("points", field=7, points=[[x, 0] for x in range(4)], x_degree=1, y_degree=0)


def answer(encoder, payload, **options):
    return perform(encoder._code, Task(CUT.name, payload, options), Settings())


def test_the_routes_and_their_schemas(encoder):
    router, app = APIRouter(prefix="/{encoder_id}"), FastAPI()
    add_routes(router, [CUT])
    app.include_router(router)
    document = app.openapi()
    plain, streamed = (document["paths"][f"/{{encoder_id}}/{path}"]["post"] for path in ("cut-out", "cut-out-stream"))
    assert plain["requestBody"]["content"]["application/json"]["example"] == {"words": CUT.example}
    assert [parameter["name"] for parameter in streamed["parameters"] if parameter["in"] != "header"] == [
        "encoder_id",
        "erased",
        *(name for name in Framing._fields if name not in ("keep_going", "codewords")),
        "start",
    ]
    assert document["components"]["schemas"]["Cut"]["required"] == ["runs", "erasures"]


def test_a_json_request_with_an_option(encoder):
    assert json.loads(answer(encoder, b'{"words": [[1, 2, 3, null]]}').body) == {"runs": [[1, 2]], "erasures": [1]}
    assert json.loads(answer(encoder, b'{"words": [[1, 2, 3, 4]], "start": 2}').body)["runs"] == [[3, 4]]
    for body, cause in [(b'{"words": [], "start": true}', "start is true"), (b'{"stop": 1}', "only words and start")]:
        with pytest.raises(InputError, match=f"(?i){cause}"):
            answer(encoder, body)


def test_lines_with_erasures_of_their_own(encoder):
    batch = {"binary": False, "first": 1, "erased": [[0, 0]]}
    body, facts = answer(encoder, b'["?", 2, 3, null]\n\n[1, 4, 5, 6]\n[1, 9, 1, 1]', start=1, batch=batch)
    assert list(map(json.loads, body.splitlines())) == [{"run": [2, 3], "erasures": 2}, {"run": [4, 5], "erasures": 1}]
    assert facts["count"] == 2 and facts["problem"][1].startswith("line 4: word[1] is 9")


def test_bytes_are_answered_up_to_a_word_that_has_no_answer(encoder):
    data = bytes([1, 2, 3, 4, 0, 0, 5, 6, 1, 1, 1, 1])
    body, facts = answer(encoder, data, start=0, batch={"binary": True, "first": 11, "erased": []})
    assert bytes(body) == b"\1\2" and facts["problem"][:2] == [422, "word 12: it is zero"]
    assert b"".join(encoder._run_bytes(CUT, data, None, Framing(), start=2)) == bytes([3, 4, 5, 6, 1, 1])
    with pytest.raises(WordError, match=r"words\[1\]: it is zero"):
        list(encoder._run_bytes(CUT, data, None, Framing(), start=0))


def test_the_records_import_no_numba_and_no_server():
    script = "import sys, planecode.app.operations.registry; assert not {'numba', 'fastapi'} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", script], check=True, timeout=600)
