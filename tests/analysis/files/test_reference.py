"""Files that nobody here wrote, against the counts and values in them and in their README."""

import pytest

from analysis.errors import InputError
from analysis.files import ReadOptions, read_columns, read_expansion, read_point_sets, read_points, read_trace


def test_every_table_reads_whole_with_its_flagged_rows_excluded(reference):
    paths = [path for path in (reference / "tables").iterdir() if not path.name.startswith("expansion")]
    assert len(paths) >= 14
    for path in paths:
        lines, points = path.read_text(encoding="utf-8").splitlines()[1:], read_points(path)
        flagged = [line.endswith(("AZEO", "CRIT")) for line in lines]
        assert [origin.excluded for origin in points.origins] == flagged, path.name
        assert points["T"].tolist() == [float(line.split(",")[0]) for line in lines]
        assert any("AZEO or CRIT" in note for note in points.notes) == any(flagged)


def test_molalities_give_the_mole_fractions_printed_beside_them(reference):
    path, source = reference / "tables" / "bubble_co2_dmf.csv", ("source_doi=10.1021/je300105q",)
    printed = read_points(path, ReadOptions(where=source))
    converted = read_points(path, ReadOptions(where=source, columns={"m1": "4"}), components="CO2,DMF")
    assert (len(printed), printed.citation) == (29, "10.1021/je300105q")
    assert converted["x1"] == pytest.approx(printed["x1"], abs=2e-4)


def test_towlers_expansion_is_made_absolute(reference):
    volume, pressure, labels, notes = read_expansion(reference / "tables" / "expansion_black_oil_towler.csv")
    assert (len(volume), volume[9], labels[9]) == (24, 1, "row 11")
    assert pressure[9] == pytest.approx(2620 * 6894.757 + 101325, rel=1e-6)
    assert "101.325 kPa" in notes[0]


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [("Norris", 36, [0.2, 0.1]), ("Pontius", 40, [150000, 0.11019]), ("Filip", 82, [-6.860120914, 0.8116])],
)
def test_nists_data_are_found_below_their_preamble(name, count, first, reference):
    for columns in (["2", "1"], ["x", "y"]):
        x, y = read_columns(reference / "strd" / f"{name}.dat", columns)
        assert (len(x.values), [x.values[0], y.values[0]], x.labels[0]) == (count, first, "row 61")


@pytest.mark.parametrize(
    ("name", "column", "count", "seconds", "last"),
    [
        ("air_bath_ramps_and_holds", "box_temp", 6311, 137334, 19.197),
        ("hydrate_cell_steps_1", "Pressure1", 1668, 200040, 30.51),
        ("tclab_step", "T1", 901, 900.02, 61.84),
        ("tclab_never_settles", "3", 571, 572.14, 339.81),
    ],
)
def test_traces_need_no_options(name, column, count, seconds, last, reference):
    trace = read_trace(reference / "traces" / f"{name}.csv", column)
    assert (len(trace.times), trace.times[-1], trace.values[-1]) == (count, seconds, last)


def test_a_trace_without_times_asks_for_its_interval(reference):
    path = reference / "traces" / "co2_uptake_syringe_pump.csv"
    with pytest.raises(InputError, match="--interval"):
        read_trace(path, "2")
    trace = read_trace(path, "2", ReadOptions(interval=60, missing=("0",)))
    assert (trace.times[-1], trace.notes) == (346 * 60, ("No reading in row 259: taken as a gap.",))


def test_messy_files(reference):
    points = read_points(reference / "messy" / "VLE_data_propane_dodecane.csv")
    assert [len(points), *(points[name][0] for name in ("T", "P", "x1", "y1"))] == [
        20,
        419.15,
        453e3,
        0.0755,
        0.94865,
    ]

    with pytest.raises(InputError, match="--unit P="):
        read_points(reference / "messy" / "bubble_point.csv")
    points = read_points(reference / "messy" / "bubble_point.csv", ReadOptions(units={"P": "Pa", "T": "K"}))
    assert (len(points), points["y1"][-1]) == (12, 0.98681)

    height, voltage = read_columns(reference / "messy" / "p530_2019-04-30_calibUH.csv", ["deltaH", "tension"])
    assert (len(height.values), height.values[-1], voltage.values[-1]) == (37, -44, 2.49039)


@pytest.mark.parametrize(
    ("name", "variable", "counts", "passed_over"),
    [
        ("j.fluid.2006.10.021", "y1", [18, 22], None),
        ("s10765-013-1483-2", "y1", [23, 31, 22], "Refractive index"),
        ("s10765-013-1483-2", "rho", [18, 14, 21], "Refractive index"),
        ("s10765-009-0570-x", "y1", [21, 11, 24], None),
        ("acs.jced.6b00264", "y1", [6], "three or more components"),
        ("j.tca.2007.04.012", "rho", [19, 19, 24, 19], "Excess molar enthalpy"),
        ("j.tca.2008.02.008", "VE", [19, 19, 19], "Excess molar enthalpy"),
    ],
)
def test_thermoml_counts(name, variable, counts, passed_over, reference):
    sets = read_point_sets(reference / "thermoml" / f"{name}.xml")
    mixtures = [points for points in sets if points.has(variable) and len(points.components) == 2]
    assert [int((points[variable] + points["x1"] + points["T"] > 0).sum()) for points in mixtures] == counts
    assert [len(points) for points in mixtures] == counts
    listed = [note for note in mixtures[0].notes if note.startswith("Skipped")]
    assert passed_over in listed[0] if passed_over else not listed


def test_thermoml_systems_are_listed_chosen_and_turned(reference):
    path = reference / "thermoml" / "j.fluid.2006.10.021.xml"
    with pytest.raises(InputError, match=r"(?s)--components.*2\. carbon dioxide \+ .*18 points.*3\. "):
        read_points(path, kind="bubble")
    points = read_points(path, kind="bubble", components=["CO2", "R123"])
    # The file gives 1083 kPa with an expanded uncertainty of 26 kPa at 95 %.
    assert [points[name][0] for name in ("T", "P", "u_P", "x1", "y1")] == [
        333.15,
        1083e3,
        13e3,
        0.1219,
        0.7352,
    ]
    assert "Jeong, K." in points.citation
    assert points.citation.endswith("doi:10.1016/j.fluid.2006.10.021")
    turned = read_points(path, components="R123 + CO2")
    assert (turned.components, turned["x1"][0], turned["y1"][0]) == (("R123", "CO2"), 0.8781, 0.2648)
    with pytest.raises(InputError, match="has no points of CO2 \\+ water"):
        read_points(path, components=["CO2", "water"])


def test_a_set_chosen_by_number_takes_the_names_given(reference):
    names = ("1,2-dichloropropane", "2-methoxyethyl acetate")
    points = read_points(
        reference / "thermoml" / "j.tca.2008.02.008.xml", ReadOptions(dataset=5), components=names[::-1]
    )
    assert (points.components, points["x1"][0]) == (names[::-1], 0.9523)


def test_antoine_fits_the_64_vapour_pressures(reference, tieline_json):
    path = reference / "thermoml" / "s10765-013-1553-5.xml"
    (fit,) = tieline_json("fit", "vapor-pressure", path, "--model", "antoine")["fits"]
    assert fit["n"] == 64
    assert fit["statistics"]["aad_P_percent"] < 0.5
