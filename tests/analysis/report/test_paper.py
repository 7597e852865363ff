import re
import zipfile
from dataclasses import replace

import docx
import numpy as np
import pytest
from lxml import etree
from matplotlib.figure import Figure as Sheet

from analysis.components.formulas import printed_name
from analysis.errors import InputError
from analysis.export.formats import write_points, write_readings
from analysis.figures.print_images import render_for_print
from analysis.figures.printing import PrintStyle, parse_ranges
from analysis.figures.spec import Axis, Figure, Series
from analysis.files import read_points
from analysis.fitting.point_table import Outcome, PointTable
from analysis.fitting.result import Fit, FitResult, Parameter
from analysis.kinds.fitting import fit
from analysis.points import Origin, Points
from analysis.units import DisplayUnits
from daq.transfer.exporting import fit_sets

KPA = DisplayUnits(pressure="kPa")


def in_word(folder, sets, fits=()):
    """Each table's columns by heading, by the first word of its caption; and all the text."""
    write_points(sets, folder / "a.docx", "docx", fits=fits, units=KPA)
    document = docx.Document(folder / "a.docx")
    captions = [p.text.split(". ", 1)[1] for p in document.paragraphs if p.text.startswith("Table ")]
    columns = (
        zip(*([c.text.strip() for c in row.cells] for row in t.rows), strict=True) for t in document.tables
    )
    tables = {
        caption: {head: cells for head, *cells in own} for caption, own in zip(captions, columns, strict=True)
    }

    def table(start):
        return next(own for caption, own in tables.items() if caption.startswith(start))

    return table, " ".join(paragraph.text for paragraph in document.paragraphs)


@pytest.mark.parametrize(
    "name", ["CO₂", "H₂O", "N₂", "SF₆", "C₂H₅OH", "(CH₃)₂CO", "R32", "HFC32", "K7", "PEG400", "F127"]
)
def test_only_a_formula_gets_subscripts(name):
    assert printed_name(name.translate(str.maketrans("₂₃₅₆", "2356"))) == name


def test_a_stills_tables_have_samples_pure_points_gammas_and_tests(examples, tmp_path):
    points = read_points(
        examples / "propanol_propylacetate_vle.csv", components=["1-propanol", "propyl acetate"]
    )
    sample = {"1-propanol": {"supplier": "A & B <Ltd>\x01", "purity": "0.999"}}
    points = replace(points.take(points["P"] > 1e5), constants=sample)
    table, text = in_word(tmp_path, [points], [fit("vle", points, model="nrtl")])
    assert table("The samples") == {
        "substance": ["1-propanol", "propyl acetate"],
        "formula": ["C3H8O", "C5H10O2"],
        "CAS number": ["71-23-8", "109-60-4"],
        "supplier": ["A & B <Ltd>", "–"],
        "purity": ["0.999", "–"],
    }
    assert table("Parameters of the NRTL model")["α"] == ["0.3 (fixed)"]
    assert "τij = Cij/(RT), Gij = exp(−ατij)" in text
    assert re.fullmatch(r"[\d.]+ \((pass|fail)\)", table("Consistency")["Van Ness"][0])
    assert table("Vapour pressures of the pure components in the fit")[""][2:6] == list("ABCD")
    # γ1 = y·P/(x·Psat), by hand with Poling's Antoine constants for 1-propanol.
    x, y, T, gamma = (np.array(table("Vapour-liquid")[name], float) for name in ("x1", "y1", "T/K", "γ1"))
    assert gamma == pytest.approx(y * 1.01325 / x / 10 ** (4.99991 - 1512.94 / (T - 67.343)), rel=0.01)
    assert in_word(tmp_path, [points])[0]("Vapour-liquid")["γ1"] == table("Vapour-liquid")["γ1"]


def test_pure_points_stand_against_the_literature_and_never_against_the_labs_own_curve(tmp_path):
    own = {"water": {"vapor_pressure": {"model": "clausius-clapeyron", "A": 25.0, "B": 5000.0}}}
    boiling = Points({"T": [373.15], "P": [102430.0]}, components=("water",), constants=own)
    dense = Points(
        {"T": [298.15] * 2, "x1": [0.0, 0.5], "rho": [997.0, 880.0]}, components=("methanol", "water")
    )
    table, _ = in_word(tmp_path, [boiling, dense])
    # The steam tables: 101.42 kPa at 100 °C, and 997.05 kg/m³ at 25 °C.
    assert (
        table("Vapour pressures of the pure")["plit/kPa"],
        table("Vapour pressures of the pure")["deviation/%"],
    ) == (["101.42"], ["1.00"])
    assert (table("Densities")["substance"], table("Densities")["ρlit/(g/cm3)"]) == (["water"], ["0.997"])


def test_densities_get_their_excess_volumes(examples, tmp_path):
    points = read_points(examples / "mtbe_mek_density.csv", components=["MTBE", "MEK"])
    points = points.take(points["T"] > 298)
    table, _ = in_word(tmp_path, [points], [fit("density", points)])
    assert table("Volumetric")["VE/(cm3/mol)"][5] == "−0.2369"  # Kim & Bae


def test_flagged_unsolved_and_outlying_points_are_marked(tmp_path):
    origins = (Origin(kind="bubble", flags=("taken early",)), *(Origin(kind="bubble") for _ in range(3)))
    points = Points({"T": [313.15] * 4, "x1": [0.8, 0.6, 0.4, 0.2], "P": [8e6, 6e6, 4e6, 2e6]}, origins)
    outcomes = [
        Outcome(origins[0], "no bubble point"),
        Outcome(origins[1], None, True),
        *map(Outcome, origins[2:]),
    ]
    fitted = Fit("pr-vdw1", {}, {"k12": Parameter(0.02, 0.01)}, {}, PointTable(outcomes, points.columns))
    table, text = in_word(tmp_path, [points], [FitResult("bubble", [fitted])])
    assert (table("Bubble")["note"], table("Parameters")["unsolved"]) == (["", "", "a", "b,c"], ["1"])
    assert re.search("aStands apart.* bTaken early. cNot solved by the model: no bubble point.", text)


@pytest.mark.parametrize("constants", [None, {"polyethylene glycol": {"own": True}}])
def test_a_polymer_never_has_its_monomers_cas_number(constants, tmp_path):
    names = ("polyethylene glycol", "CO2")
    points = Points(
        {"T": [313.15], "P": [2e7], "w1": [0.1]}, (Origin(kind="cloud"),), names, constants=constants
    )
    write_points([points], tmp_path / "a.xml", "thermoml")
    assert [cas.text for cas in etree.parse(tmp_path / "a.xml").iter("{*}nCASRNum")] == ["124389"]
    assert in_word(tmp_path, [points])[0]("The samples")["CAS number"] == ["–", "124-38-9"]


def test_signals_are_exported_with_their_unit(tmp_path):
    write_readings(
        [(0.0, "a", "voltage", 2.5, None), (1.0, "b", "current", 0.012, None)], tmp_path / "a.csv", "csv"
    )
    text = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert '"voltage",2.5,"V"' in text and '"current",0.012,"A"' in text


def test_bubble_and_dew_points_in_separate_sets_get_one_fit():
    bubble = Points(
        {"T": [333.15] * 3, "x1": [0.2, 0.4, 0.6], "P": [3e6, 6e6, 8.5e6]}, components=("CO2", "ethanol")
    )
    dew = Points({"T": [333.15], "y1": [0.015], "P": [8e6]}, components=("ethanol", "CO2"))
    (result,), _ = fit_sets([bubble, dew], {"model": "pr-vdw1"})
    assert [row["y1"] for row in result.fits[0].points if row["kind"] == "dew"] == [pytest.approx(0.985)]
    assert len(fit_sets([bubble, replace(dew, citation="another paper")], {"model": "pr-vdw1"})[0]) == 2


ISOTHERMS = Figure(
    "Pxy",
    "A title",
    Axis("x₁ (CO2)", "fraction"),
    Axis("P", "pressure"),
    [
        *(
            Series("", [0.2, 0.6], [n * 1e6, n * 2e6], "points", n, conditions={"T": 300 + n})
            for n in range(16)
        ),
        Series("$5 sample_", [0.3], [1e6], "points", 0, source=0),
        Series("outlier", [0.2], [1e6], "rings"),
    ],
    caption="A remark.",
)


@pytest.mark.parametrize(("columns", "millimetres"), [(1, 85), (2, 170)])
def test_a_figure_for_print(columns, millimetres, monkeypatch):
    sheets, save = [], Sheet.savefig
    monkeypatch.setattr(Sheet, "savefig", lambda sheet, *a, **k: sheets.append(sheet) or save(sheet, *a, **k))
    style = PrintStyle(columns, True, parse_ranges(["P=1 to 400 bar"], [ISOTHERMS]))
    pdf = render_for_print(ISOTHERMS, DisplayUnits(), "pdf", style)
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(millimetres * 72 / 25.4)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    (axes,) = sheets[0].axes
    assert (axes.get_xlim(), axes.get_ylim(), axes.get_xlabel()) == ((0, 1), (0.1, 40), "$x_{1}$ (CO$_{2}$)")
    assert not (axes.texts or axes.get_title("left"))
    assert len({str(line.get_marker()) for line in axes.lines}) == len(axes.lines) == 17
    assert {line.get_color() for line in axes.lines} == {"black"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("P=0 to 12", "unit"),
        ("P=12", "not a range"),
        ("T=0 to 1 K", "no figure"),
        ("x1=1 to 0", "lower number"),
        ("x1=0 to nan", "lower number"),
    ],
)
def test_a_wrong_range_is_refused(text, message):
    with pytest.raises(InputError, match=f"(?i){message}"):
        render_for_print(ISOTHERMS, KPA, "pdf", PrintStyle(ranges=parse_ranges([text], [ISOTHERMS])))


def test_one_command_saves_everything_and_overwrites_no_folder(tieline, tmp_path):
    (tmp_path / "a.csv").write_text("T/K,P/kPa\n350,41.7\n360,62.2\n370,90.5\n")
    command = (
        "export",
        tmp_path / "a.csv",
        "--components",
        "water",
        "--no-fit",
        "--format",
        "paper",
        "--output",
    )
    assert "there already" in tieline(*command, tmp_path, code=2).output
    tieline(*command, tmp_path / "paper.zip", "--monochrome")
    with zipfile.ZipFile(tmp_path / "paper.zip") as archive:
        archive.extractall(tmp_path / "paper")
        assert {"tables.docx", "data.xlsx", "report.html", "figures/1-PT.pdf"} < set(archive.namelist())
        assert rb"\includegraphics{figures/1-PT}" in archive.read("tables.tex")
    assert len(docx.Document(tmp_path / "paper" / "tables.docx").inline_shapes) == 1
    for name in ("data.xml", "data.csv"):
        assert read_points(tmp_path / "paper" / name)["P"].tolist() == [41700, 62200, 90500]
