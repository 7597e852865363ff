"""What a fit found, in sentences. One that holds for several groups is said once."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from analysis.figures.display import conditions_text
from analysis.fits.compare import Comparison
from analysis.fits.kinds import KINDS
from analysis.fitting.result import Fit, FitResult
from analysis.points import Points
from analysis.report.tables import VERDICTS, known, parameter_cell, with_error
from analysis.units import DisplayUnits

SIMULATED_NOTICE = "SIMULATED DATA: these numbers come from a simulated rig, not from a measurement."
CONVENTIONS = (
    "± is one standard error. AAD is the mean absolute deviation, sigma the standard deviation of the fit."
)
_OUTLIERS = re.compile(r"(Possible outlier.*?: )(.*)(\. [^.]*\.)")
_TIED = 0.99
RANKING = (
    "AICc rewards a close fit and charges for each parameter. Models within about 2 of the best do as well."
)


@dataclass(frozen=True)
class Verdict:
    """One check over all groups: its worst verdict, and the message of the group furthest from passing."""

    check: str
    verdict: str  # a value of VERDICTS
    scope: str  # "3 of 8", or empty for a lone fit
    message: str

    @property
    def failed(self) -> bool:
        return self.verdict == VERDICTS["fail"]

    @property
    def passed(self) -> bool:
        return self.verdict == VERDICTS["pass"]

    def __str__(self) -> str:
        return f"{self.check}: {self.verdict}" + f" ({self.scope})" * bool(self.scope)


def title_of(result: FitResult, points: Points | None = None) -> str:
    names = [component["name"] for component in result.components] or list(
        points.components if points else ()
    )
    system = (
        " + ".join(f"{name} ({i})" for i, name in enumerate(names, 1)) if len(names) > 1 else "".join(names)
    )
    return KINDS[result.kind].title + f" of {system}" * bool(system)


def method_of(result: FitResult) -> str:
    first, count = result.fits[0], sum(len(fit.points) for fit in result.fits)
    parts = [f"Model {first.model}", f"objective {first.objective}" * bool(first.objective)]
    if (temperatures := result.details.get("temperatures", "each")) != "each":
        parts.append(f"parameters {temperatures} in temperature")
    if "vapor" in result.details:
        parts.append(f"{result.details['vapor']} vapour")
    return ", ".join([*filter(None, parts), f"{count} point{'s' * (count != 1)}"]) + "."


def in_one_line(fit: Fit, units: DisplayUnits) -> str:
    cells = [parameter_cell(name, parameter, units) for name, parameter in fit.parameters.items()]
    where = f" at {conditions_text(fit.group, units)}" * bool(fit.group)
    return (
        f"{fit.model}{where}, n = {len(fit.points)}: {', '.join(f'{name} = {text}' for name, text in cells)}."
    )


def verdicts(result: FitResult, units: DisplayUnits) -> list[Verdict]:
    found = []
    for name in dict.fromkeys(name for fit in result.fits for name in fit.checks):
        checks = [(fit, fit.checks[name]) for fit in result.fits if name in fit.checks]
        verdict = min((check.verdict for _, check in checks), key=("fail", "pass", "not-applicable").index)
        alike = [pair for pair in checks if pair[1].verdict == verdict]
        fit, worst = max(alike, key=lambda pair: abs(pair[1].value or 0.0) / (pair[1].threshold or 1.0))
        several = len(checks) > 1 and verdict != "not-applicable"
        where = f"{'Worst at' if len(alike) > 1 else 'At'} {conditions_text(fit.group, units)}: " * several
        found.append(
            Verdict(
                name, VERDICTS[verdict], f"{len(alike)} of {len(checks)}" * several, where + worst.message
            )
        )
    return found


def warnings_of(result: FitResult, units: DisplayUnits) -> list[str]:
    joint = (result.details.get("common_point") or {}).get("warnings", [])
    found = [(fit, text) for fit in result.fits for text in fit.warnings]
    # Every isotherm may name an outlier or two, and a line for each would bury the other warnings.
    outliers = [match for _, text in found if (match := _OUTLIERS.fullmatch(text))]
    own = _said_once(result, (pair for pair in found if not _OUTLIERS.fullmatch(pair[1])), units)
    own += [first[1] + "; ".join(match[2] for match in outliers) + first[3] for first in outliers[:1]]
    return [*result.warnings, *own, *(f"Common point: {text}" for text in joint)]


def unsolved_points(result: FitResult) -> list[str]:
    """Every unsolved point, by reason. An expansion's readings away from its kink are no failure."""
    labels: dict[str, list[str]] = {}
    for point in (point for fit in result.fits for point in fit.points):
        if point["unsolved"] and result.kind != "expansion":
            labels.setdefault(point["unsolved"], []).append(point["label"])
    return [f"{', '.join(own)}: {reason}." for reason, own in labels.items()]


def further_results(result: FitResult, units: DisplayUnits) -> list[str]:
    """What only some kinds and models give."""
    own = ((fit, text) for fit in result.fits for text in _about_fit(fit, units))
    return [*_about_result(result, units), *_said_once(result, own, units)]


def next_points(result: FitResult, units: DisplayUnits) -> str:
    """Where one more point would narrow the band most. It needs the curves."""
    places = []
    for fit in result.fits:
        if fit.curve and (point := fit.curve().next_point):
            name, value = next(iter(point.items()))
            if name == "x1":
                at = conditions_text(fit.group or {n: point[n] for n in point if n == "T"}, units)
                places.append(f"x1 = {value:.2f}" + f" at {at}" * bool(at))
            else:
                places.append(
                    conditions_text({"T": value}, units) if name == "T" else f"{name} = {value:.4g}"
                )
    return f"Measure next, to narrow the band most: {'; '.join(places)}." if places else ""


def unranked(comparison: Comparison) -> list[str]:
    names: dict[str, list[str]] = {}
    for entry in comparison.entries:
        if entry.reason:
            names.setdefault(entry.reason, []).append(entry.name)
    return [f"{'; '.join(own)}: {reason}" for reason, own in names.items()]


def _said_once(result: FitResult, texts: Iterable[tuple[Fit, str]], units: DisplayUnits) -> list[str]:
    places: dict[str, list[str]] = {}
    for fit, text in texts:
        places.setdefault(text, []).append(conditions_text(fit.group, units))
    return [
        text if len(own) == len(result.fits) else f"{', '.join(own)}: {text}" for text, own in places.items()
    ]


def _about_result(result: FitResult, units: DisplayUnits) -> Iterator[str]:
    details = result.details
    if result.kind == "calibration" and details.get("columns", {}).get("x", "x") != "x":
        yield f"y = c0 + c1·x + …, where y is {details['columns']['y']} and x is {details['columns']['x']}."
    if joint := details.get("common_point"):
        H, L = (with_error(joint[name]["value"], joint[name]["stderr"]) for name in "HL")
        yield f"Common point of log10 α = H + m·(x1 + L): H = {H}, L = {L}."
    if shift := (details.get("azeotrope_shift") or {}).get("dx1_dlnP"):
        yield f"The azeotrope moves with pressure: dx1/dlnP = {with_error(shift['value'], shift['stderr'])}."
    for used in details.get("vapor_pressures", ()):
        low, high = (conditions_text({"T": end}, units) for end in used["range"])
        yield f"Vapour pressure of {used['component']}: {used['name']}, valid from {low} to {high}."
    for name, B in details.get("virial", {}).items():
        at = conditions_text({"T": B["T"]}, units)
        value = units.from_si(B["value"], "molar_volume")
        yield f"{name} = {value:.4g} {units.molar_volume} at {at}; {B['source']}."
    if volumes := details.get("liquid_volumes"):
        yield f"Liquid volumes: {' and '.join(units.text(V, 'molar_volume') for V in volumes)}."


def _about_fit(fit: Fit, units: DisplayUnits) -> Iterator[str]:
    details = fit.details
    if any(abs(r) > _TIED for a, row in fit.correlation.items() for b, r in row.items() if a != b):
        values = ", ".join(f"{name} = {own.value:.10g}" for name, own in fit.parameters.items())
        yield f"These parameters are too correlated to round. In full and in SI: {values}."
    if "equation" in details:
        yield f"{details['equation']}."
    if known(details.get("normal_boiling_point")):
        yield f"Normal boiling point: {conditions_text({'T': details['normal_boiling_point']}, units)}."
    if "terms_chosen_by" in details:
        yield f"Number of terms: {details['terms_chosen_by']}."
    for kappa in details.get("kappa1", ()):
        yield f"κ1 of {kappa['component']} = {kappa['value']:.4f} ({kappa['source']})."
    if "V_bubble" in details:
        yield f"The kink is at a volume of {details['V_bubble']:.6g}."
    for reading in details.get("inverse", ()):
        roots = " or ".join(with_error(root["x"], root["uncertainty"]) for root in reading["roots"])
        yield f"A reading of {reading['y']:.10g} gives x = {roots}."
