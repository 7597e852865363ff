"""ThermoML's words and units for our variables."""

from analysis.files.spelling import FileUnit, table_unit

_FRACTION = table_unit("", "fraction")
_UNITS = {
    "T": table_unit("K", "temperature"),
    "P": table_unit("kPa", "pressure"),
    "rho": table_unit("kg/m³", "density"),
    "VE": table_unit("m³/mol", "molar_volume"),
}

# As a measured property: its group and its name.
PROPERTIES = {
    "P": ("VaporPBoilingTAzeotropTandP", "Vapor or sublimation pressure, kPa"),
    "T": ("VaporPBoilingTAzeotropTandP", "Boiling temperature at pressure P, K"),
    "y1": ("CompositionAtPhaseEquilibrium", "Mole fraction"),
    "rho": ("VolumetricProp", "Mass density, kg/m3"),
    "VE": ("VolumetricProp", "Excess molar volume, m3/mol"),
}

# The properties that make a block one of these kinds of point, in place of those above.
TRANSITION_PROPERTIES = {
    "critical": {"T": ("Criticals", "Critical temperature, K"), "P": ("Criticals", "Critical pressure, kPa")},
    "cloud": {"T": ("PhaseTransition", "Liquid-liquid equilibrium temperature, K")},
    "solid": {"T": ("PhaseTransition", "Solid-liquid equilibrium temperature, K")},
}

# As a variable or constraint: its type and its name.
CONDITIONS = {
    "T": ("eTemperature", "Temperature, K"),
    "P": ("ePressure", "Pressure, kPa"),
}

BASES = {"Mole fraction": "mole", "Mass fraction": "mass", "Molality, mol/kg": "molality"}
NORMAL_BOILING_POINT = "Normal boiling temperature, K"
DIRECT_VALUE = "Direct value, X"
COMPILER = "Tieline"


def unit_of(variable: str) -> FileUnit:
    return _UNITS.get(variable, _FRACTION)
