"""Costly precomputations, kept on disk so that commands without a service pay for each once."""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import read_integer
from planecode.algorithms.progress import Progress
from planecode.app.library.local import Encoder, limits_from_environment, threads_from_environment
from planecode.app.library.members import registration_body

_COSTLY_SECONDS = 0.5
_SUFFIX = ".planecode"


def kept_encoder(kind: str, members: dict[str, Any], progress: Progress) -> Encoder:
    """The cache is only a shortcut: whatever is wrong with it, the encoder is computed."""
    registration = resolve(registration_body(kind, members), limits_from_environment())
    most_bytes = read_integer(os.environ.get(name := "PLANECODE_ENCODER_CACHE_BYTES") or 2**31, name)
    path = _directory() / f"{registration.id}{_SUFFIX}"
    with suppress(OSError, InputError):
        if (encoder := Encoder.load(path)).id == registration.id:
            with suppress(OSError):
                os.utime(path)
            return encoder
    started = time.process_time()
    encoder = Encoder._of(prepare(registration, progress, threads_from_environment()))
    if most_bytes > 0 and time.process_time() > started + _COSTLY_SECONDS:
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            encoder.save(path)
            _keep_latest(path.parent, most_bytes)
    return encoder


def _directory() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return Path(os.environ.get("PLANECODE_ENCODER_CACHE") or user_cache / "planecode" / "encoders")


def _keep_latest(directory: Path, room: int) -> None:
    files = [(path.stat(), path) for path in directory.glob("[0-9a-f]" * 32 + _SUFFIX)]
    for state, path in sorted(files, key=lambda file: file[0].st_mtime_ns, reverse=True):
        if state.st_size > room:
            path.unlink(missing_ok=True)
        else:
            room -= state.st_size
