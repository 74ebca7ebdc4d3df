"""The README and the guides, followed as they are written. A `text` block is the output of the block before it."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from planecode.app.cli.program import program

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
SET_UP = ("make ", ". .venv/bin/activate")  # the service and the path of the tests stand in for these
NEEDS_CURL = pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
BETWEEN = "-- next block --"


def blocks(page, language):
    found = BLOCK.findall((ROOT / page).read_text())
    return [(code, output) for kind, code, output in found if kind == language and not code.startswith(SET_UP)]


@pytest.fixture
def follow(service_url, tmp_path):
    def run(*command):
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        variables = os.environ | {"PATH": path, "PLANECODE_URL": service_url, "no_proxy": "127.0.0.1"}
        command = [part.replace("http://127.0.0.1:8000", service_url) for part in command]
        done = subprocess.run(command, cwd=tmp_path, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert done.returncode == 0, done.stdout.decode()
        return done.stdout.decode()

    return run


@pytest.mark.parametrize("page", [pytest.param("README.md", marks=NEEDS_CURL), "docs/tutorial.md"])
def test_the_commands_print_what_the_page_shows(page, follow):
    steps = blocks(page, "sh")
    outputs = follow("bash", "-e", "-o", "pipefail", "-c", f"echo '{BETWEEN}'\n".join(code for code, _ in steps))
    assert len(steps) >= 2
    for (code, shown), output in zip(steps, outputs.split(BETWEEN), strict=True):
        agrees = doctest.OutputChecker().check_output(shown.strip(), output.strip(), doctest.ELLIPSIS)
        assert agrees or not shown, f"{code}\n{output}"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_runs(page, follow):
    code = "\n".join(code for code, _ in blocks(page, "python"))
    assert "assert" in code
    follow(sys.executable, "-c", code)


def test_the_reference_names_every_command_and_flag():
    page = (ROOT / "docs/cli.md").read_text()
    for name, command in typer.main.get_command(program).commands.items():
        assert f"| `{name}" in page
        flags = [flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")]
        assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", page)] == []


def test_every_link_leads_to_a_file():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text())]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
