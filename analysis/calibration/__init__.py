"""Calibration curves: fitted to standards, stored as plain JSON, and read only within their range."""

from analysis.calibration.platinum import PlatinumCurve
from analysis.calibration.polynomial import PolynomialCurve, Root
from analysis.calibration.regression import Corrected, OutOfRange
from analysis.calibration.tube import TubeCurve

__all__ = ["Corrected", "OutOfRange", "PlatinumCurve", "PolynomialCurve", "Root", "TubeCurve"]
