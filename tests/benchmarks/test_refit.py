"""The refit of the price list, on times that are given and not measured."""

from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks import units
from planecode.algorithms.fields import prices
from planecode.algorithms.fields.prices import REFERENCE, TABLES, Prices


def test_every_unit_has_a_probe_that_runs_and_a_fit_finds_the_prices_behind_their_times():
    probes = units.probes()
    assert list(probes) == list(vars(REFERENCE))
    for probe in probes.values():
        probe.run()
    true = Prices(**{unit: price * (1 + t % 3) for t, (unit, price) in enumerate(vars(REFERENCE).items())})
    found = units.fitted({unit: (probe, units.predicted(probe, true)) for unit, probe in probes.items()})
    assert vars(found) == pytest.approx(vars(true), rel=0.05)


def test_a_machine_that_is_slower_throughout_keeps_its_table():
    slower = Prices(**{unit: 3 * price for unit, price in vars(REFERENCE).items()})
    assert units.refitted(REFERENCE, slower) == REFERENCE
    assert units.refitted(REFERENCE, replace(slower, gather=6, call=9900)) == replace(REFERENCE, gather=2)


def test_a_written_table_is_read_back():
    source = Path(prices.__file__).read_text("utf-8")
    assert units.with_tables(source, TABLES) == source
    tables, module = TABLES | {"gfni": replace(REFERENCE, call=4100, limb_product=0.047)}, {}
    exec(units.with_tables(source, tables), module)
    assert {name: vars(table) for name, table in module["TABLES"].items()} == {n: vars(t) for n, t in tables.items()}
