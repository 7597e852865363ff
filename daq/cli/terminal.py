"""The live status in the terminal. Piped to a file, it writes a line per change instead.

Ctrl-S, or one click in a Windows console, makes every write wait. So while a service runs, one thread does
all the writing, and whatever else prints only adds to its queue.
"""

import io
import os
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import IO, Self

from rich.console import Console, Group
from rich.live import Live as LiveDisplay
from rich.table import Table
from rich.text import Text

from analysis.notices import Voice
from daq.bench.rigs import channel_title
from daq.display.series import progress
from daq.display.status import channel_verdict, local_time, rig_verdict
from daq.service.core import Service
from daq.store.events import Alarm
from daq.store.live import Live

_STYLES = {"good": "green", "wait": "yellow", "bad": "bold red", "idle": "dim"}
_REDRAWN_EVERY = 0.5  # seconds
_LINES_KEPT = 2000  # while the terminal is paused; the database has every alarm


class _Queued(io.TextIOBase):
    """Stands in for a standard stream."""

    def __init__(self, console: Console, lines: deque[tuple[Console, Text]]) -> None:
        self.console, self._lines, self._unfinished = console, lines, ""

    def write(self, text: str) -> int:
        *lines, self._unfinished = (self._unfinished + text).split("\n")
        self._lines.extend((self.console, Text(line)) for line in lines)
        return len(text)


class Terminal:
    """Enter it before the service and leave it after, since leaving waits for the terminal."""

    def __init__(self) -> None:
        self._console = Console(file=sys.stdout, highlight=False)
        self._lines: deque[tuple[Console, Text]] = deque(maxlen=_LINES_KEPT)
        self._picture: Callable[[], Group] | None = None
        self._leaving = threading.Event()

    def __enter__(self) -> Self:
        # On a screen both streams go above the live picture, which only its own console knows how to do.
        on_screen = self._console.is_terminal and sys.stderr is not None and sys.stderr.isatty()
        errors = self._console if on_screen else Console(file=sys.stderr, highlight=False)
        self._redirections = ExitStack()
        self._redirections.enter_context(redirect_stdout(_Queued(self._console, self._lines)))
        self._redirections.enter_context(redirect_stderr(_Queued(errors, self._lines)))
        self._writer = threading.Thread(target=self._write, name="terminal")
        self._writer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving.set()
        self._writer.join()
        self._redirections.close()

    def follow(self, service: Service, *, announce_equilibrium: bool = True) -> None:
        def announce(alarm: Alarm) -> None:
            if alarm.kind != "equilibrium":
                self._say(f"{local_time(alarm.time)}  ALARM  {alarm.message}", "bad")
            elif announce_equilibrium:
                self._say(f"{local_time(alarm.time)}  {alarm.message}", "good")

        service.on_alarm = announce
        for alarm in service.alarms.active.values():  # from its start
            announce(alarm)
        if service.warning:
            print(f"Warning: {service.warning}", file=sys.stderr)

    def show(self, service: Service, caption: str = "") -> None:
        """Takes the service's present state, for the next time that the terminal is drawn."""
        if self._picture is None and self._console.is_terminal:
            live, alarms = service.live(service.clock.now()), list(service.alarms.active.values())
            series = service.sequencer.series
            lines = progress(series, Voice(service.units)) if series and not series.over else []
            self._picture = partial(_picture, service, live, alarms, lines, caption)

    def _say(self, text: str, level: str) -> None:
        self._lines.append((self._console, Text(text, style=_STYLES[level])))

    def _write(self) -> None:
        display = LiveDisplay(
            console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
        )
        last_turn = False
        while not last_turn:
            last_turn = self._leaving.wait(_REDRAWN_EVERY)
            picture, self._picture = self._picture, None
            with suppress(OSError, ValueError, SystemExit):  # the output is closed or full
                if picture:
                    display.start()
                    display.update(picture(), refresh=True)
                if last_turn and display.is_started:
                    display.stop()
            while self._lines:
                console, line = self._lines.popleft()
                try:
                    console.print(line, soft_wrap=True)
                except (OSError, ValueError, SystemExit):
                    _discard(console.file)


def _discard(stream: IO[str]) -> None:
    """From now on. Otherwise Python would try the stream once more as it ends, and report a failure."""
    with suppress(OSError, ValueError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _picture(service: Service, live: Live, alarms: list[Alarm], series: list[str], caption: str) -> Group:
    bench = service.bench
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
        table.add_row(Text(channel_title(name)), Text(shown, justify="right"), state, Text(verdict.detail))
    title = f"{bench.title}{' (SIMULATED)' if service.simulated else ''}  {local_time(live.time)}"
    return Group(
        Text(title, style="bold"),
        Text(f"{rig.symbol} {rig.word}  {rig.detail}", style=_STYLES[rig.level]),
        table,
        *map(Text, series),
        *(
            Text(f"! {alarm.message}", style=_STYLES["bad"])
            for alarm in alarms
            if alarm.kind != "equilibrium"
        ),
        Text(f"{caption}  Ctrl-C stops.".strip(), style="dim"),
    )
