"""Vapour pressures of pure components: the equations that can be fitted, and the correlation in use."""

from analysis.models.vapor_pressure.correlations import VaporPressure, vapor_pressure_of

__all__ = ["VaporPressure", "vapor_pressure_of"]
