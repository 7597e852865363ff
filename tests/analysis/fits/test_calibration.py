import re

import numpy as np
import pytest

from analysis.fits.calibration import fit_calibration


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
