"""Which model suits some points: the usual one, unless it misses them and another is far better."""

from collections.abc import Mapping
from typing import Any

from analysis.components import resolve
from analysis.errors import InputError
from analysis.fitting.result import FitResult
from analysis.kinds import KINDS
from analysis.kinds.compare import OPTIONS_OF_ONE_MODEL, Entry
from analysis.kinds.fitting import fit
from analysis.models.dimers import is_carboxylic_acid
from analysis.notices import Notice
from analysis.points import Points

# By kind: the rivals, and the mean deviations that are good enough not to spend time on them.
_RIVALS = {
    "vle": (("wilson", "nrtl", "uniquac", "margules"), {"aad_y1": 0.01, "aad_P_percent": 2.0}),
    "bubble": (("pr-vdw2", "pr-hv-nrtl"), {"aad_y1": 0.03, "aad_P_percent": 6.0}),
    "vapor-pressure": (("antoine", "wagner"), {"aad_P_percent": 1.0}),
}
_FAR_BETTER = 2.5  # times smaller a deviation
_POINTS_PER_PARAMETER = 2  # with fewer, a close fit proves nothing


def suitable_options(kind: str, points: Points, **options: Any) -> dict[str, Any]:
    """`model`, and `vapor` for an acid, to pass to `fit` together with `options`, such as the components.

    It fits several models, so a page should keep the answer. Where nothing fits it gives the kind's default.
    """
    chosen: dict[str, Any] = {"model": KINDS[kind].default_model}
    if kind not in _RIVALS:
        return chosen
    if kind == "vle":
        if _has_acid(points, options):
            chosen["vapor"] = "dimer"
        if not points.has("y1"):
            chosen["model"] = "wilson"
    try:
        better = _far_better(fit(kind, points, **options | chosen), options | chosen)
    except InputError:
        return chosen
    return chosen | better[0].options if better else chosen


def better_model(result: FitResult, options: Mapping[str, Any]) -> Notice | None:
    """A warning if another model is far better than this result of `fit` with these options."""
    if options.get("fix") or not (better := _far_better(result, options)):
        return None
    rival, key = better
    return Notice(
        "fits.better-in-vapour" if key == "aad_y1" else "fits.better-in-pressure",
        model=result.fits[0].model,
        miss=Entry({}, result).statistics[key],
        rival=rival.name,
        rival_miss=rival.statistics[key],
    )


def _far_better(result: FitResult, options: Mapping[str, Any]) -> tuple[Entry, str] | None:
    """The best such rival, and the statistic in which `result` falls short."""
    models, enough = _RIVALS.get(result.kind, ((), {}))
    own = Entry({}, result)
    misses = {key: own.statistics[key] / limit for key, limit in enough.items() if key in own.statistics}
    if result.points is None or not any(miss > 1 for miss in misses.values()):
        return None
    shared = {name: value for name, value in options.items() if name not in OPTIONS_OF_ONE_MODEL}
    ranked = []
    for model in (model for model in models if model != result.fits[0].model):
        try:
            rival = Entry({"model": model}, fit(result.kind, result.points, model=model, **shared))
        except InputError:
            continue
        if sum(len(one.table) for one in rival.fits) >= _POINTS_PER_PARAMETER * max(rival.parameters, 1) + 1:
            miss = max(rival.statistics.get(key, float("inf")) / enough[key] for key in misses)
            if _FAR_BETTER * miss < max(misses.values()):
                # A liquid that the model splits has a curve that is not valid throughout.
                ranked.append((rival.liquid_split, miss, rival))
    if not ranked:
        return None
    return min(ranked, key=lambda entry: entry[:2])[2], max(misses, key=misses.__getitem__)


def _has_acid(points: Points, options: Mapping[str, Any]) -> bool:
    try:
        named = resolve(
            options.get("components") or points.components, options.get("constants") or points.constants
        )
    except InputError:
        return False
    return any(map(is_carboxylic_acid, named))
