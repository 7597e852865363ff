"""Each kind of point, more components and a mass basis: read from tables, exported and read back."""

import numpy as np
import pytest

from analysis.budget import budgets
from analysis.errors import InputError
from analysis.export.formats import write_points
from analysis.files import ReadOptions, read_points
from analysis.files.reading import read_point_sets
from analysis.kinds.fitting import fit
from analysis.points import TRANSITIONS, Origin, Points
from analysis.points.sets import by_kind
from analysis.report import write_report
from analysis.units import DisplayUnits

NAN = np.nan
SERIES = "T/K,x1,P/MPa,{}\n313,0.5,5,{}\n313,0.97,8.3,{}\n313,0.99,8.2,{}\n"


def kinds(points):
    return [origin.kind for origin in points.origins]


def binary():
    dew = np.array(TRANSITIONS) == "dew"
    z = np.array([0.5, 0.995, 0.98, 0.9, 0.1])
    columns = {"T": [313.15] * 4 + [250], "P": [5e6, 8e6, 8.3e6, 9e6, 1e6], "u_P": [1e4] * 5}
    for name, own in (("x1", ~dew), ("y1", dew)):
        columns |= {name: np.where(own, z, NAN), f"u_{name}": np.where(own, 1e-4, NAN)}
    return Points(columns, tuple(Origin(kind, kind=kind) for kind in TRANSITIONS), ("CO2", "DMF"))


def by_shares(components, **shares):
    columns = {"T": [310.0, 320, 330, 340, 350], "P": [5e7, 6e7, 7e7, 8e7, 9e7], "u_T": [0.1] * 5}
    columns |= {name: [value] * 5 for name, value in shares.items()}
    return Points(columns, tuple(Origin(kind=kind) for kind in TRANSITIONS), components)


SETS = [
    binary(),
    by_shares(("my polymer", "CO2", "ethanol"), w1=0.05, w2=0.8, w3=0.15, u_w1=1e-4, u_w3=2e-4),
    by_shares(("CO2", "ethanol", "water"), z1=0.7, z2=0.2, z3=0.1),
    by_shares(("ethanol", "water"), w1=0.25, w2=0.75),
]


@pytest.mark.parametrize(("form", "name"), [("csv", "a.csv"), ("xlsx", "a.xlsx"), ("thermoml", "a.xml")])
def test_every_kind_of_point_survives_export_and_import(form, name, tmp_path):
    write_points(SETS, tmp_path / name, form)
    back = {(p.components, kinds(p)[0]): p for p in by_kind(read_point_sets(tmp_path / name))}
    assert len(back) == len(SETS) * len(TRANSITIONS)
    for points in by_kind(SETS):
        read = back[points.components, kinds(points)[0]]
        assert read.variables == points.variables
        for column in points.columns:
            assert read[column] == pytest.approx(points[column], rel=1e-12, nan_ok=True)


def test_the_thermoml_is_valid_and_identifies_only_what_was_resolved(tmp_path, reference):
    etree = pytest.importorskip("lxml.etree")
    write_points(SETS, tmp_path / "a.xml", "thermoml")
    document = etree.parse(tmp_path / "a.xml")
    etree.XMLSchema(etree.parse(reference / "thermoml" / "ThermoML.xsd")).assertValid(document)
    named = {
        c.findtext("{*}sCommonName"): c.findtext("{*}RegNum/{*}nCASRNum")
        for c in document.iter("{*}Compound")
    }
    assert (named["my polymer"], named["CO2"]) == (None, "124389")


@pytest.mark.parametrize("form", ["latex", "word"])
def test_a_journal_table_names_each_kind_beside_one_column_of_compositions(form, tmp_path):
    write_points(SETS[:2], tmp_path / "a.txt", form)
    text = (tmp_path / "a.txt").read_text(encoding="utf-8")
    CO2 = "CO$_2$" if form == "latex" else "CO<sub>2</sub>"
    assert (
        f"Bubble, dew, critical, cloud and solid points of my polymer (1) + {CO2} (2) + ethanol (3)" in text
    )
    assert "overall mole fraction" in text and "overall mass fraction" in text
    if form == "latex":
        assert r"313.15 & 0.99500 & 8.000 & dew \\" in text


def test_the_report_draws_points_that_have_no_fit(tmp_path):
    write_report(tmp_path / "a.html", SETS[1:2], [], units=DisplayUnits())
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert 'alt="P-T"' in page and 'alt="P-w"' in page and ">cloud<" in page and ">w3<" in page


def test_a_loading_of_three_components_has_its_slope_with_temperature():
    points = Points(SETS[1].columns, (Origin(kind="cloud"),) * 5, SETS[1].components)
    budget = budgets(points)[2]
    assert budget.effects == {"u(T)": pytest.approx(0.1 * 1e6, rel=0.03)}
    assert "the slope with w1" in budget.lacking


@pytest.mark.parametrize(
    "words",
    [
        ("Transition", "BP", "CP", "DP"),
        ("seen", "bubble point", "Critical", "dew"),
        ("type", "b", "CP", "D.P."),
    ],
)
def test_a_column_of_words_says_what_was_seen(words, saved):
    points = read_points(saved(SERIES.format(*words)), kind="bubble")
    assert kinds(points) == ["bubble", "critical", "dew"]
    assert [*points["x1"], *points["y1"]] == pytest.approx([0.5, 0.97, NAN, NAN, NAN, 0.99], nan_ok=True)
    assert [note.code for note in points.notes] == (["files.cp-critical"] if "CP" in words else [])


def test_cp_is_a_cloud_point_along_a_curve_and_is_otherwise_asked_about(saved):
    assert kinds(read_points(saved(SERIES.format("transition", "CP", "CP", "CP")))) == ["cloud"] * 3
    unclear = saved(SERIES.format("transition", "BP", "BP", "CP"))
    with pytest.raises(InputError, match="--value CP=critical or --value CP=cloud"):
        read_points(unclear)
    assert kinds(read_points(unclear, ReadOptions(values={"CP": "cloud"})))[-1] == "cloud"


def test_an_unknown_transition_is_refused(saved):
    with pytest.raises(InputError, match=r"row 4.*'VLLE' is not a kind"):
        read_points(saved(SERIES.format("transition", "BP", "BP", "VLLE")))


def test_fractions_of_three_components(saved):
    names = ["my polymer", "CO2", "ethanol"]
    points = read_points(
        saved("T/K,P/MPa,w_ethanol,w_CO2\n310,50,0.15,0.8\n"), kind="cloud", components=names
    )
    assert [points[name][0] for name in ("w1", "w2", "w3")] == [0.05, 0.8, 0.15]
    with pytest.raises(InputError, match="row 2: the fractions do not add up to 1"):
        read_points(saved("T/K,P/MPa,x1,x2,x3\n310,50,0.1,0.8,0.2\n"), components=names)
    with pytest.raises(InputError, match="3 fractions for 2 components"):
        read_points(saved("T/K,P/MPa,x1,x2,x3\n310,50,0.1,0.7,0.2\n"), components=names[1:])


def test_a_polymer_s_mass_fractions_stay_as_they_are(saved):
    points = read_points(saved("T/K,P/MPa,w1\n310,50,0.05\n"), kind="cloud", components=["my polymer", "CO2"])
    assert (points.variables, points["w2"][0]) == (["T", "P", "w1", "w2"], 0.95)


def test_the_cases(reference):
    cases = reference.parent / "cases"

    def fitted(name, components, **values):
        points = read_points(cases / name, ReadOptions(values=values), kind="bubble", components=components)
        return fit("bubble", points)

    (found,) = fitted("files/dew_rows.csv", "CO2,DMF").fits
    assert [point["kind"] for point in found.points] == ["bubble"] * 4 + ["dew"] * 2
    (found,) = fitted("fits/dew_only.csv", "methane,tetracosane").fits
    assert not found.table.unsolved.any()
    (found,) = fitted("fits/isobar_to_bubble.csv", "ethanol,water").fits
    assert (found.group, len(found.table)) == ({"P": 689540}, 17)
    lle = "fits/lle_nitromethane_butanol.csv", "nitromethane,1-butanol"
    assert "transitions.maybe-cloud" in [warning.code for warning in fitted(*lle).warnings]
    with pytest.raises(InputError, match="no model for cloud points"):
        fitted(*lle, transition="cloud")
    assert len(fitted("files/third_component.csv", "CO2,DMF").fits[0].table) == 4
