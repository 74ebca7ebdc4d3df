"""A client for a running service."""

import os
from collections.abc import Iterator
from typing import Any, Self

from planecode.algorithms.catalogue.names import field_of
from planecode.algorithms.progress import Progress
from planecode.app.client.encoder import RemoteEncoder, encoder_path, is_of_earlier_release, when_ready
from planecode.app.client.errors import ServiceError
from planecode.app.client.json_body import JsonBody
from planecode.app.client.transport import Transport
from planecode.app.library.members import alphabet_of, registration_body

DEFAULT_URL = "http://127.0.0.1:8000"
Description = dict[str, Any]


class Client:
    """A connection to a service, which threads and forked processes may share. `with` closes it.

    Args:
        url: The service. By default PLANECODE_URL, or else http://127.0.0.1:8000.
        api_key: Its key, if it has one. By default PLANECODE_API_KEY.
        timeout: The longest silence within one request, in seconds.
        retry_seconds: How long a busy service is asked again, as its Retry-After says.

    Each method raises a ServiceError if the service cannot be reached, refuses the key or stays busy.

    >>> with Client() as client:
    ...     client.register("reed-muller", field=2, degree=1)
    <RemoteEncoder: reed-muller [4, 3] over GF(2)>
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
        """Close the connections. The encoders stay on the service.

        >>> client = Client()
        >>> client.close()
        """
        self._transport.close()

    def register(
        self,
        kind: str,
        *,
        name: str | None = None,
        ttl: float | None = None,
        progress: Progress | None = None,
        **members: Any,
    ) -> RemoteEncoder:
        """Register an encoder and wait until it is ready. One that the service has already is not computed again.

        Args:
            kind: As for `Encoder`.
            name: Also call it this, such as "photos.v1". A name serves wherever the id does.
            ttl: Let the service delete it once it has not been used for so many seconds. Of several registrations the
                longest counts, and one without `ttl` is for ever.
            progress: Is told the share of the precomputation that is done, from 0 to 1.
            **members: As for `Encoder`.

        Returns:
            The encoder.

        Raises:
            InputError: A member is missing, unknown or out of range.
            LimitError: The encoder is too large for the service.
            ServiceError: The precomputation failed, or another encoder has the name.

        >>> with Client() as client:
        ...     client.register("reed-muller", field=2, degree=1).n
        4
        """
        return self.encoder(self.submit(kind, name=name, ttl=ttl, **members)["id"], progress=progress)

    def submit(self, /, kind: str, *, name: str | None = None, ttl: float | None = None, **members: Any) -> Description:
        """As `register`, but without waiting for the precomputation.

        Returns:
            The description, as from `describe`. Give its "id" to `encoder`.

        Raises:
            InputError: A member is missing, unknown or out of range.
            LimitError: The encoder is too large for the service.

        >>> with Client() as client:
        ...     client.submit("reed-muller", field=2, degree=1)["length"]
        4
        """
        members = registration_body(kind, members)
        body = JsonBody(members, lambda: alphabet_of(field_of(members)))
        claim = _given(name=name, ttl=ttl)
        description: Description = self._transport.json("POST", "/v1/encoders", params=claim, **body.request)
        if claim and is_of_earlier_release(description):
            raise ServiceError(f"{self._transport.url} registered the encoder, but its release knows no names or ttl")
        return description

    def encoder(self, id: str, *, timeout: float | None = None, progress: Progress | None = None) -> RemoteEncoder:
        """Wait until a registered encoder is ready.

        Args:
            id: Its whole id, or a name.
            timeout: The most seconds to wait. The precomputation goes on in any case.
            progress: Is told the share done, from 0 to 1.

        Returns:
            The encoder.

        Raises:
            NotFoundError: The service has no such encoder.
            ServiceError: The precomputation failed, or the time is up.

        >>> with Client() as client:
        ...     id = client.submit("reed-muller", field=2, degree=1)["id"]
        ...     client.encoder(id).k
        3
        """
        return RemoteEncoder(self._transport, when_ready(self._transport, id, timeout, progress))

    def describe(self, id: str) -> Description:
        """What the service says of an encoder now, ready or not.

        Args:
            id: Its whole id, or a name.

        Returns:
            JSON data, with "status", "progress", "length", "message_length", "designed_distance" and more.

        Raises:
            NotFoundError: The service has no such encoder.

        >>> with Client() as client:
        ...     id = client.submit("reed-muller", field=2, degree=1)["id"]
        ...     client.describe(id)["designed_distance"]
        2
        """
        description: Description = self._transport.json("GET", encoder_path(id))
        return description

    def encoders(
        self, *, kind: str | None = None, status: str | None = None, name: str | None = None, order: str | None = None
    ) -> Iterator[Description]:
        """An iterator over the descriptions of the encoders on the service.

        Args:
            kind: Only those of this kind.
            status: Only those that are "queued", "running", "ready" or "failed".
            name: Only those with a name that starts so.
            order: "newest" for the latest created first. By default they come in the order of their ids.

        Raises:
            ServiceError: One of these is given, and the service's release does not know them.

        >>> with Client() as client:
        ...     id = client.submit("reed-muller", field=2, degree=1)["id"]
        ...     id in [description["id"] for description in client.encoders()]
        True
        """
        query = _given(kind=kind, status=status, name=name, order=order)
        cursor = None
        while True:
            page = self._transport.json("GET", "/v1/encoders", params=query | _given(cursor=cursor))
            # An earlier release ignores the query, and a caller might delete all that it then lists.
            if query and any(map(is_of_earlier_release, page["encoders"])):
                raise ServiceError(f"the release at {self._transport.url} cannot filter or order its encoders")
            yield from page["encoders"]
            if not (cursor := page["next"]):
                return

    def delete(self, id: str) -> None:
        """Remove an encoder from the service, for all its users, and stop its precomputation.

        Args:
            id: Its whole id. Given a name, only that is dropped, and the encoder goes too unless it has another name
                or was also registered without one.

        Raises:
            NotFoundError: The service has no such encoder.

        >>> with Client() as client:
        ...     client.delete(client.submit("reed-solomon", field=13, length=11, dimension=3)["id"])
        """
        self._transport.send("DELETE", encoder_path(id))


def _given(**parameters: Any) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if value is not None}
