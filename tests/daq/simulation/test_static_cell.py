from itertools import cycle

import numpy as np
import pytest
from chemicals.vapor_pressure import Psat_data_WagnerPoling, Wagner

from daq import load_points
from daq.rigs.static.foreign_gas import foreign_gas
from daq.simulation.demo import Demo
from daq.store import events
from daq.store.database import Store
from daq.store.records import Point
from daq.store.series import read_series
from tests.daq.simulation.test_demo import run_until
from tests.instruments.wired_emulators import use_wired_emulators

UP_AND_DOWN = np.array([320, 335, 350, 370, 390, 410, 430, 450, 390.2, 319.9])


def antoine_nonane(T):
    """Pa. Poling, Prausnitz & O'Connell (2001), 319.57 to 451.64 K; the demo's truth is another equation."""
    return 10 ** (9.07356 - 1438.03 / (T - 70.456))


def test_the_demo_measures_nonane_with_nobody_present(tmp_path, monkeypatch, tieline, tieline_json):
    use_wired_emulators(monkeypatch)
    path = tmp_path / "static.db"
    assert (
        "ALARM"
        not in tieline("demo", "--rig", "static", "--no-dashboard", "--speed", "max", "--db", path).output
    )
    points = load_points(path)
    assert points["T"] == pytest.approx(UP_AND_DOWN.round(), abs=0.02)
    assert points["P"] == pytest.approx(antoine_nonane(points["T"]), rel=0.01)
    for model in ("antoine", "zia-thodos"):
        (fit,) = tieline_json("fit", "vapor-pressure", path, "--model", model)["fits"]
        assert fit["normal_boiling_point"] == pytest.approx(423.97, abs=0.15)  # Kim & Chung
    with Store(path, read_only=True) as store:
        assert [point.flags for point in Point.where(store) if point.flags] == []
        assert {alarm.kind for alarm in events.recent_alarms(store)} == {"equilibrium"}


@pytest.mark.parametrize(("rig", "count"), [("view-cell", 2), ("still", 2), ("density", 4)])
def test_the_other_demos_run_as_series(tmp_path, monkeypatch, rig, count):
    use_wired_emulators(monkeypatch)
    with Demo(rig, tmp_path / "demo.db", speed=np.inf, series=True) as demo:
        run_until(demo, lambda: demo.points_measured() == count)
        series, points = read_series(demo.service.store), Point.where(demo.service.store)
    assert series.running and len(series.outcomes) + len(series.steps) * (series.number - 1) >= count - 1
    for step, point in zip(cycle(series.steps), points):
        assert step.get("temperature", point.T) == pytest.approx(point.T, abs=0.04)
        assert step.get("pressure", point.P) == pytest.approx(point.P, abs=100)


def codes(T, P):
    return [notice.code for notice in foreign_gas(list(zip(T, P, strict=True)), 0.02, 50.0)]


def test_a_leak_trapped_air_and_a_loss_are_told_apart():
    T = UP_AND_DOWN
    P = antoine_nonane(T)
    assert codes(T, P) == codes(T[:2], P[:2]) == codes([320] * 3, [P[0]] * 3) == []
    assert codes(T, P + 30 * np.arange(10)) == ["static.gained"]
    assert codes(T, P + 300 - 30 * np.arange(10)) == ["static.lost"]
    (trapped,) = foreign_gas(list(zip(T, P + 600 * T / 320, strict=True)), 0.02, 50.0)
    assert trapped.values["excess"].value == pytest.approx(600, rel=0.2)


def test_no_clean_liquid_in_polings_table_is_said_to_hold_air():
    rng, accused = np.random.default_rng(0), []
    for row in Psat_data_WagnerPoling.iloc[::3].itertuples():
        T = np.interp(UP_AND_DOWN, [320, 450], [np.nanmax([row.Tmin, 0.55 * row.Tc]), 0.9 * row.Tc])
        P = np.array([Wagner(one, row.Tc, row.Pc, row.A, row.B, row.C, row.D) for one in T])
        accused += [row.Name] * len(codes(T + rng.normal(0, 0.007, 10), P + rng.normal(0, 15, 10)))
    assert accused == []
