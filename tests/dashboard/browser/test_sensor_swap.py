"""A gauge is replaced overnight, and the barometer is mistyped in the morning."""

import time

import pytest

from daq.bench.files import load_bench
from daq.procedures import calibrations
from daq.rigs.view_cell import procedure as view_cell
from daq.service.core import Service
from daq.store.database import Store
from daq.store.records import Point
from tests.daq.stepped import INSTRUMENTS, VIEW_CELL, Emulated, with_channels, write_bench_file
from tests.dashboard.browser.driving import served

CELL = with_channels(
    VIEW_CELL | {"instruments": {"gauge": INSTRUMENTS["gauge"]}, "view_cell": {"repeats": 1}},
    pressure={"gauge": True, "barometer": "barometer"},
    temperature={"instrument": "manual"},
    barometer={"instrument": "manual", "uncertainty": "0.2 kPa"},
)


def test_it_asks_after_a_swap_and_takes_a_new_calibration_and_ambient(tmp_path, visit, monkeypatch):
    with Emulated(CELL, time.monotonic) as rig:
        write_bench_file(rig.document, tmp_path / "bench.toml")
        with Service(load_bench(tmp_path / "bench.toml")) as service:
            draft = calibrations.draft_pressure("pressure", [1e6, 9e6], [1.2e6, 9.2e6], 1, 2e3, gauge=True)
            calibrations.save(service.workbench, draft)
        monkeypatch.setattr(type(rig.emulators["gauge"].device), "serial_number", 777)
        with Service(load_bench(tmp_path / "bench.toml")) as service:
            service.sync()
            view_cell.enter_loading(service.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
            service.workbench.type_readings({"barometer": 110e3})
            view_cell.mark_bubble(service.workbench, 4.9e6, 313.15)

        with served(tmp_path, "run", "bench.toml") as (_, port):
            me = visit(port)
            me.sees("Pressure, uncalibrated")
            me.sees("Is it the same sensor?")
            me.button("It is another sensor").click()
            me.sees("The pressure sensor is uncalibrated until you calibrate it. Recomputed 1 point.")

            me.open("Calibrations")
            me.sees("Tieline's reading, before any calibration")
            me.fill({"Standard uncertainty of the reference / MPa": 0.002})
            pairs = me.field("Tieline's reading and the reference, both gauge, in MPa")
            pairs.fill("0 0.01\n5 5.01\n9 9.01")
            pairs.press("Control+Enter")
            me.button("Put in force").click()
            me.sees("The pressure calibration v2 is in force")
            me.page.get_by_role("tab", name="Versions and old points").click()
            me.button("Apply to 1 old point").click()
            me.sees("Recomputed 1 point from the raw readings.")
            me.page.get_by_role("tab", name="Ambient pressure").click()
            me.submit("Correct these points", {"Right ambient pressure / MPa": "100 kPa"}, then="Corrected.")
    assert "is now “DXD 777”" in (tmp_path / "output.txt").read_text(encoding="utf-8")
    with Store(tmp_path / "bench.db", read_only=True) as store:
        assert [point.P for point in Point.where(store)] == pytest.approx([5.01e6])
