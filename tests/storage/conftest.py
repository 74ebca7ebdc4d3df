import pytest

from planecode.storage.connection import connect
from planecode.storage.encoders import EncoderStore
from tests.processes import RedisServer


@pytest.fixture(scope="session")
def redis_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture
def store(redis_server):
    redis_server.client.flushall()
    return EncoderStore(connect(redis_server.url, timeout=60))
