"""Every model that applies to some points, ranked by Akaike's criterion for small samples (AICc)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.errors import InputError
from analysis.fitting.result import Fit, FitResult, json_ready
from analysis.json_object import JsonObject
from analysis.kinds import KINDS
from analysis.kinds.fitting import check_model, check_options, fit, kind_named
from analysis.notices import Notice, Voice
from analysis.points import Points
from analysis.points.pairs import Pairs

# These choose within one model, so a comparison has no use for them.
OPTIONS_OF_ONE_MODEL = ("model", "fix", "terms", "degree", "fit_alpha", "readings")
# A model that is a series competes at each length.
_SERIES = {"redlich-kister": ("terms", range(1, 7)), "polynomial": ("degree", range(1, 6))}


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

    @property
    def fits(self) -> list[Fit]:
        return self.result.fits if self.result else []

    @property
    def parameters(self) -> int:
        """Those fitted. One that follows from the others has a standard error but no row of correlations."""
        return sum(
            not parameter.fixed and (name in one.correlation or parameter.stderr is None)
            for one in self.fits
            for name, parameter in one.parameters.items()
        )

    @property
    def unsolved(self) -> int:
        return sum(int(one.table.unsolved.sum()) for one in self.fits)

    @property
    def liquid_split(self) -> bool:
        return any(one.details.get("liquid_split") for one in self.fits)

    @property
    def statistics(self) -> dict[str, float]:
        """The mean deviations over all groups."""
        means = {}
        for name in dict.fromkeys(
            name for one in self.fits for name in one.statistics if name.startswith("aad_")
        ):
            having = [(one.statistics[name], len(one.table)) for one in self.fits if name in one.statistics]
            means[name] = sum(mean * size for mean, size in having) / sum(size for _, size in having)
        return means

    def to_dict(self) -> JsonObject:
        names = ["aicc", "delta_aicc", "weight", "reason"]
        names += ["parameters", "unsolved", "liquid_split", "statistics"] if self.result else []
        return self.options | {name: getattr(self, name) for name in names}


@dataclass
class Comparison:
    kind: str
    entries: list[Entry]  # the best first, those without a rank last
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)

    def to_dict(self, voice: Voice | None = None) -> JsonObject:
        models = [entry.to_dict() for entry in self.entries]
        about = {"kind": self.kind, "property": KINDS[self.kind].ranked_on, "models": models}
        return json_ready(about | {"simulated": self.simulated, "warnings": self.warnings}, voice)


def compare(
    kind: str,
    points: Points | Pairs,
    models: Sequence[str] = (),
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Comparison:
    """`options` are those of `fit`, the same for every model. Without `models`, all of the kind's compete."""
    if not kind_named(kind).ranked_on:
        raise InputError("fits.one-model", kind=kind)
    options = {name: value for name, value in options.items() if value is not None}
    check_options(kind, options)
    if own := [name for name in options if name in OPTIONS_OF_ONE_MODEL]:
        raise InputError("fits.option-of-one-model", option=own[0])
    entries = _candidates(kind, models)
    for done, entry in enumerate(entries):
        if progress:
            progress(done, len(entries))
        try:
            entry.result = fit(kind, points, **options, **entry.options)
            if entry.options["model"] == "log-alpha":
                entry.reason = Notice("fits.other-property")
        except InputError as error:
            entry.reason = error.notice
    results = [entry.result for entry in entries if entry.result]
    if not results:
        first = {entry.reason: entry.name for entry in reversed(entries)}
        reasons = [Notice("general.at", place=name, cause=why) for why, name in reversed(first.items())]
        raise (
            InputError(entries[0].reason)
            if len(first) == 1
            else InputError("fits.all-failed", reasons=reasons)
        )
    shared = [text for text in results[0].warnings if all(text in other.warnings for other in results)]
    shared += _rank(entries)
    entries.sort(key=lambda entry: (entry.result is None, math.inf if entry.aicc is None else entry.aicc))
    return Comparison(kind, entries, points.simulated, shared)


def _candidates(kind: str, models: Sequence[str]) -> list[Entry]:
    entries = []
    for model in dict.fromkeys(models or KINDS[kind].models):
        check_model(kind, model)
        if model in _SERIES:
            option, lengths = _SERIES[model]
            entries += [Entry({"model": model, option: length}) for length in lengths]
        else:
            entries.append(Entry({"model": model}))
    return entries


def _rank(entries: list[Entry]) -> list[str]:
    """Adds up each model's AICc over the same groups of points. Returns warnings."""
    rivals = [(entry, entry.result.fits) for entry in entries if entry.result and not entry.reason]
    if not rivals:
        return []
    sizes = [[len(one.table) for one in fits] for _, fits in rivals]
    usual = max(sizes, key=sizes.count)
    for (entry, _), own in zip(rivals, sizes, strict=True):
        entry.reason = None if own == usual else Notice("fits.other-points")
    scores = [(entry, [one.statistics["aicc"] for one in fits]) for entry, fits in rivals if not entry.reason]
    # An isotherm that has only begun must not cost every model its rank.
    able = [sum(math.isfinite(own[group]) for _, own in scores) for group in range(len(usual))]
    groups = [group for group, count in enumerate(able) if count == max(able)]
    totals = [(entry, sum(own[group] for group in groups)) for entry, own in scores]
    best = min(total for _, total in totals)
    support = sum(math.exp((best - total) / 2) for _, total in totals)
    for entry, total in totals:
        if math.isfinite(total):
            entry.aicc, entry.delta_aicc = total, total - best
            entry.weight = math.exp((best - total) / 2) / support
        else:
            entry.reason = Notice("fits.too-few-to-rank")
    left_out = len(usual) - len(groups)
    return [Notice("fits.groups-unranked", left_out=left_out, total=len(usual))] if left_out else []
