"""Fast, exact encoding with bivariate polynomials over finite fields.

`Encoder` works in this process, and `Client` or `AsyncClient` talks to a service. Each name is imported when it is
first used, so a client never loads the compiled kernels.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from planecode.algorithms.errors import DecodingError, InputError, LimitError, PlanecodeError
from planecode.app.client.errors import NotFoundError, ServiceError
from planecode.app.runtime.imports import importing

__all__ = [
    "AsyncClient",
    "AsyncRemoteEncoder",
    "Client",
    "Decoded",
    "DecodingError",
    "Encoder",
    "InputError",
    "LimitError",
    "NotFoundError",
    "PlanecodeError",
    "RemoteEncoder",
    "ServiceError",
    "compute_reshaper",
    "groebner_basis",
    "identify",
    "protect",
    "repair",
    "reshape",
    "simulate",
    "verify",
]

if TYPE_CHECKING:
    from planecode.algorithms.decoders.decoded import Decoded
    from planecode.app.client.asynchronous import AsyncClient, AsyncRemoteEncoder
    from planecode.app.client.client import Client
    from planecode.app.client.encoder import RemoteEncoder
    from planecode.app.library.ideals import compute_reshaper, groebner_basis, reshape
    from planecode.app.library.identifying import identify
    from planecode.app.library.local import Encoder
    from planecode.app.protection.protecting import protect
    from planecode.app.protection.repairing import repair
    from planecode.app.protection.verifying import verify
    from planecode.app.simulation.running import simulate
else:
    _MODULES = {
        "Decoded": "algorithms.decoders.decoded",
        "AsyncClient": "app.client.asynchronous",
        "AsyncRemoteEncoder": "app.client.asynchronous",
        "Client": "app.client.client",
        "RemoteEncoder": "app.client.encoder",
        "Encoder": "app.library.local",
        "compute_reshaper": "app.library.ideals",
        "groebner_basis": "app.library.ideals",
        "identify": "app.library.identifying",
        "reshape": "app.library.ideals",
        "simulate": "app.simulation.running",
        "protect": "app.protection.protecting",
        "verify": "app.protection.verifying",
        "repair": "app.protection.repairing",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'planecode' has no attribute {name!r}")
        with importing():
            value = globals()[name] = getattr(import_module(f"planecode.{_MODULES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
