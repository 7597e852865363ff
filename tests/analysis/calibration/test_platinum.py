import json

import numpy as np
import pytest

from analysis.calibration import OutOfRange, PlatinumCurve
from analysis.errors import InputError

# The Pt100 table of IEC 60751, °C: ohm.
TABLE = {-200: 18.52, -100: 60.26, -50: 80.31, 0: 100.00, 50: 119.40, 100: 138.51, 200: 175.86, 400: 247.09}


def fitted(*celsius):
    return PlatinumCurve.fit(np.array(celsius) + 273.15, [TABLE[t] for t in celsius])


@pytest.mark.parametrize(("celsius", "ohm"), TABLE.items())
def test_standard_curve(celsius, ohm):
    assert PlatinumCurve.standard().resistance(celsius + 273.15) == pytest.approx(ohm, abs=0.005)
    assert PlatinumCurve.standard(1000).temperature(10 * ohm) == (
        pytest.approx(celsius + 273.15, abs=0.013),
        None,
    )


def test_fit_recovers_the_standard_coefficients():
    curve = PlatinumCurve.from_dict(json.loads(json.dumps(fitted(*TABLE).to_dict(), allow_nan=False)))
    expected = {"R0": 100, "A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}
    assert curve.coefficients == pytest.approx(expected, rel=0.01, abs=0)
    T, uncertainty = curve.temperature(80.31)
    assert pytest.approx(223.15, abs=0.01) == T
    assert 0 < uncertainty < 0.01
    assert np.abs(curve.residuals).max() < 0.013


def test_without_cold_standards_it_reads_the_ice_point_and_no_lower():
    curve = fitted(0, 50, 100, 200, 400)
    assert "C" not in curve.coefficients
    assert curve.temperature(99.998)[0] == pytest.approx(273.145, abs=0.01)
    with pytest.raises(OutOfRange, match="below 0 °C"):
        curve.temperature(99.9)


def test_three_points_leave_the_uncertainty_unknown():
    assert fitted(0, 50, 100).temperature(110)[1] is None


def test_bad_standards():
    with pytest.raises(InputError, match="at least 4"):
        fitted(-50, 0, 100)
    with pytest.raises(InputError, match="must rise"):
        PlatinumCurve.fit([273.15, 323.15, 373.15], [138.51, 119.40, 100])
