"""Pauses the terminal for a minute, with the pressure over its limit for the second half."""

import tempfile
import time
from pathlib import Path

from daq.store import readings
from daq.store.database import Store
from tests.daq.paused import over_the_limit, paused_terminal, quick_cell


def ages(store, seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(0.05)
        yield time.time() - readings.latest(store, "pressure")[0]


with tempfile.TemporaryDirectory() as name, quick_cell(folder := Path(name)) as rig:
    with paused_terminal(folder) as (_, resume), Store(folder / "bench.db", read_only=True) as store:
        oldest = max(ages(store, 30))
        alarm = over_the_limit(rig, store)
        oldest = max(oldest, *ages(store, 30))
        resume()
    print(
        f"the newest stored reading was at most {oldest:.2f} s old; the alarm was stored after {alarm:.2f} s"
    )
