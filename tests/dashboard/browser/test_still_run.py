"""A still run, from its calibration to a journal table."""

import time

import pytest

from daq.procedures.workbench import Workbench
from daq.rigs.still import procedure as still
from daq.store.database import Store
from daq.store.records import Point, Sample
from tests.commands import wait_for
from tests.daq.stepped import STILL, Emulated, all_manual, calibrate, with_channels, write_bench_file
from tests.dashboard.browser.driving import served

HURRIED = with_channels(STILL, pressure={"window": "2 s"}, temperature={"window": "2 s"}) | {
    "equilibrium": {"hold": "2 s"}
}
# Shim & Kim's standards, in g/cm³.
STANDARDS = [(0, 0.8877), (0.3, 0.8611), (0.7, 0.8280), (1, 0.8038)]


def test_with_every_channel_manual(tmp_path, visit):
    write_bench_file(all_manual(HURRIED), tmp_path / "bench.toml")
    with served(tmp_path, "run", "bench.toml") as (_, port):
        me = visit(port)
        me.submit(
            "Start run", {"Component 1": "1-propanol", "Component 2": "propyl acetate"}, then="Started run 1"
        )

        me.open("Calibrations")
        me.page.get_by_text("Known x1").click()
        for number, (x1, density) in enumerate(STANDARDS, 1):
            me.submit("Add standard", {"Mole fraction of 1-propanol": x1}, then=f"Added standard {number}")
            me.submit("Save reading", {"Density / g/cm³": density}, then=f"Saved for the standard {number}")
        me.button("Put in force").click()
        me.sees("calibration v1 is in force")

        me.open("Bench")
        me.sees("Next: Type a reading")
        me.sees("Predicted by Dortmund UNIFAC, not measured")
        readings = {
            "Pressure, absolute / kPa": "760 Torr",
            "Temperature / K": "94.8 C",
            "Vapour space / K": "98.8 C",
        }

        def ready():
            me.submit("Log readings", readings, then="Logged.")
            return me.page.get_by_text("Next: Draw the samples.").is_visible()

        wait_for(ready, "READY")
        assert me.fits_on_screen("Draw samples")
        me.button("Draw samples").click()
        me.sees("Draw 1: 101.325 kPa at 367.95 K.")
        me.submit("Save reading", {"Density / g/cm³": 0.8423}, then="liquid of draw 1: x1 = 0.52")
        me.submit("Save reading", {"Density / g/cm³": 0.8401}, then="Point 1 is recorded")
        me.sees("Straight line in log α")
        me.sees_point(1)

        table = me.journal_table()
    assert all(text in table for text in ("longtable", "367.95", "propyl acetate", "uncertaint"))


def test_with_instruments(tmp_path, visit):
    quick = {name: entry | {"interval": "0.5 s"} for name, entry in STILL["instruments"].items()}
    truth = {"gauge": 101325.0, "thermometer": 367.95, "jacket": 371.95}
    # Long enough that a busy machine's stall is not taken for a silent instrument.
    document = with_channels(HURRIED, pressure={"window": "4 s"}, temperature={"window": "4 s"})
    with Emulated(document | {"instruments": quick}, lambda: 60 * time.monotonic(), **truth) as rig:
        write_bench_file(rig.document, tmp_path / "bench.toml")
        with served(tmp_path, "run", "bench.toml") as (_, port), Store(tmp_path / "bench.db") as store:
            calibrate(Workbench(store), [(x1, 1000 * density) for x1, density in STANDARDS])
            # An older draw is still waiting, and must not be offered between this one's two samples.
            still.draw_samples(Workbench(store), 101325.0, 370.0, at=time.time() - 60)
            me = visit(port)
            me.sees("Next: Draw the samples.")
            me.button("Draw samples").click()
            me.choose("4 waiting", "liquid of draw 2, at 293.15 K")
            for role, density in [("liquid", 842.3), ("condensate", 840.1)]:
                me.sees("4 waiting" if role == "liquid" else "3 waiting")
                rig.truth["densitometer"] = density
                me.button(f"{role} of draw 2 is in the tube").click()
                wait_for(lambda role=role: Sample.last(store, role=role).reading, "the density")
            me.sees("1 point; the latest is point 1")
            me.sees_point(1)
            (point,) = Point.where(store)
            me.open("Samples")
            me.sees("Water and air checks")
    # Shim & Kim have x1 = 0.526 and y1 = 0.552 at 94.8 °C.
    assert (point.x1, point.y1, point.flags) == (
        pytest.approx(0.526, abs=0.004),
        pytest.approx(0.552, abs=0.004),
        [],
    )
