"""A client for a running service."""

import os
import time
from collections.abc import Iterator
from typing import Any, Self

from planecode.algorithms.progress import Progress
from planecode.app.client.encoder import RemoteEncoder, encoder_path
from planecode.app.client.errors import ServiceError
from planecode.app.client.json_body import JsonBody
from planecode.app.client.transport import Transport
from planecode.app.library.members import alphabet_of, registration_body

DEFAULT_URL = "http://127.0.0.1:8000"
Description = dict[str, Any]


class Client:
    """A connection to a service, which threads and forked processes may share.

    `url` and `api_key` default to PLANECODE_URL and PLANECODE_API_KEY. `timeout` bounds a silence within one request.
    A busy service is asked again, as its Retry-After says, for up to `retry_seconds`.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        timeout: float | None = 600,
        retry_seconds: float = 60,
    ) -> None:
        url = url or os.environ.get("PLANECODE_URL") or DEFAULT_URL
        self._transport = Transport(url, api_key or os.environ.get("PLANECODE_API_KEY"), timeout, retry_seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def register(self, kind: str, *, progress: Progress | None = None, **members: Any) -> RemoteEncoder:
        """Register an encoder and wait until it is ready. `progress` is told the share done, from 0 to 1."""
        return self.encoder(self.submit(kind, **members)["id"], progress=progress)

    def submit(self, /, kind: str, **members: Any) -> Description:
        """Register an encoder and return its description at once."""
        members = registration_body(kind, members)
        body = JsonBody(members, lambda: alphabet_of(members.get("field")))
        description: Description = self._transport.json("POST", "/v1/encoders", **body.request)
        return description

    def encoder(self, id: str, *, timeout: float | None = None, progress: Progress | None = None) -> RemoteEncoder:
        """The encoder with this id, once it is ready. Past `timeout` seconds this raises, and the job goes on."""
        start = time.monotonic()
        hold = 0.0
        while True:
            description = self._transport.json("GET", encoder_path(id), params={"wait": f"{hold:.3f}"})
            if description["status"] == "failed":
                raise ServiceError(f"encoder {id} failed: {description['error']}", 409)
            if progress:
                progress(description["progress"])
            if description["status"] == "ready":
                return RemoteEncoder(self._transport, description)
            hold = 0.25 if progress else 5.0
            if timeout is not None and (hold := min(hold, start + timeout - time.monotonic())) <= 0:
                raise ServiceError(f"encoder {id} is still {description['status']} after {timeout:g} s", 409)

    def describe(self, id: str) -> Description:
        description: Description = self._transport.json("GET", encoder_path(id))
        return description

    def encoders(self) -> Iterator[Description]:
        """The description of every encoder."""
        page = self._transport.json("GET", "/v1/encoders")
        yield from page["encoders"]
        while page["next"]:
            page = self._transport.json("GET", "/v1/encoders", params={"cursor": page["next"]})
            yield from page["encoders"]

    def delete(self, id: str) -> None:
        self._transport.send("DELETE", encoder_path(id))
