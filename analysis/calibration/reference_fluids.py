"""Densities of water and air, for checking and calibrating a densitometer."""

from chemicals.air import lemmon2000_rho
from chemicals.iapws import iapws95_MW, iapws95_Psat, iapws95_rho, iapws95_Tc

from analysis.errors import InputError
from analysis.units import ICE_POINT, STANDARD_ATMOSPHERE

_DRY_AIR_MOLAR_MASS = 28.96546e-3  # kg/mol, with 400 ppm of CO2 (CIPM-2007)


def water_density(T: float, P: float = STANDARD_ATMOSPHERE) -> float:
    """Air-free liquid water by IAPWS-95, in kg/m³."""
    if not (ICE_POINT - 1 <= T < iapws95_Tc and iapws95_Psat(T) < P <= 1e9):
        raise InputError("calibration.water-not-liquid", T=T, P=P)
    return float(iapws95_rho(T, P))


def air_density(T: float, P: float, humidity: float) -> float:
    """Moist air in kg/m³. `humidity` is the relative humidity at T, from 0 to 1."""
    if not 0 <= humidity <= 1:
        raise InputError("calibration.humidity-range", humidity=humidity)
    if not (240 <= T <= 500 and 0 < P <= 1e8):
        raise InputError("calibration.air-conditions", T=T, P=P)
    water = humidity * iapws95_Psat(T) / P
    if water >= 1:
        raise InputError("calibration.air-too-humid", T=T, P=P, humidity=humidity)
    molar_mass = (1 - water) * _DRY_AIR_MOLAR_MASS + water * iapws95_MW / 1000
    return float(lemmon2000_rho(T, P) * molar_mass)
