import math

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.files import read_points
from analysis.kinds import KINDS
from analysis.kinds.compare import compare
from analysis.kinds.fitting import fit
from analysis.points import Points
from analysis.points.pairs import Pairs
from tests.analysis.figures.isotherms import bench_points


def parabola(count):
    x = np.linspace(0, 1, count)
    return Pairs(x, 1 + x - 2 * x**2 + np.random.default_rng(1).normal(0, 0.01, count))


def test_the_ranking_is_aicc_and_charges_for_parameters():
    pairs, n = parabola(20), 20
    expected = {}
    for degree in range(1, 6):
        squares, k = np.polyfit(pairs.x, pairs.y, degree, full=True)[1][0], degree + 2
        expected[degree] = n * math.log(squares / n) + 2 * k + 2 * k * (k + 1) / (n - k - 1)
    entries = compare("calibration", pairs).entries
    assert {entry.options["degree"]: entry.aicc for entry in entries} == pytest.approx(expected)
    assert [entry.options["degree"] for entry in entries] == sorted(expected, key=expected.get)
    assert sum(entry.weight for entry in entries) == pytest.approx(1)


def test_models_with_too_few_points_are_listed_with_the_reason():
    reasons = {entry.options["degree"]: entry.reason for entry in compare("calibration", parabola(5)).entries}
    assert reasons[1] is None
    assert "too few points" in reasons[2]
    assert "needs at least 6" in reasons[5]


def test_an_isotherm_that_has_only_begun_does_not_void_the_ranking():
    points = bench_points()
    begun = points.take((points["T"] > 320) | (points["x1"] < 0.2))
    comparison = compare("bubble", begun, ["pr-vdw1", "pr-vdw2"])
    assert [(entry.name, entry.reason) for entry in comparison.entries] == [
        ("pr-vdw2", None),
        ("pr-vdw1", None),
    ]
    assert "leaves out 1 of 2 groups" in comparison.warnings[-1]
    assert comparison.to_dict()["simulated"]


def test_a_model_of_another_property_is_shown_but_not_ranked(examples):
    points = read_points(
        examples / "propanol_propylacetate_vle.csv", components=["1-propanol", "propyl acetate"]
    )
    ranked, other = compare("vle", points.take(points["P"] > 1e5), ["log-alpha", "margules"]).to_dict()[
        "models"
    ]
    assert (ranked["model"], ranked["delta_aicc"], other["aicc"]) == ("margules", 0, None)
    assert other["statistics"]["aad_y1"] == pytest.approx(0.002, abs=0.0003)


def test_when_every_model_fails_the_cause_is_given_once():
    with pytest.raises(InputError, match=r"^This fit needs two components"):
        compare("bubble", Points({"T": [300], "x1": [0.5], "P": [1e6]}))


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.fit])
def test_every_kind_offers_its_default_model(kind):
    kind = KINDS[kind]
    assert kind.default_model in kind.models
    assert "model" in kind.options


def test_an_option_of_another_kind_is_refused():
    with pytest.raises(InputError, match=r"'terms' does not apply to bubble fits\. It is for density"):
        fit("bubble", bench_points(), terms=3)
