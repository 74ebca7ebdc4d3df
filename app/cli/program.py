"""The way from a command line to its command, and how a failure becomes one line and an exit code."""

import re
import sys

from planecode.algorithms.errors import InputError, LimitError, PlanecodeError
from planecode.algorithms.kernels.loading import missing
from planecode.app.cli.commands import COMMANDS, command_called
from planecode.app.cli.parameters import read_plain_line
from planecode.app.cli.terminal import compiling_bar, tell
from planecode.app.client.errors import NotFoundError, ServiceError

# The first match counts. Typer ends a wrong command line with 2, and an interrupt with 130.
EXIT_CODES = {InputError: 3, NotFoundError: 4, LimitError: 5, ServiceError: 6, PlanecodeError: 1}
_NEGATIVE = re.compile(r"-(?:[\dxy(αω]|[atwz](?=.))[\dxyzatwαω²³\s,;?()*^+=-]*|--[,;\s].*")


def _with_negatives(arguments: list[str]) -> list[str]:
    """A space before -1,2,3, -x^2 or --,4,5 keeps it from being taken for a flag, and changes no data."""
    end = arguments.index("--") if "--" in arguments else len(arguments)  # what follows is no flag, and may be a file
    return [f" {text}" if _NEGATIVE.fullmatch(text) else text for text in arguments[:end]] + arguments[end:]


def _dispatch(words: list[str]) -> None:
    failure = None
    if words and words[0] in COMMANDS:
        command = command_called(words[0])
        if (given := read_plain_line(command, words[1:])) is not None:
            try:
                command(**given)
                sys.exit(0)
            except PlanecodeError:
                raise
            except (Exception, KeyboardInterrupt) as fault:  # such as a closed pipe, or flags that do not go together
                failure = fault
    from planecode.app.cli.typer_program import typer_program

    typer_program(failure)(words, prog_name="planecode")


def run(arguments: list[str] | None = None) -> None:
    missing.while_compiling = compiling_bar
    try:
        _dispatch(_with_negatives(sys.argv[1:] if arguments is None else arguments))
    except PlanecodeError as fault:
        tell(str(fault))
        sys.exit(next(code for kind, code in EXIT_CODES.items() if isinstance(fault, kind)))
    except OSError as fault:
        tell(f"{fault.filename}: {fault.strerror}" if fault.filename else str(fault))
        sys.exit(1)
    except MemoryError:
        tell("out of memory")
        sys.exit(1)
