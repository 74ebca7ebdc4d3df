"""The result for one code at one rate."""

from math import sqrt
from statistics import NormalDist
from typing import NamedTuple

_Z = NormalDist().inv_cdf(0.975)


class Outcome(NamedTuple):
    """`share` of the trials failed. The true share lies from `low` to `high` with 95% confidence."""

    code: str
    channel: str
    rate: float
    trials: int
    failures: int
    share: float
    low: float
    high: float

    @classmethod
    def of(cls, code: str, channel: str, rate: float, trials: int, failures: int) -> "Outcome":
        """With Wilson's interval, which holds up where few trials fail, or none."""
        middle, scale = failures + _Z**2 / 2, trials + _Z**2
        spread = _Z * sqrt(failures * (trials - failures) / trials + _Z**2 / 4)
        low = (middle - spread) / scale if failures else 0.0
        high = (middle + spread) / scale if failures < trials else 1.0
        return cls(code, channel, rate, trials, failures, failures / trials, low, high)


class DetailedOutcome(NamedTuple):
    """An `Outcome`, and how its trials failed. A figure that the code or the channel does not have is None."""

    code: str
    channel: str
    rate: float
    trials: int
    failures: int
    share: float
    low: float
    high: float
    miscorrected: int  # failures in which a wrong message came back
    refused: int  # the others
    bit_error_rate: float | None
    exact: float | None  # the true share
