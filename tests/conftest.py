import pytest

from tests.processes import Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `planecode serve` with its defaults, shared by every test that does it no harm."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def service_url(service):
    return service.url
