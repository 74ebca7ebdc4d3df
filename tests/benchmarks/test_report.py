import pytest

from benchmarks.__main__ import SECTIONS, UNPUBLISHED
from benchmarks.report import NARROWED, PAGE, page_table, skipped_row, speed_row, time_row, write_region
from benchmarks.sections.scaling import crossover


def test_a_row_says_whether_its_target_is_met():
    assert speed_row("", 0.01, "", 0.25, at_least=20).cells()[-2:] == ("25.0× the speed", "≥ 20×: met")
    assert speed_row("", 0.01, "", 0.19, at_least=20).missed
    assert time_row("", 4.1, "", 1, at_most=4).missed
    assert not time_row("", 4.1, "", 1).missed
    assert skipped_row("", "", Exception("install it"), 20).cells()[-1] == "≥ 20×: not measured"


@pytest.mark.parametrize("name", [*(name for name in SECTIONS if name not in UNPUBLISHED), "full-size"])
def test_each_region_of_the_page_is_written_alone(name, tmp_path):
    page, before = tmp_path / "page.md", PAGE.read_text()
    page.write_text(before)
    write_region(name, "first", page)
    write_region(name, r"second \1", page)
    head, tail = before.split(f"<!-- {name} -->")[0], before.split(f"<!-- /{name} -->")[1]
    assert page.read_text() == f"{head}<!-- {name} -->\n\nsecond \\1\n\n<!-- /{name} -->{tail}"


def test_the_page_names_the_cpu_and_no_earlier_release():
    old, peer = speed_row("old", 0.01, "release 48d675d", 0.25), speed_row("new", 0.01, "libfec", 0.25)
    assert page_table([old], "a CPU") == "| work | Planecode |\n|---|---|\n| old | 10.0 ms |\n\nOn a CPU."
    assert page_table([old, speed_row("old", 0.02, old.against + NARROWED, 0.3)], "a CPU") == page_table([old], "a CPU")
    assert "release" not in page_table([old, peer], "a CPU") and "25.0×" in page_table([old, peer], "a CPU")


def test_a_crossover_is_where_the_lead_begins_for_good():
    ours = {1: 1.0, 4: 4.0, 16: 16.0}
    assert crossover(ours, {1: 2.0, 4: 2.0, 16: 32.0}) == pytest.approx((8, 8))
    assert crossover(ours, {1: 0.5, 4: 8.0, 16: 8.0}) is None
    assert crossover(ours, {1: 2.0, 4: 8.0, 16: 32.0}) is None
