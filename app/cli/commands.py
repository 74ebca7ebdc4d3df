"""The list of commands. Each is imported when it is needed."""

from collections.abc import Callable
from importlib import import_module

from planecode.app.runtime.imports import importing

# The module and the function of each.
COMMANDS = {
    "demo": ("demo", "demo"),
    "serve": ("running", "serve"),
    "worker": ("running", "worker"),
    "compile": ("compiling", "compile_kernels"),
    "register": ("register", "register"),
    "standards": ("standards", "standards"),
    "list": ("catalogue", "list_encoders"),
    "show": ("catalogue", "show"),
    "delete": ("catalogue", "delete"),
    "encode": ("encoding", "encode"),
    "recover": ("decoding", "recover"),
    "decode": ("decoding", "decode"),
    "list-decode": ("decoding", "list_decode"),
    "identify": ("identifying", "identify"),
    "evaluate": ("algebra", "evaluate"),
    "compose": ("algebra", "compose"),
    "interpolate": ("algebra", "interpolate"),
    "simulate": ("simulating", "simulate"),
    "protect": ("protection", "protect"),
    "verify": ("protection", "verify"),
    "repair": ("protection", "repair"),
}


def command_called(name: str) -> Callable[..., None]:
    module, function = COMMANDS[name]
    with importing():
        return getattr(import_module(f"planecode.app.cli.{module}"), function)
