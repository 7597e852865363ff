"""Rows that are not points of the system, and the layouts of papers, workbooks and loggers."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.files import ReadOptions, read_columns, read_point_sets, read_points, read_trace
from analysis.quantities import parse_toml
from tests.analysis.files.forms import xlsx
from tests.analysis.files.layouts import laid_out, outcome

SYSTEM = ("CO2", "ethanol")
BARE = [["x1", "P/MPa"], ["0.2", "3"], ["0.5", "5"]]


def test_known_points_in_random_layouts_come_back_or_are_refused(tmp_path):
    layouts = [laid_out(Random(seed)) for seed in range(100)]
    outcomes = Counter(outcome(laid, tmp_path / "data") for laid in layouts)
    # A remark that names no system has to stop the read, and a PDF's ragged isotherms may.
    unclear = [laid for laid in layouts if "remark" in laid.features or {"beside", " "} <= set(laid.features)]
    assert 0 < outcomes["refused"] <= len(unclear) < 30


@pytest.mark.parametrize(
    ("lines", "x1", "said"),
    [
        (
            "T/K,x_CO2,x_ethanol,x_water,P/MPa|313,0.2,0.8,0,3|313,0.5,0.4,0.1,5",
            [0.2],
            "row 3, where there is a third",
        ),
        ("T/K,x1,P/MPa,water|313,0.2,3,0|313,0.5,5,0.05", [0.2], "row 3, where there is a third"),
        (
            "solvent,T/K,x1,P/MPa|ethanol,313,0.2,3|,313,0.5,5|acetone,313,0.3,2|,313,0.6,4",
            [0.2, 0.5],
            "rows 4-5",
        ),
        ("T/K,x1,P/MPa|Methanol|313,0.3,2|Ethanol|313,0.2,3", [0.2], "row 3, of Methanol"),
        (
            ",Measured,,Calculated,|x1,P/MPa,T/K,P/MPa,T/K|0.2,3,313,3.1,313",
            [0.2],
            "part 2, labelled as calculated",
        ),
        (
            "T/K,x1,P/MPa|313,0.2,3|313,0.5,5||T/K,k12,AAD|313,0.01,0.9|323,0.02,0.9",
            [0.2, 0.5],
            "another table",
        ),
        ("T/K,x1,P/MPa,viscosity|313,0.2,3,1.1", [0.2], "Not used: column 'viscosity'"),
        ("Ethanol (1) + CO2 (2) at 40 °C|x1,P/MPa|0.8,3", [0.2], "Changed the order"),
        ("Ethanol + CO2|T/K,x1,P/MPa|313,0.2,3", [0.2], "title says Ethanol + CO2"),
        ("Temperature Pressure Liquid mole fraction|K MPa|313.15 3.11 0.26", [0.26], ""),
        (
            "x1 T/K P/MPa|0.15 298.15 2.11|313.15 2.45|0.26 298.15 2.61|313.15 3.11",
            [0.15, 0.15, 0.26, 0.26],
            "holds",
        ),
        ("T/K,P/MPa|x1 = 0.15|298,2.1|x1 = 0.26|298,2.6", [0.15, 0.26], ""),
        (
            "T/K,x1,P/MPa|313,0.2,3|Table 2 (continued)|T/K,x1,P/MPa|313,0.5,5",
            [0.2, 0.5],
            "Skipped row 3",
        ),
        ("T/K,P/MPa,x1|298.15,,|,2.11,0.15|313.15,,|,2.45,0.16", [0.15, 0.16], ""),
        ("T/K P/kPa x1|298.15 211.30 0.15|261.20 0.26|303.10 0.36", [0.15, 0.26, 0.36], "holds"),
        (
            "1 atm|T/K x1 y1 γ1 γ2|373.2 0.00 0.00 1.00|359.7 0.09 0.44 3.61 1.02"
            "|352.1 0.62 0.71 1.12 1.75|351.4 1.00 1.00 1.00",
            [0, 0.09, 0.62, 1],
            "γ1",
        ),
    ],
    ids=range(16),
)
def test_every_row_and_column_is_used_or_named(lines, x1, said, saved):
    points = read_points(saved(lines.replace("|", "\n")), components=SYSTEM)
    assert points["x1"].tolist() == x1
    assert said in " ".join(points.notes) if said else not points.notes


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("T/K,x1,P/MPa,phase|313,0.2,3,L|313,0.5,5,L|313,0.9,5,V", "column 'phase' has 'L' and 'V'"),
        ("T/K,x1,x2,P/MPa|313,0.2,0.8,3|313,0.5,0.3,5", "row 3.*do not add up to 1"),
        ("T/K,x1,P/MPa,NaCl/wt%|313,0.2,3,5", "every row holds a further component"),
        ("T/K,x1,P/MPa|313,0.3,2|CO2 + ethanol|313,0.2,3", "not that of row 2"),
        ("Pilot,,,Lab,,|T/K,x1,P/MPa,T/K,x1,P/MPa|313,0.2,3,313,0.3,4", "not clear what 'Pilot Lab' says"),
        ("T/K,x1,P/MPa,P/MPa|313,0.2,3,4", "more than once"),
        ("T/K,x1,P/MPa|40,0.2,3", "at 40 K these components are frozen"),
        ("CO2 + acetone|T/K,x1,P/MPa|313,0.2,3", "has no points of CO2"),
        ("298.15,,313.15,|x1,P/MPa,x1,P/MPa|0.15,2.11,0.15,2.45", "not clear what '298.15 313.15' says"),
        (
            "T = 298 K T = 313 K|x1 P/MPa x1 P/MPa|0.15 1.54 0.20 1.52|0.22 1.89 0.88 6.57|0.73 6.12",
            "row 5 has 2",
        ),
    ],
    ids=range(10),
)
def test_what_may_change_a_rows_meaning_stops_the_read(lines, message, saved):
    with pytest.raises(InputError, match=message):
        read_points(saved(lines.replace("|", "\n")), components=SYSTEM)


def test_uncertainties_in_the_cells(saved):
    points = read_points(
        saved("T/K x1 P/MPa\n313.15(2) 0.2605(12) 3.11 (5)\n313.2(1.5) 1.5(2)e-3 5.13 +/- 0.06\n")
    )
    assert [points[name].tolist() for name in ("u_T", "x1", "u_x1", "u_P")] == [
        [0.02, 1.5],
        [0.2605, 0.0015],
        [0.0012, 0.0002],
        [5e4, 6e4],
    ]


def test_a_captions_value_can_be_chosen_by_and_is_never_overruled(saved):
    path = saved(",298.15 K,,313.15 K,\nx1,P/MPa,y1,P/MPa,y1\n0.15,2.11,0.99,2.45,0.98\n")
    assert read_points(path, ReadOptions(where=("T=40 C",)))["P"].tolist() == [2.45e6]
    with pytest.raises(InputError, match="Leave out --value"):
        read_points(path, ReadOptions(values={"T": "300 K"}))


def test_all_the_sheets_that_belong_together_are_read(saved):
    sheets = {
        "25 °C": BARE,
        "T=313.15K": BARE,
        "Notes": [["none"]],
        "acetone 313 K": BARE,
        "calc 300 K": BARE,
    }
    (points,) = read_point_sets(saved(xlsx(None, sheets=sheets)), components=SYSTEM)
    assert points["T"].tolist() == [298.15, 298.15, 313.15, 313.15]
    assert "not Notes, acetone 313 K and calc 300 K" in points.notes[0]


def test_sheets_whose_names_say_nothing_known_are_imported_apart_and_fitted_together_on_request(saved):
    path, values = saved(xlsx(None, sheets={"ours": BARE, "Lee": BARE})), {"T": "300 K"}
    assert [len(points) for points in read_point_sets(path, ReadOptions(values=values))] == [2, 2]
    assert [len(read_points(path, ReadOptions(values=values, sheet=s))) for s in (None, "all")] == [2, 4]


def test_a_calibration_does_not_run_on_into_other_data(saved):
    with pytest.raises(InputError, match="row 4: 'Methanol' may begin"):
        read_columns(saved("x1,RI\n0,1.5\n1,1.3\nMethanol,\n0,1.4\n1,1.2\n"), ["x1", "RI"])


@pytest.mark.parametrize(
    ("encoding", "header"),
    [("cp1251", "t/°С,P/кПа"), ("gbk", "t/℃,P/kPa"), ("gbk", "温度(°C),压力(kPa)"), ("cp932", "t/℃,P/kPa")],
)
def test_the_encoding_is_the_one_in_which_the_units_make_sense(encoding, header, saved):
    points = read_points(saved(f"{header}\n25,3.17\n", encoding=encoding))
    assert (points["T"][0], points["P"][0]) == (298.15, 3170)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_toml_with_no_break_spaces(encoding):
    assert parse_toml('[CO2]\nTc\u00a0=\u00a0"304 K"\n'.encode(encoding)) == {"CO2": {"Tc": "304 K"}}


def test_a_scanner_with_a_time_for_each_channel_and_an_overload(saved):
    rows = [
        f"{n},4/19/2024 14:37:{n}0:100,20,4/19/2024 14:37:{n}{n}:500,{v}"
        for n, v in ((1, 25), (2, "+9.9E+37"))
    ]
    header = "Scan,101 (Time stamp),101 <room> (C),102 (Time stamp),102 <bath> (C)"
    trace = read_trace(saved("\n".join([header, *rows]), encoding="utf-16"), "bath")
    np.testing.assert_array_equal([trace.times, trace.values], [[0, 11], [25, np.nan]])
    assert trace.notes == ("Overload in row 3: taken as a gap.",)


def test_labview_gives_its_unit_and_interval_in_its_head(saved):
    head = "LabVIEW Measurement\t\nSamples\t2\t2\nY_Unit_Label\tVolts\tDeg C\n"
    head += "Delta_X\t0,5\t0,5\n***End_of_Header***\t\t\n"
    trace = read_trace(saved(head + "X_Value\tP\tbath\tComment\n\t1,10\t25,01\n\t1,20\t25,02\n"), "bath")
    assert (trace.times.tolist(), trace.values.tolist(), trace.unit) == ([0, 0.5], [25.01, 25.02], "°C")
