from dataclasses import replace

import numpy as np
import pytest
from thermo.wilson import Wilson_gammas

from analysis.checks.end_point import end_point
from analysis.components import resolve
from analysis.fits.groups import group_points
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.points import Points
from tests.analysis.models.eos.tables import table


def shifted(points, name, by):
    return replace(points, columns={**points.columns, name: points[name] + by})


def test_the_published_isotherms_fail_on_the_solvent_s_end(examples):
    for _, isotherm in group_points(table(examples / "co2_dmf_bubble.csv"), "T"):
        check = end_point(isotherm, resolve("CO2,DMF"))
        assert check.verdict == "fail"
        assert check.value > max(check.threshold, 1e6)
        assert "pure DMF" in check.message
        assert "trapped air" in check.message


def test_another_lab_s_isotherms_pass_until_the_gauge_is_offset(reference):
    points = table(reference / "tables" / "bubble_co2_dmf.csv", doi="10.1016/j.fluid.2014.01.020")
    isotherms = group_points(points, "T")
    assert len(isotherms) == 3
    for _, isotherm in isotherms:
        assert end_point(isotherm, resolve("CO2,DMF")).verdict == "pass"
        assert end_point(shifted(isotherm, "P", 3e5), resolve("CO2,DMF")).verdict == "fail"


def test_an_isobar_passes_until_the_thermometer_is_offset(reference):
    points = table(reference / "tables" / "txy_ethanol_water_kamihama2012.csv")
    assert end_point(points, resolve("ethanol,water")).verdict == "pass"
    assert end_point(shifted(points, "T", 1.5), resolve("ethanol,water")).verdict == "fail"


def test_measured_ends_are_judged_as_they_are(reference):
    points = table(reference / "tables" / "pxy_benzene_isooctane_weissman1960.csv")
    assert end_point(points, resolve("benzene,isooctane")).verdict == "pass"
    assert end_point(points, resolve("isooctane,benzene")).verdict == "fail"


@pytest.mark.parametrize(
    ("rows", "why"), [(range(3), "4 compositions"), (range(3, 12), "75% DMF"), ([], "no point")]
)
def test_without_points_near_an_end_it_does_not_apply(examples, rows, why):
    check = end_point(table(examples / "co2_dmf_bubble.csv", T=313.15).take(rows), resolve("CO2,DMF"))
    assert check.verdict == "not-applicable"
    assert why in check.message


def test_a_sound_series_that_turns_sharply_near_its_ends_passes():
    x1, T = np.linspace(0.03, 0.97, 12), 335.0
    saturation = np.array([float(vapor_pressure_of(c, T)(np.array(T))) for c in resolve("hexane,ethanol")])
    gammas = [Wilson_gammas([x, 1 - x], [[1, 0.07], [0.3, 1]]) for x in x1]
    P = (np.column_stack([x1, 1 - x1]) * gammas) @ saturation
    points = Points({"T": np.full(12, T), "x1": x1, "P": P})
    assert end_point(points, resolve("hexane,ethanol")).verdict == "pass"
    assert end_point(shifted(points, "P", 1.5e4), resolve("hexane,ethanol")).verdict == "fail"
