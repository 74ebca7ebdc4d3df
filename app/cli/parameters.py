"""How commands declare their arguments and flags, and the reading of a plain command line.

Typer takes longer to import than a short command takes to run. So these names stand in for its own, and a line that
plainly fits its command is read here. Any other line goes to Typer, which gives all help and all complaints.
"""

import inspect
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

_PLAIN_SETTINGS = {"help", "metavar", "parser"}


class BadParameter(Exception):
    """A wrong command line. It is shown with the command's usage."""


class Parameter:
    def __init__(self, *flags: str, **settings: Any) -> None:
        self.flags = flags
        self.settings = settings


class Argument(Parameter):
    """It takes what `typer.Argument` takes."""


class Option(Parameter):
    """It takes what `typer.Option` takes."""


def declaration(parameter: inspect.Parameter) -> tuple[Any, Parameter | None]:
    """A parameter's type, and its `Argument` or `Option` if it has one of ours."""
    if get_origin(parameter.annotation) is Annotated:
        kind, declared, *_ = get_args(parameter.annotation)
        if isinstance(declared, Parameter):
            return kind, declared
    return parameter.annotation, None


def _without_none(kind: Any) -> Any:
    others = [member for member in get_args(kind) if member is not NoneType]
    return others[0] if get_origin(kind) in (Union, UnionType) and len(others) == 1 else kind


def _is_value(word: str) -> bool:
    return word == "-" or not word.startswith("-")


def read_plain_line(command: Callable[..., None], words: list[str]) -> dict[str, Any] | None:
    """The command's arguments, or None unless every word is a text, a switch, or a flag that is followed by a text."""
    parameters = inspect.signature(command).parameters
    places = []
    flags: dict[str, str] = {}
    readers: dict[str, Any] = {}
    for name, parameter in parameters.items():
        kind, declared = declaration(parameter)
        if declared is None or not declared.settings.keys() <= _PLAIN_SETTINGS:
            return None
        readers[name] = declared.settings.get("parser") or _without_none(kind)
        if isinstance(declared, Argument):
            places.append(name)
        else:
            flags |= dict.fromkeys(declared.flags or ["--" + name.replace("_", "-")], name)
        if parameter.default not in (None, parameter.empty) and type(parameter.default) is not readers[name]:
            return None  # Typer would convert it

    given: dict[str, Any] = {}
    pending = words[::-1]
    while pending:
        if _is_value(pending[-1]) and places:
            name = places.pop(0)
        elif pending[-1] in flags:
            name = flags[pending.pop()]
            if readers[name] is bool:
                given[name] = True
                continue
        else:
            return None
        if not pending or not _is_value(pending[-1]) or not (readers[name] is str or inspect.isfunction(readers[name])):
            return None
        try:
            given[name] = readers[name](pending.pop())
        except BadParameter:
            return None
    required = {name for name, parameter in parameters.items() if parameter.default is parameter.empty}
    return given if required <= given.keys() else None
