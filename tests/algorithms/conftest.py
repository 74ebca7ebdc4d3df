import pytest

from planecode.algorithms.fields.binary import field as binary_field
from planecode.algorithms.fields.construct import build_field


@pytest.fixture(params=list(binary_field._VECTOR_PRODUCT))
def costs_of_each_path(request, monkeypatch):
    """Fields GF(2^m) that are made in the test have one byte path's costs, and still run this CPU's instructions."""
    costs = binary_field._VECTOR_PRODUCT
    monkeypatch.setattr(binary_field, "_VECTOR_PRODUCT", dict.fromkeys(costs, costs[request.param]))
    build_field.cache_clear()
    yield request.param
    build_field.cache_clear()
