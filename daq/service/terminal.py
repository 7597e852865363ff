"""The live status in the terminal. Piped to a file, it writes a line per change instead."""

import time
from contextlib import suppress
from typing import Self

from rich.console import Console, Group
from rich.live import Live as LiveDisplay
from rich.table import Table
from rich.text import Text

from daq.bench.rigs import channel_title
from daq.display.status import channel_verdict, local_time, rig_verdict
from daq.service.core import Service
from daq.store.events import Alarm

_STYLES = {"good": "green", "wait": "yellow", "bad": "bold red", "idle": "dim"}
_REDRAWN_EVERY = 0.5


class TerminalStatus:
    def __init__(self, service: Service, *, announce_equilibrium: bool = True) -> None:
        self._service, self._announce_equilibrium = service, announce_equilibrium
        self._console = Console(highlight=False)
        self._display = (
            LiveDisplay(console=self._console, refresh_per_second=2) if self._console.is_terminal else None
        )
        self._drawn = 0.0
        self._said: str | None = None
        self.caption = ""
        service.on_alarm = self._show_alarm

    def __enter__(self) -> Self:
        if self._display is not None:
            self._display.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._display is not None:
            with suppress(OSError):
                self._display.stop()

    def say(self, text: str, style: str = "") -> None:
        with suppress(OSError, SystemExit):  # a closed or full output must not stop the logging
            self._console.print(Text(text, style=style), soft_wrap=True)

    def _show_alarm(self, alarm: Alarm) -> None:
        if alarm.kind != "equilibrium":
            self.say(f"{local_time(alarm.time)}  ALARM  {alarm.message}", _STYLES["bad"])
        elif self._announce_equilibrium:
            self.say(f"{local_time(alarm.time)}  {alarm.message}", _STYLES["good"])

    def refresh(self) -> None:
        if time.monotonic() - self._drawn < _REDRAWN_EVERY:
            return
        self._drawn = time.monotonic()
        if (failure := self._service.notifier.failure) != self._said:
            self._said = failure
            self.say(failure or "Alarms are being sent again.")
        if self._display is not None:
            self._display.update(self._picture())

    def _picture(self) -> Group:
        service, bench = self._service, self._service.bench
        live = service.live(service.clock.now())
        rig = rig_verdict(bench, live, service.units)
        table = Table(box=None, show_header=False)
        for name, channel in bench.channels.items():
            value, verdict = live.channels[name].value, channel_verdict(bench, live, name, service.units)
            shown = (
                "—"
                if value is None or not live.is_current(bench, name)
                else service.units.text(value, channel.quantity)
            )
            state = Text(f"{verdict.symbol} {verdict.word}", style=_STYLES[verdict.level])
            table.add_row(
                Text(channel_title(name)), Text(shown, justify="right"), state, Text(verdict.detail)
            )
        title = f"{bench.title}{' (SIMULATED)' if service.simulated else ''}  {local_time(live.time)}"
        alarms = [alarm for alarm in service.alarms.active.values() if alarm.kind != "equilibrium"]
        return Group(
            Text(title, style="bold"),
            Text(f"{rig.symbol} {rig.word}  {rig.detail}", style=_STYLES[rig.level]),
            table,
            *(Text(f"! {alarm.message}", style=_STYLES["bad"]) for alarm in alarms),
            Text(f"{self.caption}  Ctrl-C stops.".strip(), style="dim"),
        )
