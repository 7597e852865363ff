"""Every model that applies to some points, ranked by Akaike's criterion for small samples (AICc)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.errors import InputError, suggest
from analysis.fits.kinds import Kind, check_options, fit, kind_named
from analysis.fits.pairs import Pairs
from analysis.fitting.result import Fit, FitResult, json_ready
from analysis.points import Points

# The property that each kind's models are ranked on.
PROPERTIES = {"bubble": "P", "vle": "P", "density": "VE", "vapor-pressure": "P", "calibration": "y"}
# These choose within one model, so a comparison has no use for them.
OPTIONS_OF_ONE_MODEL = ("model", "fix", "terms", "degree", "fit_alpha", "readings")
# A model that is a series competes at each length.
_SERIES = {"redlich-kister": ("terms", range(1, 7)), "polynomial": ("degree", range(1, 6))}
_OTHER_PROPERTY = {"log-alpha": "It fits log α, not the pressure; compare its deviation in y1."}


@dataclass
class Entry:
    options: dict[str, Any]  # what `fit` needs, besides the options of the comparison, to repeat it
    result: FitResult | None = None
    reason: str | None = None  # why it has no rank
    aicc: float | None = None
    delta_aicc: float | None = None
    weight: float | None = None  # Akaike's: its share of the support among the ranked models

    @property
    def name(self) -> str:
        return ", ".join(str(v) if k == "model" else f"{k} {v}" for k, v in self.options.items())

    def to_dict(self) -> dict[str, Any]:
        scores = {"aicc": self.aicc, "delta_aicc": self.delta_aicc, "weight": self.weight}
        if self.result is None:
            return self.options | scores | {"reason": self.reason}
        fits = self.result.fits
        return self.options | scores | {
            "reason": self.reason,
            "parameters": sum(map(_free_parameters, fits)),
            "unsolved": sum(bool(point["unsolved"]) for one in fits for point in one.points),
            "liquid_split": any(one.details.get("liquid_split") for one in fits),
            "statistics": _mean_deviations(fits),
        }  # fmt: skip


@dataclass
class Comparison:
    kind: str
    entries: list[Entry]  # the best first, those without a rank last
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        models = json_ready([entry.to_dict() for entry in self.entries])
        shared = {"simulated": self.simulated, "warnings": self.warnings}
        return {"kind": self.kind, "property": PROPERTIES[self.kind], "models": models, **shared}


def compare(
    kind: str,
    points: Points | Pairs,
    models: Sequence[str] = (),
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Comparison:
    """`options` are those of `fit`, the same for every model. Without `models`, all of the kind's compete."""
    chosen = kind_named(kind)
    if kind not in PROPERTIES:
        raise InputError(f"{kind} has one model, so there is nothing to compare. Fit it instead.")
    options = {name: value for name, value in options.items() if value is not None}
    check_options(kind, options)
    if own := [name for name in options if name in OPTIONS_OF_ONE_MODEL]:
        raise InputError(f"'{own[0]}' belongs to one model. Leave it out of a comparison.")
    entries = _candidates(chosen, models)
    for done, entry in enumerate(entries):
        if progress:
            progress(done, len(entries))
        try:
            entry.result = fit(kind, points, **options, **entry.options)
            entry.reason = _OTHER_PROPERTY.get(entry.options["model"])
        except InputError as error:
            entry.reason = str(error)
    results = [entry.result for entry in entries if entry.result]
    if not results:
        raise InputError(
            entries[-1].reason if len({e.reason for e in entries}) == 1 else _all_failed(entries)
        )
    shared = [text for text in results[0].warnings if all(text in other.warnings for other in results)]
    shared += _rank(entries)
    entries.sort(key=lambda entry: (entry.result is None, math.inf if entry.aicc is None else entry.aicc))
    return Comparison(kind, entries, points.simulated, shared)


def _candidates(kind: Kind, models: Sequence[str]) -> list[Entry]:
    entries = []
    for model in dict.fromkeys(models or kind.models):
        if model not in kind.models:
            raise InputError(f"'{model}' is not a model for {kind.name}. {suggest(model, kind.models)}")
        if model in _SERIES:
            option, lengths = _SERIES[model]
            entries += [Entry({"model": model, option: length}) for length in lengths]
        else:
            entries.append(Entry({"model": model}))
    return entries


def _all_failed(entries: list[Entry]) -> str:
    first = {entry.reason: entry.name for entry in reversed(entries)}
    return "No model fits these points. " + " ".join(
        f"{name}: {why}" for why, name in reversed(first.items())
    )


def _rank(entries: list[Entry]) -> list[str]:
    """Adds up each model's AICc over the same groups of points. Returns warnings."""
    rivals = [(entry, entry.result.fits) for entry in entries if entry.result and not entry.reason]
    if not rivals:
        return []
    sizes = [[len(one.points) for one in fits] for _, fits in rivals]
    usual = max(sizes, key=sizes.count)
    for (entry, _), own in zip(rivals, sizes, strict=True):
        entry.reason = None if own == usual else "It could not use the same points as the others."
    scores = [(entry, [one.statistics["aicc"] for one in fits]) for entry, fits in rivals if not entry.reason]
    # An isotherm that has only begun must not cost every model its rank.
    able = [sum(math.isfinite(own[group]) for _, own in scores) for group in range(len(usual))]
    groups = [group for group, count in enumerate(able) if count == max(able)]
    totals = [(entry, sum(own[group] for group in groups)) for entry, own in scores]
    best = min(total for _, total in totals)
    support = sum(math.exp((best - total) / 2) for _, total in totals)
    for entry, total in totals:
        if math.isfinite(total):
            entry.aicc, entry.delta_aicc, entry.weight = (
                total,
                total - best,
                math.exp((best - total) / 2) / support,
            )
        else:
            entry.reason = "There are too few points for its parameters. Measure more."
    left_out = len(usual) - len(groups)
    return [f"The ranking leaves out {left_out} of {len(usual)} groups, which have too few points."] * bool(
        left_out
    )


def _free_parameters(one: Fit) -> int:
    """A parameter that follows from the others has a standard error but no row of correlations."""
    return sum(
        not parameter.fixed and (name in one.correlation or parameter.stderr is None)
        for name, parameter in one.parameters.items()
    )


def _mean_deviations(fits: Sequence[Fit]) -> dict[str, float]:
    means = {}
    for name in dict.fromkeys(name for one in fits for name in one.statistics if name.startswith("aad_")):
        having = [one for one in fits if name in one.statistics]
        total = sum(one.statistics[name] * len(one.points) for one in having)
        means[name] = total / sum(len(one.points) for one in having)
    return means
