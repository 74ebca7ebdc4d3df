"""The README and the manual say what the product does."""

import re
import shutil
import sys
from pathlib import Path

import pytest
import typer

from planecode import Encoder
from planecode.app.cli.typer_program import typer_program
from tests.docs.following import ROOT, blocks, check_commands, follow

PROGRAMS = Path(sys.executable).parent
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
NEEDS_CURL = pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
FOR_SAGE = "docs/conventions.md"


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        pytest.param("docs/tutorial.md", marks=NEEDS_CURL),
        "docs/choosing.md",
        "docs/distances.md",
        "docs/matching.md",
    ],
)
def test_the_commands_print_what_the_page_shows(page, service_url, tmp_path):
    check_commands(page, PROGRAMS, service_url, tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python") and page != FOR_SAGE])
def test_the_python_runs(page, service_url, tmp_path):
    code = "\n".join(code for code, _ in blocks(page, "python"))
    assert "assert" in code
    follow([sys.executable, "-c", code], PROGRAMS, service_url, tmp_path)


def test_the_tables_of_the_worked_example_are_true():
    page = (ROOT / "docs/reshaping.md").read_text()
    code = Encoder("points", field=7, points=[(0, 1), (1, 3), (2, 2), (3, 6)], x_degree=4, y_degree=2)
    equations, steps = re.findall(r"^\| `(.*)` \| `(.*)` \|", page, re.M), re.findall(r"`(.*)` \| ([\d, ]+) \|", page)
    assert (len(equations), len(steps)) == (2, 3)
    assert not any(code.evaluate(f"{left} - ({right})").any() for left, right in equations)
    assert all(str(code.evaluate(polynomial).tolist()) == f"[{values}]" for polynomial, values in steps)


def test_the_reference_names_every_command_and_flag():
    page = (ROOT / "docs/cli.md").read_text()
    for name, command in typer.main.get_command(typer_program()).commands.items():
        assert f"| `{name}" in page
        flags = [flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")]
        assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", page)] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\(([\w./-]+\.\w+|(?=#))(?:#([\w-]+))?\)", (ROOT / page).read_text()):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"]({page})" not in (ROOT / "README.md").read_text()] == []
