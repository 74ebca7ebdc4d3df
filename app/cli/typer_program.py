"""The commands as Typer runs them: for help, and for any line that `parameters` does not read."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from planecode.app.cli.commands import COMMANDS, command_called
from planecode.app.cli.parameters import Argument, BadParameter, declaration


def typer_program(failure: BaseException | None = None) -> typer.Typer:
    """With a `failure`, the command has already run and raised it. It is raised again, for Typer to report."""
    program = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    program.callback()(_options)
    for name in COMMANDS:
        program.command(name)(_for_typer(command_called(name), failure))
    return program


def _reporting(function: Callable[..., Any], failure: BaseException | None = None) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            if failure:
                raise failure
            return function(*arguments, **keywords)
        except BadParameter as fault:
            raise typer.BadParameter(str(fault)) from None

    return call


def _for_typer(command: Callable[..., None], failure: BaseException | None) -> Callable[..., None]:
    parameters = [_typer_parameter(parameter) for parameter in inspect.signature(command).parameters.values()]
    converted: Any = _reporting(command, failure)
    converted.__signature__ = inspect.Signature(parameters)
    converted.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return converted


def _typer_parameter(parameter: inspect.Parameter) -> inspect.Parameter:
    kind, declared = declaration(parameter)
    if declared is None:
        return parameter
    settings = dict(declared.settings)
    if "parser" in settings:
        settings["parser"] = _reporting(settings["parser"])
    declare = typer.Argument if isinstance(declared, Argument) else typer.Option
    return parameter.replace(annotation=Annotated[kind, declare(*declared.flags, **settings)])


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("planecode", version("planecode"))
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Fast, exact encoding with bivariate polynomials over finite fields.

    Start with `planecode demo`. A CODE such as hermitian:field=16,dimension=15 needs no service. For an id,
    PLANECODE_URL names the service, and PLANECODE_API_KEY holds its key.
    """
