import os

import pytest

from planecode.storage import chunks, keys
from planecode.storage.encoders import QueueFullError


def create(store, encoder_id="a", lane="short", max_queued=10):
    store.create(encoder_id, b"registration", {"id": encoder_id}, lane, max_queued)
    return store.get(encoder_id).ticket


def test_a_plan_of_several_chunks_comes_back_whole_and_leaves_no_staging(store):
    ticket, plan = create(store), os.urandom(2 * chunks.CHUNK_BYTES + 1)
    store.publish(ticket, plan, {"id": "a", "length": 3}, {"encode_seconds": 1})
    record = store.get("a")
    assert (record.status, record.progress, record.description["length"]) == ("ready", 1, 3)
    assert (store.plan("a"), store.registration("a")) == (plan, b"registration")
    assert not store.redis.keys("*staging*")


def test_creating_again_queues_nothing_unless_it_failed(store):
    ticket = create(store)
    assert create(store) == ticket and store.queues["short"].job_ids() == {ticket.job_id}
    store.fail(ticket, "why \ud800")
    assert store.get("a").error == "why \\ud800"
    assert create(store) != ticket and store.get("a").error is None


def test_a_superseded_job_changes_nothing(store):
    old = create(store)
    assert store.delete("a") and not store.delete("a")
    assert not store.start(old) and not store.renew(old, 0.5) and store.get("a") is None
    create(store)
    store.publish(old, b"plan", {}, {})
    store.fail(old, "late")
    assert store.get("a").status == "queued" and not store.plan("a")


def test_each_lane_has_its_own_length_limit(store):
    create(store, "a", "long", max_queued=1)
    with pytest.raises(QueueFullError):
        create(store, "b", "long", max_queued=1)
    assert store.get("b") is None and create(store, "c", "short", max_queued=1)


def test_revive_replaces_only_jobs_that_are_silent_and_in_no_queue(store):
    waiting, dropped = create(store, "a"), create(store, "b")
    store.queues["short"].remove(dropped)
    store.revive(lease=1000, attempts=3)
    assert store.get("b").ticket == dropped
    store.revive(lease=0, attempts=3)
    assert store.queues["short"].job_ids() == {waiting.job_id, store.get("b").ticket.job_id}
    assert store.get("b").ticket != dropped


def test_revive_repairs_a_damaged_record(store):
    create(store, lane="long")
    store.redis.hset(keys.record("a"), "progress", "?")
    store.revive(lease=0, attempts=3)
    assert store.get("a").ticket.job_id in store.queues["short"].job_ids()
    assert store.statistics()[1] == {"short": 1, "long": 0}


def test_only_lost_attempts_count_towards_failure(store):
    create(store)
    for end in [store.release] * 3 + [lambda ticket: store.lose(ticket, "it vanished", attempts=2)] * 2:
        record = store.get("a")
        assert record.status == "queued" and store.start(record.ticket)
        end(record.ticket)
    assert store.get("a").status == "failed" and "it vanished" in store.get("a").error
    assert store.statistics() == (1, {"short": 0, "long": 0}, {"started": 5, "lost": 2, "failed": 1})
