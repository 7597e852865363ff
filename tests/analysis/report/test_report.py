import base64
from dataclasses import replace
from importlib.metadata import version

import pytest
from lxml import html

from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Check, Fit, FitResult, Parameter
from analysis.notices import Notice
from analysis.report import findings, write_report
from analysis.report.tables import parameter_rows
from analysis.units import DisplayUnits, with_error
from tests.analysis.figures.isotherms import MARKUP, bench_fit, bench_points


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    points = replace(bench_points(), citation='<script src="x.js"></script>')
    sections = [("Instruments <i>", [{"Channel <u>": MARKUP, "Due": None}]), ("Calibrations", [])]
    write_report(path, [points], [bench_fit()], units=DisplayUnits("°C", "bar"), sections=sections)
    return html.parse(path).getroot()


def rows_under(page, title):
    (table,) = page.xpath("//*[self::h2 or self::h3][.=$title]/following-sibling::div[1]/table", title=title)
    names = [cell.text for cell in table.iter("th")]
    return [dict(zip(names, (cell.text for cell in row), strict=True)) for row in table.find("tbody")]


def test_the_report_needs_nothing_from_outside_and_holds_no_markup_of_the_users(page):
    assert not page.xpath("//script | //link | //a | //b | //i | //u")
    links = [link for _, _, link, _ in page.iterlinks()]
    assert len(links) == 3
    for link in links:
        assert b"SIMULATED" in base64.b64decode(link.removeprefix("data:image/svg+xml;base64,"))
    assert rows_under(page, "Instruments <i>") == [{"Channel <u>": MARKUP}]


def test_the_report_holds_all_that_is_behind_the_result(page):
    assert rows_under(page, "Parameters")[1]["T [°C]"] == "60"
    assert rows_under(page, "Parameters")[1]["k12"].startswith("0.0240 ±")  # Jung & Lee: 0.02399
    assert rows_under(page, "Points, with standard uncertainties")[0]["P [bar]"] == "22.60 ± 0.50"
    assert [row["excluded"] for row in rows_under(page, "Excluded points")] == [MARKUP]
    assert rows_under(page, "Uncertainty budgets")[0]["repeatability [bar]"] == "0.30"
    assert rows_under(page, "Checks on the data")[0]["result"] == "FAIL"
    assert "Pc = 73.8 bar" in rows_under(page, "Constants used")[0]["constants"]
    assert f"Tieline {version('tieline')}" in page.text_content()
    assert findings.SIMULATED_NOTICE in page.text_content()


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.024224, 0.00453, "0.0242 ± 0.0045"),
        (40863.2, 1234, "40900 ± 1200"),
        (-0.316081871e-14, 0.48665e-16, "(-3.161 ± 0.049)e-15"),
        (0.3, None, "0.3"),
    ],
)
def test_digits_match_the_uncertainty(value, error, text):
    assert with_error(value, error) == text


def test_parameters_take_the_users_units_and_say_when_they_have_no_error():
    parameters = {
        "A0": Parameter(1.4562e-6, 1.2e-8, unit="m³/mol"),
        "C": Parameter(-35.0, None, fixed=True, unit="K"),
        "D": Parameter(2.0),
    }
    result = FitResult("density", [Fit("model", {}, parameters, {}, PointTable())])
    cells = {row["quantity"]: row["value"] for row in parameter_rows(result, DisplayUnits("°C"))}
    assert cells == {
        "n": "0",
        "A0 [cm³/mol]": "1.456 ± 0.012",
        "C [K]": "-35 (fixed)",
        "D": "2 (no error estimate)",
    }


def test_a_failure_in_one_group_is_not_lost_among_the_others():
    def group(T, verdict, value, *warnings):
        checks = {"area": Check(verdict, f"D is {value}.", value, 5)}
        return Fit("model", {"T": T}, {}, {}, PointTable(), checks=checks, warnings=["Shared.", *warnings])

    outlier = "Possible outlier, kept in the fit: row {}. Check the entry, or measure it again."
    first, second = (Notice("fits.outliers", labels=[f"row {row}"]) for row in (2, 9))
    fits = [group(300, "pass", 1, first), group(310, "fail", 9, "Own.", second)]
    result = FitResult("vle", [*fits, group(320, "fail", 6)])
    (verdict,) = findings.verdicts(result, DisplayUnits())
    assert (str(verdict), verdict.message) == ("area: FAIL (2 of 3)", "Worst at 310 K: D is 9.")
    assert findings.warnings_of(result, DisplayUnits()) == [
        "Shared.",
        "310 K: Own.",
        outlier.format("2; row 9"),
    ]
