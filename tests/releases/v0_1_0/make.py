"""Wrote the files beside it. It runs only in a checkout of release 0.1.0, commit 0e63f71.

In that checkout: PYTHONPATH=. python THIS_FILE
"""

import json
import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from click.testing import CliRunner

from daq.cli.main import COMMANDS, tieline
from daq.procedures import calibrations, points, recalibration, runs, samples, still, view_cell
from daq.store.records import Sample
from tests.daq import stepped

HERE, RELEASE = Path(__file__).resolve().parent, Path.cwd()
TUBE = {"densitometer": {"temperature": "25 °C", "temperature_uncertainty": "0.01 K"}}


def run(*arguments):
    result = CliRunner().invoke(tieline, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def mark(rig, P, T=313.15, wait=True):
    rig.truth |= {"gauge": P, "thermometer": T}
    rig.run(100)
    if wait:
        rig.run_until_ready()
    return view_cell.mark_bubble(rig.workbench)


def cell(folder):
    """Instruments, calibrations, every flag of a cell, a gap, an alarm, an exclusion and an open mark."""
    document = stepped.with_channels(stepped.VIEW_CELL, pressure={"alarm_above": "7 MPa"})
    with stepped.SteppedBench(document | {"constants": "co2_dmf_constants.toml"}, folder) as rig:
        desk = rig.workbench
        for x1, P in ((0.2605, 3.11e6), (0.5269, 5.13e6), (0.7504, 6.93e6)):
            view_cell.enter_loading(desk, ["CO2", "DMF"], [(0, x1 * 0.0044), (0, (1 - x1) * 0.00731)])
            mark(rig, P)
            mark(rig, P + (1e5 if x1 > 0.7 else 5e3))
        draft = calibrations.draft_pressure("pressure", [1e6, 3e6, 6e6], [1.01e6, 3.02e6, 6.025e6], 1, 2e3)
        recalibration.apply(desk, calibrations.save(desk, draft, due=rig.clock.time).id)
        pairs = [293.15, 313.15, 333.15, 353.15], [293.2, 313.21, 333.2, 353.22]
        calibrations.save(desk, calibrations.draft_rtd(desk, "temperature", *pairs, 0.01, in_ohms=False))
        mark(rig, 5.9e6, 323.15, wait=False)
        points.exclude(desk, view_cell.finish_point(desk).id, "기포, too early")
        rig.emulators["gauge"].inject("garbage")
        rig.run(20)
        rig.emulators["gauge"].clear()
        mark(rig, 8.1e6, 333.15)


def dials(folder):
    """Typed readings on a gauge dial."""
    document = stepped.with_channels(stepped.VIEW_CELL, pressure={"gauge": True, "ambient": "101.3 kPa"})
    with stepped.SteppedBench(stepped.all_manual(document), folder) as rig:
        view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
        for _ in range(6):
            rig.workbench.type_readings({"temperature": 313.15})
            rig.run(30)
        for P in (5.0e6, 5.01e6):
            view_cell.mark_bubble(rig.workbench, P, 313.15)
            rig.run(10)


def boiling(folder):
    """A composition calibration, three draws made into points, and one whose samples wait."""
    with stepped.SteppedBench(stepped.STILL, folder, gauge=101325.0, thermometer=368.0, jacket=372.0) as rig:
        desk = rig.workbench
        stepped.calibrate(desk, [(0, 887.6), (0.25, 871.9), (0.5, 853.1), (0.75, 830.9), (1, 803.6)])
        for densities in ((870.0, 862.0), (852.0, 848.0), (826.0, 831.0), ()):
            rig.run_until_ready()
            drawn = Sample.where(rig.store, "mark = ?", still.draw_samples(desk).id)
            for sample, density in zip(drawn, densities, strict=False):
                samples.type_reading(desk, sample.id, density, 293.15)
            rig.run(20)


def tube(folder):
    """A tube calibration, a water check, a series and a mixture that waits."""
    with stepped.SteppedBench(stepped.all_manual(stepped.DENSITY_BENCH) | TUBE, folder) as rig:
        desk = rig.workbench
        runs.start_run(desk, ["MTBE", "MEK"])
        calibrations.save(desk, calibrations.draft_tube(desk, [2.6e-3, 3.5e-3], [1.18, 997.05], 298.15, 0.01))
        samples.type_reading(desk, samples.add_check(desk, "water").id, 997.04, 298.15)
        for x1, density in ((0, 799.7), (0.3, 777.6), (0.5, 764.2), (0.7, 751.9), (1, 735.3)):
            rig.run(10)
            samples.type_reading(desk, samples.add_known(desk, "mixture", x1, 1e-4).id, density, 298.15)
        samples.add_weighed(desk, "mixture", [(0, 0.002), (0, 0.003)])


def imported(_):
    run("import", "co2_dmf_bubble.csv", "--db", "bench.db", "--components", "CO2,DMF", "--where", "T=313.15")


def database(name, fill, kind):
    os.chdir(tempfile.mkdtemp())
    shutil.copytree(RELEASE / "analysis" / "examples", ".", dirs_exist_ok=True)
    fill(Path())
    shutil.copy("bench.db", HERE / f"{name}.sqlite")
    with closing(sqlite3.connect("bench.db")) as db:
        held = {"points": db.execute("SELECT * FROM points").fetchall()}
        held["flags"] = [json.loads(text) for (text,) in db.execute("SELECT flags FROM point_records")]
    return held | {"fit": json.loads(run("fit", kind, "bench.db", "--json"))}


def main():
    made = [("cell", cell, "bubble"), ("dials", dials, "bubble"), ("still", boiling, "vle")]
    made += [("density", tube, "density"), ("imported", imported, "bubble")]
    released = {"databases": {name: database(name, *rest) for name, *rest in made}}
    commands = {name: tieline.get_command(None, name) for name in COMMANDS}
    released["flags"] = {
        name: [o for p in c.params for o in p.opts if o[0] == "-"] for name, c in commands.items()
    }
    (HERE / "released.json").write_text(json.dumps(released, ensure_ascii=False) + "\n", encoding="utf-8")
    for rig in ("view-cell", "still", "density"):
        run("init", str(HERE / f"{rig}.toml"), "--rig", rig)
        run("init", str(HERE / f"{rig}-manual.toml"), "--rig", rig, "--manual")
    (HERE / "manual").mkdir()
    for page in sorted((RELEASE / "docs").glob("*.md")):
        if blocks := re.findall(r"(?ms)^ *```(?:sh|python)\n.*?^ *```", page.read_text(encoding="utf-8")):
            (HERE / "manual" / page.name).write_text("\n\n".join(blocks) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
