"""A series on a static cell: started, paused and finished from the page."""

import random

import pytest

from daq.store.database import Store
from daq.store.records import Point
from instruments.emulators import emulate
from tests.daq.stepped import write_bench_file
from tests.dashboard.browser.driving import served


def test_a_series_is_started_paused_and_finished(tmp_path, visit):
    noise = random.Random(0)

    def cell():
        return bath.device.set_point if bath.device.running else 293.15

    with (
        emulate("julabo", lambda _: cell()) as bath,
        emulate("druck-pace", lambda _: 100 * cell() + noise.gauss(0, 2)) as gauge,
    ):
        instruments = {
            name: {"driver": driver, "port": emulator.port, "interval": "0.2 s", **emulator.options}
            for name, driver, emulator in (("bath", "julabo", bath), ("gauge", "druck-pace", gauge))
        }
        document = {
            "rig": "static",
            "instruments": instruments,
            "channels": {
                "temperature": {"instrument": "bath", "tolerance": "0.05 K", "window": "3 s"},
                "pressure": {
                    "instrument": "gauge",
                    "tolerance": "1 kPa",
                    "window": "3 s",
                    "guard_above": "50 MPa",
                },
            },
            "control": {
                "temperature": {"instrument": "bath", "lowest": "10 °C", "highest": "60 °C", "safe": "off"}
            },
        }
        write_bench_file(document, tmp_path / "bench.toml")
        with served(tmp_path, "run", "bench.toml") as (_, port):
            me = visit(port)
            me.submit("Start run", {"Component 1": "water"}, then="Started run 1")
            me.slow_animations()
            me.page.get_by_text("Series", exact=True).click()
            me.fill({"Temperatures / K": "30 C, 400"})
            me.button("Dry run").click(delay=300)  # a button that still moves would slip from under it
            me.sees("Step 2: 400.00 K is outside the range")
            me.submit("Dry run", {"Temperatures / K": "30 C, 308.15, 313.15"}, then="It takes about")
            assert bath.device.writes == 0
            me.button("Start series").click()
            me.button("Pause").click()
            me.sees("Paused. The set point is held")

            me.page.wait_for_timeout(1000)  # any sooner, it is the second half of a double click on Pause
            me.button("Resume").click()
            me.sees("Series 1: finished")
            me.sees("The safe state is confirmed")
            assert not bath.device.running
    with Store(tmp_path / "bench.db", read_only=True) as store:
        assert [point.T for point in Point.where(store)] == pytest.approx([303.15, 308.15, 313.15], abs=0.01)
