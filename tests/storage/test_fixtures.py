"""What every released version stored must open, with the same ids and codewords."""

import base64
import json
from pathlib import Path

import pytest

from planecode import Encoder
from planecode.algorithms.limits import Limits
from planecode.app.api import cache
from planecode.app.compute.plans import unpack_code, unpack_registration
from planecode.storage.format import VERSION


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_redis_snapshot_and_saved_files_open(store, tmp_path, version):
    hashes = json.loads((Path(__file__).with_name("fixtures") / f"version-{version}.json").read_text())
    encoders = hashes.pop("encoders")
    for key, fields in hashes.items():
        store.redis.hset(key, mapping={name: base64.b64decode(value) for name, value in fields.items()})
    assert encoders
    for encoder_id, known in encoders.items():
        codeword = [int(symbol) for symbol in known["codeword"]]
        record, plan = store.get(encoder_id), store.plan(encoder_id)
        assert record.status == "ready" and cache.ReadyEncoder(record, plan).length == len(codeword)
        assert unpack_registration(store.registration(encoder_id), Limits()).id == encoder_id
        code = unpack_code(plan, encoder_id, Limits())
        assert code.encode(code.field.array([known["message"]])).tolist() == [codeword]
        (tmp_path / "saved").write_bytes(plan)  # a saved encoder file is a plan's bytes
        assert Encoder.load(tmp_path / "saved").encode(known["message"]).tolist() == codeword
