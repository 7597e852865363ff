from dataclasses import replace

import numpy as np
import pytest

from analysis.checks import CONSISTENCY_CHECKS, run_checks
from analysis.components import resolve
from analysis.files import read_points
from analysis.points import Points


def verdicts(points, names, vapor="ideal"):
    pair = resolve(names) if isinstance(names, str) else names
    return {name: check.verdict for name, check in run_checks(points, pair, vapor).items()}


def shifted(points, change):
    return replace(points, columns={**points.columns, "y1": points["y1"] + change})


@pytest.fixture(scope="module")
def kamihama(reference):
    return read_points(reference / "tables/txy_ethanol_water_kamihama2012.csv")


def test_kamihama_passes_and_fails_once_y_is_shifted(kamihama):
    sound, spoiled = verdicts(kamihama, "ethanol,water"), verdicts(shifted(kamihama, 0.03), "ethanol,water")
    assert list(sound) == ["end-point", "area", "van-ness", "fredenslund", "point", "infinite-dilution"]
    assert sound["point"] == "not-applicable"
    for name in ("area", "van-ness", "fredenslund", "infinite-dilution"):
        assert (sound[name], spoiled[name]) == ("pass", "fail")


def test_an_isotherm_gets_all_five_with_figure_and_threshold(reference):
    points = read_points(reference / "tables/pxy_ethanol_water_kurihara1995.csv")
    sound, spoiled = (run_checks(own, resolve("ethanol,water")) for own in (points, shifted(points, 0.03)))
    for name in CONSISTENCY_CHECKS:
        assert (sound[name].verdict, spoiled[name].verdict) == ("pass", "fail")
        assert sound[name].value < sound[name].threshold < spoiled[name].value
        assert "look" in spoiled[name].message


def test_weissman_and_wood_meet_the_area_test_only_with_a_virial_vapor(reference):
    points = read_points(reference / "tables/pxy_benzene_isooctane_weissman1960.csv")
    constants = {
        "benzene": {"virial": {"B": "-1122 cm3/mol", "B12": "-1463 cm3/mol"}},
        "isooctane": {"virial": {"B": "-1910 cm3/mol"}, "liquid": {"volume": "166.1 cm3/mol"}},
    }
    estimated, given = resolve("benzene,isooctane"), resolve("benzene,isooctane", constants)
    assert verdicts(points, given)["area"] == "fail"
    assert (
        verdicts(points, given, "virial")["area"] == verdicts(points, estimated, "virial")["area"] == "pass"
    )


def test_no_check_fails_sound_data_while_they_arrive(kamihama):
    for count in (1, 4, 5, 7, 10, 14):
        assert "fail" not in verdicts(kamihama.take(range(count)), "ethanol,water").values()


def test_a_nearly_ideal_mixture_is_not_failed_for_its_scatter():
    x1 = np.linspace(0, 1, 12)
    P = 36180 * x1 + 12290 * (1 - x1)  # Raoult's law at 50 °C
    y1 = 36180 * x1 / P + np.random.default_rng(3).normal(0, 0.001, 12) * (x1 % 1 > 0)
    found = verdicts(Points({"T": [323.15] * 12, "P": P, "x1": x1, "y1": y1}), "benzene,toluene")
    assert "fail" not in found.values()
    assert found["fredenslund"] == "pass"


@pytest.mark.parametrize(
    ("file", "names", "words"),
    [
        ("bubble_co2_dmf.csv", "CO2,DMF", "vapour compositions"),
        ("pxy_methanol_water_pryanikova1972.csv", "methanol,water", "1 MPa"),
    ],
)
def test_what_cannot_be_judged_says_why(reference, file, names, words):
    check = run_checks(read_points(reference / "tables" / file), resolve(names))["van-ness"]
    assert check.verdict == "not-applicable"
    assert words in check.message


def test_several_isobars_together_are_not_judged(examples):
    points = read_points(examples / "propanol_propylacetate_vle.csv")
    assert "at a time" in run_checks(points, resolve("1-propanol,propyl acetate"))["area"].message
