"""/docs in a real browser that can reach nothing but the service."""

import json
from functools import partial

import pytest

from planecode.app.api.openapi import REGISTRATIONS
from planecode.app.operations import examples as sample
from tests.app.browser import chromium_tab

# Opens an operation, presses "Try it out" and "Execute", and gives the status and the body that the page shows.
TRY_IT_OUT = """async (name, example) => {
    const until = async find => { while (!find()) await new Promise(go => setTimeout(go, 20)); return find() }
    const block = await until(() => document.querySelector(`.opblock[id$="-${name}"]`))
    const part = selector => until(() => block.querySelector(selector))
    if (!block.classList.contains("is-open")) {
        (await part(".opblock-summary-control")).click();
        (await part(".try-out__btn")).click()
    }
    if (example) {
        const choice = await part(".opblock-section-request-body .examples-select select")
        choice.value = example
        choice.dispatchEvent(new Event("change", {bubbles: true}));
        (await part(".btn-clear")).click()
        await until(() => !block.querySelector(".live-responses-table"))
        await until(() => block.querySelector("textarea").value.includes(example))
    }
    await part(".execute")
    await new Promise(go => setTimeout(go, 50));
    (await part(".execute")).click()
    const row = await part(".live-responses-table .response")
    const shown = [parseInt(row.querySelector(".response-col_status").innerText), row.querySelector("pre")?.innerText]
    if (name != "register") (await part(".opblock-summary-control")).click()
    return shown
}"""


@pytest.fixture
def try_it_out(service_url, tmp_path):
    with chromium_tab(tmp_path) as tab:
        tab.open(f"{service_url}/docs")
        yield partial(tab.call, TRY_IT_OUT)


def test_every_example_works_as_given(try_it_out, client):
    status, shown = try_it_out("register")
    assert (status, json.loads(shown)["status"]) == (200, "ready")
    assert try_it_out("register", "modular")[0] == try_it_out("register", "norm-trace")[0] == 200
    answers = {}
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            if method == "post" and "{encoder_id}" in path:
                answers[operation["operationId"]] = answer = try_it_out(operation["operationId"])
                assert answer[0] == 200, answer
            elif method == "get" and "{encoder_id}" in path:  # their only input is the id, and the page is slow
                assert client.get(path.format(encoder_id=operation["parameters"][0]["example"])).status_code == 200
    assert json.loads(answers["recover_stream"][1]) == sample.MESSAGE
    assert json.loads(answers["encode"][1]) == {"codewords": [sample.CODEWORD]}
    assert json.loads(answers["encode_stream"][1]) == sample.CODEWORD
    assert json.loads(answers["recover"][1]) == {"messages": [sample.MESSAGE]}
    assert json.loads(answers["compose"][1]) == {"coefficients": [9, 12, 6, 1]}
    assert json.loads(answers["decode"][1]) == {
        "messages": [sample.MENDED],
        "error_positions": [sample.ERROR_POSITIONS],
    }
    assert json.loads(answers["list_decode"][1]) == {"lists": [[sample.MENDED]]}
    assert try_it_out("delete")[0] == 204


@pytest.mark.parametrize("name", REGISTRATIONS)
def test_every_registration_example_becomes_ready(client, name):
    assert client.post("/v1/encoders?wait=100", json=REGISTRATIONS[name][1]).json()["status"] == "ready"
