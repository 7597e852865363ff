from analysis.phrasing import amount, phrased_in, span
from analysis.units import DisplayUnits


def test_quantities_take_the_readers_units_and_a_difference_takes_no_offset():
    with phrased_in(DisplayUnits(temperature="°F", pressure="Torr")):
        assert amount(373.15, "temperature") == "212.00 °F"
        assert amount(5.0, "temperature", difference=True) == "9.00 °F"
        assert span(101325.0, 202650.0, "pressure") == "760 to 1520 Torr"
        assert span(273.15, 273.151, "temperature") == "32.00 °F"
    assert amount(101325.0, "pressure", 6) == "0.101325 MPa"
