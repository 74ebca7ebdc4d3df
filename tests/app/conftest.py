import pytest

from tests.app.support import connect
from tests.processes import Service

STRICT = {
    "api_key": "key-5b1e77",
    "threads": 1,
    "cache_bytes": 200_000,
    "max_body_bytes": 400_000,
    "max_json_depth": 5,
    "max_digits": 100,
    "max_field_bits": 256,
    "max_points": 2000,
    "max_monomials": 3000,
    "max_batch_symbols": 50_000,
    "max_answer_bytes": 1_000_000,
    "max_line_bytes": 1000,
    "max_spool_bytes": 2_000_000,
    "max_queued_jobs": 2,
    "max_client_streams": 3,
    "max_client_waiting_requests": 4,
    "max_buffered_bytes": 1_500_000,
    "max_client_buffered_bytes": 1_100_000,
}


@pytest.fixture(scope="session")
def client(service_url):
    with connect(service_url) as client:
        yield client


@pytest.fixture(scope="session")
def strict_service(tmp_path_factory):
    """A service with a key, and with limits that are quick to reach."""
    with Service(tmp_path_factory.mktemp("strict"), **STRICT) as service:
        yield service


@pytest.fixture(scope="session")
def strict(strict_service):
    with connect(strict_service.url, STRICT["api_key"]) as client:
        yield client
