from types import SimpleNamespace

import pytest

from planecode.algorithms.catalogue.timings import Timings
from planecode.app.api.costs import request_cost
from planecode.app.api.service import QUICK_SECONDS
from planecode.app.compute.tasks import Task
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.polynomials import EVALUATE
from planecode.app.operations.tables import MONOMIALS

TINY = SimpleNamespace(
    length=12,
    message_length=4,
    variables=2,
    timings=Timings.assumed(True, 12, 4, 1e-5),
    packed=b"",
    symbol_text_bytes=11,
    releases_gil=True,
)


@pytest.mark.parametrize(
    ("body", "suits_thread"),
    [
        (b'{"polynomial": "3x + y"}', True),
        (b'{"polynomial": [[%b1]]}' % (b'"1",' * 1000), True),
        (b'{"polynomial": "(x + y + 1)^5000"}', False),
        (b'{"polynomial": [], "polynomial": "(x + y + 1)^5000"}', False),
        (b'{"polynomial": "%b["}' % (b"x+" * 1000), False),
    ],
    ids=range(5),
)
def test_text_that_may_take_long_to_expand_stays_off_the_threads(body, suits_thread):
    cost = request_cost(TINY, EVALUATE, Task("evaluate", body, {}), body.count(b"["), body.count(b",") + 1)
    assert cost.suits_thread == suits_thread


def test_a_long_list_of_monomials_is_no_quick_request():
    encoder = SimpleNamespace(**vars(TINY) | {"message_length": 500_000})
    cost = request_cost(encoder, MONOMIALS, Task("monomials", b"", {}), 0, 0)
    assert cost.seconds > QUICK_SECONDS and cost.answer_bytes >= len("[999,499],") * 500_000


@pytest.mark.parametrize(("element", "suits_thread"), [(b'"0x1d"', True), (b'"a^7"', False)])
def test_many_elements_in_the_root_stay_off_the_threads(element, suits_thread):
    body = b'{"messages": [%b]}' % b",".join([b"[%b,0,0,0]" % element] * 200)
    assert request_cost(TINY, ENCODE, Task("encode", body, {}), 201, 800).suits_thread == suits_thread
