"""A bench whose terminal has been paused with Ctrl-S."""

import os
import select
import time
from contextlib import contextmanager

from daq.store import events
from tests.commands import press_ctrl_c, running, wait_for
from tests.daq.stepped import INSTRUMENTS, VIEW_CELL, Emulated, with_channels, write_bench_file

CTRL_S, CTRL_Q = b"\x13", b"\x11"


@contextmanager
def quick_cell(folder):
    quick = {name: entry | {"interval": "0.1 s"} for name, entry in INSTRUMENTS.items()}
    document = with_channels(VIEW_CELL, pressure={"alarm_above": "6 MPa"}) | {"instruments": quick}
    with Emulated(document, time.monotonic) as rig:
        write_bench_file(rig.document, folder / "bench.toml")
        yield rig


def over_the_limit(rig, store):
    """Raises the pressure, and waits for the alarm to be stored. Gives how long that took."""
    rig.truth["gauge"], raised = 7e6, time.monotonic()
    wait_for(lambda: any(alarm.kind == "limit" for alarm in events.recent_alarms(store)), "the alarm")
    return time.monotonic() - raised


@contextmanager
def paused_terminal(folder):
    """Gives the process, and a function that resumes the terminal, stops it and gives what was shown."""
    keyboard, screen = os.openpty()

    def read_until(words):
        shown = b""
        while words not in shown:
            assert select.select([keyboard], [], [], 60)[0], shown
            shown += os.read(keyboard, 2**16)
        return shown

    def resume():
        os.write(keyboard, CTRL_Q)
        shown = read_until(b"ALARM")
        assert press_ctrl_c(process) == 0
        return shown + read_until(b"Stopped")

    with running(folder, "run", "bench.toml", "--no-dashboard", output=screen, TERM="xterm") as process:
        read_until(b"Ctrl-C stops")
        os.write(keyboard, CTRL_S)
        yield process, resume
    for end in (keyboard, screen):
        os.close(end)
