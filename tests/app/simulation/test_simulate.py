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


@pytest.mark.parametrize("field", [16, 2**70])
def test_the_channel_of_bits(field):
    code, m = Encoder("reed-solomon", field=field, length=10, dimension=6), field.bit_length() - 1
    rate = 1 / m
    (outcome,) = simulate(code, [rate], "bits", symbols=12 * m, failures=60, details=True)
    assert outcome.code == "2 × reed-solomon [10, 6]" and outcome.failures == outcome.miscorrected + outcome.refused
    assert outcome.exact == pytest.approx(1 - (1 - tail(10, 2, 1 - (1 - rate) ** m)) ** 2)
    assert outcome.bit_error_rate == pytest.approx(rate, rel=0.2)  # nearly every word stays as it was received


def test_details_of_the_extended_hamming_code():
    code = Encoder("reed-muller", field=2, variables=3, degree=1)  # [8, 4, 4]: an odd weight is always "corrected"
    (plain,), (outcome,) = (simulate(code, [0.2], "bits", failures=1500, details=flag) for flag in (False, True))
    assert outcome[:8] == plain and abs(outcome.share - outcome.exact) < outcome.high - outcome.low
    chances = [comb(8, w) * 0.2**w * 0.8 ** (8 - w) for w in range(9)]
    assert outcome.miscorrected / outcome.trials == pytest.approx(sum(chances[3::2]) + chances[4] / 5, rel=0.1)
    wrong = [0, 0, 2, 4, 4, 4, 6, 8, 8]
    assert outcome.bit_error_rate == pytest.approx(sum(map(float.__mul__, chances, wrong)) / 8, rel=0.1)


def test_a_radius_for_each_code():
    code = Encoder("reed-solomon", field=16, length=15, dimension=3)
    outcomes = simulate([code] * 3, [0.45], radius=[4, None, 8], trials=80, details=True)
    assert outcomes[2].code == "reed-solomon [15, 3], radius 8"
    for outcome, most in zip(outcomes, (4, 6, 8), strict=True):
        assert outcome.exact == pytest.approx(tail(15, most, 0.45))
        assert abs(outcome.share - outcome.exact) < outcome.high - outcome.low


def test_the_exact_curve_goes_far_down(tmp_path):
    code = Encoder("reed-solomon", field=256, length=255, dimension=223)
    outcomes = simulate(code, [0, 0.003, 0.07, 1], trials=20, details=True, output=tmp_path / "a.svg")
    assert [outcome.exact for outcome in outcomes] == pytest.approx(
        [tail(255, 16, outcome.rate) for outcome in outcomes], rel=1e-9, abs=0
    )
    assert all(text in (tmp_path / "a.svg").read_text() for text in ("over GF(256)", "exact", "bit error rate"))
    assert simulate(code, [0.1], beyond=True, trials=1, details=True)[0].exact is None
    assert simulate(code, [0.1], "erasures", trials=1, details=True)[0][-2:] == (
        None,
        pytest.approx(tail(255, 32, 0.1)),
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"channel": "bits"}, r"2\^m elements"),
        ({"radius": [1, 2]}, "one for each"),
        ({"radius": 6}, "radius"),
        ({"radius": 2, "beyond": True}, "neither"),
    ],
)
def test_refused_channels_and_radii(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(Encoder("reed-solomon", field=7, length=6, dimension=2), **options)
