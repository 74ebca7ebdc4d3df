"""The key, logs and metrics."""

import io
import logging

from planecode.app.runtime.logs import JsonFormatter
from planecode.app.runtime.settings import Settings
from planecode.app.service.serve import exposure_warning
from tests.app.conftest import STRICT
from tests.app.support import assert_problem, connect, log_lines
from tests.processes import eventually

KEY = STRICT["api_key"]


def test_the_key_guards_v1_and_metrics_only(strict_service, strict):
    with connect(strict_service.url) as stranger:
        for path in ("/v1/encoders", "/v1/nothing", "/%761/encoders", "/metrics"):
            for header in (None, f"Bearer {KEY}x", f"Bearer {KEY[:-1]}", f"Basic {KEY}", "Bearer", b"Bearer \xff"):
                answer = stranger.get(path, headers={"authorization": header} if header else {})
                assert_problem(answer, 401)
                assert answer.headers["www-authenticate"] == "Bearer" and KEY[:-1] not in answer.text
        assert all(stranger.get(path).is_success for path in ("/healthz", "/readyz", "/docs", "/openapi.json"))
    assert strict.get("/v1/encoders").is_success and strict.get("/metrics").is_success
    assert strict.get("/openapi.json").json()["paths"]["/v1/encoders"]["post"]["security"] == [{"key": []}]


def test_a_users_text_stays_text_and_the_key_stays_out_of_the_log(strict_service, strict):
    answer = strict.get(f'/v1/encoders/%0A{{"forged":1}}%1B[2J{KEY}', headers={"x-request-id": 'a "b"'})
    identifier = answer.headers["x-request-id"]
    assert identifier.isalnum()
    (line,) = eventually(lambda: log_lines(strict_service, "request", request_id=identifier))
    assert (line["path"], line["status"]) == ('/v1/encoders/\n{"forged":1}\x1b[2J***', 404)
    assert KEY not in strict_service.log() and "\x1b" not in strict_service.log()


def test_a_plain_request_id_is_kept(service, client):
    assert client.get("/v1/encoders", headers={"x-request-id": "trace-42"}).headers["x-request-id"] == "trace-42"
    assert eventually(lambda: log_lines(service, "request", request_id="trace-42"))[0]["method"] == "GET"


def test_secrets_are_taken_out_of_tracebacks_and_of_the_settings_text():
    settings = Settings(redis_url="redis://user:p%40ss-91@127.0.0.1/0", api_key='key"77')
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(JsonFormatter(settings.secrets()))
    fault = ValueError('p@ss-91 p%40ss-91 key"77')
    handler.emit(logging.LogRecord("any", logging.ERROR, "", 0, "%s", (fault,), (ValueError, fault, None)))
    for text in (handler.stream.getvalue(), repr(settings)):
        assert "***" in text and "ss-91" not in text and '"77' not in text


def test_listening_elsewhere_without_a_key_gives_a_warning():
    assert "PLANECODE_API_KEY" in exposure_warning("0.0.0.0", Settings(api_key=None))
    assert exposure_warning("0.0.0.0", Settings(api_key="key")) is None
    assert exposure_warning("::1", Settings(api_key=None)) is None
