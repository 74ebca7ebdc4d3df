"""Measure the units of the price list on this CPU, and refit its table. docs/strategies.md has the method."""

import argparse
from pathlib import Path

from benchmarks.machine import describe_machine, use_best_blas_kernel, use_one_thread


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.refit", description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table into algorithms/fields/prices.py")
    parser.add_argument("--seconds", type=float, default=0.5, help="how long each unit is timed (default: 0.5)")
    arguments = parser.parse_args()
    use_best_blas_kernel()
    use_one_thread()
    # These import NumPy, which reads the environment that was just set.
    from benchmarks import units
    from planecode.algorithms.fields import prices
    from planecode.algorithms.fields.binary.field import BEST_PATH

    print(describe_machine())
    present = prices.TABLES[BEST_PATH]
    measured = units.fitted(units.measure(arguments.seconds))
    scale = units.slowness(measured)
    table = units.refitted(present, measured)
    print(f"\nThe table is {BEST_PATH!r}. This CPU takes {scale:.2f} times as long as the reference.\n")
    print(f"{'unit':16}{'measured, ns':>14}{'scaled':>10}{'present':>10}{'new':>10}")
    for unit, price in vars(measured).items():
        print(f"{unit:16}{price:14.4g}{price / scale:10.4g}{getattr(present, unit):10.4g}{getattr(table, unit):10.4g}")
    if arguments.write:
        path = Path(prices.__file__)
        path.write_text(units.with_tables(path.read_text("utf-8"), prices.TABLES | {BEST_PATH: table}), "utf-8")
        print("\nWritten. Check the planner's choices with: python -m benchmarks auto")


if __name__ == "__main__":
    main()
