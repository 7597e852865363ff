"""The parameters as they are printed give the fit's own deviation, for every model of the registries."""

import re
import unicodedata

import docx
import numpy as np
import pytest
from scipy.optimize import brentq

from analysis.components import resolve
from analysis.export.journal import journal_of
from analysis.export.markup import spans
from analysis.files import read_points
from analysis.fitting.digits import parameter_texts
from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Fit, Parameter
from analysis.kinds import KINDS
from analysis.kinds.fitting import fit
from analysis.models.eos.cubics import CUBICS
from analysis.models.eos.rules import RULES
from analysis.models.notation import CUBIC_NAMES, MIXING, equation_text, notation_of, symbol_of
from analysis.models.vapor_pressure.correlations import published
from analysis.points import Points
from analysis.points.pairs import Pairs
from analysis.report.blocks import result_blocks
from analysis.report.tables import parameter_rows
from analysis.units import DisplayUnits

UNITS = DisplayUnits()
# An expansion's one parameter is read off its points, and gives no curve. Dew points share the bubble fit.
CASES = [(kind, model) for kind in KINDS if kind not in ("expansion", "dew") for model in KINDS[kind].models]
NUMBER = r"(\(?)(-?[\d.]+(?:e[-+]?\d+)?)(?: ± [\d.]+(?:e[-+]?\d+)?)?(?:\)e(-?\d+))?"


@pytest.fixture(scope="module")
def data(examples):
    def one_group(file, components, name):
        points = read_points(examples / file, components=components)
        return points.take(points[name] == points[name].max())

    # A liquid like nonane over 45 K, with the 0.03 % of scatter that a good ebulliometer leaves.
    T = np.linspace(375, 420, 12)
    P = 1e5 * 10 ** (4.06245 - 1430.377 / (T - 71.355)) * np.random.default_rng(1).normal(1, 3e-4, len(T))
    _, x1, rho = np.loadtxt(examples / "propanol_propylacetate_density.csv", delimiter=",", skiprows=1).T
    cell = one_group("co2_dmf_bubble.csv", ["CO2", "DMF"], "T")
    return {
        "bubble": cell.take(range(0, len(cell), 2)),
        "vle": one_group("propanol_propylacetate_vle.csv", ["1-propanol", "propyl acetate"], "P"),
        "density": one_group("mtbe_mek_density.csv", ["MTBE", "MEK"], "T"),
        "vapor-pressure": Points({"T": T, "P": P}, components=("nonane",)),
        "calibration": Pairs(x1 + 5, rho),
    }


def value_of(cell):
    plain = re.sub(r"\)? × 10\^?", lambda found: ")e" if ")" in found[0] else "e", cell).replace("−", "-")
    _, digits, power = re.match(NUMBER, plain).groups()
    return float(digits) * 10 ** int(power or 0)


def in_si(result, cells):
    """From the text of each parameter."""
    parameters = result.fits[0].parameters
    return {
        name: value_of(cells[name]) * (1e-6 if p.unit == "m³/mol" else 1) for name, p in parameters.items()
    }


def on_screen(result):
    return in_si(result, {row["quantity"].split()[0]: row["value"] for row in parameter_rows(result, UNITS)})


def in_journal(result):
    def words(marked):
        return "".join(span.words for span in spans(marked))

    (table,) = (t for t in journal_of([], [result], UNITS).tables if t.caption.startswith("Parameters"))
    pairs = (
        table.rows if table.rows[1:] else zip((c.heading for c in table.columns), *table.rows, strict=True)
    )
    cells = {words(heading).partition("/")[0]: words(cell) for heading, cell in pairs}
    assert table.equations
    symbols = {name: re.sub(r"[${}_]", "", symbol_of(name)) for name in result.fits[0].parameters}
    return in_si(result, {name: cells[symbol] for name, symbol in symbols.items()})


def assert_printed_parameters_give_the_fit(kind, points, **options):
    result = fit(kind, points, **options)
    result.fits[0].assess = None  # slow, and beside the point
    printed = on_screen(result)
    assert in_journal(result) == printed
    printed.pop("T_ref", None)
    (again,) = fit(kind, points, **options, fix=printed).fits
    for name in (name for name in KINDS[kind].statistics if name.startswith("aad")):
        if name in again.statistics:
            assert again.statistics[name] == pytest.approx(result.fits[0].statistics[name], rel=0.1), name
    shown = [text for block in result_blocks(result, [], UNITS, "") for text in block.paragraphs]
    assert any(text.startswith(("ln P", "log10 P", equation_text(result) or "?")) for text in shown)


@pytest.mark.parametrize(("kind", "model"), CASES)
def test_every_models_printed_parameters_give_its_deviation(kind, model, data):
    assert_printed_parameters_give_the_fit(
        kind, data[kind], model=model, **{"degree": 4} if kind == "calibration" else {}
    )


@pytest.mark.parametrize("objective", ["absolute", "aad", "likelihood"])
def test_so_do_those_of_every_objective_even_with_overstated_uncertainties(objective, data):
    options = {"objective": objective, "uncertainties": {"P": 5e3}}
    assert_printed_parameters_give_the_fit(
        "vapor-pressure", data["vapor-pressure"], model="riedel", **options
    )


def test_so_do_those_of_a_fit_with_one_point_to_spare(data):
    assert_printed_parameters_give_the_fit(
        "vapor-pressure", data["vapor-pressure"].take(range(5)), model="miller"
    )


def test_so_does_a_parameter_that_is_too_large_to_matter(reference):
    points = read_points(reference / "tables" / "pxy_ethane_propane_matschke1962.csv")
    points = points.take(np.isclose(points["T"], 344.26))
    assert_printed_parameters_give_the_fit(
        "bubble", points, components="ethane,propane", model="pr-hv-uniquac"
    )


def test_so_do_those_of_a_fit_that_stopped_next_to_an_unsolved_point(reference):
    points = read_points(reference.parent / "cases" / "fits" / "unsolved_ethane_c36_350K.csv")
    names = "ethane,hexatriacontane"
    assert_printed_parameters_give_the_fit("bubble", points, components=names, model="pr-hv-uniquac")


def test_a_value_far_below_its_error_shares_no_power_of_ten_with_it():
    result = Fit("model", {}, {"C12": Parameter(3.6, 390.0)}, {}, PointTable())
    assert parameter_texts(result, UNITS) == {"C12": "3.6 ± 390"}


def test_so_do_parameters_with_slopes(examples):
    points = read_points(
        examples / "propanol_propylacetate_vle.csv", components=["1-propanol", "propyl acetate"]
    )
    points = points.take(np.isin(points["P"], [points["P"].min(), points["P"].max()]))
    assert_printed_parameters_give_the_fit("vle", points, model="nrtl", temperatures="linear")


def pressures_by(equation, values, T):
    """Evaluates a printed equation, such as "ln P = A + B/T + C ln T + D T⁶", as a reader would."""
    formula = re.sub("[⁰¹²³⁴-⁹]", r"^\g<0>", re.split("[;,]", equation)[0])
    formula = unicodedata.normalize("NFKC", formula).replace("−", "-").replace("^", "**")
    formula = re.sub(r"(ln|log10) (\w+)", r"\1(\2)", formula)
    left, right = re.sub(r"(?<=\w) (?=\w)", "*", formula).split("=")

    def miss(P, T):
        reduced = {
            "Tr": T / values.get("Tc", 1),
            "Pr": P / values.get("Pc", 1),
            "τ": 1 - T / values.get("Tc", 1),
        }
        return eval(
            f"{left} - ({right})", {"ln": np.log, "log10": np.log10, "T": T, "P": P} | reduced | values
        )

    return np.array([brentq(miss, 1e3, 3e5, (own,)) for own in T])


@pytest.mark.parametrize("model", KINDS["vapor-pressure"].models)
def test_a_printed_vapour_pressure_equation_gives_the_curve(model, data):
    points = data["vapor-pressure"]
    result = fit("vapor-pressure", points, model=model)
    constants = {name: own["value"] for used in result.components for name, own in used["constants"].items()}
    P = pressures_by(result.fits[0].details["equation"], on_screen(result) | constants, points["T"])
    deviation = 100 * np.abs(P / points["P"] - 1).mean()
    assert deviation == pytest.approx(result.fits[0].statistics["aad_P_percent"], rel=0.1)


def test_the_published_vapour_pressures_are_printed_with_the_equation_that_they_follow():
    found = published("ethanol", resolve(["ethanol"])[0].cas)
    assert len(found) == 6
    for own in found:
        assert pressures_by(own.formula, dict(own.coefficients), [340.0]) == pytest.approx([own(340.0)])


def test_every_equation_of_state_has_its_printed_name(data):
    assert (CUBIC_NAMES.keys(), MIXING.keys()) == (CUBICS.keys(), RULES.keys())
    result = fit("bubble", data["bubble"], model="pr-vdw1")
    name, equations = notation_of(result)
    assert name == "Peng–Robinson equation with the one-parameter van der Waals mixing rule"
    assert equations[2] == "$κ = 0.37464 + 1.54226 ω − 0.26992 ω^2$"


def test_word_and_latex_print_the_same_digits_with_their_power_of_ten(data, tmp_path):
    result = fit("vapor-pressure", data["vapor-pressure"], model="riedel")
    digits, power = re.fullmatch(
        r"\(-?(\S+) ± .*\)e-(\d+)", parameter_texts(result.fits[0], UNITS)["D"]
    ).groups()
    journal = journal_of([], [result], UNITS)
    journal.write(tmp_path / "a.tex", "latex")
    journal.write(tmp_path / "a.docx", "docx")
    latex = (tmp_path / "a.tex").read_text(encoding="utf-8")
    assert digits in latex and rf"$\times$ 10$^{{-{power}}}$" in latex
    assert "ln $p$ = $A$ + $B$/$T$ + $C$ ln $T$ + $DT^6$, with $p$ in Pa and $T$ in K" in latex
    cells = [cell for row in docx.Document(tmp_path / "a.docx").tables[0].rows for cell in row.cells]
    (cell,) = (cell for cell in cells if digits in cell.text)
    assert [run.text for run in cell.paragraphs[0].runs if run.font.superscript] == [f"−{power}"]
