"""Every kind of point and of composition, from a bench's database through a file into another database."""

import pytest

from analysis.points import TRANSITIONS
from daq.procedures import substances
from daq.rigs.view_cell.procedure import enter_loading, mark_transition
from daq.store.database import Store
from daq.transfer.sources import load_points
from tests.daq.stepped import VIEW_CELL, all_manual

SYSTEMS = {
    "binary": (["CO2", "DMF"], {}, "mole_fraction"),
    "binary by mass": (["CO2", "DMF"], {"by_mass": True}, "mole_fraction"),
    "ternary": (["CO2", "DMF", "ethanol"], {}, "mole_fraction"),
    "polymer": (["PEG 6000", "CO2", "ethanol"], {}, "mass_fraction"),
}


@pytest.fixture
def cell(bench):
    return bench(all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}})


def measure(cell, names, options):
    """The second loading names its components the other way round."""
    substances.save(cell.workbench, "PEG 6000", {"supplier": "Merck"})
    for order, grams in ((names, [4.0, 7.0, 1.0]), (names[::-1], [2.0, 3.0, 9.0])):
        enter_loading(cell.workbench, order, [(0, g / 1e3) for g in grams[: len(names)]], **options)
        for number, kind in enumerate(TRANSITIONS):
            cell.run(10)
            mark_transition(cell.workbench, (5 + number) * 1e6, 313.15 + grams[0], kind=kind)


def contents(path, basis):
    with Store(path, read_only=True) as store:
        rows = store.rows(f"SELECT kind, T, P, {basis} FROM points JOIN compositions ON point = id")
    return sorted((kind, round(T, 6), round(P), round(share, 8)) for kind, T, P, share in rows)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize(("form", "ending"), [("csv", "csv"), ("xlsx", "xlsx"), ("thermoml", "xml")])
def test_they_survive_export_and_import_and_are_never_stored_twice(
    cell, tieline, tmp_path, system, form, ending
):
    names, options, basis = SYSTEMS[system]
    measure(cell, names, options)
    file, before = tmp_path / f"out.{ending}", contents(cell.store.path, basis)
    tieline("export", cell.store.path, "--format", form, "--output", file, "--no-fit")
    tieline("import", file, "--db", tmp_path / "other.db")
    assert contents(tmp_path / "other.db", basis) == before
    assert len(before) == 10 * len(names)
    tieline("import", file, "--db", cell.store.path)
    assert contents(cell.store.path, basis) == before


def test_a_set_counts_its_components_in_one_order_and_a_kind_can_be_exported_alone(cell, tieline, tmp_path):
    measure(cell, SYSTEMS["polymer"][0], {})
    points = load_points(cell.store.path, kind="bubble", components="CO2 + ethanol + PEG 6000")
    assert (len(points), points.variables) == (10, ["T", "P", "w1", "w2", "w3"])
    assert points["w3"][[0, -1]] == pytest.approx([4 / 12, 9 / 14])
    for kind in ("bubble", "solid"):
        tieline(
            "export", cell.store.path, "--format", "csv", "--output", tmp_path / "one.csv", "--kind", kind
        )
        assert [origin.kind for origin in load_points(tmp_path / "one.csv").origins] == [kind] * 2
