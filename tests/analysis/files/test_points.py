"""Units, compositions, options, and the message for whatever is ambiguous or impossible."""

import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.files import (
    ReadOptions,
    limits,
    preview,
    read_columns,
    read_point_sets,
    read_points,
    read_trace,
)
from tests.analysis.files.forms import xlsx

HEAD = "T/K,x1,P/MPa\n"
GOOD = "298.15,0.15,2.11\n298.15,0.26,2.61\n"
ETHANOL_WATER = ["ethanol", "water"]


# Factors from NIST Special Publication 811.
@pytest.mark.parametrize(
    ("heading", "pascals"),
    [
        ("P_bar", 2e5),
        ("Pressure (psia)", 13789.514),
        ("P [psig]", 13789.514 + 101325),
        ("P/bar(g)", 301325),
        ("P (kgf/cm²)", 196133),
        ("p / kg·cm⁻² G", 196133 + 101325),
        ("P/mmHg", 266.6448),
        ("pressure in atm", 202650),
        ("P/10⁵ Pa", 2e5),
        ("압력(kPa)", 2e3),
    ],
)
def test_pressure_units(heading, pascals, saved):
    assert read_points(saved(f"T/K,{heading}\n300,2\n"))["P"][0] == pytest.approx(pascals, rel=1e-6)


@pytest.mark.parametrize(
    ("heading", "kelvins"), [("t / °C", 233.15), ("Temp (deg F)", 233.15), ("T_C", 233.15)]
)
def test_temperature_units_and_a_unicode_minus(heading, kelvins, saved):
    assert read_points(saved(f"{heading},P/Pa\n−40,2\n"))["T"][0] == pytest.approx(kelvins, abs=1e-10)


def test_the_ambient_pressure_is_stated_and_leaves_uncertainties_alone(saved):
    path = saved("T/°C,u(T)/°C,P/barg,u(P)/barg\n25,0.1,-0.5,0.01\n")
    assert "101.325 kPa (assumed" in read_points(path).notes[0]
    points = read_points(path, ReadOptions(ambient="99 kPa"))
    assert [points[name][0] for name in ("P", "u_P", "u_T")] == [49000, 1000, 0.1]


@pytest.mark.parametrize(
    ("heading", "cell", "x1"),
    [
        ("x1 (mol %)", "45", 0.45),
        ("x2", "0.3", 0.7),
        ("x_H2O", "0.3", 0.7),
        ("x(ethanol)", "0.3", 0.3),
        ("w1", "0.956", 0.8947),  # the azeotrope, as handbooks give it both ways
        ("x1 / wt%", "95.6", 0.8947),
        ("Mass fraction of ethanol (x1)", "0.956", 0.8947),
        ("w_water", "0.044", 0.8947),
        ("m1_mol_per_kg", "55.508", 0.5),
    ],
)
def test_compositions(heading, cell, x1, saved):
    points = read_points(saved(f"T/K,P/kPa,{heading}\n351,101,{cell}\n"), components=ETHANOL_WATER)
    assert points["x1"][0] == pytest.approx(x1, abs=1e-4)


def test_a_mass_fractions_uncertainty_follows_it(saved):
    path = saved("T/K,P/kPa,w1,u(w1)\n351,101,0.499,0.001\n351,101,0.5,0.001\n351,101,0.501,0.001\n")
    points = read_points(path, components=ETHANOL_WATER)
    assert points["u_x1"][1] == pytest.approx(np.ptp(points["x1"]) / 2, rel=1e-5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("T,x1,P/MPa\n" + GOOD, r"column 'T' has no unit. Give --unit T=UNIT"),
        ("T/K,x1,P/mPa\n" + GOOD, r"column 'P/mPa'.*millipascal"),
        ("T/K,x1,P/furlong\n" + GOOD, r"'furlong' is not a unit of pressure"),
        ("T/K,x1,P/MPa\nK,,bar\n" + GOOD, r"'MPa or bar' is not a unit"),
        ("T/K,x1,Gauge pressure (bar)\n" + GOOD, r"--unit P=barg or --unit P=bara"),
        ("T/K,w1,P/MPa\n" + GOOD, r"--components"),
        (HEAD + GOOD + '298.15,0.3,"1,234"\n', r"row 4, column 'P/MPa': '1,234' could be 1.234 or 1234"),
        ("T/K;P/kPa\n300;1,234\n310;2,345\n", r"row 2, column 'P/kPa'.*--decimal"),
        ("T/K;P/kPa\n300,5;1.234\n310,5;2.345\n", r"row 2, column 'P/kPa'.*--decimal"),
        ("T/K\tP/MPa\n300\t6.06\n310\t6,63\n320\t7.27\n", r"row 3, column 'P/MPa'.*decimal comma"),
        (HEAD + GOOD + "298.15,0.3,3,03\n", r"row 4 has 4 cells where the table has 3"),
        ("T/K,x1,P/MPa,\n298.15,0.2,2.1,\n298.15,0.3,3,03,\n", r"row 3 has 5 cells"),
        ("T/K,x1,P/MPa,flag\n298.15,0.2,2.1,\n298.15,0.3,3,03,\n", r"row 3 has 5 cells"),
        ("T/K x1 P/MPa\n298 0.1 2.1\n298 2.6\n298 0.3 3.0\n", r"row 3, column 'x1': x1 is missing"),
        ("x1 y1 T/K\n0.1 0.4 360\n0.3 355\n0.5 0.6 352\n", r"row 3 has 2 cells"),
        (
            HEAD + "298.15,45,3.03\n",
            r"row 2, column 'x1': x1 = 45 is not between 0 and 1.*--unit x1=%",
        ),
        (HEAD + GOOD + "298.15,45,3.03\n", r"row 4, column 'x1': x1 = 45 is not a possible fraction"),
        (HEAD + "29B.15,0.1,2\n" + GOOD, r"row 2, column 'T/K': '29B.15' is not a number.*--skip-rows 2"),
        (HEAD + GOOD + "298.15,0.3,3.03²\n", r"row 4, column 'P/MPa'"),
        (HEAD + GOOD + "298.15,0.3,1_0\n", r"row 4, column 'P/MPa'"),
        (HEAD + GOOD + "298.15,0.3,1e308\n", r"row 4.*too large"),
        (HEAD + GOOD + "#REF!,0.3,3\n", r"row 4, column 'T/K'"),
        (HEAD + GOOD + "-20,0.3,3\n", r"row 4, column 'T/K'.*absolute zero"),
        (HEAD + GOOD + ",0.3,3\n,0.4,4\n", r"rows 4-5, column 'T/K': T is missing.*--fill-down 1"),
        (HEAD + GOOD + '",0.3,3\n",0.4,4\n', r"row 4: a quotation mark"),
        (HEAD + GOOD + "\nT/K,x1,P/bar\n" + GOOD, r"row 5: another table"),
        ("T/K,x1,P/MPa,P/bar\n298,0.1,2.1,21\n298,0.2,2.6,62\n", r"row 3.*disagree.*--map P="),
        ("T/K,x1,rho/(g/cm3)\n298,0.1,812\n", r"row 2.*denser than any"),
        ("x1,P/MPa\nT = 300 K\n0.1,2\nT = 310 K (again)\n0.1,3\n", r"row 4.*new block"),
        ("x1,300 K,310 K\n0.1,2,3\n", r"--unit P=MPa"),
        (GOOD, r"no column for T or P \(its 3 columns have no names\)"),
        (HEAD, r"no rows of numbers"),
        ("", r"is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), r"is not text"),
        (b"PK\x03\x04 cut short", r"does not open as a workbook"),
        ("1," * limits.LINE_CHARACTERS, r"row 1 has over 100000 characters"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_ambiguous_or_impossible_gets_a_message(content, message, saved):
    with pytest.raises(InputError, match=message):
        read_points(saved(content))


@pytest.mark.parametrize(
    ("content", "options", "pressures"),
    [
        ("T/K;P/Pa\n300;1,234\n", {"decimal": "comma"}, [1.234]),
        ("T/K;P/Pa\n300;1,234\n", {"decimal": "point"}, [1234]),
        ("T/K;P/Pa\n300,5;1,234\n301,5;1.234,5\n", {}, [1.234, 1234.5]),
        ("T/K;P/Pa\n300;1.210,10\n301;1\u00a0211,5\n", {}, [1210.1, 1211.5]),
        ("300,5\n310,6\n", {"columns": {"T": "1", "P": "2"}, "units": {"T": "K", "2": "kPa"}}, [5e3, 6e3]),
        (
            "bath,cell\n300,5\n",
            {"columns": {"T": "Bath", "P": "cell"}, "units": {"T": "K", "cell": "0.1 Pa"}},
            [0.5],
        ),
        ("T/K,P/Pa,density\n300,5,high\n", {"columns": {"rho": "none"}}, [5]),
        ("x1,P/Pa\n0.1,5\n", {"values": {"T": "25 C"}}, [5]),
        ("T/K,P/Pa\n300,5\n,6\n310,7\n,8\n", {"fill_down": ("T",), "where": ("T=300",)}, [5, 6]),
        ("T/K,P/Pa\n300,5\n305,6\n310,7\n", {"where": ("T=299..306", "T=310", "P!=6.0")}, [5, 7]),
        ("T/K,P/Pa\n300,oops\n305,6\n310,7\n", {"skip_rows": "2"}, [6, 7]),
        ("T/K,P/Pa\n300,5\n305,6\n\nT/K,P/kPa\n310,7\n315,8\n", {"rows": "7-"}, [8e3]),
        ("T/K,P/Pa\n300,5\n305,6\n\nT/K,P/kPa\n310,7\n315,8\n", {"rows": "1-4"}, [5, 6]),
        ("T,P\nK,Pa\nbath,cell\n300,5\n", {"header_row": 1, "skip_rows": "3"}, [5]),
        ("T/K,P/Pa\n300,5\nT/K,P/Pa\n305,6\n", {}, [5, 6]),
        ("no,T/K,P/Pa\n#1,300,5\n#2,305,6\nMean,302.5,5.5\n", {}, [5, 6]),
    ],
)
def test_options_make_it_read(content, options, pressures, saved):
    assert read_points(saved(content), ReadOptions(**options))["P"].tolist() == pressures


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"Temp": "1"}}, "'Temp' is not a variable"),
        ({"columns": {"T": "9"}}, "no column '9'"),
        ({"units": {"Q": "K"}}, "no column 'Q'"),
        ({"values": {"T": "300 K"}}, "Leave out --value"),
        ({"values": {"u_T": "0.1"}}, "a number and its unit"),
        ({"where": ("T=400",)}, "No row"),
        ({"where": ("T",)}, "COLUMN=VALUE"),
        ({"ambient": "1 bar"}, "for gauge pressures"),
        ({"encoding": "klingon"}, "unknown"),
        ({"rows": "9-3"}, "does not name rows"),
        ({"sheet": "2"}, "no sheets"),
        ({"dataset": 2}, "no set 2"),
    ],
)
def test_a_wrong_option_is_refused(options, message, saved):
    with pytest.raises(InputError, match=message):
        read_points(saved(HEAD + GOOD), ReadOptions(**options))


def test_rows_that_are_passed_over_are_named(saved):
    points = read_points(saved("Run 3\n" + HEAD + GOOD + "# 298.15,0.3,9.9\n" + GOOD + "Total,0.82,9.44\n"))
    assert len(points) == 4
    assert "rows 1, 5, 8" in points.notes[0]


def test_rows_are_numbered_as_an_editor_shows_them(saved):
    points = read_points(saved('T/K,P/Pa,note\r\r\n300,5,"two\nlines"\r\r\n\r\r\n310,6,\r\r\n'))
    assert [(origin.label, origin.note) for origin in points.origins] == [
        ("row 2", "two\nlines"),
        ("row 5", ""),
    ]


def test_percentages_that_excel_stored_as_fractions_are_pointed_out(saved):
    assert "--unit x1=molefrac" in read_points(saved("T/K,x1/%,P/MPa\n" + GOOD)).notes[0]


def test_a_mixture_is_not_taken_for_a_pure_fluid(saved):
    with pytest.raises(InputError, match="holds mixtures"):
        read_points(saved(HEAD + GOOD), kind="vapor-pressure")


def test_sheets_and_cells_are_named_as_in_excel(saved):
    table = [[], [], ["", "", "T/K", "P/Pa"], ["", "", "300", "1.234"]]
    path = saved(
        xlsx(None, sheets={"About": [["Our data"]], "Mon": table, "Tue": [*table[:3], ["", "", "9", "8"]]})
    )
    points = read_points(path)
    assert (points["P"].tolist(), points.origins[0].label) == ([1.234, 8], "row 4 of 'Mon'")
    assert points.notes == ("Read the sheets Mon and Tue, and not About.",)
    assert read_columns(path, ["4"], ReadOptions(sheet="tue"))[0].values.tolist() == [8]
    with pytest.raises(InputError, match="no sheet 'Wed'"):
        read_points(path, ReadOptions(sheet="Wed"))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("TEXT_BYTES", HEAD + GOOD),
        ("POINT_ROWS", HEAD + GOOD),
        ("XML_BYTES", "<DataReport/>"),
        *(
            (name, xlsx([["1", "2"], ["3", "4"]]))
            for name in ("WORKBOOK_BYTES", "UNPACKED_WORKBOOK_BYTES", "SHEET_CELLS")
        ),
    ],
    ids=lambda value: value if value in vars(limits) else "",
)
def test_a_file_past_a_limit_is_refused(limit, content, saved, monkeypatch):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit"):
        read_point_sets(saved(content))


def test_the_preview_shows_what_it_can_of_a_file_that_needs_options(saved):
    path = saved("Title\nT,x1,P/MPa,who\n298.15,0.15,2.11,JK\n")
    shown = preview(path)
    assert shown.rows[3] == ["298.15", "0.15", "2.11", "JK"]
    assert [(column.variable, column.unit) for column in shown.columns] == [
        ("T", ""),
        ("x1", ""),
        ("P", "MPa"),
        ("", ""),
    ]
    assert "--unit T=" in shown.error
    mended = preview(path, ReadOptions(units={"T": "K"}))
    assert (mended.error, len(mended.sets[0])) == (None, 1)


PIECES = [
    "T/K",
    "x1",
    "P/MPa",
    "time",
    "300 K",
    "0.5",
    "300",
    "1,5",
    "12:30",
    "1/2/2024",
    "n/a",
    "#",
    '"',
    "T = 1 K",
]


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(st.sampled_from([*PIECES, ""]), max_size=4), max_size=6), st.sampled_from(",; \t"))
def test_any_jumble_is_read_or_gets_a_message_naming_the_file(saved, rows, separator):
    path = saved("\n".join(separator.join(row) for row in rows))
    for read in (read_points, lambda path: read_trace(path, "2").values):
        try:
            assert len(read(path)) > 0
        except InputError as error:
            assert re.search(r"data\.csv", str(error))
