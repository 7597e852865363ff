import csv

import numpy as np
import pytest

from analysis.files import read_points
from daq.procedures import points
from daq.rigs.view_cell import procedure as view_cell
from daq.store.database import Store
from daq.transfer import importing
from daq.transfer.sources import load_points
from tests.daq.stepped import VIEW_CELL

CO2_DMF = ("--components", "CO2,N,N-dimethylformamide")


def count(path):
    with Store(path) as store:
        return store.scalar("SELECT count(*) FROM points")


@pytest.fixture
def measured(bench):
    """Three points of our own; the last is excluded."""
    cell = bench(VIEW_CELL | {"view_cell": {"repeats": 1}})
    for grams, pressure in [(2.0, 3.6e6), (4.4, 4.9e6), (9.0, 6.3e6)]:
        view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, grams / 1e3), (0, 0.0073)])
        cell.truth["gauge"] = pressure
        cell.run_until_ready()
        view_cell.mark_bubble(cell.workbench)
    points.exclude(cell.workbench, 3, "=1+1 <b>leak</b>")
    cell.emulators["gauge"].inject("unplug")
    cell.run(4)
    return cell.store.path


def test_importing_twice_adds_nothing_and_the_database_fits_as_the_file_does(
    tmp_path, examples, tieline, tieline_json
):
    table, db = examples / "co2_dmf_bubble.csv", tmp_path / "a.db"
    assert "Imported 96" in tieline("import", table, "--db", db, *CO2_DMF).output
    assert (
        "96 were already there" in tieline("import", table, "--db", db, "--components", "124-38-9,DMF").output
    )
    assert count(db) == 96
    fit = tieline_json("fit", "bubble", db, "--constants", examples / "co2_dmf_constants.toml")["fits"][3]
    assert fit["parameters"]["k12"]["value"] == pytest.approx(0.02422, abs=1e-4)  # Jung & Lee, 313.15 K


def test_a_file_that_names_no_components_can_be_fitted_by_naming_them_later(
    tmp_path, examples, tieline, tieline_json
):
    tieline("import", examples / "co2_dmf_bubble.csv", "--db", tmp_path / "a.db")
    assert len(tieline_json("fit", "bubble", tmp_path / "a.db", *CO2_DMF)["fits"]) == 8
    assert "components" in tieline("fit", "bubble", tmp_path / "a.db", code=2).output


def test_replicates_within_a_file_are_all_kept(tmp_path, tieline):
    (tmp_path / "twice.csv").write_text("T/K,x1,P/MPa\n300,0.5,4\n300,0.5,4\n")
    for _ in range(2):
        tieline("import", tmp_path / "twice.csv", "--db", tmp_path / "a.db")
    assert count(tmp_path / "a.db") == 2


def test_an_import_is_all_or_nothing(tmp_path, examples, tieline):
    (tmp_path / "bad.csv").write_text("T/K,x1,P/MPa\n300,0.5,4\n300,45,4\n")
    assert "row 3" in tieline("import", tmp_path / "bad.csv", "--db", tmp_path / "a.db", code=2).output
    assert (
        "Unknown"
        in tieline(
            "import",
            examples / "co2_dmf_bubble.csv",
            "--db",
            tmp_path / "a.db",
            "--components",
            "CO2,DMFF",
            code=2,
        ).output
    )
    assert not (tmp_path / "a.db").exists()
    started = []

    def fail_in_the_second_set(*_):
        started.append(1)
        if len(started) == 2:
            raise KeyboardInterrupt

    sets = [read_points(examples / name) for name in ("co2_dmf_bubble.csv", "mtbe_mek_density.csv")]
    with Store(tmp_path / "a.db", create=True) as store, pytest.raises(KeyboardInterrupt):
        importing.import_sets(store, sets, progress=fail_in_the_second_set)
    assert count(tmp_path / "a.db") == 0


def test_literature_stays_out_of_our_fit_and_our_own_files_join_it_the_right_way_round(
    measured, tmp_path, examples, tieline
):
    tieline("import", examples / "co2_dmf_bubble.csv", "--db", measured, *CO2_DMF)
    ours = load_points(measured, kind="bubble")
    assert (len(ours), "co2_dmf_bubble.csv" in ours.notes[-1]) == (3, True)
    (tmp_path / "old.csv").write_text("T/K,x1,P/MPa\n313.15,0.9,1.5\n")
    tieline("import", tmp_path / "old.csv", "--db", measured, "--components", "DMF,CO2", "--own")
    assert load_points(measured, kind="bubble")["x1"][-1] == pytest.approx(0.1)
    turned = load_points(measured, kind="bubble", components="DMF,CO2")
    assert (turned.components, turned["x1"][-1]) == (("DMF", "CO2"), pytest.approx(0.9))


def test_several_systems_need_a_choice(tmp_path, examples, tieline, tieline_json):
    for name, components in [("mtbe_mek", "MTBE,MEK"), ("mek_isooctane", "MEK,isooctane")]:
        tieline(
            "import", examples / f"{name}_density.csv", "--db", tmp_path / "a.db", "--components", components
        )
    assert "--components" in tieline("fit", "density", tmp_path / "a.db", code=2).output
    fit = tieline_json("fit", "density", tmp_path / "a.db", "--components", "MTBE,MEK", "--terms", 3)["fits"][
        -1
    ]
    assert fit["parameters"]["A0"]["value"] == pytest.approx(-0.9323e-6, abs=1e-10)


@pytest.mark.parametrize(
    ("file_format", "name", "kept"), [("csv", "a.csv", 3), ("xlsx", "a.xlsx", 3), ("thermoml", "a.xml", 2)]
)
def test_export_then_import_returns_the_same_points(measured, tmp_path, tieline, file_format, name, kept):
    tieline("export", measured, "--format", file_format, "--output", tmp_path / name)
    tieline("import", tmp_path / name, "--db", tmp_path / "new.db")
    before, after = (
        load_points(measured).take(range(kept)),
        load_points(tmp_path / "new.db", components="CO2,DMF"),
    )
    for column in ("T", "P", "x1", "u_T", "u_P", "u_x1"):
        np.testing.assert_allclose(after[column], before[column], rtol=1e-9)
    assert [(o.excluded, o.reason) for o in after.origins] == [(o.excluded, o.reason) for o in before.origins]
    assert "Imported 0" in tieline("import", tmp_path / name, "--db", measured).output


def test_raw_readings_are_exported_with_their_gaps(measured, tmp_path, tieline):
    tieline("export", measured, "--format", "csv", "--output", tmp_path / "a.csv", "--readings")
    with (tmp_path / "a-readings.csv").open(encoding="utf-8-sig") as file, Store(measured) as store:
        rows = [row for row in csv.reader(file) if "pressure" in row or "temperature" in row]
        assert len(rows) == store.scalar("SELECT count(*) FROM readings") + store.scalar(
            "SELECT count(*) FROM gaps"
        )


def test_the_report_has_instruments_and_exclusions_and_no_export_overwrites_a_database(
    measured, tmp_path, tieline
):
    tieline("export", measured, "--format", "html", "--output", tmp_path / "a.html")
    report = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("heise-dxd", "k12", "&lt;b&gt;leak"))
    assert "destroy" in tieline("export", measured, "--format", "csv", "--output", measured, code=2).output


def test_an_export_says_what_it_leaves_out_and_refuses_flags_that_it_would_ignore(
    measured, tmp_path, examples, tieline
):
    tieline("import", examples / "propanol_propylacetate_vle.csv", "--db", measured)
    command = "export", measured, "--format", "csv", "--output", tmp_path / "a.csv"
    assert "not the lab's own: propanol_propylacetate_vle.csv" in tieline(*command).output
    assert "Leave out the flags" in tieline(*command, "--where", "T=313.15", code=2).output


def test_points_imported_without_names_are_exported_under_those_given(tmp_path, examples, tieline):
    tieline("import", examples / "co2_dmf_bubble.csv", "--db", tmp_path / "a.db")
    tieline("export", tmp_path / "a.db", *CO2_DMF, "--format", "thermoml", "--output", tmp_path / "a.xml")
    assert len(read_points(tmp_path / "a.xml", components=["CO2", "DMF"])) == 96
