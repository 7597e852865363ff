"""What a table of points takes from a fit or works out itself: excess volumes and activity coefficients."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.components import resolve_pair
from analysis.errors import InputError
from analysis.export.markup import substance, text, written
from analysis.fitting.point_table import Outcome, PointTable
from analysis.fitting.result import FitResult
from analysis.kinds import KINDS
from analysis.models.dimers import is_carboxylic_acid
from analysis.models.gamma_phi import IDEAL_UP_TO, GammaPhi
from analysis.points import Array, Points

_VAPOURS = {
    "ideal": "an ideal vapour",
    "virial": "second virial coefficients",
    "dimer": "a dimerising vapour",
}


class Fitted:
    """What these fits made of these points."""

    def __init__(self, points: Points, results: Sequence[FitResult]) -> None:
        keys = {origin.key for origin in points.origins}
        self.results = [
            result
            for result in results
            if KINDS[result.kind].fits_every_point
            and any(one.origin.key in keys for fit in result.fits for one in fit.table.outcomes)
        ]
        self._table = PointTable.stacked([fit.marked_table for own in self.results for fit in own.fits])
        self.outcomes: dict[tuple[bool, int], Outcome] = {one.origin.key: one for one in self._table.outcomes}
        rows = {outcome.origin.key: row for row, outcome in enumerate(self._table.outcomes)}
        self._rows = [rows.get(origin.key, -1) for origin in points.origins]

    def __getitem__(self, name: str) -> Array:
        """A column of the fits' tables, in the order of the points."""
        return np.append(self._table[name], np.nan)[self._rows]


def with_excess_volumes(points: Points, fitted: Fitted) -> Points:
    """Those that the fit worked out from the densities, and was fitted to."""
    VE, u = fitted["VE"], fitted["u_VE"]
    if points.has("VE") or not np.isfinite(VE).any():
        return points
    if not np.isfinite(u).any():
        VE = VE.round(10)  # to 0.0001 cm³/mol, which the best densitometers reach
    return replace(points, columns={**points.columns, "VE": VE, "u_VE": u})


def activity_coefficients(points: Points, fitted: Fitted) -> tuple[dict[str, Array], str]:
    """From each point's own T, P, x and y, and a sentence on how. None where they would need a guess."""
    gammas = [fitted["gamma1"], fitted["gamma2"]]
    if np.isfinite(gammas).any():
        result = next(result for result in fitted.results if "vapor" in result.details)
        details, scaled = result.details, any(note.code == "fits.pure-used" for note in result.findings)
        if not np.allclose(np.nan_to_num(fitted["x1"] - points["x1"]), 0):  # the fit turned them round
            gammas.reverse()
    elif system := _ideal_system(points):
        with np.errstate(all="ignore"):
            gammas = list(np.exp(system.measured_ln_gamma(*(points[n] for n in ("x1", "y1", "T", "P")))))
        details, scaled = system.details(), False
    else:
        return {}, ""
    sources = "; ".join(
        f"{substance(used['component'])}: {text(used['name'])}" for used in details["vapor_pressures"]
    )
    basis = written(
        f"$γ_i$ follow from each point's $T$, $p$, $x_1$ and $y_1$, with {_VAPOURS[details['vapor']]}"
    )
    basis += f" and these vapour pressures: {sources}."
    basis += " They are scaled to the measured pure points." if scaled else ""
    return {f"gamma{n}": np.where(own > 0, own, np.nan) for n, own in enumerate(gammas, 1)}, basis


def _ideal_system(points: Points) -> GammaPhi | None:
    """For a still's points whose fit has no activity coefficients, where the vapour is nearly ideal."""
    if not np.isfinite(points["x1"] + points["y1"] + points["T"] + points["P"]).any():
        return None
    T = points["T"][np.isfinite(points["T"])]
    try:
        pair = resolve_pair(points.components, points.constants)
        if np.nanmax(points["P"]) > IDEAL_UP_TO or any(map(is_carboxylic_acid, pair)):
            return None
        system = GammaPhi(pair, T)
    except InputError:
        return None
    return None if any(own.estimated for own in system.correlations) else system
