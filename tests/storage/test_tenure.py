"""Names, expiry and listing, in Redis."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from planecode.storage import keys, listing
from planecode.storage.listing import Selection
from planecode.storage.tenure import Claim, NameTakenError, owner


def claim(store, encoder_id="a", name="", ttl=0, kind="points"):
    store.create(encoder_id, b"x", {"id": encoder_id, "kind": kind}, "short", 1000, claim=Claim(name, ttl))
    return store.with_tenure(encoder_id)[1]


def finish(store, encoder_id="a"):
    record = store.get(encoder_id)
    store.publish(record.ticket, b"plan", record.description, {})


def age(store, seconds, encoder_id="a"):
    store.redis.zincrby(keys.EXPIRIES, -seconds, encoder_id)


def as_released(store, encoder_id="a"):
    store.redis.delete(keys.tenure(encoder_id))
    store.redis.zrem(keys.CREATED, encoder_id)
    store.redis.hdel(keys.KINDS, encoder_id)


def test_the_longest_ttl_counts_and_none_is_for_ever(store):
    assert [claim(store, ttl=ttl).ttl for ttl in (100, 50, 200, 0, 300)] == [100, 100, 200, 0, 0]
    assert claim(store, ttl=1).expires is None


def test_what_a_release_stored_stays_for_ever_whatever_names_come_and_go(store):
    claim(store)
    as_released(store)
    assert store.with_tenure("a")[1] == ([], True, 0, None, None, None)
    store.note_uses(["a"])
    tenure = claim(store, name="new", ttl=5)
    assert (tenure.names, tenure.created, tenure.expires) == (["new"], None, None)
    assert store.drop_name("new") == ("a", False) and store.get("a")


def test_an_encoder_expires_only_when_unused_and_finished_and_leaves_nothing(store):
    claim(store, name="x", ttl=1000)
    age(store, 2000)
    assert store.expire() == []
    finish(store)
    age(store, 1000)
    assert store.expire() == []
    age(store, 100)
    store.use("a")
    assert store.expire() == []
    age(store, 1100)
    assert store.expire() == ["a"]
    assert set(store.redis.keys("planecode:*")) <= {keys.JOB_COUNTS.encode(), keys.dropped_name("x").encode()}


def test_uses_are_written_down_seldom(store):
    claim(store, ttl=3600)
    finish(store)
    store.use("a")
    before = store.redis.info("persistence")["rdb_changes_since_last_save"]
    for _ in range(200):
        store.use("a")
    assert store.redis.info("persistence")["rdb_changes_since_last_save"] - before < 20  # a minute may end meanwhile


def test_names_outlive_a_failure_and_a_damaged_record(store):
    created = claim(store, name="x").created
    store.fail(store.get("a").ticket, "why")
    with pytest.raises(NameTakenError):
        claim(store, "b", "x")
    assert store.get("b") is None
    claim(store, name="y")
    store.redis.hset(keys.record("a"), "progress", "?")
    tenure = store.with_tenure("a")[1]
    assert (tenure.names, tenure.created) == (["x", "y"], created)


def test_a_race_between_deleting_and_registering_loses_no_name(store):
    def team(name):
        for _ in range(40):
            assert name in claim(store, name=name).names
            assert owner(store.redis, name) == "a" and store.get("a")
            assert store.drop_name(name)

    with ThreadPoolExecutor() as pool:
        list(pool.map(team, ["x", "y", "z"]))
    assert store.get("a") is None and not store.redis.exists(keys.NAMES)


@pytest.mark.parametrize("limit", [1, 4, 100])
@pytest.mark.parametrize("slice_size", [5, 19])  # fewer and more than the names that match
def test_pages_agree_with_a_plain_filter(store, monkeypatch, limit, slice_size):
    monkeypatch.setattr(listing, "_SLICE", slice_size)
    rng = random.Random(limit)
    made = {f"{id:x}": (rng.choice(["points", "curve"]), rng.choice("xy")) for id in rng.sample(range(999), 20)}
    for id, (kind, team) in made.items():
        claim(store, id, f"{team}-{id}", kind=kind)
    undated = sorted(list(made)[::3])
    for id in undated:
        as_released(store, id)
    newest = [id for id in reversed(made) if id not in undated] + undated
    for selection in (
        Selection(kind, "", name, order) for kind in ("", "curve") for name in ("", "x") for order in (0, 1)
    ):
        found, cursor = [], ""
        while cursor is not None:
            page, cursor = store.page(selection, cursor, limit)
            assert len(page) == limit or cursor is None
            found += [record.ticket.encoder_id for record, _ in page]
        ids = newest if selection.newest_first else sorted(made)
        assert found == [
            id for id in ids if selection.kind in ("", made[id][0]) and selection.name_prefix in ("", made[id][1])
        ]


def test_a_name_is_free_once_an_earlier_release_has_deleted_its_encoder(store):
    claim(store, "a", "x")
    claim(store, "c", "x.y")
    store.redis.delete(keys.record("a"))
    store.redis.zrem(keys.ENCODERS, "a")
    claim(store, "b", "x")
    assert claim(store, "a").names == []
    assert [owner(store.redis, name) for name in ("x", "x.", "x.y")] == ["b", None, "c"]
