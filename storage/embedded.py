"""The embedded Redis-protocol server: its directory, its socket and its command line."""

import fcntl
import hashlib
import os
import stat
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from redis import RedisError

from planecode.storage.connection import connect
from planecode.storage.programs import RECORD, choose_program

_MAX_SOCKET_PATH = 100  # the system allows 107 bytes on Linux and 103 on macOS
_LOCK_SECONDS = 2  # the processes of a service that was just killed may still be going


class EmbeddedServer:
    """Holds a data directory for as long as this process, or a fork of it, lives. Raises OSError if it cannot."""

    def __init__(self, data_dir: Path, program: str | None = None) -> None:
        data_dir = data_dir.expanduser().resolve()
        self.program = choose_program(data_dir / "redis", program)
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock = _lock(data_dir)
        self.directory = _private_directory(data_dir / "redis")
        self.log = self.directory / "server.log"
        self.socket = self.directory / "socket"
        if len(bytes(self.socket)) > _MAX_SOCKET_PATH:
            name = "planecode-" + hashlib.sha256(bytes(data_dir)).hexdigest()[:16]
            self.socket = _private_directory(Path(tempfile.gettempdir(), name)) / "socket"
        self.url = f"unix://{quote(str(self.socket))}"
        # Only Linux ends a server whose parent was killed. Two must never write one log.
        with suppress(RedisError):
            connect(self.url, timeout=5).shutdown()

    def record_program(self) -> None:
        """Before it starts. An unchanged record is not written, so a service starts on a full disk."""
        record, draft = self.directory / RECORD, self.directory / f"{RECORD}.part"
        text = f"{self.program.release}\n".encode()
        if not record.exists() or record.read_bytes() != text:
            with draft.open("wb", buffering=0) as file:
                file.write(text)
                os.fsync(file.fileno())
            draft.replace(record)

    def command(self) -> list[str]:
        """No TCP port. `Journal` puts a write on disk before it is acknowledged."""
        options = {
            "port": 0,
            "unixsocket": self.socket,
            "unixsocketperm": 600,
            "dir": self.directory,
            "logfile": self.log,
            "loglevel": "warning",
            "appendonly": "yes",
            "appendfsync": "everysec",
            "save": "",
            "rdbcompression": "no",
        }
        return [self.program.path, *(str(word) for name in options for word in (f"--{name}", options[name]))]


def _lock(data_dir: Path) -> int:
    descriptor = os.open(data_dir / "lock", os.O_RDWR | os.O_CREAT, 0o600)
    deadline = time.monotonic() + _LOCK_SECONDS
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            break
        except BlockingIOError:
            if time.monotonic() > deadline:
                owner = os.read(descriptor, 20).decode(errors="replace")
                os.close(descriptor)
                raise OSError(f"it is in use by another `planecode serve` (process {owner})") from None
            time.sleep(0.05)
    with suppress(OSError):  # the disk may be full, and the number only serves the message above
        os.ftruncate(descriptor, 0)
        os.write(descriptor, str(os.getpid()).encode())
    return descriptor


def _private_directory(path: Path) -> Path:
    path.mkdir(mode=0o700, exist_ok=True)
    found = path.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid():
        raise OSError(f"{path} is not a directory of this user")
    path.chmod(0o700)
    return path
