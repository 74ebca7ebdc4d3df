"""Redis Sentinel: connections that follow the primary, and what the Sentinels know about a failover."""

import socket
import ssl
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from redis import ConnectionError, Redis, RedisError, Sentinel
from redis.sentinel import SentinelConnectionPool, SentinelManagedConnection, SentinelManagedSSLConnection

Address = tuple[str, int]
_ANSWER_SECONDS = 1  # a Sentinel that takes longer is passed over
_CHECK_SECONDS = 1  # how often a pool that is in use asks whether the primary has changed


class Replicas(NamedTuple):
    """A primary's replicas, as one Sentinel last saw them. Those that it takes to be down are not counted."""

    primary: Address
    alive: int
    following: int  # those of them that had finished their first copy


def connect_through_sentinels(addresses: list[Address], name: str, options: dict[str, Any]) -> Redis:
    """A client of the primary called `name`. The options are redis-py's, and those that docs/operations.md adds."""
    to_sentinels = {key: value for key, value in options.items() if key.startswith("ssl")}
    to_sentinels["username"] = options.pop("sentinel_username", None)
    to_sentinels["password"] = options.pop("sentinel_password", None)
    to_sentinels["socket_timeout"] = to_sentinels["socket_connect_timeout"] = _ANSWER_SECONDS
    server_names = options.pop("server_names", "").replace(",", " ").split()
    if options.get("ssl"):
        options["connection_class"] = _TlsConnection
        options["server_names"] = server_names + [host for host, _ in addresses]
    else:
        options["connection_class"] = _Connection
    sentinels = Sentinel(addresses, sentinel_kwargs=to_sentinels)
    for sentinel in sentinels.sentinels:
        # redis-py parses only the command's old name, which a Sentinel's user is often not allowed to send.
        sentinel.set_response_callback("SENTINEL REPLICAS", sentinel.response_callbacks["SENTINEL SLAVES"])
    return sentinels.master_for(name, connection_pool_class=PrimaryPool, **options)


class PrimaryPool(SentinelConnectionPool):
    """After a planned failover the old primary answers for some ten seconds more. This pool leaves it within one."""

    _next_check = 0.0

    def get_connection(self, *arguments: Any, **options: Any) -> Any:
        self._check_primary()
        connection = super().get_connection(*arguments, **options)
        if not self.owns_connection(connection):  # another thread has just learned of a new primary
            connection.disconnect()
        return connection

    def replicas(self) -> Replicas:
        """Connections taken after this call go to the `primary` that it names, or to a later one."""
        self.get_master_address()  # this moves a Sentinel that answers to the front
        states = self.sentinel_manager.sentinels[0].execute_command("SENTINEL REPLICAS", self.service_name)
        alive = [state for state in states if not state["is_sdown"]]
        following = [state for state in alive if state["master-link-status"] == "ok"]
        return Replicas(self.get_master_address(), len(alive), len(following))

    def is_settled_on(self, primary: Address) -> bool:
        """Whether no failover away from this primary has begun. Only the Sentinel that leads one knows at once."""
        states = []
        for sentinel in list(self.sentinel_manager.sentinels):
            with suppress(RedisError, KeyError):
                states.append(sentinel.sentinel_masters()[self.service_name])
        if not states:
            return False
        latest = max(int(state["config-epoch"]) for state in states)  # each failover raises it
        return all(
            (state["ip"], state["port"]) == primary and "failover_in_progress" not in state["flags"]
            for state in states
            if int(state["config-epoch"]) == latest
        )

    def _check_primary(self) -> None:
        started = time.monotonic()
        if started < self._next_check:
            return
        self._next_check = float("inf")  # other threads go on meanwhile
        try:
            with suppress(RedisError):
                self.get_master_address()  # if it has changed, this closes the idle connections
        finally:
            # Sentinels that hang are asked less often, since the primary may be well.
            now = time.monotonic()
            self._next_check = now + max(_CHECK_SECONDS, 10 * (now - started))

    def reset(self) -> None:
        super().reset()
        self._next_check = 0.0


class _Connection(SentinelManagedConnection):
    def send_packed_command(self, command: Any, check_health: bool = True) -> None:
        """redis-py would retry a command at the address where it failed. Only `connect` asks the Sentinels."""
        if not self.is_connected:
            self.connect()
        super().send_packed_command(command, check_health)


class _TlsConnection(_Connection, SentinelManagedSSLConnection):
    """Sentinels usually give the primary's IP address, which few certificates carry. So `server_names` will do too."""

    def __init__(self, server_names: Sequence[str], **options: Any) -> None:
        super().__init__(**options)
        self._server_names = server_names
        self._expected_name: str | None = None

    def _connect(self) -> socket.socket:
        """Try the name that passed last, and then the others. A handshake can check only one."""
        names = list(dict.fromkeys([self.host, *self._server_names]))
        for name in sorted(names, key=lambda name: name != self._expected_name):
            self._expected_name = name
            try:
                return super()._connect()
            except ssl.SSLCertVerificationError as fault:
                cause = fault.verify_message
        need = f"the primary's certificate must be trusted and carry one of {', '.join(names)}"
        raise ConnectionError(f"{need}, or a name given in the URL's server_names ({cause})")

    def _wrap_socket_with_ssl(self, sock: socket.socket) -> socket.socket:
        address = self.host
        self.host = self._expected_name or address  # redis-py checks the certificate against `host`
        try:
            return super()._wrap_socket_with_ssl(sock)
        finally:
            self.host = address
