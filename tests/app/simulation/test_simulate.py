from math import comb

import pytest

from planecode import Encoder, InputError, simulate
from planecode.app.simulation.outcome import Outcome
from tests.algorithms.codes.reference import BLS, P64


def tail(n, most, rate):
    return sum(comb(n, t) * rate**t * (1 - rate) ** (n - t) for t in range(most + 1, n + 1))


@pytest.mark.parametrize(
    ("field", "channel", "most", "rate"),
    [(16, "errors", 2, 0.2), (13, "erasures", 4, 0.4), (P64, "errors", 2, 0.2), (BLS, "errors", 2, 0.3)],
)
def test_the_share_is_the_binomial_tail(field, channel, most, rate):
    code = Encoder("reed-solomon", field=field, length=10, dimension=6)
    (outcome,) = simulate(code, [rate], channel, failures=150)
    assert outcome.failures == 150
    assert abs(outcome.share - tail(10, most, rate)) < outcome.high - outcome.low  # four standard deviations


def test_blocks_seeds_and_progress():
    code, shares = Encoder("reed-solomon", field=16, length=10, dimension=6), []
    (outcome,) = simulate([code], [0.1], symbols=20, progress=shares.append)
    assert outcome.code == "4 × reed-solomon [10, 6]" and outcome.low < 1 - (1 - tail(10, 2, 0.1)) ** 4 < outcome.high
    assert shares == sorted(shares) and shares[-1] == 1
    assert simulate(code, [0.3, 0.1], symbols=20)[1] == outcome != simulate(code, [0.1], symbols=20, seed=1)[0]


def test_beyond_helps_a_product_code():
    code = Encoder("product", field=16, xs=range(12), ys=range(12), x_degree=5, y_degree=5)
    strict, beyond = (simulate(code, [0.2], trials=30, beyond=flag)[0] for flag in (False, True))
    assert beyond.high < strict.low


def test_wilson_s_interval():
    assert Outcome.of("", "", 0, 100, 10)[-2:] == pytest.approx((0.05523, 0.17437), abs=1e-5)
    assert Outcome.of("", "", 0, 100, 0)[-2:] == pytest.approx((0, 0.03699), abs=1e-5)


@pytest.mark.parametrize(
    ("name", "start"), [("a.csv", b"code,channel,rate,"), ("a.png", b"\x89PNG"), ("a.svg", b"<?xml")]
)
def test_files(tmp_path, name, start):
    code = Encoder("hermitian", field=4, dimension=2)
    assert len(simulate({"$mine": code}, trials=20, output=tmp_path / name)) == 12
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rates": [1.5]}, "probabilities"),
        ({"rates": "0.1"}, "probabilities"),
        ({"channel": "noise"}, "errors or erasures"),
        ({"trials": 0}, "trials is 0"),
        ({"symbols": 10**23}, "symbols is 1"),
        ({"codes": "hermitian"}, "one encoder or several"),
        ({"output": "a.gif"}, "name a .csv"),
        ({"channel": "errors"}, "no designed distance"),
    ],
)
def test_refusals(options, cause):
    code = Encoder("points", field=7, points=[[1, 2], [3, 4]], x_degree=0, y_degree=0)
    with pytest.raises(InputError, match=cause):
        simulate(**{"codes": code, "channel": "erasures"} | options)
