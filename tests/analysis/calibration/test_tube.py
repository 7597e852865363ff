import json

import numpy as np
import pytest

from analysis.calibration import OutOfRange, TubeCurve
from analysis.errors import InputError

AIR, WATER = 1.2, 998.2


def period(density):
    """A hollow mass on a spring."""
    return 2 * np.pi * np.sqrt((1e-3 + 0.7e-6 * np.asarray(density)) / 5e3)


def test_two_fluids_give_any_density_between_but_no_uncertainty():
    curve = TubeCurve.fit(period([AIR, WATER]), [AIR, WATER])
    curve = TubeCurve.from_dict(json.loads(json.dumps(curve.to_dict(), allow_nan=False)))
    assert curve.density(period(789.0)) == (pytest.approx(789.0), None)
    assert curve.density(period(WATER + 0.1))[0] == pytest.approx(WATER + 0.1)
    with pytest.raises(OutOfRange, match="period"):
        curve.density(period(1300.0))


def test_repeats_give_an_uncertainty():
    curve = TubeCurve.fit(
        period([AIR + 0.01, AIR - 0.01, WATER + 0.01, WATER - 0.01]), [AIR, AIR, WATER, WATER]
    )
    assert curve.density(period(500.0)) == pytest.approx((500, 0.01 / np.sqrt(2)), rel=1e-3)


def test_swapped_fluids_are_refused():
    with pytest.raises(InputError, match="swapped"):
        TubeCurve.fit(period([AIR, WATER]), [WATER, AIR])
