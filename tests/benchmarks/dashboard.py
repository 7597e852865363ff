"""In Chromium: how soon a reading and a refit are on screen, and memory over 2,000 refreshes."""

import statistics
import tempfile
import time
from pathlib import Path

import psutil

from analysis.files.reading import read_points
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure as view_cell
from daq.store.database import Store
from daq.transfer.importing import import_sets
from tests.daq.stepped import INSTRUMENTS, VIEW_CELL, Emulated, write_bench_file
from tests.dashboard.browser.driving import Visitor, chromium, served

EXAMPLE = Path(__file__).parents[2] / "analysis" / "examples" / "co2_dmf_bubble.csv"
WARM_UP, REFRESHES = 300, 2000
# The banner refreshes every second, and the traces every other second.
_COUNT_REFRESHES = """() => {
  window.refreshes = 0;
  let last;
  setInterval(() => {
    const turn = document.querySelector(".frozen")?.className;
    if (turn && turn !== last) [last, window.refreshes] = [turn, window.refreshes + 1];
  }, 100);
}"""


def until_shown(me, text):
    began = time.monotonic()
    me.page.wait_for_function("text => document.body.textContent.includes(text)", arg=text, polling=30)
    return time.monotonic() - began


def latencies(me, rig, workbench):
    readings, refits = [], []
    for step in range(1, 11):
        rig.truth["gauge"] = 5.0005e6 + step * 1e5
        readings.append(until_shown(me, f"{5 + step / 10:.2f}"))
        time.sleep(step / 7)
    for step in range(1, 6):
        view_cell.enter_loading(workbench, ["CO2", "DMF"], [(0, 0.004 + step * 1e-4), (0, 0.0073)])
        time.sleep(2 + step / 7)
        view_cell.mark_bubble(workbench, 4.9e6)
        refits.append(until_shown(me, f"n = {12 + step}:"))
    for name, times in [("a new reading", readings), ("the refit of 96 points and a new one", refits)]:
        print(
            f"{name} is on screen in {statistics.median(times):.2f} s, at worst {max(times):.2f} s (target 2)"
        )


def memory(me, server):
    session = me.page.context.new_cdp_session(me.page)
    session.send("HeapProfiler.collectGarbage")
    renderers = [
        p for p in psutil.Process().children(recursive=True) if "--type=renderer" in " ".join(p.cmdline())
    ]
    return {
        "server": server.memory_info().rss,
        "browser heap": session.send("Runtime.getHeapUsage")["usedSize"],
        "browser process": max(renderer.memory_info().rss for renderer in renderers),
    }


def soak(me, server):
    me.page.evaluate(_COUNT_REFRESHES)
    sizes = []
    for count in (WARM_UP, WARM_UP + REFRESHES):
        me.page.wait_for_function("count => window.refreshes >= count", arg=count, polling=1000, timeout=0)
        sizes.append(memory(me, server))
    for name, before in sizes[0].items():
        after = sizes[1][name]
        print(f"{name}: {before / 1e6:.0f} to {after / 1e6:.0f} MB, {after / before - 1:+.1%} (target 10 %)")


if __name__ == "__main__":
    instruments = {name: entry | {"interval": "0.5 s"} for name, entry in INSTRUMENTS.items()}
    document = VIEW_CELL | {"instruments": instruments, "view_cell": {"repeats": 1}}
    with (
        tempfile.TemporaryDirectory() as name,
        Emulated(document, time.monotonic) as rig,
        chromium() as browser,
    ):
        folder = Path(name)
        write_bench_file(rig.document, folder / "bench.toml")
        with served(folder, "run", "bench.toml") as (process, port), Store(folder / "bench.db") as store:
            import_sets(store, [read_points(EXAMPLE, components=["CO2", "DMF"])], own=True)
            view_cell.enter_loading(Workbench(store), ["CO2", "DMF"], [(0, 0.004), (0, 0.0073)])
            me = Visitor(browser, port)
            me.sees("n = 12:")
            latencies(me, rig, Workbench(store))
            soak(me, psutil.Process(process.pid).children()[0])
