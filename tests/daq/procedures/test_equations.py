import pytest

from analysis.calibration import PlatinumCurve, PolynomialCurve, TubeCurve
from analysis.units import DisplayUnits
from daq.display.equations import equation_of
from daq.store.records import Basis

BARS, FRACTIONS, MICROSECONDS = [0, 10, 20, 40], [0, 0.25, 0.5, 1], [2000, 3000]


@pytest.mark.parametrize(
    ("curve", "quantity", "equation"),
    [
        (
            PolynomialCurve.fit(
                [1e5 * P for P in BARS], [1e5 * (2 + 0.9 * P - 0.001 * P**2) for P in BARS], 2
            ),
            "pressure",
            "P = 2 + 0.9·reading − 0.001·reading², in bar",
        ),
        (
            PolynomialCurve.fit(FRACTIONS, [888 - 84 * x for x in FRACTIONS], 1),
            "density",
            "density = 0.888 − 0.084·x1, in g/cm³",
        ),
        (
            TubeCurve.fit([1e-6 * t for t in MICROSECONDS], [2e-4 * t**2 - 799 for t in MICROSECONDS]),
            "period",
            "ρ = -0.799 + 2e-07·τ², with ρ in g/cm³ and τ in µs",
        ),
        (
            PlatinumCurve.standard(),  # IEC 60751
            "resistance",
            "R0 = 100 ohm, A = 0.0039083 /°C, B = -5.775e-07 /°C², C = -4.183e-12 /°C⁴",
        ),
    ],
)
def test_a_curve_is_written_in_the_chosen_units(curve, quantity, equation):
    basis = Basis(given=[], read=[], quantity=quantity)
    assert equation_of(curve, basis, DisplayUnits(pressure="bar")) == equation
