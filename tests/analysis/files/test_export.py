import csv
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import etree, html
from python_calamine import CalamineWorkbook

from analysis.errors import InputError
from analysis.export import spreadsheets
from analysis.export.formats import write_points, write_readings
from analysis.files import ReadOptions, read_point_sets, read_points, read_trace
from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Check, Fit, FitResult, Parameter
from analysis.points import Origin, Points
from analysis.units import DisplayUnits

FORMATS = ["csv", "xlsx", "thermoml", "latex", "word"]
BUDGET = {"P": {"repeatability": 3e4, "calibration": 4e4}, "x1": {"weighing": 1e-4}}
CELL = Points(
    {
        "T": [313.15, 313.14999999871, 313.15, 313.15],
        "u_T": [0.1] * 4,
        "P": [2.26e6, 3110123.456789012, 9.99e6, 4.44e6],
        "u_P": [5e4] * 4,
        "x1": [0.1509, 1 / 3, 0.4, 0.4462],
        "u_x1": [1e-4] * 4,
    },
    (
        Origin("point 1", 1, "bubble", note="=1+1", budget=BUDGET),
        Origin(
            "point 2", 2, "bubble", note='기포, "slow"\n2nd line', flags=("typed", "early"), budget=BUDGET
        ),
        Origin("point 3", 3, "bubble", True, "-leak; 50 % & more", budget=BUDGET),
        Origin("point 4", 4, "bubble", budget=BUDGET),
    ),
    ("CO2", "N,N-dimethylformamide"),
    citation="Jung & Lee <2011>, 100% of_it",
    simulated=True,
    notes=("The gauge was read by eye.",),
)
FITTED = Fit(
    "pr-vdw2",
    {"T": 313.15},
    {"k12": Parameter(0.024221, 0.004512), "l12": Parameter(-0.04, fixed=True)},
    {"aad_P": 1.5e5, "aad_P_percent": 3.52},
    PointTable.of(Points({"T": [313.15], "P": [2.26e6]})).adding({"P_calc": np.array([1.85e6])}),
    checks={"end-point": Check("fail", "too high")},
)
RESULT = FitResult("bubble", [FITTED], [{"name": "CO2"}, {"name": "DMF"}], simulated=True)


@pytest.fixture(scope="module")
def sets(examples):
    still = read_points(
        examples / "propanol_propylacetate_vle.csv", components=["1-propanol", "propyl acetate"]
    )
    still = replace(still, columns={**still.columns, "y1": np.append(still["y1"][:-1], np.nan)})
    densities = read_points(examples / "mtbe_mek_density.csv", components=["MTBE", "K7"])
    volumes = {"T": [298.15], "x1": [0.5], "VE": [-2.369e-7], "u_VE": [1e-9]}
    excess = Points(volumes, (Origin(kind="density"),), ("water", "methanol"))
    pure = Points({"T": [423.84], "P": [101325.0]}, (Origin(kind="vapor-pressure"),), ("nonane",))
    return [CELL, still, densities, excess, pure]


def assert_same_points(back, sent, tolerance):
    assert (back.components, back.simulated, back.citation) == (
        sent.components,
        sent.simulated,
        sent.citation,
    )
    assert [origin.kind for origin in back.origins] == [origin.kind for origin in sent.origins]
    assert back.columns.keys() == sent.columns.keys()
    for name in sent.columns:
        np.testing.assert_allclose(back[name], sent[name], rtol=tolerance, atol=0)


@pytest.mark.parametrize("units", [DisplayUnits(), DisplayUnits("°F", "psi", "kg/m³", "m³/mol")])
@pytest.mark.parametrize(("format", "tolerance"), [("csv", 0), ("xlsx", 1e-15)])
def test_spreadsheets_give_everything_back(format, tolerance, units, sets, tmp_path):
    write_points(sets, tmp_path / "out", format, units=units, fits=[RESULT])
    for back, sent in zip(read_point_sets(tmp_path / "out"), sets, strict=True):
        assert_same_points(back, sent, tolerance)
        assert set(sent.notes) <= set(back.notes)
        for one, other in zip(back.origins, sent.origins, strict=True):
            assert replace(one, label=other.label, id=other.id, budget=other.budget) == other
            assert one.budget == {
                name: pytest.approx(parts, rel=1e-15) for name, parts in other.budget.items()
            }
    assert len(read_points(tmp_path / "out", kind="vle")) == 120


def test_thermoml_gives_the_good_points_back(sets, tmp_path):
    assert write_points(sets, tmp_path / "out.xml", "thermoml") == ["Left out 1 excluded point."]
    for back, sent in zip(read_point_sets(tmp_path / "out.xml"), sets, strict=True):
        assert_same_points(back, sent.included(), 0)


def test_thermoml_validates_and_the_archives_files_survive_every_format(sets, reference, tmp_path):
    schema = etree.XMLSchema(etree.parse(reference / "thermoml" / "ThermoML.xsd"))
    archive = [
        points for path in sorted(reference.glob("thermoml/*.xml")) for points in read_point_sets(path)
    ]
    for format in ("csv", "xlsx", "thermoml"):
        write_points(archive + sets[1:], tmp_path / "out", format)
        for back, sent in zip(read_point_sets(tmp_path / "out"), archive + sets[1:], strict=True):
            assert_same_points(back, sent, 1e-15)
    schema.assertValid(etree.parse(tmp_path / "out"))
    write_points([CELL], tmp_path / "out", "thermoml")
    schema.assertValid(etree.parse(tmp_path / "out"))


def test_thermoml_asks_for_the_components(tmp_path):
    with pytest.raises(InputError, match="--components"):
        write_points([replace(CELL, components=())], tmp_path / "out.xml", "thermoml")


TYPED = st.lists(st.sampled_from([*"=+-@'\"\t\n,;#1 é한\x01", "_x0041_", "<r>", "</r>"]), max_size=6).map(
    "".join
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(notes=st.lists(TYPED.map(str.strip), min_size=1, max_size=4), format=st.sampled_from(["csv", "xlsx"]))
def test_text_comes_back_as_typed(notes, format, tmp_path):
    notes = [*notes, "<r>b</r>", "'=x"]
    origins = tuple(Origin(kind="vapor-pressure", note=note) for note in notes)
    write_points(
        [Points({"T": [300] * len(notes), "P": [1e5] * len(notes)}, origins)], tmp_path / "out", format
    )
    assert [origin.note for origin in read_points(tmp_path / "out").origins] == notes


def test_no_text_becomes_a_formula(tmp_path):
    write_points([CELL], tmp_path / "out.csv", "csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines(True)))
    assert (rows[0]["note"], rows[2]["reason"][:2], rows[0]["P/MPa"]) == ("'=1+1", "'-", "2.26")
    write_points([CELL], tmp_path / "out.xlsx", "xlsx")
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml")
    assert b"<t>=1+1</t>" in sheet
    assert b"<f>" not in sheet


def test_fits_and_readings_go_into_sheets_or_files_beside(tmp_path):
    readings = [(0.0, "P", "pressure", 2.26e6, None)]
    notes = write_points([CELL], tmp_path / "a.csv", "csv", fits=[RESULT], readings=readings)
    assert sorted(path.stem for path in tmp_path.iterdir()) == [
        "a",
        "a-budget",
        "a-calculated",
        "a-fits",
        "a-readings",
    ]
    assert len(notes) == 4
    write_points([CELL], tmp_path / "a.xlsx", "xlsx", fits=[RESULT], readings=readings)
    with CalamineWorkbook.from_path(tmp_path / "a.xlsx") as book:
        sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    fits = {row[7]: row[8:] for row in sheets["fits"][1:]}
    assert (fits["k12"][:2], fits["aad_P"][:3]) == ([0.024221, 0.004512], [0.15, "", "MPa"])
    assert fits["check: end-point"][-1] == "fail: too high"
    assert dict(zip(*sheets["calculated"], strict=True))["P_calc/MPa"] == 1.85
    assert all(rows[1][rows[0].index("simulated")] == "yes" for rows in sheets.values())


def readings(count):
    for second in range(count):
        failed = second == 2
        yield (
            1.7e9 + second / 4,
            "cell",
            "pressure",
            None if failed else 1e6 + second,
            "timeout" if failed else None,
        )


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_readings_read_back_as_a_trace(format, tmp_path):
    write_readings(readings(4), tmp_path / "out", format, units=DisplayUnits(pressure="kPa"))
    trace = read_trace(tmp_path / "out", "value", ReadOptions(where=("channel=cell",)))
    assert trace.times == pytest.approx([0, 0.25, 0.5, 0.75], abs=1e-3)
    np.testing.assert_array_equal(trace.values, [1000, 1000.001, np.nan, 1000.003])


def test_rows_past_a_sheets_limit_go_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 5)
    done = []
    notes = write_readings(readings(9), tmp_path / "out.xlsx", "xlsx", progress=lambda n, _: done.append(n))
    with CalamineWorkbook.from_path(tmp_path / "out.xlsx") as book:
        values = [row[3] for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()[1:]]
    assert values == [(1e6 + n) / 1e6 if n != 2 else "" for n in range(9)]
    assert "3 sheets" in notes[0]
    assert done == [9]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_failure_leaves_the_old_file_and_nothing_else(format, tmp_path):
    def interrupted():
        yield from readings(3)
        raise KeyboardInterrupt

    (tmp_path / "out").write_bytes(b"good")
    with pytest.raises(KeyboardInterrupt):
        write_points([CELL], tmp_path / "out", format, fits=[RESULT], readings=interrupted())
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"good"]


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [
        ("lab.db", "csv", "is a database"),
        ("no/a", "csv", "no folder"),
        (".", "csv", "is a folder"),
        ("a.rtf", "word", r"a\.docx"),
        ("a.doc", "docx", r"a\.docx"),
    ],
)
def test_a_wrong_destination_is_refused(name, format, message, tmp_path):
    (tmp_path / "lab.db").write_bytes(b"SQLite format 3\0")
    with pytest.raises(InputError, match=message):
        write_points([CELL], tmp_path / name, format)


def test_the_latex_table_has_digits_to_match_and_no_excluded_point(tmp_path):
    write_points([CELL], tmp_path / "out.tex", "latex", fits=[RESULT])
    text = (tmp_path / "out.tex").read_text(encoding="utf-8")
    assert "$T$/K & $x_1$ & $p$/MPa" in text
    assert r"313.15 & 0.33333 & 3.110 & a,b \\" in text
    assert r"$^{\mathrm{a}}$Typed. $^{\mathrm{b}}$Early." in text
    assert "$u$($T$) = 0.10 K, $u$($x_1$) = 0.00010, $u$($p$) = 0.050 MPa." in text
    assert "1 excluded point is not listed" in text
    assert r"Jung \& Lee \textless{}2011\textgreater{}, 100\% of\_it" in text
    assert r"0.0242 $\pm$ 0.0045 & $-$0.04 (fixed) & 3.5" in text
    assert "9.99" not in text
    assert text.count(r"\caption{SIMULATED DATA") == text.count(r"\caption") == 5


def test_many_parameters_are_split_over_tables_in_the_users_units(tmp_path):
    terms = {f"A{n}": Parameter(1.4562e-6, 1.2e-8, unit="m³/mol") for n in range(7)}
    result = FitResult("density", [replace(FITTED, parameters=terms, statistics={})] * 2)
    write_points([CELL], tmp_path / "out.tex", "latex", fits=[result])
    text = (tmp_path / "out.tex").read_text(encoding="utf-8")
    assert text.count(r"1.456 $\pm$ 0.012") == 14
    assert "points & $A_5$/(cm$^3$/mol)" in text.partition("continued")[2]


def test_the_word_table_gives_differing_uncertainties_a_column_and_owns_up_to_unknown_ones(tmp_path):
    points = replace(CELL, columns={**CELL.columns, "u_P": [5e4, 5e4, 5e4, 2e5], "u_T": [np.nan] * 4})
    notes = write_points([points], tmp_path / "out.html", "word", units=DisplayUnits(pressure="bar"))
    page = html.fromstring((tmp_path / "out.html").read_bytes())
    _, data, budget = (
        [[cell.text_content() for cell in row] for row in table.iter("tr")] for table in page.iter("table")
    )
    assert data == [
        ["T/K", "x1", "p/bar", "u(p)/bar", "note"],
        ["313.15", "0.15090", "22.60", "0.50", ""],
        ["313.15", "0.33333", "31.10", "0.50", "a,b"],
        ["313.15", "0.44620", "44.4", "2.0", ""],
    ]
    assert budget[0][3:] == ["repeatability", "calibration", "other", "u(x1)a", "uc(p)/bar"]
    assert "aFrom weighing." in page.text_content()
    assert all(words in page.text_content() for words in ("Not known: u(T)", "SIMULATED", "Lee <2011>"))
    assert any(note.startswith("Not known") and "u(T)" in note for note in notes)


@pytest.mark.parametrize("format", FORMATS)
def test_measured_data_are_not_marked_simulated(format, sets, tmp_path):
    write_points(sets[1:], tmp_path / "out", format)
    if format in ("latex", "word"):
        assert "SIMULATED" not in (tmp_path / "out").read_text(encoding="utf-8")
    else:
        assert not any(points.simulated for points in read_point_sets(tmp_path / "out"))
