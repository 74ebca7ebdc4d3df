"""The list of commands, and how a failure becomes one line and an exit code."""

import re
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from planecode.algorithms.errors import InputError, LimitError, PlanecodeError
from planecode.algorithms.kernels.loading import missing
from planecode.app.cli import (
    algebra,
    catalogue,
    compiling,
    decoding,
    demo,
    encoding,
    protection,
    register,
    running,
    simulating,
)
from planecode.app.cli.terminal import compiling_bar, tell
from planecode.app.client.errors import NotFoundError, ServiceError

# The first match counts. Typer ends a wrong command line with 2, and an interrupt with 130.
EXIT_CODES = {InputError: 3, NotFoundError: 4, LimitError: 5, ServiceError: 6, PlanecodeError: 1}
_NEGATIVE = re.compile(r"-(?:[\dxy(αω]|[atwz](?=.))[\dxyzatwαω²³\s,;?()*^+=-]*|--[,;\s].*")

program = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo.demo,
    "serve": running.serve,
    "worker": running.worker,
    "compile": compiling.compile_kernels,
    "register": register.register,
    "list": catalogue.list_encoders,
    "show": catalogue.show,
    "delete": catalogue.delete,
    "encode": encoding.encode,
    "recover": decoding.recover,
    "decode": decoding.decode,
    "list-decode": decoding.list_decode,
    "evaluate": algebra.evaluate,
    "compose": algebra.compose,
    "interpolate": algebra.interpolate,
    "simulate": simulating.simulate,
    "protect": protection.protect,
    "verify": protection.verify,
    "repair": protection.repair,
}
for name, command in _COMMANDS.items():
    program.command(name)(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("planecode", version("planecode"))
        raise typer.Exit


@program.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Fast, exact encoding with bivariate polynomials over finite fields.

    Start with `planecode demo`. A CODE such as hermitian:field=16,dimension=15 needs no service. For an id,
    PLANECODE_URL names the service, and PLANECODE_API_KEY holds its key.
    """


def _with_negatives(arguments: list[str]) -> list[str]:
    """A space before -1,2,3, -x^2 or --,4,5 keeps it from being taken for a flag, and changes no data."""
    end = arguments.index("--") if "--" in arguments else len(arguments)  # what follows is no flag, and may be a file
    return [f" {text}" if _NEGATIVE.fullmatch(text) else text for text in arguments[:end]] + arguments[end:]


def run(arguments: list[str] | None = None) -> None:
    missing.while_compiling = compiling_bar
    try:
        program(_with_negatives(sys.argv[1:] if arguments is None else arguments), prog_name="planecode")
    except PlanecodeError as fault:
        tell(str(fault))
        sys.exit(next(code for kind, code in EXIT_CODES.items() if isinstance(fault, kind)))
    except OSError as fault:
        tell(f"{fault.filename}: {fault.strerror}" if fault.filename else str(fault))
        sys.exit(1)
    except MemoryError:
        tell("out of memory")
        sys.exit(1)
