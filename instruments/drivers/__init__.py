"""The drivers, by name. Other packages add theirs through the entry-point group `tieline.drivers`."""

from importlib.metadata import EntryPoint, entry_points

from instruments.drivers.base import Driver
from instruments.errors import SettingsError, offer

_GROUP = "tieline.drivers"
BUILT_IN = {
    "heise-dxd": "pressure.heise:HeiseDxd",
    "mensor-cpt": "pressure.mensor:MensorCpt",
    "paroscientific": "pressure.paroscientific:Paroscientific",
    "keller-30": "pressure.keller:Keller30",
    "druck-pace": "pressure.druck:DruckPace",
    "mks-pr4000": "pressure.mks:MksPr4000",
    "vacuubrand-cvc3000": "pressure.vacuubrand:VacuubrandCvc3000",
    "scpi-dmm": "temperature.scpi_dmm:ScpiDmm",
    "fluke-1502": "temperature.fluke:Fluke1502",
    "lakeshore": "temperature.lakeshore:LakeShore",
    "anton-paar-dma": "density.anton_paar:ClassicDma",
    "anton-paar-dma-m": "density.anton_paar:DmaM",
    "mt-sics": "balances.mettler:MtSics",
    "and-balance": "balances.a_and_d:AndBalance",
    "julabo": "baths.julabo:Julabo",
    "lauda": "baths.lauda:Lauda",
    "huber": "baths.huber:Huber",
    "neslab": "baths.neslab:Neslab",
    "polyscience": "baths.polyscience:PolyScience",
    "fluke-bath": "baths.fluke:FlukeBath",
    "isco": "isco:Isco",
    "modbus": "modbus.driver:Modbus",
    "line": "line.driver:Line",
    "manual": "manual:Manual",
}


def driver_names() -> list[str]:
    return list(dict.fromkeys([*BUILT_IN, *sorted(entry_points(group=_GROUP).names)]))


def load_driver(name: str) -> type[Driver]:
    """A built-in name always means the built-in driver."""
    if name in BUILT_IN:
        driver: type[Driver] = EntryPoint(name, f"{__name__}.{BUILT_IN[name]}", _GROUP).load()
        return driver
    if name not in driver_names():
        raise SettingsError(f"driver '{name}' is unknown. {offer(name, driver_names())}")
    entry = entry_points(group=_GROUP)[name]
    try:
        added = entry.load()
    except Exception as error:
        raise SettingsError(
            f"driver '{name}' ({entry.value}) failed to load: {error!r}. Reinstall it."
        ) from error
    if not (isinstance(added, type) and issubclass(added, Driver)):
        raise SettingsError(
            f"driver '{name}' ({entry.value}) must be a subclass of instruments.drivers.Driver."
        )
    return added
