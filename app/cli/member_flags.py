"""A flag for each member of a registration, from its declaration."""

from collections.abc import Callable
from functools import partial
from inspect import Parameter, signature
from typing import Annotated, Any, TypeVar

from typer import Option

from planecode.algorithms.catalogue.members import MEMBERS, Form, Member
from planecode.app.readers import shapes
from planecode.app.readers.shapes import read_axis
from planecode.app.readers.table import Spelling

Command = TypeVar("Command", bound=Callable[..., None])
_PLAIN = {
    Form.INTEGER: (int, "N"),
    Form.ORDER: (str, "S"),
    Form.ELEMENT: (str, "ELEMENT"),
    Form.STRATEGY: (str, "NAME"),
}


def data_reader(name: str, spelling: Spelling, variables: Any = None) -> Callable[..., Any] | None:
    """For a member whose flag takes a file, or the data itself. `variables` is that member, not yet checked."""
    coordinates = max(int(variables), 1) if str(variables).isdecimal() else 2
    readers: dict[Form, Callable[..., Any]] = {
        Form.POINTS: partial(shapes.read_points, variables=coordinates, spelling=spelling),
        Form.EXPONENTS: shapes.read_monomials,
        Form.EQUATION: partial(shapes.read_polynomial, member=name, spelling=spelling),
        Form.UNIVARIATE: partial(shapes.read_univariate, member=name, spelling=spelling),
        Form.ELEMENT: partial(shapes.read_element, spelling=spelling),
        Form.ELEMENTS: partial(shapes.read_list, member=name, spelling=spelling),
        Form.AXIS: partial(read_axis, member=name, spelling=spelling),
        Form.INTEGERS: partial(shapes.read_list, member=name),
    }
    return readers.get(MEMBERS[name].form) if name in MEMBERS else None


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
