"""A plain command line is read without Typer, and just as Typer would read it."""

import inspect
import os
import platform
import random
import shutil
import subprocess
import sys
from contextlib import suppress
from functools import wraps

import pytest
import typer

from planecode.app.cli import typer_program
from planecode.app.cli.commands import COMMANDS, command_called
from planecode.app.cli.parameters import read_plain_line
from tests.processes import PLANECODE, filled_kernel_cache

QR = "reed-solomon:field=256,length=26,dimension=16,first_root=0,systematic"
MESSAGE = "32,91,11,120,209,114,220,77,67,64,236,17,236,17,236,17"
DAMAGED = "0,0" + MESSAGE[5:] + ",196,35,39,119,235,215,231,226,93,23"


def test_every_line_that_is_read_plainly_means_the_same_to_typer(monkeypatch):
    by_typer = []

    def recorder(name):
        return wraps(command_called(name))(lambda **arguments: by_typer.append(arguments))

    monkeypatch.setattr(typer_program, "command_called", recorder)
    program, rng, plain = typer.main.get_command(typer_program.typer_program()), random.Random(0), set()
    for name in COMMANDS:
        command = command_called(name)
        parameters = inspect.signature(command).parameters
        flags = [flag for parameter in program.commands[name].params for flag in parameter.opts if flag[0] == "-"]
        vocabulary = [*flags, *["a", "7", "-", "", " -1,2", "out/", "x.csv"] * 3, "--", "--help", "--url=u", "-x"]
        for _ in range(150):
            words = rng.choices(vocabulary, k=rng.randrange(5))
            if (given := read_plain_line(command, words)) is not None:
                with suppress(SystemExit):
                    program([name, *words])
                assert by_typer.pop() == {key: parameter.default for key, parameter in parameters.items()} | given
                plain.add(name)
    assert plain >= {"encode", "recover", "decode", "evaluate"}


@pytest.mark.parametrize(
    "arguments",
    [("encode", QR, MESSAGE), ("decode", QR, DAMAGED)],
)
def test_a_warm_command_imports_nothing_slow_that_it_does_not_need(arguments):
    filled_kernel_cache()
    command = [sys.executable, "-X", "importtime", "-m", "planecode", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.startswith(MESSAGE)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "flint", "typer", "pydantic", "rich", "httpx", "redis", "fastapi"}
    assert "llvmlite.binding" not in imported or (sys.platform, platform.machine()) != ("linux", "x86_64")


def test_a_first_command_mends_a_few_words_without_the_decoders_large_kernels(tmp_path):
    full = filled_kernel_cache()
    cache = shutil.copytree(full, tmp_path / full.name, ignore=shutil.ignore_patterns("errata.*", "*raise_order*"))
    before = set(cache.iterdir())
    variables = os.environ | {"PLANECODE_KERNEL_CACHE": str(tmp_path)}
    done = subprocess.run([*PLANECODE, "decode", QR, DAMAGED], env=variables, capture_output=True, text=True)
    assert done.stdout.strip() == MESSAGE and set(cache.iterdir()) == before
