"""Rows of results, as text and in the marked regions of docs/performance.md."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import floor, log10
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
NARROWED = ", both compiled for AVX2 only"
COLUMNS = "work", "Planecode", "against", "its figure", "ratio", "target"


def figure(value: float) -> str:
    """Three significant digits."""
    value = float(f"{value:.3g}")
    decimals = 2 - floor(log10(value)) if value > 0 else 0
    return f"{value:,.{max(decimals, 0)}f}"


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{figure(seconds * scale)} {unit}"


def mebibytes(size: float) -> str:
    return f"{figure(size / 2**20)} MiB"


def throughput(bytes_per_second: float) -> str:
    return f"{figure(bytes_per_second / 1e6)} MB/s"


@dataclass(frozen=True)
class Row:
    """`ratio` is of the `quantity`: Planecode's over the other's."""

    work: str
    ours: str
    against: str
    theirs: str
    ratio: float | None = None
    quantity: str = "speed"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return self.ratio is not None and not (self.at_least or 0) <= self.ratio <= (self.at_most or self.ratio)

    def cells(self) -> tuple[str, ...]:
        target = f"≥ {self.at_least:g}×" if self.at_least else f"≤ {self.at_most:g}×" if self.at_most else ""
        if target:
            target += ": " + ("not measured" if self.ratio is None else "**missed**" if self.missed else "met")
        ratio = "" if self.ratio is None else f"{figure(self.ratio)}× the {self.quantity}"
        return self.work, self.ours, self.against, self.theirs, ratio, target


def speed_row(work: str, seconds: float, against: str, theirs: float, at_least: float | None = None) -> Row:
    return Row(work, duration(seconds), against, duration(theirs), theirs / seconds, at_least=at_least)


def time_row(work: str, seconds: float, against: str, theirs: float, at_most: float | None = None) -> Row:
    return Row(work, duration(seconds), against, duration(theirs), seconds / theirs, "time", at_most=at_most)


def memory_row(work: str, size: float, against: str, theirs: float, at_most: float) -> Row:
    return Row(work, mebibytes(size), against, mebibytes(theirs), size / theirs, "memory", at_most=at_most)


def skipped_row(work: str, peer: str, install: Exception, at_least: float | None = None) -> Row:
    return Row(work, "", peer, f"skipped: `{install}`", at_least=at_least)


def table_line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def table_head(columns: Sequence[str]) -> str:
    return f"{table_line(columns)}\n|{'---|' * len(columns)}"


def page_table(rows: Iterable[Row], cpu: str) -> str:
    """Without the targets, the earlier releases' figures and the narrowed runs, which are for whoever tunes."""
    rows = [row for row in rows if not row.against.endswith(NARROWED)]
    cells = [(*row.cells()[:2], "", "", "") if row.against.startswith("release ") else row.cells()[:-1] for row in rows]
    width = len(COLUMNS) - 1 if any(line[2] for line in cells) else 2
    lines = [table_head(COLUMNS[:width]), *(table_line(line[:width]) for line in cells)]
    return "\n".join([*lines, "", f"On {cpu}."])


def write_region(name: str, text: str, page: Path = PAGE) -> None:
    """Replaces what stands between <!-- name --> and <!-- /name -->."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    region = re.compile(f"{start}.*?{end}", re.DOTALL)
    updated, count = region.subn(lambda _: f"{start}\n\n{text}\n\n{end}", page.read_text(encoding="utf-8"))
    if count != 1:
        raise ValueError(f"{page} must have one region from {start} to {end}, but has {count}")
    page.write_text(updated, encoding="utf-8")
