"""However a paper's table is saved, it gives the same numbers to the last bit, and so the same fit."""

import csv

import numpy as np
import pytest

from analysis.files import ReadOptions, read_points
from tests.analysis.files.forms import FORMS, text, xlsx

PAPERS = [
    "co2_dmf_bubble.csv",
    "propanol_propylacetate_vle.csv",
    "propanol_propylacetate_density.csv",
    "mtbe_mek_density.csv",
    "mtbe_isooctane_density.csv",
    "mek_isooctane_density.csv",
]


def rows_of(path):
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))


def numbers(points):
    return {name: values.tolist() for name, values in points.columns.items()}


@pytest.fixture(scope="module")
def clean(examples):
    return {name: numbers(read_points(examples / name)) for name in PAPERS}


def test_the_clean_file_is_read_in_si(examples):
    points = read_points(examples / "propanol_propylacetate_vle.csv")
    first = {name: values[0] for name, values in points.columns.items()}
    assert first == pytest.approx({"T": 319.95, "P": 101325 / 7.6, "x1": 0.065, "y1": 0.096}, rel=1e-15)
    assert (len(points), points.origins[0].label, points.origins[0].kind, points.notes) == (
        120,
        "row 2",
        "vle",
        (),
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_numbers(form, examples, clean, saved):
    for name in PAPERS:
        assert numbers(read_points(saved(FORMS[form](rows_of(examples / name))))) == clean[name], name


@pytest.mark.parametrize("form", ["CP949", "xls, framed"])
def test_another_form_fits_to_the_papers_parameters(form, examples, saved, tieline_json):
    path = saved(FORMS[form](rows_of(examples / "co2_dmf_bubble.csv")))
    flags = [
        "--components",
        "CO2,DMF",
        "--constants",
        examples / "co2_dmf_constants.toml",
        "--where",
        "T=313.15",
    ]
    (fit,) = tieline_json("fit", "bubble", path, *flags, "--model", "pr-vdw2", "--objective", "absolute")[
        "fits"
    ]
    values = [fit["parameters"][name]["value"] for name in ("k12", "l12")]
    assert values == pytest.approx([0.02422, -0.04322], abs=5e-5)


def wide(examples, heading):
    rows = np.array(rows_of(examples / "co2_dmf_bubble.csv")[1:]).reshape(8, 12, 3)
    body = [[rows[0, i, 1], *rows[:, i, 2]] for i in range(12)]
    return [heading.format(T) for T in rows[:, 0, 0]], body


@pytest.mark.parametrize("heading", ["P/MPa at {} K", "P({} K)/MPa", "T = {} K, P [MPa]", "P_{}K_MPa"])
def test_a_wide_table_reads_like_the_long_one(heading, examples, clean, saved):
    names, body = wide(examples, heading)
    assert numbers(read_points(saved(text([["x1", *names], *body], "\t")))) == clean[PAPERS[0]]


@pytest.mark.parametrize("form", [lambda rows: text(rows, "\t"), xlsx])
def test_jung_and_lees_table_1_reads_as_printed(form, examples, clean, saved):
    names, body = wide(examples, "{} K")
    above = ["Mole fraction of", "", "", "Bubble point pressure [MPa] at following temperature"]
    points = read_points(saved(form([["Table 1. Bubble points"], above, ["CO_2, x_1", *names], *body])))
    assert numbers(points) == clean[PAPERS[0]]
    assert points.origins[12].label == "row 4, 303.15 K"


def test_options_complete_a_wide_table_of_bare_numbers(examples, clean, saved):
    names, body = wide(examples, "{}")
    options = ReadOptions(units={"T": "K", "P": "MPa"})
    assert numbers(read_points(saved(text([["x1", *names], *body])), options)) == clean[PAPERS[0]]


def test_a_wide_table_may_have_holes_and_its_units_below(saved):
    points = read_points(saved("x1,25 °C,30 °C\n,g/cm3,g/cm3\n0.1,0.81,-\n0.2,0.82,0.815\n"))
    assert numbers(points) == {"T": [298.15, 298.15, 303.15], "x1": [0.1, 0.2, 0.2], "rho": [810, 820, 815]}
    assert "row 3" in points.notes[0]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("line", ["T = {} K", "T/K = {}", "T={}K"])
def test_a_temperature_above_each_block_of_rows(line, separator, examples, clean, saved):
    rows = [["x1", "P/MPa"]]
    for index, (T, *rest) in enumerate(rows_of(examples / "co2_dmf_bubble.csv")[1:]):
        rows += [[line.format(T)]] * (index % 12 == 0) + [rest]
    path = saved(text(rows, separator))
    assert numbers(read_points(path)) == clean[PAPERS[0]]
    assert read_points(path, ReadOptions(rows="3,17"))["T"].tolist() == [298.15, 303.15]
