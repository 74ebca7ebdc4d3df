"""What a person sees on standard error. Results alone go to standard output."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from planecode.app.runtime.imports import importing


def tell(text: str) -> None:
    """One line. Text from a file or a service cannot send control codes to the terminal."""
    print("planecode:", printable(text), file=sys.stderr)


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


@cache
def _console() -> Any:
    """One for all bars, so that a second is drawn below the first."""
    from rich.console import Console

    return Console(stderr=True)


@contextmanager
def compiling_bar(kernel_name: str) -> Iterator[None]:
    with progress_bar(f"compiling {kernel_name}, once for this CPU", None), importing():  # most of Numba
        yield


@contextmanager
def progress_bar(
    label: str, total: float | None, in_bytes: bool = False, changing_label: Callable[[], str] | None = None
) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the amount done so far. It draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich import progress

    amount: list[progress.ProgressColumn] = [progress.TaskProgressColumn()]
    if in_bytes:
        amount = [progress.DownloadColumn(), progress.TransferSpeedColumn()]
    columns = (progress.TextColumn("{task.description}"), progress.BarColumn(), *amount, progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=_console(), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done, description=changing_label() if changing_label else label)
