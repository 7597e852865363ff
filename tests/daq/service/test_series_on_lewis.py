"""The whole program, in real time, against a Julabo that others wrote."""

import random

import pytest

from daq.store.database import Store
from daq.store.records import Point
from daq.store.series import read_series
from instruments.control import Controller, Limits
from instruments.emulators import emulate
from instruments.instrument import Instrument
from tests.commands import press_ctrl_c, wait_for
from tests.daq.stepped import write_bench_file
from tests.dashboard.browser.driving import logging
from tests.instruments.lewis import OPTIONS, lewis_julabo


def test_a_series_runs_and_ctrl_c_leaves_the_bath_safe(tmp_path, tieline):
    path, noise = tmp_path / "bench.toml", random.Random(0)
    with lewis_julabo(speed=300) as port, emulate("druck-pace", lambda _: noise.gauss(1e5, 5)) as gauge:
        document = {
            "rig": "static",
            "instruments": {
                "bath": {"driver": "julabo", "port": port, "interval": "0.2 s", **OPTIONS},
                "gauge": {"driver": "druck-pace", "port": gauge.port, "interval": "0.2 s", **gauge.options},
            },
            "channels": {
                "temperature": {"instrument": "bath", "tolerance": "0.05 K", "window": "2 s"},
                "pressure": {
                    "instrument": "gauge",
                    "tolerance": "1 kPa",
                    "window": "2 s",
                    "guard_above": "50 MPa",
                },
            },
            "control": {
                "temperature": {"instrument": "bath", "lowest": "10 °C", "highest": "60 °C", "safe": "20 °C"}
            },
            "series": {"temperatures": ["30 °C", "35.5 °C", "40 °C"]},
        }
        write_bench_file(document, path)
        assert "a series may set 283.15 to 333.15 K" in tieline("check", path).output
        with logging(tmp_path) as service, Store(tmp_path / "bench.db", read_only=True) as store:
            wait_for(lambda: store.state("live")["channels"]["pressure"]["time"], "a pressure")
            wait_for(lambda: store.state("live")["channels"]["temperature"]["time"], "a temperature")
            assert "step 1 of 3" in tieline("series", path, "start", "--components", "water").output
            wait_for(lambda: read_series(store).index == 2, "two points")
            assert press_ctrl_c(service) == 0
            assert [point.T for point in Point.where(store)][:2] == pytest.approx([303.15, 308.65], abs=0.05)
        assert "The safe state is confirmed" in tieline("series", path, "status").output
        bath = Instrument("julabo", port, OPTIONS)
        assert Controller(bath, Limits(0, 1)).state().set_point == pytest.approx(293.15)
        bath.close()
