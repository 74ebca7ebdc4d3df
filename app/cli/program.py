"""The list of commands, and how a failure becomes one line and an exit code."""

import sys

import typer

from planecode.algorithms.errors import PlanecodeError
from planecode.app.cli import running

program = typer.Typer(
    help="Fast, exact encoding with bivariate polynomials over finite fields.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
program.command()(running.serve)
program.command()(running.worker)


def run() -> None:
    try:
        program(prog_name="planecode")
    except PlanecodeError as fault:
        sys.exit(f"planecode: {fault}")
