"""Waiting for replicas without Sentinel. `tests/deploy/test_sentinel.py` has the failovers."""

import pytest

from planecode.storage import keys
from planecode.storage.connection import connect
from planecode.storage.durability import ReplicaError, replicate
from tests.processes import RedisServer, eventually


def test_a_replica_that_hangs_is_noticed_unless_info_is_forbidden_and_no_number_is_set(tmp_path):
    with RedisServer(tmp_path / "primary") as primary, RedisServer(tmp_path / "replica") as replica:
        primary.client.config_set("repl-diskless-sync-delay", 0)
        primary.client.execute_command("ACL", "SETUSER", "tenant", "on", ">key", "~*", "+@all", "-@dangerous")
        primary.client.zadd(keys.ENCODERS, {"kept": 0})
        replica.client.config_set("masterauth", primary.password)
        replica.client.replicaof("127.0.0.1", primary.port)
        eventually(lambda: primary.client.info().get("slave0", {}).get("state") == "online")
        owner = connect(primary.url, timeout=60)
        tenant = connect(f"redis://tenant:key@127.0.0.1:{primary.port}", timeout=60)
        with replica.suspended():
            replicate(tenant, "kept", None)
            for client, replicas in ((owner, None), (tenant, 1)):
                with pytest.raises(ReplicaError, match="0 of 1"):
                    replicate(client, "kept", replicas)
        for encoder_id, is_registered in (("kept", False), ("absent", True)):
            with pytest.raises(ReplicaError, match="undone"):
                replicate(owner, encoder_id, None, is_registered)
        assert primary.client.zrange(keys.ENCODERS, 0, -1) == [b"kept"]
