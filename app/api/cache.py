"""The ready encoders that an API process holds, bounded in bytes."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from cachetools import Cache, LRUCache

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.notation.elements import Alphabet
from planecode.app.api.metrics import CACHED
from planecode.app.api.store import Store
from planecode.app.compute.plans import read_timings, unpack_code
from planecode.app.compute.problems import RETRY_SOON, HttpProblem, unknown
from planecode.app.compute.threads import Threads
from planecode.app.operations.forms import symbol_text_bytes
from planecode.app.runtime.logs import log
from planecode.app.runtime.settings import Settings
from planecode.storage.encoders import Record
from planecode.storage.format import check
from planecode.storage.queue import Ticket
from planecode.storage.scripts import FRESH_SECONDS
from planecode.storage.tenure import is_name, owner

_UNUSED_SECONDS = 10  # how often Redis is asked whether an encoder that nobody uses was deleted
_MOST_NAMES = 10_000
_ENTRY_BYTES = 64 << 10  # allowed for an encoder's Python objects


class ReadyEncoder:
    """A ready encoder: what is needed to schedule its work, its packed plan, and once it is loaded its code."""

    def __init__(self, record: Record, packed: bytes) -> None:
        description = record.description
        profile = record.profile
        self.ticket = record.ticket
        self.id = record.ticket.encoder_id
        self.packed = packed
        self.length = int(description["length"])
        self.message_length = int(description["message_length"])
        self.variables = int(description.get("variables", 2))
        self.symbol_bytes = int(description["symbol_bytes"])
        self.alphabet = Alphabet.described(description["field"])
        self.symbol_text_bytes = symbol_text_bytes(int(description["field"]["order"]))
        self.releases_gil: bool = profile["releases_gil"]
        self.loaded_bytes = int(profile["loaded_bytes"])
        self.load_seconds = float(profile["load_seconds"])
        self.timings = read_timings(profile, self.length, self.message_length)
        self.code: PreparedCode | None = None
        self.confirmed = time.monotonic()  # when Redis was last told of a use
        self.checked = self.confirmed  # when it was last seen there, used or not

    @property
    def size(self) -> int:
        return _ENTRY_BYTES + len(self.packed) + (self.loaded_bytes if self.code else 0)


class EncoderCache:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self._settings = settings
        # A larger encoder is weighed as this much, so it is kept until the next one comes.
        most = settings.cache_bytes
        self._encoders: LRUCache[str, ReadyEncoder] = LRUCache(most, lambda encoder: min(encoder.size, most))
        self._owners: LRUCache[str, tuple[str, float]] = LRUCache(_MOST_NAMES)  # a name's id, and when that was read
        self._in_use: Counter[str] = Counter()
        self._flights: dict[Hashable, asyncio.Future[Any]] = {}
        self._quick_loader = Threads("quick load", 1)
        self._slow_loader = Threads("slow load", 2)

    def __contains__(self, encoder_id: object) -> bool:
        return encoder_id in self._encoders

    async def ready(self, encoder_id: str) -> ReadyEncoder:
        """By its id or a name. Raises a 404 or a 409 unless it is ready."""
        encoder = self._encoders.get(encoder_id)
        if not encoder and is_name(encoder_id):
            encoder_id = await self._recent_owner(encoder_id)
            encoder = self._encoders.get(encoder_id)
        if encoder and time.monotonic() < encoder.confirmed + FRESH_SECONDS:
            return encoder
        return await self._once(encoder_id, lambda: self._fetch(encoder_id))

    async def id_of(self, reference: str) -> str:
        """The id that has this name now, or else a 404. What is no name is taken for an id."""
        if not is_name(reference):
            return reference
        asked = time.monotonic()
        encoder_id = await self._store.call(owner, self._store.redis, reference)
        if encoder_id is None:
            raise unknown_encoder(reference)
        self._owners[reference] = encoder_id, asked
        return encoder_id

    @contextmanager
    def using(self, encoder: ReadyEncoder) -> Iterator[None]:
        """Around work that may outlast a ttl."""
        self._in_use[encoder.id] += 1
        try:
            yield
        finally:
            self._in_use[encoder.id] -= 1
            if not self._in_use[encoder.id]:
                del self._in_use[encoder.id]

    async def note_uses(self) -> None:
        if self._in_use:
            await self._store.call(self._store.encoders.note_uses, list(self._in_use))

    def forget_names(self) -> None:
        self._owners.clear()

    async def code(self, encoder: ReadyEncoder) -> PreparedCode:
        return encoder.code or await self._once(encoder, lambda: self._load(encoder))

    def forget(self, encoder_id: str) -> None:
        if self._encoders.pop(encoder_id, None):
            self._report_size()

    async def reject(self, ticket: Ticket, fault: Exception) -> NoReturn:
        """Have a damaged plan computed again."""
        log(logging.WARNING, "plan damaged", encoder=ticket.encoder_id, cause=repr(fault))
        self.forget(ticket.encoder_id)
        await self._store.call(self._store.encoders.recompute, ticket)
        detail = f"the plan of encoder {ticket.encoder_id} was damaged and is being computed again"
        raise HttpProblem(409, detail, RETRY_SOON)

    async def tidy(self) -> None:
        """Free the plans of encoders that were deleted through another process."""
        asked = time.monotonic()
        unused = [encoder for encoder in self._held() if asked > encoder.checked + _UNUSED_SECONDS][:500]
        if unused:
            records = await self._store.call(self._store.encoders.records, [encoder.id for encoder in unused])
            current = {record.ticket for record in records}
            for encoder in unused:
                if encoder.ticket in current:
                    encoder.checked = asked
                else:
                    self.forget(encoder.id)

    async def _recent_owner(self, name: str) -> str:
        """A registration that moves a name waits until every process has read it again, so this is never wrong."""
        encoder_id, asked = self._owners.get(name, ("", 0))
        return encoder_id if encoder_id and time.monotonic() < asked + FRESH_SECONDS else await self.id_of(name)

    async def _fetch(self, encoder_id: str) -> ReadyEncoder:
        asked = time.monotonic()
        record = await self._store.call(self._store.encoders.use, encoder_id)
        if not record or record.status != "ready":
            self.forget(encoder_id)
            raise not_ready(encoder_id, record)
        encoder = self._encoders.get(encoder_id)
        if not encoder or encoder.ticket != record.ticket:
            packed = await self._store.transfer(self._store.encoders.plan, encoder_id)
            try:
                await self._store.transfer(check, packed)
                encoder = ReadyEncoder(record, packed)
            except (LookupError, TypeError, ValueError) as fault:
                await self.reject(record.ticket, fault)
            self._keep(encoder)
        encoder.confirmed = encoder.checked = asked
        return encoder

    async def _load(self, encoder: ReadyEncoder) -> PreparedCode:
        loader = self._quick_loader if encoder.load_seconds < 0.1 else self._slow_loader
        encoder.code = code = await loader.run(unpack_code, encoder.packed, encoder.id, self._settings.limits)
        if self._encoders.get(encoder.id) is encoder:
            self._keep(encoder)  # to weigh it again
        return code

    def _keep(self, encoder: ReadyEncoder) -> None:
        self._encoders[encoder.id] = encoder
        self._report_size()

    def _held(self) -> list[ReadyEncoder]:
        """`values()` would count as a use of each."""
        return [Cache.__getitem__(self._encoders, encoder_id) for encoder_id in self._encoders]

    def _report_size(self) -> None:
        CACHED.set(sum(encoder.size for encoder in self._held()))

    async def _once(self, key: Hashable, start: Callable[[], Awaitable[Any]]) -> Any:
        """Simultaneous requests share one call, which goes on if some of them leave."""

        def land(flight: asyncio.Future[Any]) -> None:
            del self._flights[key]
            if not flight.cancelled():
                flight.exception()  # so that asyncio does not report it when every request has left

        if key not in self._flights:
            self._flights[key] = asyncio.ensure_future(start())
            self._flights[key].add_done_callback(land)
        return await asyncio.shield(self._flights[key])


def unknown_encoder(reference: str) -> HttpProblem:
    return unknown("encoder", reference, "name" if is_name(reference) else "id")


def not_ready(encoder_id: str, record: Record | None) -> HttpProblem:
    if record is None:
        return unknown_encoder(encoder_id)
    if record.status == "failed":
        return HttpProblem(409, f"encoder {encoder_id} has failed: {record.error}")
    return HttpProblem(409, f"encoder {encoder_id} is not ready: it is {record.status}", RETRY_SOON)
