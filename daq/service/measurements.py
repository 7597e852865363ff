"""Takes "measure this sample" from the database to the densitometer, and the result back."""

import logging
from collections.abc import Callable

from analysis.notices import Notice
from daq.procedures import samples
from daq.procedures.workbench import Workbench
from daq.service.polling import Measured, Polled, Poller
from daq.store import requests
from daq.store.health import StorageError
from daq.store.records import Sample
from daq.store.requests import Request
from instruments.instrument import DensityResult

_NEXT_READING_WITHIN = 600.0  # for an instrument that reads by itself


class Measurements:
    def __init__(
        self, workbench: Workbench, poller: Poller | None, on_start: Callable[[Sample], None]
    ) -> None:
        self._workbench, self._poller, self._on_start = workbench, poller, on_start
        self._request: Request | None = None
        self._temperature = 0.0
        self._started = 0.0
        self._outcome: Measured | None = None

    def abandon_earlier(self) -> None:
        """After a restart nobody knows what is in the tube."""
        for request in requests.pending(self._workbench.store, "measure"):
            requests.finish(self._workbench.store, request, Notice("gaps.restarted"))

    def take(self, outcome: Measured) -> None:
        if self._request is not None and outcome.request == self._request.id:
            self._outcome = outcome

    def take_reading(self, polled: Polled) -> None:
        """For an instrument that takes no commands, the result is its first reading after the request."""
        if self._request is None or self._outcome is not None or polled.time <= self._started:
            return
        if polled.value is not None:
            result = DensityResult(polled.value, self._temperature, None, "")
            self._outcome = Measured(polled.time, self._request.id, result)

    def sync(self, now: float) -> None:
        if self._poller is None:
            return
        waiting = next(iter(requests.pending(self._workbench.store, "measure")), None)
        if waiting != self._request:
            self._switch_to(waiting, self._poller, now)
        if self._request is None:
            return
        if (
            self._outcome is None
            and not self._poller.instrument.on_request
            and now > self._started + _NEXT_READING_WITHIN
        ):
            self._outcome = Measured(now, self._request.id, None, Notice("gaps.no-result"))
        if self._outcome is None:
            return
        try:
            self._store(self._request, self._outcome)
        except StorageError:
            raise  # and tried again at the next step
        except Exception as error:  # the reading itself is logged, and the logging must go on
            logging.getLogger(__name__).exception("storing a measurement failed")
            requests.finish(self._workbench.store, self._request, Notice("gaps.unusable", error=error))

    def _switch_to(self, request: Request | None, poller: Poller, now: float) -> None:
        if request is not None:
            sample = Sample.get(self._workbench.store, request.sample)
            self._temperature, self._started = sample.temperature, now
            self._on_start(sample)
        self._request, self._outcome = request, None
        poller.measure(request.id if request else None, self._temperature)

    def _store(self, request: Request, outcome: Measured) -> None:
        store = self._workbench.store
        with store.transaction():
            if request not in requests.pending(store, "measure"):
                return  # cancelled meanwhile
            if (result := outcome.result) is not None:
                samples.record_reading(
                    self._workbench,
                    request.sample,
                    result.density,
                    result.temperature,
                    period=result.period,
                    raw=result.raw,
                    at=outcome.time,
                )
            requests.finish(store, request, outcome.error)
