"""What one part knows has to reach the next: a lab's own constants, the kinds of point, every azeotrope."""

import csv

import numpy as np
import pytest
from click.testing import CliRunner

from analysis import Points, ReadOptions, fit_vle, read_points
from analysis.budget import budgets
from analysis.export.formats import write_points
from analysis.files.standards import read_standards
from analysis.points import Origin
from analysis.points.sets import for_fit, joined

EXAMPLE = "analysis/examples/propanol_propylacetate_vle.csv"
HEAVY = {"water": {"molar_mass": "20.03 g/mol"}}  # as a lab that works with D2O might have it
HALF_BY_MASS = (1 / 20.03) / (1 / 20.03 + 1 / 46.068)


def test_mass_fractions_are_converted_with_the_labs_own_molar_mass(tmp_path):
    (file := tmp_path / "cell.csv").write_text("T/K,P/kPa,w1\n350,90,0.5\n351,94,0.5\n")
    points = read_points(file, ReadOptions(constants=HEAVY), components="water + ethanol")
    assert points["x1"] == pytest.approx(HALF_BY_MASS, rel=1e-4)
    file.write_text("w1,rho/(kg/m3)\n0.5,950\n0.6,970\n")
    standards = read_standards(file, ["water", "ethanol"], "density", "kg/m3", HEAVY)
    assert standards[0].x1 == pytest.approx(HALF_BY_MASS, rel=1e-4)


def test_a_substance_of_the_labs_own_has_only_the_molar_mass_that_the_lab_gives(tmp_path):
    (file := tmp_path / "cell.csv").write_text("T/K,P/kPa,w1\n350,90,0.5\n351,94,0.5\n")
    options = ReadOptions(constants={"water": {"own": True}})
    points = read_points(file, options, components="water + ethanol")
    assert not points.has("x1") and points["w1"].tolist() == [0.5, 0.5]

    file.write_text("T/K,w1,rho/(kg/m3)\n300,0.5,950\n300,0.6,970\n")
    options = ReadOptions(constants={"solvent B": HEAVY["water"]})
    points = read_points(file, options, components="solvent B + ethanol")
    assert points["x1"][0] == pytest.approx(HALF_BY_MASS, rel=1e-4)


def test_the_commands_give_the_reader_their_constants(tmp_path):
    from daq.cli.transfer import export_command

    (file := tmp_path / "cell.csv").write_text("T/K,P/kPa,w1\n350,90,0.5\n351,94,0.5\n")
    (own := tmp_path / "own.toml").write_text('[water]\nmolar_mass = "20.03 g/mol"\n', "utf-16")
    flags = [
        "--components",
        "water,ethanol",
        "--constants",
        own,
        "--format",
        "csv",
        "--output",
        tmp_path / "o.csv",
    ]
    done = CliRunner().invoke(export_command, list(map(str, [file, *flags])))
    assert done.exit_code == 0, done.output
    assert read_points(tmp_path / "o.csv")["x1"] == pytest.approx(HALF_BY_MASS, rel=1e-4)


def test_cloud_points_joined_to_a_plain_table_are_not_fitted_as_boiling_points():
    columns = {"T": [350.0], "P": [1e5], "x1": [0.3]}
    plain = Points(columns, (Origin("row 2", kind="bubble"),), kinds_inferred=True)
    cloud = Points(columns, (Origin("row 9", kind="cloud"),))
    fitted = for_fit(joined([plain, cloud]), None, ("vle", "bubble"))
    assert [origin.label for origin in fitted.origins] == ["row 2"]


def test_a_budget_takes_its_slope_from_the_labs_own_vapour_pressures():
    table = {"vapor_pressure": {"model": "clausius-clapeyron", "A": 20.0, "B": 3000.0}}
    columns = {"T": [350.0] * 2, "P": [1e5, 1.2e5], "x1": [0.3, 0.6], "y1": [0.5, 0.7], "u_T": [0.1] * 2}
    points = Points(columns, components=("ethanol", "water"), constants={"ethanol": table, "water": table})
    budget, _ = budgets(points)
    assert budget.effects["u(T)"] == pytest.approx(0.1 * 1e5 * 3000 / 350**2, rel=1e-3)  # dP/dT = P·B/T²


def test_a_spreadsheet_has_the_azeotrope_of_every_isobar_of_one_fit(tmp_path):
    points = read_points(EXAMPLE, components="1-propanol + propyl acetate")
    pressures = np.unique(points["P"])[[0, -1]]
    points = points.take(np.isin(points["P"], pressures))
    result = fit_vle(points, model="margules", temperatures="constant")
    write_points([points], tmp_path / "out.csv", "csv", fits=[result])
    with (tmp_path / "out-fits.csv").open(encoding="utf-8-sig") as file:
        found = [float(row["value"]) for row in csv.DictReader(file) if row["name"] == "azeotrope P"]
    assert found == pytest.approx(pressures / 1e6)
