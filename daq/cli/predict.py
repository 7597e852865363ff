"""`tieline predict`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from analysis.errors import InputError
from analysis.notices import Amount, Notice, Voice
from daq.cli.printing import draw

if TYPE_CHECKING:
    from analysis.fits.prediction import Prediction
    from analysis.report.blocks import Block
    from analysis.units import DisplayUnits

_SHOWN = (0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 1)
_FILE = click.Path(path_type=Path)


@click.command("predict")
@click.option("--components", required=True, metavar="A,B", help="Names or CAS numbers; x1 counts the first.")
@click.option(
    "--at", required=True, metavar="VALUE", help='A temperature or a pressure: "313.15 K", "1 atm".'
)
@click.option("--constants", type=_FILE, metavar="FILE", help="Your own constants, as TOML.")
@click.option("--vapor", metavar="HOW", help="ideal, virial or dimer.  [default: ideal; dimer with an acid]")
@click.option("--plot", type=_FILE, metavar="FILE", help="Draw the figures as PNG, SVG or PDF.")
@click.option("--display-units", metavar="UNITS", help="For text and figures, such as C,bar. JSON is SI.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
def predict_command(
    components: str,
    at: str,
    constants: Path | None,
    vapor: str | None,
    plot: Path | None,
    display_units: str | None,
    as_json: bool,
) -> None:
    """Predict a boiling curve before any point exists.

    It comes from Dortmund UNIFAC, and suggests the first compositions to measure.
    """
    from analysis.fits.prediction import predict_vle
    from analysis.kinds.predicted import prediction_figures
    from analysis.points import Points
    from daq.cli import fit_request
    from daq.cli.fit_text import blocks_text

    T, P = _condition(at)
    units = fit_request.display_units(display_units, Points({"P": [P or 0.0]}))  # type: ignore[dict-item]
    prediction = predict_vle(components, T=T, P=P, constants=constants, vapor=vapor)
    if plot:
        draw(plot, prediction_figures(prediction), (), units)
    click.echo(
        json.dumps(prediction.to_dict(Voice(units)), allow_nan=False)
        if as_json
        else blocks_text(_blocks(prediction, units), units)
    )


def _condition(text: str) -> tuple[float | None, float | None]:
    """T or P, as the unit says."""
    from analysis.quantities import parse_quantity, unit_in
    from analysis.units import unit_named

    unit = unit_in(text)
    if unit_named(unit, "temperature"):
        return parse_quantity(text, "temperature"), None
    if unit_named(unit, "pressure"):
        return None, parse_quantity(text, "pressure")
    raise InputError("predict.needs-condition")


def _blocks(prediction: "Prediction", units: "DisplayUnits") -> list["Block"]:
    from analysis.figures.display import conditions_text
    from analysis.points import VARIABLES
    from analysis.report.blocks import Block

    free, columns = "T" if "P" in prediction.conditions else "P", prediction.columns
    heading, form = units.heading(free, VARIABLES[free]), ".1f" if free == "T" else ".4g"
    rows = [
        {"x1": f"{x1:.2f}", "y1": f"{y1:.3f}", heading: format(units.from_si(value, VARIABLES[free]), form)}
        for x1, y1, value in zip(columns["x1"], columns["y1"], columns[free], strict=True)
        if x1 in _SHOWN
    ]
    said = [Notice("predict.no-azeotrope")]
    if found := prediction.azeotrope:
        T, P = Amount(found["T"], "temperature"), Amount(found["P"], "pressure")
        said = [Notice("predict.azeotrope", x1=found["x1"], temperature=T, pressure=P)]
    if prediction.suggested:
        said.append(Notice("predict.suggested", compositions=list(prediction.suggested)))
    first, second = prediction.components
    where = conditions_text(prediction.conditions, units)
    title = f"{first} (1) + {second} (2) at {where}, {prediction.vapor} vapour"
    return [
        Block(title, paragraphs=[Notice("predict.not-measured")]),
        Block(rows=rows),
        Block(paragraphs=said),
        Block("Warnings", items=prediction.warnings),
    ]
