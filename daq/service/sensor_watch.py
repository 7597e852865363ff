"""Notes which instruments answer, and asks about a sensor that may not be the one that was calibrated."""

from collections.abc import Sequence

from daq.procedures import sensors
from daq.service.alarms import AlarmWatch
from daq.service.polling import Poller
from daq.store.database import Store
from daq.store.records import Setup

_CHECKED_EVERY = 60.0  # seconds, and whenever something is entered


class SensorWatch:
    def __init__(self, store: Store, setup: Setup, pollers: Sequence[Poller], alarms: AlarmWatch) -> None:
        self._store, self._setup, self._pollers, self._alarms = store, setup, pollers, alarms
        self._checked: tuple[int, float] | None = None

    def record_identities(self) -> None:
        seen = {one.name: one.instrument.identity for one in self._pollers if one.instrument.identity}
        if not seen.items() <= self._setup.identities.items():
            self._setup = self._setup.change(self._store, identities=self._setup.identities | seen)

    def check(self, now: float) -> None:
        state = self._store.revision, now // _CHECKED_EVERY
        if state != self._checked:
            self._checked = state
            self._alarms.questions = {asked.channel: asked.notice for asked in sensors.questions(self._store)}
