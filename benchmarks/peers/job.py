"""What a peer hands to the benchmark."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Job:
    """Only `run` is timed. Its input is already in the peer's own types, and `read` converts its result."""

    run: Callable[[], Any]
    read: Callable[[Any], np.ndarray] = np.asarray
    setting: str = ""  # what the peer was tuned to


class NotInstalled(Exception):
    """The text is the command that installs the peer."""


def require(module: str, package: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise NotInstalled(f"pip install {package}") from None
