"""Prometheus metrics. The API processes of one `serve` share theirs in memory, and the jobs' come from Redis."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from planecode.app.api.tallies import Key, Tallies, totals
from planecode.storage.encoders import Statistics

_BOUNDS = (0.001, 0.004, 0.016, 0.064, 0.25, 1.0, 4.0, 16.0, 64.0, 256.0)
_BUCKETS = (*map(str, _BOUNDS), "+Inf")
_own = Tallies()
_everyones = [_own]


class _Number(NamedTuple):
    name: str
    meaning: str

    def inc(self, amount: float = 1) -> None:
        _own.values[_own.place(self.name)] += amount

    def dec(self, amount: float = 1) -> None:
        self.inc(-amount)

    def set(self, value: float) -> None:
        _own.values[_own.place(self.name)] = value

    @contextmanager
    def track_inprogress(self) -> Iterator[None]:
        self.inc()
        try:
            yield
        finally:
            self.dec()


STREAMED = _Number("planecode_stream_messages", "Messages or words that streams have answered")
_CORRECTED = _Number("planecode_corrected_symbols", "Wrong symbols that decoding has corrected")
_FAILED_WORDS = _Number("planecode_failed_words", "Words that were not decoded, or that ended a stream")
_COUNTERS = (STREAMED, _CORRECTED, _FAILED_WORDS)
_STREAM_FAULTS = ("client", "input", "service")
STREAMS = _Number("planecode_streams", "Open streams")
SPOOLED = _Number("planecode_spool_bytes", "Stream input held in temporary files")
CACHED = _Number("planecode_cache_bytes", "Plans held by the API processes")
_GAUGES = (STREAMS, SPOOLED, CACHED)


def share_metrics(own: Tallies, everyones: list[Tallies]) -> None:
    """As an API process starts. Its predecessor's counts go on, but what that one held is gone."""
    global _own, _everyones
    _own = own
    _everyones = everyones
    _places.cache_clear()
    for gauge in _GAUGES:
        gauge.set(0)


@cache
def _places(route: str, status: int) -> tuple[int, int, list[int]]:
    buckets = [_own.place("bucket", route, bucket) for bucket in _BUCKETS]
    return _own.place("requests", route, str(status)), _own.place("seconds", route), buckets


def count_request(route: str, status: int, seconds: float) -> None:
    requests, total, buckets = _places(route, status)
    _own.values[requests] += 1
    _own.values[total] += seconds
    _own.values[buckets[bisect_left(_BOUNDS, seconds)]] += 1


def count_damage(damage: Mapping[str, int]) -> None:
    _CORRECTED.inc(damage.get("corrected", 0))
    _FAILED_WORDS.inc(damage.get("failed", 0))


def count_failed_stream(status: int) -> None:
    """`status` is that of its fault."""
    cause = "client" if status == 408 else "service" if status == 429 or status >= 500 else "input"
    _own.values[_own.place("failed-streams", cause)] += 1


def render_metrics(statistics: Statistics | None) -> bytes:
    """`statistics` is None if Redis did not answer."""

    class Everything(Collector):
        def collect(self) -> list[Metric]:
            return [*_of_processes(totals(_everyones)), *_of_redis(statistics)]

    registry = CollectorRegistry()
    registry.register(Everything())
    return generate_latest(registry)


def _of_processes(sums: dict[Key, float]) -> Iterator[Metric]:
    requests = CounterMetricFamily("planecode_requests", "Requests answered", labels=["route", "status"])
    meaning = "Time from a request's head to the end of its answer"
    durations = HistogramMetricFamily("planecode_request_seconds", meaning, labels=["route"])
    for (name, *labels), value in sorted(sums.items()):
        if name == "requests":
            requests.add_metric(labels, value)
        elif name == "seconds":
            counts = accumulate(sums["bucket", *labels, bucket] for bucket in _BUCKETS)
            durations.add_metric(labels, list(zip(_BUCKETS, counts, strict=True)), value)
    failed = CounterMetricFamily("planecode_failed_streams", "Streams that ended in a fault", labels=["cause"])
    for cause in _STREAM_FAULTS:  # also at 0, or Prometheus would miss the first increase
        failed.add_metric([cause], sums["failed-streams", cause])
    yield from (requests, durations, failed)
    yield from (CounterMetricFamily(*counter, value=sums[counter.name,]) for counter in _COUNTERS)
    yield from (GaugeMetricFamily(*gauge, value=sums[gauge.name,]) for gauge in _GAUGES)


def _of_redis(statistics: Statistics | None) -> Iterator[Metric]:
    yield GaugeMetricFamily("planecode_redis_up", "Whether Redis answers", value=statistics is not None)
    if statistics is None:
        return
    encoders, unfinished, events = statistics
    yield GaugeMetricFamily("planecode_encoders", "Registered encoders", value=encoders)
    lanes = GaugeMetricFamily("planecode_unfinished_jobs", "Jobs queued or running", labels=["lane"])
    for lane, count in unfinished.items():
        lanes.add_metric([lane], count)
    yield lanes
    jobs = CounterMetricFamily("planecode_jobs", "Events in the lives of jobs", labels=["event"])
    for event in ("started", "ready", "failed", "lost"):
        jobs.add_metric([event], events.get(event, 0))
    yield jobs
