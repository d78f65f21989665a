"""A snapshot in Prometheus's text format. What is unknown has no sample."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from products.operations.biases import Bias
from products.operations.snapshot import Snapshot, Spread


def exposition(snapshot: Snapshot) -> bytes:
    return generate_latest(_Gauges(snapshot))


def exposition_without_database() -> bytes:
    return generate_latest(_Unhealthy())


class _Unhealthy(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        yield _healthy(False)


def _healthy(healthy: bool) -> GaugeMetricFamily:
    return _gauge("healthy", "1 while every part works, as /healthz tells it.", healthy)


@dataclass
class _Gauges(Collector):
    snapshot: Snapshot

    def collect(self) -> Iterator[GaugeMetricFamily]:
        now = self.snapshot
        ages = {radar.site.code: radar.age_s for radar in now.radars}
        failing = {source.name: source.failing for source in now.sources}
        yield _healthy(now.failing is None)
        yield _gauge("outward_held", "1 while a restored copy waits to be released.", now.outward_held)
        yield _gauges("radar_data_age_seconds", "Since the start of the newest analysed volume.", "site", ages)
        yield _gauges("queue_depth", "Messages that wait for a worker.", "queue", now.queues)
        yield _gauges("volumes", "Volumes that are not done.", "status", now.unfinished)
        yield _gauge("recent_volumes", "Received in the last hour, and analysed.", now.recent_volumes)
        yield _gauges("processing_seconds", "A worker's time for one of them.", "percentile", _ranks(now.processing))
        yield _gauges("latency_seconds", "From their receipt to their results.", "percentile", _ranks(now.latency))
        yield _gauges(
            "method_failures", "Cells on which a method failed in the last hour.", "method", now.method_failures
        )
        yield _gauges("source_failing", "1 where the last poll failed.", "source", failing)
        yield _gauges("deliveries", "Deliveries to webhooks and recipients in the log.", "state", now.deliveries)
        yield _gauge("oldest_delivery_seconds", "Age of the oldest that is still due.", now.oldest_delivery_s)
        yield _gauge("failing_receivers", "Webhooks and recipients that keep failing.", now.failing_receivers)
        yield _gauge("deliveries_given_up", "Given up in the last hour.", now.given_up_lately)
        yield _gauge("disk_free_bytes", "Free where files are stored.", now.disk.free_bytes)
        yield _gauge("disk_total_bytes", "Size of that disk.", now.disk.total_bytes)
        yield _gauge("disk_days_left", "Until new files are refused, at the recent growth.", now.disk_days)
        yield _gauge("database_bytes", "Size of the database.", now.database_bytes)
        yield _gauge("backup_age_seconds", "Since the newest good backup was begun.", now.backup.age_s)
        pairs = {(one.site.code, one.other.code): one for one in now.biases if one.kind == "neighbour"}
        yield from _biases("dbz_difference", "Reflectivity minus a neighbour's, in the same rain", "neighbour", pairs)
        targets = {(one.site.code, one.kind): one for one in now.biases if one.kind != "neighbour"}
        yield from _biases("zdr_bias", "Measured less true ZDR", "target", targets)


def _biases(name: str, meaning: str, label: str, found: Mapping[tuple[str, str], Bias]) -> Iterator[GaugeMetricFamily]:
    values = GaugeMetricFamily(f"hailsite_{name}_db", f"{meaning}.", labels=["site", label, "percentile"])
    gates = GaugeMetricFamily(f"hailsite_{name}_gates", f"{meaning}: the gates counted.", labels=["site", label])
    for key, bias in found.items():
        for percentile, value_db in zip(("50", "25", "75"), bias.estimate, strict=False):
            values.add_metric([*key, percentile], value_db)
        gates.add_metric(key, bias.estimate.gates)
    yield from (values, gates)


def _gauge(name: str, meaning: str, value: float | None) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"hailsite_{name}", meaning, value=value)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float | None]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"hailsite_{name}", meaning, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key], value)
    return family


def _ranks(spread: Spread | None) -> dict[str, float]:
    return {"50": spread.median_s, "95": spread.p95_s} if spread else {}
