"""Substances of the lab's own, and what the lab knows of any substance: its supplier, its purity."""

from collections.abc import Mapping
from typing import Any

from analysis.components import resolve
from analysis.components.constants_file import read_entries
from analysis.components.matching import identity_of
from analysis.components.names import is_cas_number, split_names
from analysis.errors import InputError
from analysis.notices import Notice
from daq.procedures.corrections import identify_again
from daq.procedures.runs import constants_of
from daq.procedures.weighings import identifier
from daq.procedures.workbench import Workbench
from daq.store.database import Store
from daq.store.records import Run, Substance

_ENTERED = "Substances"  # the source that a refusal names


def entered(store: Store) -> dict[str, Substance]:
    """The latest entry of each, by its name in lower case."""
    return {substance.name.casefold(): substance for substance in Substance.where(store)}


def save(workbench: Workbench, name: str, table: Mapping[str, Any], *, own: bool = False) -> Substance:
    """`table` is as in a constants file. With `own`, the name is not looked up even if the tables know it.

    Whatever was weighed of it is worked out again, should its molar mass have changed.
    """
    store, name = workbench.store, " ".join(name.split())
    if not name:
        raise InputError("loadings.substance-needs-name")
    if len(split_names(name)) > 1 and "+" in name:
        raise InputError("loadings.plus-in-name", name=name)
    table = {key: value for key, value in table.items() if value not in (None, "")}
    if "cas" in table and not is_cas_number(table["cas"]):
        raise InputError("loadings.not-a-cas-number", text=table["cas"])
    known = identity_of(table.get("cas", name))
    listed = known is not None and known.molar_mass is not None
    if own and listed and known is not None and "cas" in table:
        raise InputError("loadings.cas-of-another", cas=known.cas, name=known.name)
    if own or not listed:
        table["own"] = True
    read_entries({name: table}, _ENTERED)
    before = _taken_for(store, name)
    with store.transaction():
        substance = Substance.add(store, time=workbench.now(), name=name, constants=table)
        read_entries(constants_of(store), _ENTERED)
        after = _taken_for(store, name)
        keys = {name.casefold(), after[0]}
        for run in Run.where(store) if after != before else ():
            if keys & {*run.identifiers, *(other.casefold() for other in run.components)}:
                identify_again(workbench, run.id, Notice("loadings.substance-changed", name=name))
        return substance


def _taken_for(store: Store, name: str) -> tuple[str, float | None]:
    """Its identifier and molar mass."""
    try:
        (component,) = resolve([name], constants_of(store))
    except InputError:
        return "", None
    return identifier(component), component.get("molar_mass")
