"""The files that release 0.1.0 misread or refused, against the values that came with them."""

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.files import ReadOptions, read_columns, read_point_sets, read_points, read_trace
from analysis.kinds.fitting import fit

ATMOSPHERIC = ReadOptions(values={"P": "1 atm"})


@pytest.fixture
def cases(reference):
    if not (folder := reference.parent / "cases").is_dir():
        pytest.skip("needs ../shared/cases")
    return folder


@pytest.mark.parametrize(
    ("name", "components", "options", "count", "second", "said"),
    [
        ("zero_placeholders.csv", "decane,propane", None, 5, (344.26, 689e3, 0.68), "row 7"),
        (
            "zero_for_no_vapour_sample.csv",
            "ethanol,water",
            ATMOSPHERIC,
            8,
            (362.5, 101325, 0.079),
            "rows 3, 6",
        ),
        ("third_component.csv", "CO2,DMF", None, 4, (313.15, 3.86e6, 0.3657), "rows 6-7"),
        ("system_column.csv", "CO2,DMF", None, 3, (313.15, 5.13e6, 0.5269), "rows 5-7"),
        ("two_systems_under_labels.csv", "methanol,water", ATMOSPHERIC, 5, (360.9, 101325, 0.1), "rows 9-13"),
        ("pdf_temperature_once.txt", "CO2,DMF", None, 8, (298.15, 2.61e6, 0.2605), ""),
        ("pdf_two_halves.txt", "ethanol,water", ATMOSPHERIC, 8, (362.5, 101325, 0.079), ""),
        ("isotherms_side_by_side.csv", "CO2,DMF", None, 8, (298.15, 2.61e6, 0.2605), ""),
        (
            "phase_and_substance_names.csv",
            "water,ethanol",
            ReadOptions(where=("P=101325",)),
            5,
            (359.7, 101325, 0.91),
            "",
        ),
        ("pressure_in_cells.txt", "ethanol,water", None, 5, (359.7, 101330, 0.09), ""),
        ("plus_minus.txt", "CO2,DMF", None, 4, (298.15, 2.61e6, 0.2605), "uncertainties"),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value else "",
)
def test_mixtures(name, components, options, count, second, said, cases):
    points = read_points(cases / "files" / name, options, components=components)
    assert (len(points), *(points[variable][1] for variable in ("T", "P", "x1"))) == (count, *second)
    assert said in " ".join(points.notes)
    assert not (points["y1"] == 0).any()


def test_pure_fluids_and_a_calibration(cases):
    densities = read_points(cases / "files/names_over_unusual_units.csv", components="benzene")
    assert (len(densities), densities["T"][2], densities["rho"][2]) == (5, 298.15, 873.6)
    assert read_points(cases / "files/saturation_table.txt", kind="vapor-pressure")["P"][0] == 96787
    x, y = read_columns(cases / "files/second_table_header.csv", ["x1", "RI"])
    assert np.polyfit(x.values, y.values, 1) == pytest.approx([-0.1520, 1.4959], abs=5e-5)


@pytest.mark.parametrize(
    ("name", "column", "unit"),
    [
        ("scanner_milliseconds.csv", "101", "°C"),
        ("labview_no_x.lvm", "bath", ""),
        ("labview_x_value.lvm", "bath", ""),
        ("logger_long_names.csv", "Temp", "°C"),
    ],
)
def test_loggers(name, column, unit, cases):
    trace = read_trace(cases / "files" / name, column)
    assert (trace.times[-1], np.median(trace.values), trace.unit) == (600, 25, unit)


def test_a_channel_of_overloads_says_so(cases):
    with pytest.raises(InputError, match="only overloads"):
        read_trace(cases / "files/scanner_milliseconds.csv", "102")


def test_thermoml_gives_molar_masses_by_its_formulas_and_pure_densities_by_its_own_blocks(cases):
    sucrose = read_point_sets(cases / "fits/j.tca.2011.03.024.xml")[1]
    assert float(sucrose.constants["D-(+)-sucrose"]["molar_mass"].split()[0]) == pytest.approx(
        342.30, abs=0.01
    )
    for name, dataset, isotherms in (("j.tca.2012.01.013.xml", 10, 8), ("j.tca.2011.07.023.xml", 9, 7)):
        points = read_points(cases / "fits" / name, ReadOptions(dataset=dataset), kind="density")
        fits = fit("density", points, terms=3).fits
        assert len(fits) == isotherms
        assert max(one.statistics["aad_VE"] for one in fits) < 2e-8  # what a densitometer can do
