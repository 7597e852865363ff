"""Keeps the series' state and its log."""

from collections.abc import Sequence
from typing import Any

from analysis.notices import Notice
from daq.service.recorder import Recorder
from daq.store import requests
from daq.store.database import Store
from daq.store.events import SeriesEvent
from daq.store.requests import Request
from daq.store.series import Series, Step, read_series, write_series


class Journal:
    def __init__(self, store: Store, recorder: Recorder) -> None:
        self._store, self._recorder = store, recorder
        self.series, self._stored = read_series(store), read_series(store)
        self._last = 0.0

    @property
    def stored_in_control(self) -> bool:
        return self._stored is not None and self._stored.in_control

    def begin(self, now: float, steps: list[Step], trim: bool) -> Series:
        number, lag = (self.series.number + 1, self.series.lag) if self.series else (1, None)
        self.series = Series(number=number, steps=steps, trim=trim, step_began=now, lag=lag)
        self.log(now, "person", Notice("series.started", count=len(steps), trim="on" if trim else "off"))
        return self.series

    def log(
        self, now: float, kind: Any, notice: Notice, quantity: str = "", value: float | None = None
    ) -> None:
        """Through the recorder, so that a locked database loses none of it."""
        self._last = time = max(now, self._last + 1e-6)
        number, step = (self.series.number, self.series.index + 1) if self.series else (0, 0)
        place = {"time": time, "series": number, "step": step, "kind": kind}
        self._recorder.add_event(
            SeriesEvent(**place, quantity=quantity, value=value, message=str(notice), notice=notice)
        )

    def add_reading(self, channel: str, time: float, value: float) -> None:
        self._recorder.add_reading(channel, time, value)

    def decide(self, now: float, notice: Notice) -> None:
        if self.series is not None:
            self.series.note = notice
            self.log(now, "decision", notice)

    def remark(self, now: float, notice: Notice) -> None:
        """For what stays true for a while: it is dropped if the note says the same in other numbers."""
        if self.series is not None and getattr(self.series.note, "code", "") != notice.code:
            self.decide(now, notice)

    def store(self, answered: Sequence[tuple[Request, str]]) -> None:
        if self.series == self._stored and not answered:
            return
        with self._store.transaction():  # only the outermost tells open pages
            for request, failure in answered:
                requests.finish(self._store, request, failure)
            if self.series is not None:
                write_series(self._store, self.series, revises=True)
        self._stored = self.series.model_copy() if self.series else None
