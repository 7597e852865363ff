"""A corrected file is imported again, and standards are pasted."""

import pytest

from analysis.errors import InputError
from analysis.files import read_point_sets
from daq.procedures import calibrations, runs
from daq.procedures.pasted_standards import add_pasted
from daq.store.database import Store
from daq.store.records import Point, PointChange
from daq.transfer.updating import import_file
from tests.daq.stepped import DENSITY_BENCH, all_manual

FIRST = "T/K,x1,P/MPa\n313.15,0.2,3.11\n313.15,0.5,51.3\n313.15,0.7,6.93\n"
CORRECTED = "T/K,x2,P/MPa\n313.15,0.2,3.11\n313.15,0.5,5.13\n323.15,0.9,9.5\n"


@pytest.mark.parametrize(
    ("update", "included", "said"),
    [
        (None, [3.11, 51.3, 6.93, 9.5], "row 3: P from 51.3 MPa to 5.13 MPa"),
        (True, [3.11, 5.13, 9.5], "Updated 1 point. Excluded 1 point"),
        (False, [3.11, 51.3, 6.93, 5.13, 9.5], "Imported 2 points"),
    ],
)
def test_a_corrected_file_updates_its_points_only_when_asked(update, included, said, tmp_path):
    path = tmp_path / "run.csv"
    with Store(tmp_path / "a.db", create=True) as store:
        for text, components in ((FIRST, "CO2,DMF"), (CORRECTED, "DMF,CO2")):
            path.write_text(text, encoding="utf-8")
            lines = import_file(store, read_point_sets(path, components=components), update)
        assert said in " ".join(lines)
        assert [point.P / 1e6 for point in Point.where(store) if not point.excluded] == included
        assert any("51.3 MPa" in change.text for change in PointChange.where(store, point=2)) == bool(update)


def test_standards_are_pasted_whole_and_once(bench):
    workbench = bench(all_manual(DENSITY_BENCH)).workbench
    run = runs.start_run(workbench, ["ethanol", "water"])
    with pytest.raises(InputError, match="Row 2"):
        add_pasted(workbench, "0\t0,9982\n0,5\t863\n", "g/cm³", 293.15)
    assert not calibrations.standards(workbench, run)
    assert add_pasted(workbench, "0\t0,9982\n1\t0,7893\n", "g/cm³", 293.15) == "Added 2 standards."
    assert "1 was already" in add_pasted(
        workbench, "w1\trho/(kg/m3)\n0.956\t802.7\n1\t789.3\n", "g/cm³", 293.15
    )
    basis = calibrations.measured_standards(workbench, run)
    assert basis.given == pytest.approx([0, 1, 0.8947], abs=1e-4)
    assert basis.read == pytest.approx([998.2, 789.3, 802.7])
