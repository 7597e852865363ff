"""`analysis.fit_*(daq.load_points(db))` must give what `tieline fit` gives."""

import pytest

import analysis
from daq import load_points
from daq.procedures import samples
from daq.rigs.view_cell import procedure as view_cell
from tests.daq.stepped import DENSITY, VIEW_CELL, all_manual, with_channels

CO2, DMF = 44.0095e-3, 73.09378e-3


@pytest.fixture
def cell(bench, examples):
    """Jung & Lee's 313.15 K isotherm, with a density taken at 15 MPa from each loading."""
    document = all_manual(with_channels(VIEW_CELL, density=DENSITY))
    rig = bench(
        document | {"constants": str(examples / "co2_dmf_constants.toml"), "view_cell": {"repeats": 1}}
    )
    paper = analysis.read_points(examples / "co2_dmf_bubble.csv", analysis.ReadOptions(where=("T=313.15",)))
    for x1, P in zip(paper["x1"], paper["P"], strict=True):
        view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, x1 * CO2), (0, (1 - x1) * DMF)])
        view_cell.mark_bubble(rig.workbench, P, 313.15)
        rig.run(10)
        rig.workbench.type_readings({"pressure": 15e6, "temperature": 313.15})
        samples.type_reading(rig.workbench, samples.add_cell_contents(rig.workbench).id, 950.0, 313.15)
        rig.run(10)
    return rig


def test_a_cells_densities_are_not_fitted_as_bubble_points_and_its_constants_are_used(cell, tieline_json):
    points = load_points(cell.store.path)
    assert {origin.kind for origin in points.origins} == {"bubble", "density"}
    result = analysis.fit_bubble(points)
    assert result.fits[0].parameters["k12"].value == pytest.approx(0.02422, abs=1e-4)  # Jung & Lee
    assert result.to_dict() == tieline_json("fit", "bubble", cell.store.path)


@pytest.mark.parametrize("fit", [analysis.fit_bubble, analysis.fit_vle, analysis.fit_vapor_pressure])
def test_points_of_another_kind_are_refused(cell, fit):
    with pytest.raises(analysis.InputError, match=r"these are CO2 \+ DMF \(density, 12 points\)"):
        fit(load_points(cell.store.path, kind="density"))


def test_a_table_that_names_no_kind_serves_any_fit_that_its_columns_allow(tmp_path):
    (path := tmp_path / "both.csv").write_text("T/K,P/MPa,x1,rho/(kg/m3)\n313.15,3.11,0.2605,950\n")
    assert len(analysis.fit_bubble(analysis.read_points(path), "CO2,DMF").fits[0].points) == 1
