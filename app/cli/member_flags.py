"""A flag for each member of a registration, from its declaration."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Annotated, Any, TypeVar

from planecode.algorithms.catalogue.members import MEMBERS, Form, Member
from planecode.app.cli.parameters import Option

Command = TypeVar("Command", bound=Callable[..., None])
_PLAIN = {
    Form.INTEGER: (int, "N"),
    Form.ORDER: (str, "S"),
    Form.FIELD: (str, "Q"),
    Form.ELEMENT: (str, "ELEMENT"),
    Form.STRATEGY: (str, "NAME"),
}


def _parameter(member: Member) -> Parameter:
    name = member.name
    flags = ["--" + name.replace("_", "-"), *([f"-{name}"] if len(name) == 1 else [])]
    annotation: Any = Annotated[bool, Option(*flags, help=member.help)]
    if member.form is Form.SWITCH:
        return Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=False, annotation=annotation)
    kind, metavar = _PLAIN.get(member.form, (str, "DATA"))
    annotation = Annotated[kind | None, Option(*flags, metavar=metavar, help=member.help)]
    return Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation)


def with_member_flags(after: str) -> Callable[[Command], Command]:
    """Shows Typer the flags in place of a command's `**members`."""

    def decorate(command: Command) -> Command:
        *own, _ = (declared := signature(command)).parameters.values()
        split = list(declared.parameters).index(after) + 1
        parameters = [*own[:split], *map(_parameter, MEMBERS.values()), *own[split:]]
        command.__signature__ = declared.replace(parameters=parameters)  # type: ignore[attr-defined]
        return command

    return decorate
