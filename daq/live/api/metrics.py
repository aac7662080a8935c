"""A run's state for Prometheus. A value that is missing has no sample, rather than a false one."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daq.live.monitor import Monitor
from reduction.diagnosis import VERDICTS


class _RunCollector(Collector):
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def collect(self) -> Iterator[Metric]:
        status, channels = self._monitor.status(), self._monitor.channels()
        common = {"rig": status.rig, "simulated": str(status.simulated).lower()}

        def family(name: str, text: str, samples: list[tuple[dict[str, str], float | None]]) -> Metric:
            metric = (CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily)(f"heatrig_{name}", text)
            for labels, value in samples:
                if value is not None:
                    metric.add_sample(f"heatrig_{name}", common | labels, float(value))
            return metric

        balance = status.balance if status.balance and not status.balance.provisional else None
        for name, text, value in (
            ("scans_total", "Scans safely stored", status.scans),
            ("points_total", "Points safely stored", status.points),
            ("overruns_total", "Scans that overran the scan period", status.overruns),
            ("last_scan_age_seconds", "Time since the last scan", status.age),
            ("steady_windows", "Steady windows towards the next point", status.gate.count),
            ("alarms", "Alarms and faults that stand", len(status.alarms) + len(status.faults)),
            ("heat_balance_percent", "The heat balance of the steady windows", balance.percent if balance else None),
        ):
            yield family(name, text, [({}, value)])
        states = ("settling", "averaging", "taken", "fault")
        yield family("state", "1 for the present state", [({"state": s}, s == status.state) for s in states])
        for name, text, judged in (
            ("point_verdict", "1 for the verdict of the last point", status.last_point),
            ("preview_verdict", "1 for the verdict of the latest steady windows", status.preview),
        ):
            yield family(name, text, [({"verdict": v}, v == judged.verdict if judged else None) for v in VERDICTS])
        yield family("suspect", "1 for a suspect sensor", [({"name": name}, 1) for name in status.suspects])
        up = [({"instrument": each.name}, float(not each.problem)) for each in status.instruments]
        yield family("instrument_up", "1 while the instrument answers", list(up))
        values = [({"name": each.name, "unit": each.unit}, each.value) for each in channels]
        yield family("value", "A channel or a result in the last scan", values)


def metrics(monitor: Monitor) -> bytes:
    registry = CollectorRegistry()
    registry.register(_RunCollector(monitor))
    return generate_latest(registry)
