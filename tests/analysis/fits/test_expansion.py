import json

import numpy as np
import pytest

from analysis.fits.expansion import NoKink, find_kink, fit_expansion
from tests.analysis.equilibrium.expansions import KINDS, SMOOTH, make_expansion, make_smooth


@pytest.fixture
def towler(reference):
    psig, volume = np.loadtxt(
        reference / "tables/expansion_black_oil_towler.csv", delimiter=",", skiprows=1
    ).T
    return volume, psig * 6894.757 + 101325


def test_towler_s_black_oil(towler):
    result = fit_expansion(*towler, labels=[f"row {i + 2}" for i in range(24)])
    (fit,) = json.loads(json.dumps(result.to_dict(), allow_nan=False))["fits"]
    assert fit["parameters"]["P_bubble"]["value"] == pytest.approx(18.17e6, rel=0.005)
    assert [point["label"] for point in fit["points"] if point["outlier"]] == ["row 10"]
    assert "row 10 (volume 0.9084)" in fit["warnings"][0]
    curve = result.fits[0].curve().columns
    assert np.interp(1.0, curve["V"], curve["P"]) == pytest.approx(18.17e6, rel=0.005)


@pytest.mark.parametrize("factor", [0.1, 1.1, 10])
def test_any_one_mistyped_pressure_is_survived(towler, factor):
    volume, pressure = (np.delete(column, 8) for column in towler)
    for row in range(len(volume)):
        mistyped = np.where(np.arange(len(volume)) == row, factor * pressure, pressure)
        assert find_kink(volume, mistyped).pressure == pytest.approx(18.17e6, rel=0.005), row


@pytest.mark.parametrize("kind", KINDS)
def test_simulated_cells_and_their_uncertainty(kind):
    cases = [make_expansion(kind, seed) for seed in range(2000, 2020)]
    kinks = [find_kink(volume, pressure) for volume, pressure, _ in cases]
    errors = np.abs([kink.pressure - case[2] for kink, case in zip(kinks, cases, strict=True)])
    # Ten pairs rounded to 0.01 MPa cannot promise more than the usual case.
    assert (np.median(errors) if kind == "typed" else errors.max()) < 0.02e6
    assert np.mean(errors < [2 * kink.uncertainty for kink in kinks]) >= 0.85
    assert not any(kink.outliers for kink in kinks)


def test_the_dip_is_not_the_bubble_point_and_no_typing_error():
    volume = np.arange(12.0)
    pressure = [7.0, 6.6, 6.2, 5.8, 5.4, 5.0, 5.08, 5.07, 5.06, 5.05, 5.04, np.nan]
    kink = find_kink(volume, pressure)
    # 7 − 0.4 V meets 5.14 − 0.01 V.
    assert (kink.volume, kink.pressure) == pytest.approx((1.86 / 0.39, 5.14 - 0.0186 / 0.39))
    assert (kink.dip, kink.outliers) == ((5,), ())


@pytest.mark.parametrize("shape", SMOOTH)
def test_smooth_curves_have_no_kink(shape):
    for seed in range(2000, 2012):
        with pytest.raises(NoKink):
            find_kink(*make_smooth(shape, seed))


@pytest.mark.parametrize(
    ("volume", "pressure", "why"),
    [
        ([], [], "too few"),
        ([1] * 10, range(10), "too few"),
        (range(10), [5] * 10, "does not fall"),
        (range(100), [5] * 100, "does not fall"),
        (range(8), [5, 5.01, 5.02, 5.03, 6, 7, 8, 9], "does not fall"),
    ],
)
def test_it_says_why_there_is_no_kink(volume, pressure, why):
    with pytest.raises(NoKink, match=why):
        find_kink(volume, pressure)
