import pytest

from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.prices import TABLES


@pytest.fixture(params=list(TABLES))
def costs_of_each_path(request, monkeypatch):
    """Fields that are made in the test have the prices of one sort of CPU, and still run this CPU's instructions."""
    prices = TABLES[request.param]
    for path in TABLES:
        monkeypatch.setitem(TABLES, path, prices)
    build_field.cache_clear()
    yield request.param
    build_field.cache_clear()
