"""ThermoML's words and units for our variables."""

from analysis.files.spelling import table_unit

UNITS = {
    "T": table_unit("K", "temperature"),
    "P": table_unit("kPa", "pressure"),
    "x1": table_unit("", "fraction"),
    "y1": table_unit("", "fraction"),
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

# As a variable or constraint: its type and its name.
CONDITIONS = {
    "T": ("eTemperature", "Temperature, K"),
    "P": ("ePressure", "Pressure, kPa"),
    "x1": ("eComponentComposition", "Mole fraction"),
}

BASES = {"Mole fraction": "mole", "Mass fraction": "mass", "Molality, mol/kg": "molality"}
NORMAL_BOILING_POINT = "Normal boiling temperature, K"
DIRECT_VALUE = "Direct value, X"
COMPILER = "Tieline"
