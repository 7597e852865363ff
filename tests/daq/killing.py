"""Kills a process that is both logging and marking bubbles, and looks at what the file holds afterwards."""

import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from itertools import count
from pathlib import Path

from daq.bench.files import parse_bench
from daq.procedures import runs
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure as view_cell
from daq.service.core import Service
from daq.service.realtime import run_in_real_time
from daq.store.database import Store
from tests.daq.stepped import INSTRUMENTS, VIEW_CELL, Emulated


def kill_once(folder, after):
    """Gives the integrity check, what was confirmed, what of it is lost, and the seconds of readings lost."""
    command = [sys.executable, "-m", __name__, str(folder)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[2]
    ) as victim:
        said = []
        while not any(line.startswith("mark") for line in said):
            said.append(victim.stdout.readline())
            assert said[-1], "the victim died by itself"
        time.sleep(after)
        victim.kill()
        killed = time.time()
        said += victim.stdout.readlines()
    events = [line.split() for line in said if line.endswith("\n")]
    with closing(sqlite3.connect(f"file:{folder / 'bench.db'}?mode=ro", uri=True)) as db:
        integrity = db.execute("PRAGMA integrity_check").fetchone()[0]
        held = {("mark", str(n)) for (n,) in db.execute("SELECT id FROM marks")}
        held |= {("point", str(n)) for (n,) in db.execute("SELECT id FROM points")}
        times = {round(t, 4) for (t,) in db.execute("SELECT time FROM readings WHERE channel = 'pressure'")}
    confirmed = {(kind, number) for kind, number in events if kind != "read"}
    polled = [float(t) for kind, t in events if kind == "read"]
    lost = [t for t in polled if not {round(t + slip, 4) for slip in (-1e-6, 1e-6)} & times]
    return integrity, confirmed, confirmed - held, killed - min(lost, default=killed)


def _say(*words):
    sys.stdout.write(" ".join(map(str, words)) + "\n")
    sys.stdout.flush()


def _mark_bubbles(path):
    workbench = Workbench(Store(path))
    if runs.current_run(workbench) is None:
        view_cell.enter_loading(workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    for number in count():
        pressure = 5e6 + time.time() % 1000
        mark = view_cell.mark_bubble(workbench, pressure, 300 + number // 2 % 30, at=workbench.now() - 0.2)
        _say("mark", mark.id)
        if mark.point:
            _say("point", mark.point)


def _be_victim(folder):
    quick = {name: entry | {"interval": "50 ms"} for name, entry in INSTRUMENTS.items()}
    rig = Emulated(VIEW_CELL | {"instruments": quick}, time.monotonic)
    service = Service(parse_bench(rig.document, folder / "bench.toml"))
    gauge, poll = service.pollers[0], service.pollers[0].poll

    def poll_aloud():
        results = poll()
        for result in results:
            if result.value is not None:
                _say("read", result.time)
        return results

    gauge.poll = poll_aloud
    runs.resolve(["CO2", "DMF"])  # loading the tables would otherwise be most of a short life
    threading.Thread(target=_mark_bubbles, args=[service.store.path], daemon=True).start()
    run_in_real_time(service, threading.Event())


if __name__ == "__main__":
    _be_victim(Path(sys.argv[1]))
