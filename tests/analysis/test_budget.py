import math
from dataclasses import replace

import numpy as np
import pytest

from analysis.budget import budget_rows, budgets
from analysis.files import ReadOptions, read_points
from analysis.fits.bubble import fit_bubble
from analysis.fits.density import fit_density
from analysis.fits.vle import fit_vle
from analysis.points import Origin, Points
from analysis.units import DisplayUnits


def surface():
    """P = (1 + 4 x²) exp((T − 300) / 50) MPa, so both slopes are known."""
    T, x = (grid.ravel() for grid in np.meshgrid([300.0, 305, 310], [0.2, 0.3, 0.5, 0.6], indexing="ij"))
    parts = {"P": {"repeatability": 3e3, "calibration": 4e3}, "x1": {"weighing": 1e-3}}
    columns = {"T": T, "x1": x, "P": 1e6 * (1 + 4 * x**2) * np.exp((T - 300) / 50)}
    columns |= {name: np.full(12, u) for name, u in (("u_T", 0.1), ("u_x1", 1e-3), ("u_P", 5e3))}
    return Points(columns, tuple(Origin(f"point {n}", kind="bubble", budget=parts) for n in range(12)))


def test_parts_and_effects_add_in_quadrature():
    budget = budgets(surface())[2]  # 300 K, x1 = 0.5, 2 MPa
    expected = {"repeatability": 3e3, "calibration": 4e3, "u(T)": 4e3, "u(x1): weighing": 4e3}
    assert budget.parts == pytest.approx(expected)
    assert (budget.variable, budget.combined, budget.lacking) == ("P", pytest.approx(math.sqrt(57) * 1e3), ())


def test_an_excluded_point_bends_no_slope():
    points = surface()
    origins = (replace(points.origins[0], excluded=True), *points.origins[1:])
    spoiled = replace(
        points, origins=origins, columns={**points.columns, "P": np.append(9e6, points["P"][1:])}
    )
    assert budgets(spoiled)[2].effects == pytest.approx(budgets(points)[2].effects)


def test_what_is_not_known_is_said_and_not_counted_as_zero():
    single = surface().take([2])
    assert budgets(single)[0].lacking == ("the slope with T", "the slope with x1")
    (budget,) = budgets(replace(single, columns={name: single[name] for name in ("T", "x1", "P")}))
    assert (budget.combined, budget.lacking) == (None, ("u(P) in full", "u(T)", "u(x1)"))


def test_one_loading_stepped_in_temperature_has_a_budget_of_pressure():
    budget = budgets(surface().take([2, 6, 10]))[0]
    assert (budget.variable, budget.effects) == ("P", {"u(T)": pytest.approx(4e3)})


def test_rows_are_in_the_users_units():
    row = budget_rows(surface(), units=DisplayUnits("°C", "kPa"))[2]
    assert [row[key] for key in ("T [°C]", "P [kPa]", "u(T) [kPa]", "combined [kPa]")] == [
        "26.85",
        "2000.0",
        "4.0",
        "7.5",
    ]


def test_a_fit_gives_one_isotherm_the_slopes_that_the_papers_table_shows(examples):
    options = ReadOptions(where=("T=313.15",), values={"u_T": "0.1 K", "u_x1": "0.001", "u_P": "0.05 MPa"})
    points = read_points(examples / "co2_dmf_bubble.csv", options, components=["CO2", "DMF"])
    assert "the slope with T" in budgets(points)[4].lacking
    effects = budgets(points, [fit_bubble(points, constants=examples / "co2_dmf_constants.toml")])[4].effects
    # Differences in Jung & Lee's Table 1 around x1 = 0.5269.
    assert effects["u(T)"] == pytest.approx(0.1 * (5.59e6 - 4.66e6) / 10, rel=0.1)
    assert effects["u(x1)"] == pytest.approx(0.001 * (5.57e6 - 4.44e6) / (0.5793 - 0.4462), rel=0.1)


def test_an_isobar_has_a_budget_of_temperature(examples):
    options = ReadOptions(values={"u_T": "0.1 K", "u_P": "1 Torr"})
    points = read_points(
        examples / "propanol_propylacetate_vle.csv", options, components=["1-propanol", "propyl acetate"]
    )
    for fits in ([], [fit_vle(points, model="log-alpha")], [fit_vle(points, model="wilson")]):
        budget = budgets(points, fits)[-8]
        # The azeotrope boils at 92.1 °C under 700 Torr and at 94.7 °C under 760.
        assert (budget.variable, budget.effects["u(P)"]) == ("T", pytest.approx(2.6 / 60, rel=0.2))


def test_a_densitys_slope_with_temperature_is_the_measured_one(examples):
    points = read_points(
        examples / "mtbe_mek_density.csv", ReadOptions(values={"u_T": "0.01 K"}), components="MTBE,MEK"
    )
    effect = budgets(points, [fit_density(points)])[11].effects["u(T)"]
    assert effect == pytest.approx(0.01 * (820.72 - 800.09) / 20, rel=0.01)  # pure MEK, Kim & Bae


def test_a_lone_isobar_gets_its_slope_with_pressure_from_the_vapour_pressures(examples):
    options = ReadOptions(values={"u_T": "0.05 K", "u_P": "0.5 Torr"})
    names = ["1-propanol", "propyl acetate"]
    every = read_points(examples / "propanol_propylacetate_vle.csv", options, components=names)
    at_400_torr = abs(every["P"] - 53329) < 100
    measured = [
        budget.effects["u(P)"] for budget, own in zip(budgets(every), at_400_torr, strict=True) if own
    ]
    alone = [budget.effects["u(P)"] for budget in budgets(every.take(at_400_torr))]
    assert alone[1:-1] == pytest.approx(measured[1:-1], rel=0.1)  # against Shim & Kim's other isobars
