"""Prometheus metrics. The API processes of one `serve` share theirs through files, and the jobs' come from Redis."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from planecode.storage.encoders import Statistics

_REQUESTS = Counter("planecode_requests", "Requests answered", ["route", "status"])
_SECONDS = Histogram(
    "planecode_request_seconds",
    "Time from a request's head to the end of its answer",
    ["route"],
    buckets=(0.001, 0.004, 0.016, 0.064, 0.25, 1, 4, 16, 64, 256),
)
STREAMED = Counter("planecode_stream_messages", "Messages or words that streams have answered")
STREAMS = Gauge("planecode_streams", "Open streams", multiprocess_mode="livesum")
SPOOLED = Gauge("planecode_spool_bytes", "Stream input held in temporary files", multiprocess_mode="livesum")
CACHED = Gauge("planecode_cache_bytes", "Plans held by the API processes", multiprocess_mode="livesum")


@cache
def _series(route: str, status: int) -> tuple[Counter, Histogram]:
    return _REQUESTS.labels(route, status), _SECONDS.labels(route)


def count_request(route: str, status: int, seconds: float) -> None:
    requests, durations = _series(route, status)
    requests.inc()
    durations.observe(seconds)


class _RedisCollector(Collector):
    def __init__(self, statistics: Statistics | None) -> None:
        self.statistics = statistics

    def collect(self) -> Iterator[Metric]:
        statistics = self.statistics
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


def render_metrics(statistics: Statistics | None) -> bytes:
    """`statistics` is None if Redis did not answer."""
    _forget_dead_processes()
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)
    registry.register(_RedisCollector(statistics))
    return generate_latest(registry)


def _forget_dead_processes() -> None:
    for path in Path(os.environ["PROMETHEUS_MULTIPROC_DIR"]).glob("gauge_livesum_*.db"):
        pid = int(path.stem.rpartition("_")[2])
        try:
            os.kill(pid, 0)
        except OSError:
            with suppress(FileNotFoundError):  # another process was quicker
                multiprocess.mark_process_dead(pid)
