"""What import-linter cannot hold: where SQL lives, and how much it takes to add a kind of point or a rig."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from analysis.figures.images import render_image
from analysis.kinds import POINT_KINDS
from analysis.kinds.fitting import figures_for, unfitted
from analysis.units import DisplayUnits
from daq import load_points
from daq.bench.rigs import RIGS
from daq.procedures import runs
from daq.procedures.guidance import next_step
from daq.procedures.rig import rig_of
from daq.store.live import read_live
from tests.daq.stepped import VIEW_CELL, SteppedBench

ROOT = Path(__file__).parents[1]
SQL = re.compile(r"\b(SELECT|INSERT INTO|UPDATE \w+ SET|DELETE FROM|PRAGMA|IS (NOT )?NULL)\b|\w (=|<|>=?) \?")
RAW_ACCESS = {"scalar", "records", "select", "select_last", "execute", "executemany"}


def test_all_sql_is_in_the_store():
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for package in ("analysis", "daq", "dashboard")
        for path in (ROOT / package).rglob("*.py")
        if path.parent != ROOT / "daq" / "store"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if (isinstance(node, ast.Constant) and SQL.search(str(node.value)))
        or (isinstance(node, ast.Attribute) and node.attr in RAW_ACCESS and package != "analysis")
    ]
    assert found == []


def test_a_real_bench_loads_no_simulation():
    code = (
        "import sys, daq.cli.bench, daq.service.core, dashboard.header; daq.bench.schema.bench_model();"
        "print([name for name in sys.modules if name.startswith('daq') and 'simulation' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.setitem(POINT_KINDS.addresses, "melting", "tests.toys.melting:MELTING")
    monkeypatch.setitem(RIGS.addresses, "melting-tube", "tests.toys.melting_tube:MeltingTube")
    with SteppedBench(VIEW_CELL | {"rig": "melting-tube", "tube": {"bore": 2}}, tmp_path) as rig:
        runs.start_run(rig.workbench, ["benzene", "toluene"], [(0, 0.0078112), (0, 0.0092138)])
        yield rig


def test_a_toy_rig_records_a_toy_kind_of_point_which_is_plotted_and_exported(toy, tieline, tmp_path):
    for T, P in ((280.0, 5e6), (281.5, 10e6)):
        toy.truth |= {"thermometer": T, "gauge": P}
        toy.run(100)
        toy.run_until_ready()
        assert next_step(toy.workbench, read_live(toy.store)) == "Look through the 2 mm bore."
        rig_of(toy.workbench.bench).mark(toy.workbench)
    points = load_points(toy.store.path, kind="melting")
    assert (points["T"], points["x1"]) == (
        pytest.approx([280, 281.5], abs=0.01),
        pytest.approx([0.5, 0.5], abs=1e-4),
    )

    (figure,) = figures_for(unfitted("melting", points))
    assert figure.series[0].y == pytest.approx([5e6, 10e6], rel=1e-3)
    assert render_image([figure], DisplayUnits(), "png").startswith(b"\x89PNG")

    for form, name, words in (
        ("latex", "t.tex", "Melting points of benzene (1) + toluene (2)"),
        ("thermoml", "t.xml", "<ePhase>Crystal</ePhase>"),
        ("csv", "t.csv", '"melting"'),
    ):
        tieline("export", toy.store.path, "--format", form, "--output", tmp_path / name)
        assert words in (tmp_path / name).read_text(encoding="utf-8")
    back = load_points(tmp_path / "t.csv", kind="melting")
    assert (back["P"].tolist(), back.origins[0].kind) == (points["P"].tolist(), "melting")


def test_the_bench_page_serves_a_rig_that_has_no_panel(toy, monkeypatch):
    toy.run_until_ready()
    monkeypatch.setattr(sys, "argv", ["app.py", str(toy.store.path), "bench"])
    app = AppTest.from_file(str(ROOT / "dashboard" / "app.py"), default_timeout=120).run()
    toy.service.sync()
    app.button("main-moment").click().run()
    assert [error.value for error in app.error] == []
    assert len(load_points(toy.store.path)) == 1
    assert any("Melting curve" in chart.proto.spec for chart in app.get("echarts_chart"))
