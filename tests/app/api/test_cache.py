"""Which encoders an API process keeps."""

import asyncio
import time
from types import SimpleNamespace

from planecode.app.api.cache import EncoderCache
from planecode.app.runtime.settings import Settings


def cache_of(**sizes):
    cache = EncoderCache(None, Settings(cache_bytes=100))
    for name, size in sizes.items():
        keep(cache, name, size)
    return cache


def keep(cache, name, size):
    cache._keep(SimpleNamespace(id=name, size=size, confirmed=time.monotonic() + 600, checked=time.monotonic() + 600))


def held(cache):
    return "".join(name for name in "abc" if name in cache)


def test_the_encoder_used_longest_ago_goes_and_housekeeping_is_no_use():
    cache = cache_of(a=40, b=40)
    asyncio.run(cache.ready("a"))
    asyncio.run(cache.tidy())
    keep(cache, "c", 40)
    assert held(cache) == "ac"


def test_the_latest_encoder_stays_whatever_its_size():
    cache = cache_of(a=40, b=1000)
    assert held(cache) == "b"
    keep(cache, "c", 40)
    assert held(cache) == "c"


def test_an_encoder_that_grows_pushes_out_no_more_than_it_must():
    cache = cache_of(a=30, b=30, c=30)
    keep(cache, "c", 70)
    assert held(cache) == "bc"
