"""Fast, exact encoding with bivariate polynomials over finite fields.

`Encoder` works in this process, and `Client` talks to a service. Each name is imported when it is first used, so a
client never loads the compiled kernels.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from planecode.algorithms.errors import InputError, LimitError, PlanecodeError
from planecode.app.client_errors import NotFoundError, ServiceError

__all__ = [
    "Client",
    "Encoder",
    "InputError",
    "LimitError",
    "NotFoundError",
    "PlanecodeError",
    "RemoteEncoder",
    "ServiceError",
    "compute_reshaper",
    "groebner_basis",
]

if TYPE_CHECKING:
    from planecode.app.client import Client
    from planecode.app.client_encoder import RemoteEncoder
    from planecode.app.ideals import compute_reshaper, groebner_basis
    from planecode.app.local import Encoder
else:
    _MODULES = {
        "Client": "client",
        "RemoteEncoder": "client_encoder",
        "Encoder": "local",
        "compute_reshaper": "ideals",
        "groebner_basis": "ideals",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'planecode' has no attribute {name!r}")
        return getattr(import_module(f"planecode.app.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
