"""The suggested point is one that the rig and the substances allow."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.files import read_points
from analysis.fits.bubble import fit_bubble
from analysis.fits.vle import fit_vle
from analysis.points import Points


def pressure_at_next_point(points):
    curve = fit_bubble(points, "CO2,DMF").fits[0].curve()
    return curve.columns["P"][np.nanargmin(np.abs(curve.columns["x1"] - curve.next_point["x1"]))]


def test_it_stays_within_the_rigs_limit_or_else_near_what_was_measured(examples):
    points = read_points(examples / "co2_dmf_bubble.csv")
    dilute = points.take((points["T"] == 333.15) & (points["P"] < 4e6))
    assert pressure_at_next_point(dilute) <= 1.5 * dilute["P"].max()
    assert pressure_at_next_point(replace(dilute, limits={"P": (0, 4e6)})) <= 4e6
    assert pressure_at_next_point(replace(dilute, limits={"P": (0, 4e7)})) > 1.5 * dilute["P"].max()


@pytest.mark.parametrize("x1", [[0.01, 0.99], [0.01, 0.03, 0.05, 0.95, 0.97, 0.99]])
def test_it_keeps_out_of_two_liquids(x1):
    # Margules with A = 3 has two liquids from x1 = 0.0707 to 0.9293, the roots of ln(x1/x2) = A·(x1 − x2).
    x1 = np.array(x1)
    P = x1 * np.exp(3 * (1 - x1) ** 2) * 24370 + (1 - x1) * np.exp(3 * x1**2) * 7890
    points = Points({"x1": x1, "P": P, "T": np.full(len(x1), 313.15)})
    (fit,) = fit_vle(points, "benzene,toluene", "margules").fits
    assert 0.42 < abs(fit.curve().next_point["x1"] - 0.5) <= 0.49
