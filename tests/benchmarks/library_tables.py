"""Our reading of the tables in `chemicals` against that package's own functions. Run it after an upgrade.

python -m tests.benchmarks.library_tables [COUNT]     substances and names, drawn at random

About ten names differ: `chemicals` gives an element every name that it shares, so "arsenic hydride" is
arsenic there. A few rare elements have no InChI key here.
"""

import math
import random
import sys

import chemicals
from chemicals import identifiers, miscdata, vapor_pressure, volume
from chemicals.data_reader import df_sources, load_cmds

from analysis.components.identifiers import by_cas, by_inchi_key, by_name
from analysis.components.sources import values_of
from analysis.components.tables import row_of


def differing_constants(cas):
    for key in ("Tc", "Pc", "Vc", "omega", "Tb", "Tm", "Tt"):
        methods = [method for method in getattr(chemicals, f"{key}_methods")(cas) if method != "MELTING"]
        ours, theirs = values_of(cas, key), [getattr(chemicals, key)(cas, method=m) for m in methods]
        if list(ours) != methods or not all(map(math.isclose, ours.values(), theirs)):
            yield cas, key


def differing_rows():
    """Of the tables of correlations, whole, but for those of the metals."""
    assert len(vapor_pressure.Psat_data_Perrys2_8) and len(volume.rho_data_VDI_PPDS_2)
    for name, table in df_sources.items():
        if load_cmds[name][0] in (vapor_pressure.folder, volume.folder) and "Alcock" not in name:
            for cas, row in table.select_dtypes("number").iterrows():
                ours = row_of(f"{load_cmds[name][0]}/{name}", cas)
                if not all(math.isclose(ours[column], value) for column, value in row.dropna().items()):
                    yield name, cas


def differs(ours, theirs):
    return ours is None or ours[:4] != (theirs.CASs, theirs.common_name, theirs.formula, theirs.MW / 1e3)


def main(count=2000):
    draw, database = random.Random(0).sample, identifiers.ChemicalMetadataDB()
    common = [name for name in database.name_index if name and name == name.lower()]
    names = draw(common, count) + [name for name in common if not name.isascii()][:count]
    for element in chemicals.periodic_table:
        names += [name.lower() for name in getattr(database.search_CAS(element.CAS, False), "synonyms", ())]
    substances = draw(list(database.CAS_index.values()), count)
    database.finish_loading()
    names += draw([name for name in database.name_index if name and name == name.lower()], count // 20)
    substances += draw(list(database.CAS_index.values()), count // 20)
    keys = [own.InChI_key for own in substances if own.InChI_key]
    numbers = [*miscdata.heos_data.index, *(own.CASs for own in substances)]
    for what, found in {
        f"of {len(names)} names": [n for n in names if differs(by_name(n), database.search_name(n))],
        f"of {len(substances)} CAS numbers": [o.CASs for o in substances if differs(by_cas(o.CASs), o)],
        f"of {len(keys)} keys": [k for k in keys if differs(by_inchi_key(k), database.search_InChI_key(k))],
        f"constants of {len(numbers)} substances": [d for cas in numbers for d in differing_constants(cas)],
        "rows of correlations": list(differing_rows()),
    }.items():
        print(len(found), what, "differ", found[:20])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
