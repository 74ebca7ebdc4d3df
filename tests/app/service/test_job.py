from planecode.app.runtime.settings import Settings
from planecode.app.service.job import precompute
from planecode.storage.encoders import EncoderStore
from tests.processes import RedisServer


def test_a_damaged_registration_fails_its_job_but_a_deleted_one_is_no_error(tmp_path, caplog):
    with RedisServer(tmp_path) as redis:
        store = EncoderStore(redis.client)
        for name in ("deleted", "damaged"):
            store.create(name, b"nonsense", {"id": name}, "short", 10)
        deleted, damaged = store.get("deleted").ticket, store.get("damaged").ticket
        store.delete("deleted")
        precompute(store, deleted, Settings())
        assert "job failed" not in caplog.messages
        precompute(store, damaged, Settings())
        assert "job failed" in caplog.messages and "register the encoder again" in store.get("damaged").error
