import re

import numpy as np
import pytest
from scipy.stats import linregress

from analysis.fits.calibration import fit_calibration
from analysis.points import Points


@pytest.mark.parametrize(("name", "digits"), [("Norris", 9), ("Pontius", 9), ("Filip", 6)])
def test_nist_certified_values(reference, name, digits):
    text = (reference / "strd" / f"{name}.dat").read_text(encoding="utf-8")
    certified = np.array(re.findall(r"^\s+B\d+\s+(\S+)\s+(\S+)\s*$", text, re.MULTILINE), dtype=float)
    y, x = np.loadtxt(text.splitlines()[60:], unpack=True)
    (fit,) = fit_calibration(x, y, len(certified) - 1).fits
    found = [(parameter.value, parameter.stderr) for parameter in fit.parameters.values()]
    np.testing.assert_allclose(found, certified, rtol=10.0**-digits / 10)


def test_no_degrees_of_freedom_is_said_and_never_zero():
    (fit,) = fit_calibration([0, 1], [1, 3], 1).to_dict()["fits"]
    assert [parameter["stderr"] for parameter in fit["parameters"].values()] == [None, None]
    assert fit["statistics"]["sigma_y"] is None
    assert "uncertainty is unknown" in " ".join(fit["warnings"])


def test_a_line_through_the_origin():
    x, y = np.array([1.0, 2, 3, 4]), np.array([2.1, 3.9, 6.2, 7.9])
    (fit,) = fit_calibration(x, y, 1, fix={"c0": 0}).fits
    slope = x @ y / (x @ x)
    assert fit.parameters["c1"].value == pytest.approx(slope)
    assert fit.parameters["c1"].stderr == pytest.approx(np.linalg.norm(y - slope * x) / np.sqrt(3 * x @ x))


def test_a_slip_is_pointed_out_and_the_curve_has_a_band():
    x = np.linspace(0, 1, 12)
    y = 1 + x + 1e-3 * (-1) ** np.arange(12) + 0.05 * (np.arange(12) == 4)
    (fit,) = fit_calibration(x, y, 1).fits
    assert [row["label"] for row in fit.points if row["outlier"]] == ["point 5"]
    line, curve = linregress(x, y), fit.curve()
    assert curve.band["y"][0] == pytest.approx(2.228 * line.intercept_stderr, rel=1e-3)  # t at 10 degrees
    assert curve.next_point["x"] in (0, 1)
    assert fit.predict(Points({"x1": [0.0]}))["y_calc"] == pytest.approx([line.intercept])
