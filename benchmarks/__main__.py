"""Measure Planecode against its peers. docs/performance.md has the method."""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path

from benchmarks.machine import describe_cpu, describe_machine, use_best_blas_kernel, use_one_thread
from benchmarks.report import COLUMNS, PAGE, Row, page_table, table_head, table_line, write_region

# By module and function, since nothing may import NumPy before the environment is set.
SECTIONS = {
    "evaluation": "prime_fields.evaluation",
    "composition": "prime_fields.modular_composition",
    "interpolation": "prime_fields.interpolation",
    "prime-kernels": "prime_kernels.prime_kernels",
    "roots-of-unity": "roots_of_unity.roots_of_unity",
    "blob": "blob.blob",
    "same-mathematics": "same_mathematics.same_mathematics",
    "long-fibres": "hard_point_sets.long_fibres",
    "million-points": "hard_point_sets.million_points",
    "gf256": "binary_codes.binary_codes",
    "storage": "storage.storage",
    "systematic": "decoding.systematic",
    "recovery": "decoding.recovery",
    "reed-solomon": "reed_solomon.reed_solomon_decoding",
    "one-word": "one_word.one_word",
    "subfield-codes": "subfield_codes.subfield_codes",
    "matrix-codes": "matrix_codes.matrix_codes",
    "curve-decoding": "curve_decoding.curve_decoding",
    "grid-decoding": "grid_decoding.grid_decoding",
    "lists": "lists.lists",
    "distances": "distances.distances",
    "standards": "standards.standards",
    "captures": "captures.captures",
    "files": "files.files",
    "auto": "planning.auto",
    "growth": "planning.growth",
    "scaling": "scaling.scaling",
    "streams": "service.streams",
    "stream-clients": "stream_clients.stream_clients",
    "requests": "service.requests",
    "listing": "service.listing",
    "startup": "startup.startup",
}
UNPUBLISHED = ("auto", "growth", "same-mathematics")  # checks on the planner, whose rows no user needs


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default: all")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--write", action="store_true", help="put each section's table, and the plot, into docs/")
    mode.add_argument("--small", action="store_true", help="toy sizes, to try the benchmark itself")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}: choose from {', '.join(SECTIONS)}")
    return arguments


def _section(name: str, write: bool) -> Callable[[bool], Iterator[Row]]:
    module, function = SECTIONS[name].split(".")
    section = getattr(import_module(f"benchmarks.sections.{module}"), function)
    if name != "scaling":
        return section
    directory = PAGE.parent if write else Path(__file__).parent.parent / "build"
    directory.mkdir(exist_ok=True)
    return partial(section, picture=directory / "scaling.svg")


def main() -> None:
    arguments = _arguments()
    use_best_blas_kernel()
    use_one_thread()
    machine, missed = describe_machine(), {}
    print(machine)
    for name in arguments.sections or SECTIONS:
        started, rows = time.monotonic(), []
        print(f"\n## {name}\n\n{table_head(COLUMNS)}", flush=True)
        for row in _section(name, arguments.write)(arguments.small):
            rows.append(row)
            print(table_line(row.cells()), flush=True)
        print(f"\n({time.monotonic() - started:.0f} s)")
        missed[name] = sum(row.missed for row in rows)
        if arguments.write and name not in UNPUBLISHED:
            write_region(name, page_table(rows, describe_cpu()))
    print("\nTargets missed:", ", ".join(f"{count} in {name}" for name, count in missed.items() if count) or "none")


if __name__ == "__main__":
    main()
