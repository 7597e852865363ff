"""x1 must count the same substance at the end as in the file, by whichever way it came."""

import pytest

from analysis.errors import InputError
from analysis.files.reading import read_points
from analysis.fits.vle import fit_vle
from daq.transfer.sources import load_points

# Rounded from Kamihama and others (2012); the fractions are water's.
ROWS = "368.18,101.3,0.982,0.820\n360.5,101.3,0.921,0.582\n357.27,101.3,0.853,0.490\n"
OF_ETHANOL = [0.018, 0.079, 0.147]
ETHANOL_FIRST = ["ethanol", "water"]


@pytest.fixture
def saved(tmp_path):
    def save(header, above=""):
        (tmp_path / "a.csv").write_text(f"{above}T/K,P/kPa,{header}\n{ROWS}")
        return tmp_path / "a.csv"

    return save


@pytest.mark.parametrize("header", ["x_water,y_water", "x1 (water),y1 (water)", "x(H2O),y(H2O)"])
@pytest.mark.parametrize("read_as", [None, ETHANOL_FIRST, ETHANOL_FIRST[::-1]])
def test_a_fit_counts_the_component_that_it_is_told_to(saved, header, read_as):
    (fit,) = fit_vle(read_points(saved(header), components=read_as), ETHANOL_FIRST).fits
    assert [point["x1"] for point in fit.points] == OF_ETHANOL


@pytest.mark.parametrize(
    ("header", "above", "components", "mend"),
    [
        ("x_water,y1", "", ETHANOL_FIRST, "water first"),
        ("x_water,y_ethanol", "", None, "Name both"),
        ("x1,y1", ",,mass fraction,\n", ETHANOL_FIRST, "--unit x1=massfrac"),
    ],
)
def test_a_doubtful_composition_is_asked_about(saved, header, above, components, mend):
    with pytest.raises(InputError, match=mend):
        read_points(saved(header, above), components=components)


def test_a_database_is_told_both_components_and_knows_a_point_either_way_round(saved, tmp_path, tieline):
    command = "import", saved("x_water,y_water"), "--db", tmp_path / "a.db"
    assert "x1 counts water" in tieline(*command, code=2).output
    assert "Imported 3" in tieline(*command, "--components", "water,ethanol").output
    assert "Imported 0" in tieline(*command, "--components", "ethanol,water").output
    assert load_points(tmp_path / "a.db", components=ETHANOL_FIRST)["x1"].tolist() == OF_ETHANOL
