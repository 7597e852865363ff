"""What a fit found, in sentences. One that holds for several groups is said once."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass

from analysis.figures.display import conditions_text
from analysis.fitting.digits import common_point_texts
from analysis.fitting.result import Fit, FitResult
from analysis.kinds import KINDS
from analysis.kinds.compare import Comparison
from analysis.models.notation import model_name
from analysis.notices import Amount, Notice
from analysis.report.tables import VERDICTS, parameter_cells
from analysis.report.verdict import BETTER_MODEL, verdict_of
from analysis.units import DisplayUnits, with_error

SIMULATED_NOTICE = "SIMULATED DATA: these numbers come from a simulated rig, not from a measurement."
CONVENTIONS = (
    "± is one standard error. AAD is the mean absolute deviation, sigma the standard deviation of the fit."
)
RANKING = (
    "AICc rewards a close fit, with a penalty for each parameter. "
    "Models within about 2 of the best do as well."
)


@dataclass(frozen=True)
class CheckSummary:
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
        return f"{self.check}: {self.verdict}" + (f" ({self.scope})" if self.scope else "")


def title_of(result: FitResult) -> str:
    names, title = result.names, KINDS[result.kind].title
    numbered = [f"{name} ({i})" for i, name in enumerate(names, 1)] if len(names) > 1 else names
    return f"{title} of {' + '.join(numbered)}" if names else title


def method_of(result: FitResult, name: Callable[[str], str] = str) -> str:
    """`name` spells the model."""
    first, count = result.fits[0], sum(len(fit.table) for fit in result.fits)
    parts = [f"Model {name(first.model)}", first.objective and f"objective {first.objective}"]
    if (temperatures := result.details.get("temperatures", "each")) != "each":
        parts.append(f"parameters {temperatures} in temperature")
    if "vapor" in result.details:
        parts.append(f"{result.details['vapor']} vapour")
    return ", ".join([*filter(None, parts), Notice("points.count", count=count)]) + "."


def in_one_line(fit: Fit, units: DisplayUnits) -> str:
    cells = parameter_cells(fit, units).items()
    where = f" at {conditions_text(fit.group, units)}" if fit.group else ""
    values = ", ".join(f"{name} = {text}" for name, text in cells)
    return f"{model_name(fit.model)}{where}, n = {len(fit.table)}: {values}."


def verdicts(result: FitResult, units: DisplayUnits) -> list[CheckSummary]:
    found = []
    for name in dict.fromkeys(name for fit in result.fits for name in fit.checks):
        checks = [(fit, fit.checks[name]) for fit in result.fits if name in fit.checks]
        fit, worst = max(checks, key=lambda pair: pair[1].gravity)
        alike, scope, message = sum(check.verdict == worst.verdict for _, check in checks), "", worst.message
        if len(checks) > 1 and worst.verdict != "not-applicable":
            scope, place = f"{alike} of {len(checks)}", conditions_text(fit.group, units)
            message = Notice(
                "general.at", place=f"{'Worst at' if alike > 1 else 'At'} {place}", cause=message
            )
        found.append(CheckSummary(name, VERDICTS[worst.verdict], scope, message))
    return found


def warnings_of(result: FitResult, units: DisplayUnits) -> list[str]:
    joint = common["warnings"] if (common := result.details.get("common_point")) else []
    found = [(fit, Notice.of(text)) for fit in result.fits for text in fit.warnings]
    named = {Notice.of(text).code for text in result.warnings}
    if named & set(BETTER_MODEL):  # it says the same, and what to use
        found = [pair for pair in found if pair[1].code != "fits.alpha-curved"]
    own = _said_once(result, (pair for pair in found if pair[1].code != "fits.outliers"), units)
    # Every isotherm may name an outlier or two, and a line for each would bury the other warnings.
    if groups := [
        Notice("general.and", items=n.values["labels"]) for _, n in found if n.code == "fits.outliers"
    ]:
        own.append(Notice("fits.outliers-by-group", groups=groups))
    verdict = verdict_of(result)
    return [
        *(text for text in result.warnings if not (verdict and verdict.says(text))),
        *own,
        *(Notice("general.at", place="Common point", cause=text) for text in joint),
    ]


def unsolved_points(result: FitResult) -> list[str]:
    """Every unsolved point, by reason. An expansion's readings away from its kink are no failure."""
    labels: dict[str, list[str]] = {}
    for origin, reason, _ in (outcome for fit in result.fits for outcome in fit.table.outcomes):
        if reason and KINDS[result.kind].fits_every_point:
            labels.setdefault(reason, []).append(origin.label)
    return [f"{', '.join(own)}: {reason}." for reason, own in labels.items()]


def further_results(result: FitResult, units: DisplayUnits) -> list[str]:
    """What only some kinds and models give."""
    own = ((fit, text) for fit in result.fits for text in (*_about_fit(fit, units), *fit.findings))
    return [
        *_about_result(result, units),
        *result.findings,
        *_said_once(result, own, units),
    ]


def next_points(result: FitResult, units: DisplayUnits) -> str:
    """Where one more point would narrow the band most. It needs the curves."""
    places = []
    for fit in (part for whole in result.fits for part in whole.parts or [whole]):
        if fit.curve and (point := fit.curve().next_point):
            name, value = next(iter(point.items()))
            if name == "x1":
                at = conditions_text(fit.group or {n: point[n] for n in point if n == "T"}, units)
                share = f"x1 = {value:.{2 if 0.015 < value < 0.985 else 4}f}"
                places.append(f"{share} at {at}" if at else share)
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
    return [Notice("general.at", place="; ".join(own), cause=reason) for reason, own in names.items()]


def _said_once(result: FitResult, texts: Iterable[tuple[Fit, str]], units: DisplayUnits) -> list[str]:
    """Of warnings that differ only in their figures, the first is given, and where the others hold."""
    alike: dict[Hashable, dict[str, list[str]]] = {}
    for fit, text in texts:
        alike.setdefault(_gist(text), {}).setdefault(text, []).append(conditions_text(fit.group, units))
    said = []
    for (text, own), *others in (places.items() for places in alike.values()):
        first = text if len(own) == len(result.fits) else Notice("general.at", place=own, cause=text)
        further = [place for _, places in others for place in places if place not in own]
        said.append(Notice("fits.likewise", first=first, places=further) if further else first)
        # Within one group there is no other place to name.
        said += [other for other, places in others if set(places) <= set(own)]
    return said


def _gist(text: str) -> Hashable:
    """What a warning says but for its figures. A result is all in its figures."""
    notice = Notice.of(text)
    if notice.severity != "warning":
        return text
    return notice.code, *(str(v) for v in notice.values.values() if not isinstance(v, float | Amount))


def _about_result(result: FitResult, units: DisplayUnits) -> Iterator[str]:
    details = result.details
    if result.kind == "calibration" and details.get("columns", {}).get("x", "x") != "x":
        yield f"y = c0 + c1·x + …, where y is {details['columns']['y']} and x is {details['columns']['x']}."
    if joint := details.get("common_point"):
        H, L = common_point_texts(joint)
        yield f"Common point of log10 α = H + m·(x1 + L): H = {H}, L = {L}."
    if (moving := details.get("azeotrope_shift")) and (shift := moving.get("dx1_dlnP")):
        yield f"The azeotrope moves with pressure: dx1/dlnP = {with_error(shift['value'], shift['stderr'])}."
    for used in details.get("vapor_pressures", ()):
        low, high = (conditions_text({"T": end}, units) for end in used["range"])
        yield f"Vapour pressure of {used['component']}: {used['name']}, valid from {low} to {high}."
    for name, B in details.get("virial", {}).items():
        at = conditions_text({"T": B["T"]}, units)
        value = units.from_si(B["value"], "molar_volume")
        yield f"{name} = {value:.4g} {units.molar_volume} at {at}; {B['source']}."
    for K in details.get("dimerization", ()):
        T_used = Amount(K["T"], "temperature")
        yield Notice(
            "fits.dimer-used", name=K["component"], K=1e3 * K["value"], temperature=T_used, source=K["source"]
        )
    if volumes := details.get("liquid_volumes"):
        yield f"Liquid volumes: {' and '.join(units.text(V, 'molar_volume') for V in volumes)}."


def _about_fit(fit: Fit, units: DisplayUnits) -> Iterator[str]:
    details = fit.details
    if "equation" in details:
        yield f"{details['equation']}."
    if boils := details.get("normal_boiling_point"):
        yield f"Normal boiling point: {conditions_text({'T': boils}, units)}."
    if "terms_chosen_by" in details:
        yield f"Number of terms: {details['terms_chosen_by']}."
    for kappa in details.get("kappa1", ()):
        yield f"κ1 of {kappa['component']} = {kappa['value']:.4f} ({kappa['source']})."
    if "V_bubble" in details:
        yield f"The kink is at a volume of {details['V_bubble']:.6g}."
    for reading in details.get("inverse", ()):
        roots = " or ".join(with_error(root["x"], root["uncertainty"]) for root in reading["roots"])
        yield f"A reading of {reading['y']:.10g} gives x = {roots}."
