import pytest

from planecode.algorithms.fields.orders import order_dividing, primitive_element
from planecode.algorithms.notation.fields import make_field
from tests.slow_field import BLS, SlowField

BN254 = 21888242871839275222246405745257275088548364400416034343698204186575808495617


@pytest.mark.parametrize("spelling", [2, 3, 41, 4, 49, 81, {"order": 256, "modulus": 0x11B}])
def test_orders_and_the_least_primitive_element_agree_with_a_search(spelling):
    field = make_field(spelling)
    slow, units = SlowField(field), field.order - 1
    orders = {g: next(e for e in range(1, field.order) if slow.element(g) ** e == 1) for g in range(1, field.order)}
    assert primitive_element(field) == min(g for g, order in orders.items() if order == units)
    assert all(order_dividing(field, g, units) == order for g, order in orders.items())
    assert all((order_dividing(field, g, 4) is None) == bool(4 % order) for g, order in orders.items())


@pytest.mark.parametrize(
    ("order", "element"), [(2013265921, 31), (2**64 - 2**32 + 1, 7), (BLS, 7), (BN254, 5), (2**64, 2)]
)
def test_the_fields_of_cryptography_have_their_published_generators(order, element):
    assert primitive_element(make_field(order)) == element
