import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.calibration import OutOfRange, PolynomialCurve
from analysis.errors import InputError


@pytest.fixture(scope="module")
def curve(examples):
    table = np.loadtxt(
        examples / "propanol_propylacetate_density.csv", delimiter=",", skiprows=1, encoding="utf-8"
    )
    return PolynomialCurve.fit(table[:, 1], table[:, 2], 2)


def test_shim_and_kim_curve_and_its_inverse(curve):
    assert curve.coefficients == pytest.approx([0.887554, -0.089278, 0.005740], abs=5e-7)
    assert curve.scatter == pytest.approx(0.000158, abs=5e-7)
    assert curve.invert(0.8445) == [pytest.approx((0.4982, 0.0020), abs=5e-5)]
    assert curve.invert(0.8445, 0)[0].uncertainty == pytest.approx(0.0006, abs=5e-5)


def test_a_pure_standard_measured_again_reads_as_the_end(curve):
    (low,), (high,) = curve.invert(0.8877), curve.invert(0.8038)
    assert (low.x, high.x) == (0, 1)
    assert low.uncertainty > 0.001


@pytest.mark.parametrize("density", [0.8885, 0.8030, float("nan")])
def test_a_reading_clearly_outside_is_refused(curve, density):
    with pytest.raises(OutOfRange):
        curve.invert(density)


@given(st.floats(0.80, 0.89), st.floats(0, 1))
def test_no_root_leaves_the_range(curve, density, uncertainty):
    try:
        roots = curve.invert(density, uncertainty)
    except OutOfRange:
        assert not 0.8041 < density < 0.8875
    else:
        assert [0 <= root.x <= 1 for root in roots] == [True]


def test_a_hump_gives_both_roots_and_a_finite_uncertainty_at_its_top():
    x = np.linspace(0, 1, 11)
    hump = PolynomialCurve.fit(x, 1 - (x - 0.5) ** 2 + 1e-4 * (-1) ** np.arange(11), 2)
    assert [root.x for root in hump.invert(0.91)] == pytest.approx([0.2, 0.8], abs=1e-3)
    (top,) = hump.invert(1.0001)
    assert top.x == pytest.approx(0.5)
    assert 0.005 < top.uncertainty < 0.02


def test_a_gauge_reads_to_its_end_standards_and_no_further():
    gauge = PolynomialCurve.fit([1, 2, 3, 4, 5], [1.01, 2.03, 3.02, 4.04, 5.04], 1)
    assert gauge.predict(5.01)[0] == pytest.approx(5.052, abs=0.001)
    for reading in (0.5, 5.3, float("nan")):
        with pytest.raises(OutOfRange, match="covers 1 to 5"):
            gauge.predict(reading)


@pytest.mark.parametrize("x", [[0, 1], [0, 0.5, 1]])
def test_a_curve_through_every_standard_has_no_uncertainty(x):
    exact = PolynomialCurve.fit(x, 2 * np.array(x) + 1, 1)
    assert exact.predict(0.5) == (pytest.approx(2), None)
    assert exact.invert(2, 0.1) == [(pytest.approx(0.5), None)]
    assert np.isnan(exact.band(0.5))


def test_round_trip_through_json(curve):
    copy = PolynomialCurve.from_dict(json.loads(json.dumps(curve.to_dict(), allow_nan=False)))
    assert (copy.invert(0.85), copy.range) == (curve.invert(0.85), curve.range)


@pytest.mark.parametrize(
    ("x", "y", "degree", "words"),
    [
        ([0, 0, 1], [1, 2, 3], 2, "3 different standards"),
        ([0, 1, 2], [1, np.nan, 3], 1, "Standard 2"),
        ([0, 1, 2], [1, 1, 1], 1, "same value"),
        ([0, 1, 2], [1, 2, 3], 0, "degree"),
    ],
)
def test_bad_standards(x, y, degree, words):
    with pytest.raises(InputError, match=words):
        PolynomialCurve.fit(x, y, degree)


def test_95_percent_intervals_of_the_inverse_cover_the_truth():
    random, x, truth = (
        np.random.default_rng(5),
        np.linspace(0, 1, 11),
        np.polynomial.Polynomial([888, -89, 6]),
    )
    covered = []
    for sample in random.uniform(0.05, 0.95, 500):
        fitted = PolynomialCurve.fit(x, truth(x) + random.normal(0, 0.16, len(x)), 2)
        (root,) = fitted.invert(truth(sample) + random.normal(0, 0.16))
        covered.append(abs(root.x - sample) <= fitted.regression.coverage_factor * root.uncertainty)
    print(f"inverse calibration: {np.mean(covered):.1%}")
    assert 0.92 <= np.mean(covered) <= 0.98
