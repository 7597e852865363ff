"""The bench's last stored state, for Prometheus. What is not known now is absent, never stale."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import get_args

from prometheus_client import CollectorRegistry, start_http_server
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector

from analysis.errors import InputError
from analysis.units import units_of
from daq.service.core import Service
from daq.store.events import Alarm, standing_alarms
from daq.store.live import Live, read_live
from daq.store.series import read_series

_TROUBLES = [kind for kind in get_args(Alarm.model_fields["kind"].annotation) if kind != "equilibrium"]


class BenchMetrics(Collector):
    """Reads the database, so a service that runs but stores nothing looks as silent as it is."""

    def __init__(self, service: Service) -> None:
        self._store, self._bench, self._simulated = service.store, service.bench, service.simulated

    def collect(self) -> Iterator[Gauge]:
        about = Gauge("tieline_bench_info", "The bench.", labels=["name", "rig", "simulated"])
        about.add_metric([self._bench.title, self._bench.rig, str(self._simulated).lower()], 1)
        yield about
        if (live := read_live(self._store)) is None:
            return
        yield Gauge("tieline_commit_age_seconds", "Time since the service last stored its state.", live.age)
        yield self._alarms()
        if live.alive:
            yield from self._channels(live)
            yield from self._series()
            yield Gauge(
                "tieline_equilibrium", "1 while the rig is at equilibrium.", live.rig.state == "ready"
            )

    def _alarms(self) -> Gauge:
        standing = [alarm.kind for alarm in standing_alarms(self._store)]
        alarms = Gauge("tieline_alarms", "Alarms that are still true, or not acknowledged.", labels=["kind"])
        for kind in _TROUBLES:
            alarms.add_metric([kind], standing.count(kind))
        return alarms

    def _series(self) -> Iterator[Gauge]:
        if (series := read_series(self._store)) is not None and not series.over:
            step = Gauge("tieline_series_step", "The series' present step, from 1.", labels=["phase"])
            step.add_metric([series.phase], series.index + 1)
            yield step
            yield Gauge("tieline_series_steps", "The number of steps in the series.", len(series.steps))

    def _channels(self, live: Live) -> Iterator[Gauge]:
        values = Gauge("tieline_reading", "The present reading, in SI.", labels=["channel", "unit"])
        ages = Gauge("tieline_reading_age_seconds", "Time since the last good reading.", labels=["channel"])
        verdicts = Gauge("tieline_verdict", "1 for the channel's present state.", labels=["channel", "state"])
        for name, channel in live.channels.items():
            if channel.value is not None and not channel.error and live.is_current(self._bench, name):
                values.add_metric(
                    [name, units_of(self._bench.channels[name].quantity)[0].name], channel.value
                )
            if channel.time is not None:
                ages.add_metric([name], live.now() - channel.time)
            if channel.status is not None:
                verdicts.add_metric([name, channel.status.state], 1)
        yield from (values, ages, verdicts)


@contextmanager
def metrics_server(address: str, port: int) -> Iterator[Callable[[Service], None]]:
    """Listens at once, so that a busy port stops the start. Gives a function that names the service."""
    registry = CollectorRegistry()
    try:
        server, _ = start_http_server(port, address, registry)
    except OSError as error:
        raise InputError("service.metrics-port", address=address, port=port, error=error.strerror) from None
    try:
        yield lambda service: registry.register(BenchMetrics(service))
    finally:
        server.shutdown()
        server.server_close()
