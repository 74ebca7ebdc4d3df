"""AsyncClient, on a real service and on a socket that never answers."""

import asyncio
import inspect
import pickle
import random
import threading

import numpy as np
import pytest

from planecode import AsyncClient, Client, DecodingError, Encoder, InputError, NotFoundError, RemoteEncoder
from planecode.app.client import off_loop
from planecode.app.client.asynchronous import AsyncRemoteEncoder

LINE = {"kind": "reed-solomon", "field": 256, "length": 6, "dimension": 2}


@pytest.fixture
def run(service_url):
    async def with_code(test):
        async with AsyncClient(service_url) as client:
            return await test(client, await client.register(**LINE))

    return lambda test: asyncio.run(with_code(test))


async def each(items):
    for item in items:
        await asyncio.sleep(0)
        yield item


async def joined(chunks):
    return b"".join([chunk async for chunk in chunks])


@pytest.mark.parametrize(("blocking", "twin"), [(Client, AsyncClient), (RemoteEncoder, AsyncRemoteEncoder)])
def test_every_method_has_a_twin_with_the_same_arguments(blocking, twin):
    for name, method in inspect.getmembers(blocking, inspect.isfunction):
        if not name.startswith("_"):
            assert list(inspect.signature(getattr(twin, name)).parameters) == list(inspect.signature(method).parameters)
    assert inspect.signature(AsyncClient) == inspect.signature(Client)


def test_it_computes_what_an_encoder_does(run):
    local = Encoder(**LINE)

    async def test(client, code):
        assert (code.id, code.n, code.k, code.description["kind"]) == (local.id, 6, 2, "reed-solomon")
        words = await asyncio.gather(*(code.encode([t, 1]) for t in range(100)))
        assert np.array_equal(words, local.encode([[t, 1] for t in range(100)]))
        assert np.array_equal(await code.encode(each([[0, 1], [1, 1]])), words[:2])
        threads = []
        decoded = await code.try_decode(
            [9, *words[5][1:]], progress=lambda _: threads.append(threading.current_thread())
        )
        assert decoded.messages.tolist() == [5, 1] and set(threads) == {threading.current_thread()}
        assert np.array_equal(await pickle.loads(pickle.dumps(code)).generator_matrix(), local.generator_matrix())
        with pytest.raises(DecodingError):
            await code.decode([1, 1, 1, 4, 4, 4])

    run(test)


def test_names_and_lists(run):
    async def test(client, code):
        assert (await client.submit(**LINE, name="async.line"))["id"] == code.id
        assert [found["id"] async for found in client.encoders(name="async.")] == [code.id]
        assert (await (await client.encoder("async.line")).encode([1, 0])).tolist() == [1] * 6
        await client.delete("async.line")
        with pytest.raises(NotFoundError):
            await client.describe("async.line")

    run(test)


def test_more_pipelines_than_threads_run_side_by_side(run, monkeypatch):
    monkeypatch.setattr(off_loop, "_THREADS", 2)
    data = random.Random(1).randbytes(5001)

    async def test(client, code):
        def there_and_back():
            return joined(code.decode_bytes(code.encode_bytes(each([data[:7], data[7:]]), pad=True), pad=True))

        assert await asyncio.gather(*(there_and_back() for _ in range(6))) == [data] * 6

    run(test)


def test_sources_that_are_files_reuse_a_buffer_or_fail(run):
    async def reused():
        message = np.zeros(2, np.uint8)
        for message[0] in range(5):
            yield message

    async def failing():
        yield b"ab"
        raise ConnectionResetError

    async def test(client, code):
        reader = asyncio.StreamReader()
        reader.feed_data(b"\n\0")
        reader.feed_eof()
        assert await joined(code.encode_bytes(reader)) == b"\n" * 6
        for source in (reused(), [[t, 0] for t in range(5)]):
            assert [word.tolist() async for word in code.encode_stream(source, batch=2)] == [[t] * 6 for t in range(5)]
        with pytest.raises(InputError, match=r"messages\[2\]"):
            await joined(code.encode_stream(each([[0, 0], [0, 0], [0]]), batch=2))
        with pytest.raises(ConnectionResetError):
            await joined(code.encode_bytes(failing()))

    run(test)


def test_cancelling_stops_the_wait_for_a_source(run):
    async def test(client, code):
        asked, ended = asyncio.Event(), asyncio.Event()

        async def silent():
            asked.set()
            try:
                yield await asyncio.Future()
            finally:
                ended.set()

        task = asyncio.create_task(joined(code.encode_bytes(silent())))
        await asked.wait()
        task.cancel()
        await asyncio.wait_for(ended.wait(), 180)

    run(test)


def test_cancelling_hangs_up_and_does_not_ask_again():
    async def test():
        links = asyncio.Queue()
        async with await asyncio.start_server(lambda *link: links.put_nowait(link), "127.0.0.1", 0) as server:
            client = AsyncClient(f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}")
            task = asyncio.create_task(client.describe("e1"))
            reader, writer = await links.get()
            await reader.readuntil(b"\r\n\r\n")
            task.cancel()
            assert await asyncio.wait_for(reader.read(), 180) == b""
            await asyncio.to_thread(client._pool.executor().shutdown)
            assert links.empty()
            writer.close()

    asyncio.run(test())
