import sqlite3
import threading
from contextlib import closing

import numpy as np
import pytest

from analysis.files import read_points
from daq.procedures import expansions
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure as view_cell
from daq.simulation.demo import Demo
from daq.store.database import Store
from daq.store.demo_panel import operate, read_panel
from daq.store.records import Mark, Point

# Jung & Lee (2011), 298.15 to 333.15 K.
K12 = [0.02017, 0.02211, 0.02176, 0.02422, 0.02390, 0.02469, 0.02373, 0.02399]
L12 = [-0.05737, -0.05040, -0.04708, -0.04322, -0.04216, -0.04024, -0.04094, -0.04020]
# Shim & Kim (2000), recomputed, at 760 Torr.
M, B = [-0.5406], [0.3321]


def campaign(tieline, rig, path):
    assert (
        "SIMULATED" in tieline("demo", "--rig", rig, "--no-dashboard", "--speed", "max", "--db", path).output
    )
    return path


def run_until(demo, condition):
    stop = threading.Event()
    demo.run(stop, linger=True, after_commit=lambda: condition() and stop.set())


def values(result, name):
    return [fit["parameters"][name]["value"] for fit in result["fits"]]


def test_the_view_cell_campaign_recovers_the_paper_though_it_is_interrupted(
    tmp_path, tieline, tieline_json, examples
):
    path = tmp_path / "cell.db"
    with Demo("view-cell", path, speed=np.inf) as demo:
        run_until(demo, lambda: Mark.last(demo.service.store, id=5))
    with closing(sqlite3.connect(campaign(tieline, "view-cell", path))) as db:
        measured = np.array(db.execute("SELECT T, x1, P FROM points ORDER BY round(T), x1").fetchall())
    table = read_points(examples / "co2_dmf_bubble.csv")
    assert measured.shape == (96, 3)
    assert (
        np.abs(measured - np.column_stack([table[n] for n in ("T", "x1", "P")])).max(axis=0)
        < [0.03, 1e-4, 5e4]
    ).all()

    result = tieline_json("fit", "bubble", path)
    assert result["simulated"]
    assert values(result, "k12") == pytest.approx(K12, abs=0.002)
    assert values(result, "l12") == pytest.approx(L12, abs=0.002)

    with Store(path) as store:
        assert [point.flags for point in Point.where(store) if point.flags] == []
        for mark in Mark.where(store)[7::8]:
            x1, T = Point.get(store, mark.point).x1, mark.temperature.value
            (true,) = table["P"][(abs(table["x1"] - x1) < 1e-3) & (abs(table["T"] - T) < 1)]
            assert expansions.kink_for(Workbench(store), mark).value == pytest.approx(true, abs=2e4)


def test_the_still_campaign_calibrates_and_recovers_the_papers_line(tmp_path, tieline_json):
    with Demo("still", path := tmp_path / "still.db", speed=np.inf) as demo:
        run_until(demo, lambda: demo.points_measured() == 15)  # the first isobar
    result = tieline_json("fit", "vle", path, "--model", "log-alpha")
    assert [fit["n"] for fit in result["fits"]] == [15]
    assert values(result, "m") == pytest.approx(M, abs=0.02)
    assert values(result, "b") == pytest.approx(B, abs=0.02)
    assert values(tieline_json("fit", "calibration", path, "--degree", 2), "c1") == pytest.approx(
        [-89.278], abs=0.05
    )


def test_the_density_campaign_recovers_the_papers_excess_volume(tmp_path, tieline, tieline_json):
    fits = tieline_json("fit", "density", campaign(tieline, "density", tmp_path / "density.db"))["fits"]
    assert [fit["n"] for fit in fits] == [11, 11, 11]
    middle = min(fits[-1]["points"], key=lambda point: abs(point["x1"] - 0.5))
    assert (middle["T"], middle["VE"]) == (pytest.approx(298.15), pytest.approx(0.3727e-6, abs=0.02e-6))


def test_a_person_can_take_the_cell_over_and_hand_it_back(tmp_path):
    with Demo("view-cell", tmp_path / "a.db", speed=np.inf) as demo:
        store, workbench = demo.service.store, demo.service.workbench

        def set_controls(**settings):
            for name, value in settings.items():
                operate(store, demo.clock.time, name, value)

        set_controls(paused=True, speed=2000, bath=313.15, piston="compress")
        run_until(demo, lambda: demo.paused)
        view_cell.enter_loading(
            workbench, ["DMF", "CO2"], [(0, 73.0938 * 0.4731e-4), (0, 44.0095 * 0.5269e-4)]
        )
        demo.sync()
        run_until(demo, lambda: demo.rig.temperature > 313.1 and demo.service.rig.state.state == "ready")
        set_controls(piston="lower slowly")
        run_until(demo, lambda: demo.rig.two_phase)
        demo.sync()
        assert "bubbles" in read_panel(store).appearance
        assert view_cell.mark_bubble(workbench).pressure.value == pytest.approx(
            5.13e6, abs=2e4
        )  # the table's
        before = demo.points_measured()
        set_controls(paused=False)
        run_until(demo, lambda: demo.points_measured() >= before + 2)
        assert not demo.paused
