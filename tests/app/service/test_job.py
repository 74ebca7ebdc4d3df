import sys

import numpy as np
import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.app.compute.plans import pack_registration
from planecode.app.runtime.settings import Settings
from planecode.app.service import job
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


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux bounds a process's data")
def test_a_job_that_passes_its_memory_fails_and_names_the_setting(tmp_path, monkeypatch):
    registration = resolve({"kind": "reed-muller", "field": 7, "degree": 1})
    monkeypatch.setattr(job, "prepare", lambda *_: np.empty(2**30, np.uint8))
    with RedisServer(tmp_path) as redis:
        store = EncoderStore(redis.client)
        store.create(registration.id, pack_registration(registration), {"id": registration.id}, "short", 10)
        precompute(store, store.get(registration.id).ticket, Settings(max_precompute_bytes=2**29))
        assert "PLANECODE_MAX_PRECOMPUTE_BYTES" in store.get(registration.id).error
    assert np.empty(2**30, np.uint8).size  # the bound ends with the job
