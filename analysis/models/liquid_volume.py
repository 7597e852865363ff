"""The molar volume of a pure liquid, for Wilson's model and the Poynting factor."""

from chemicals import miscdata
from chemicals import volume as tables
from chemicals.dippr import EQ105

from analysis.components import Component
from analysis.components.tables import reads_tables
from analysis.errors import InputError
from analysis.quantities import parse_quantity

_ROOM = 298.15
_WATER = "7732-18-5"


def liquid_volume(component: Component) -> float:
    """In m³/mol at 25 °C, or at 0.8 Tc if that is lower: given, else tabulated, else by Yamada and Gunn."""
    if volume := measured_liquid_volume(component):
        return volume
    Tc, Pc, omega = (component.require(name) for name in ("Tc", "Pc", "omega"))
    return float(tables.Yamada_Gunn(min(_ROOM, 0.8 * Tc), Tc, Pc, omega))


@reads_tables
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
    if component.cas in tables.rho_data_Perry_8E_105_l.index:
        row = tables.rho_data_Perry_8E_105_l.loc[component.cas]
        return 1 / float(EQ105(min(_ROOM, 0.8 * row.C3), row.C1, row.C2, row.C3, row.C4))
    if component.cas in tables.rho_data_VDI_PPDS_2.index:
        row = tables.rho_data_VDI_PPDS_2.loc[component.cas]
        T = min(_ROOM, 0.8 * row.Tc)
        return float(tables.volume_VDI_PPDS(T, row.Tc, row.rhoc, row.A, row.B, row.C, row.D, row.MW))
    if component.cas in miscdata.CRC_organic_data.index:
        row = miscdata.CRC_organic_data.loc[component.cas]
        # The handbook's density is that of whatever phase is met in a room.
        if row.rho > 0 and row.Tm < _ROOM < row.Tb and (mass := component.get("molar_mass")):
            return mass / float(row.rho)
    return None


@reads_tables
def tabulated_density(component: Component, T: float) -> tuple[float, str] | None:
    """The liquid's density in kg/m³ at `T` in K and a low pressure, with its source. Never an estimate."""
    if component.cas == _WATER:
        from analysis.calibration.reference_fluids import water_density  # its package is slow to import

        return water_density(T), "IAPWS-95"
    if component.cas in tables.rho_data_VDI_PPDS_2.index:
        row = tables.rho_data_VDI_PPDS_2.loc[component.cas]
        if 0.3 * row.Tc < T < row.Tc:
            volume = tables.volume_VDI_PPDS(T, row.Tc, row.rhoc, row.A, row.B, row.C, row.D, row.MW)
            return float(row.MW / 1e3 / volume), "PPDS equation, VDI Heat Atlas"
    if component.cas in tables.rho_data_Perry_8E_105_l.index:
        row = tables.rho_data_Perry_8E_105_l.loc[component.cas]
        if row.Tmin <= T <= row.Tmax:
            moles = float(EQ105(T, row.C1, row.C2, row.C3, row.C4))
            return moles * component.molar_mass, "DIPPR 105, Perry's Handbook"
    return None
