import pytest

import planecode


@pytest.fixture(scope="module", params=["in process", "on a service"])
def make(request):
    if request.param == "in process":
        yield planecode.Encoder
    else:
        with planecode.Client(request.getfixturevalue("service_url")) as client:
            yield client.register


@pytest.fixture(scope="module")
def line(make):
    """The values of u + v·x at 0, 1, 2, …."""
    return lambda field, n: make("product", field=field, xs=range(n), ys=[0], x_degree=1, y_degree=0)
