"""A molecule's UNIFAC groups, from the assignments of the Dortmund Data Bank that `thermo` ships."""

from functools import cache
from typing import Literal

from analysis.components.tables import reads_tables

_CARBOXYL = {42, 43}  # COOH and HCOOH


@cache
@reads_tables
def groups_of(cas: str | None, model: Literal["UNIFAC", "MODIFIED_UNIFAC"] = "UNIFAC") -> dict[int, int]:
    """How many of each subgroup, by its number; empty for a molecule that the model cannot build."""
    from thermo.unifac import UNIFAC_group_assignment_DDBST

    return dict(UNIFAC_group_assignment_DDBST(cas, model)) if cas else {}


@reads_tables
def uniquac_size(cas: str, key: str) -> float:
    """`key` is "r" or "q". Zero without groups."""
    from thermo.unifac import UFSG

    groups = groups_of(cas)
    if not groups.keys() <= UFSG.keys():
        return 0.0
    return float(sum(count * getattr(UFSG[group], key.upper()) for group, count in groups.items()))


def has_carboxyl(cas: str | None) -> bool:
    return bool(_CARBOXYL & groups_of(cas).keys())
