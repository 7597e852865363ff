"""The molar volume of a pure liquid, for Wilson's model and the Poynting factor."""

from chemicals import volume as tables
from chemicals.dippr import EQ105

from analysis.components import Component
from analysis.components.tables import CRC_ORGANIC, row_of
from analysis.errors import InputError
from analysis.quantities import parse_quantity

_ROOM = 298.15
_WATER = "7732-18-5"
_PERRY, _VDI = "Density/Perry Parameters 105.tsv", "Density/VDI PPDS Density of Saturated Liquids.tsv"


def liquid_volume(component: Component) -> float:
    """In m³/mol at 25 °C, or at 0.8 Tc if that is lower: given, else tabulated, else by Yamada and Gunn."""
    if volume := measured_liquid_volume(component):
        return volume
    Tc, Pc, omega = (component.require(name) for name in ("Tc", "Pc", "omega"))
    return float(tables.Yamada_Gunn(min(_ROOM, 0.8 * Tc), Tc, Pc, omega))


def measured_liquid_volume(component: Component) -> float | None:
    """The same, without the estimate, which can be a quarter off."""
    if (table := component.extras.get("liquid")) is not None:
        try:
            volume = parse_quantity(table["volume"], "molar_volume")
        except (InputError, KeyError, TypeError):
            volume = 0.0
        if volume <= 0:
            raise InputError("models.bad-liquid-volume", component=component.name)
        return volume
    if row := row_of(_PERRY, component.cas):
        return _perry_volume(row, min(_ROOM, 0.8 * row["C3"]))
    if row := row_of(_VDI, component.cas):
        return _vdi_volume(row, min(_ROOM, 0.8 * row["Tc"]))
    row, mass = row_of(CRC_ORGANIC, component.cas), component.get("molar_mass")
    # The handbook's density is that of whatever phase is met in a room.
    if row and mass and row["rho"] > 0 and row["Tm"] < _ROOM < row["Tb"]:
        return mass / row["rho"]
    return None


def tabulated_density(component: Component, T: float) -> tuple[float, str] | None:
    """The liquid's density in kg/m³ at `T` in K and a low pressure, with its source. Never an estimate."""
    if component.cas == _WATER:
        from analysis.calibration.reference_fluids import water_density  # its package is slow to import

        return water_density(T), "IAPWS-95"
    if (row := row_of(_VDI, component.cas)) and 0.3 * row["Tc"] < T < row["Tc"]:
        return row["MW"] / 1e3 / _vdi_volume(row, T), "PPDS equation, VDI Heat Atlas"
    if (row := row_of(_PERRY, component.cas)) and row["Tmin"] <= T <= row["Tmax"]:
        return component.molar_mass / _perry_volume(row, T), "DIPPR 105, Perry's Handbook"
    return None


def _perry_volume(row: dict[str, float], T: float) -> float:
    return 1 / float(EQ105(T, row["C1"], row["C2"], row["C3"], row["C4"]))


def _vdi_volume(row: dict[str, float], T: float) -> float:
    return float(tables.volume_VDI_PPDS(T, *(row[name] for name in ("Tc", "rhoc", *"ABCD", "MW"))))
