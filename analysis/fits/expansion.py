"""The bubble point of one expansion, from the kink in pressure against volume."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analysis.equilibrium.kink import Kink, NoKink, find_kink
from analysis.fitting.result import Curve, Fit, FitResult, Parameter
from analysis.points import Array

__all__ = ["Kink", "NoKink", "find_kink", "fit_expansion"]

DEFAULT_MODEL = "kink"
MODELS = (DEFAULT_MODEL,)
_MOST_NAMED = 10


def fit_expansion(volume: ArrayLike, pressure: ArrayLike, labels: Sequence[str] | None = None) -> FitResult:
    """`pressure` is absolute, in Pa. `volume` is in any unit, and `labels` name the rows in messages."""
    kink = find_kink(volume, pressure)
    volumes, pressures = np.asarray(volume, dtype=float), np.asarray(pressure, dtype=float)
    names = [f"point {i + 1}" for i in range(len(volumes))] if labels is None else list(labels)
    calculated = _pressure_at(kink, volumes)
    calculated[[*kink.outliers, *kink.dip]] = np.nan
    fitted = np.isfinite(calculated + pressures)
    reasons = dict.fromkeys(kink.outliers, "off the curve") | dict.fromkeys(kink.dip, "in the dip")
    points = [
        {
            "V": float(volumes[i]),
            "P": float(pressures[i]),
            "P_calc": float(calculated[i]) if fitted[i] else None,
            "label": names[i],
            "id": None,
            "unsolved": None if fitted[i] else reasons.get(i, "beyond the part fitted around the kink"),
            "outlier": i in kink.outliers,
        }
        for i in np.flatnonzero(np.isfinite(volumes + pressures)).tolist()
    ]
    deviation = np.abs(calculated - pressures)[fitted]
    fit = Fit(
        model=DEFAULT_MODEL,
        group={},
        parameters={"P_bubble": Parameter(kink.pressure, kink.uncertainty, unit="Pa")},
        statistics={
            "aad_P": float(deviation.mean()),
            "aad_P_percent": float(100 * (deviation / np.abs(pressures[fitted])).mean()),
            "sigma_P": float(np.sqrt((deviation**2).mean())),
        },
        points=points,
        warnings=_warnings([f"{names[i]} (volume {volumes[i]:g})" for i in kink.outliers]),
        details={"V_bubble": kink.volume},
        curve=lambda: _curve(kink),
    )
    return FitResult("expansion", [fit])


def _pressure_at(kink: Kink, volume: Array) -> Array:
    """NaN beyond the points that the branches were fitted to."""
    pressure = np.where(volume <= kink.volume, kink.liquid.curve(volume), kink.two_phase.curve(volume))
    inside = (volume >= kink.liquid.volume[-1]) & (volume <= kink.two_phase.volume[-1])
    return np.where(inside, pressure, np.nan)


def _curve(kink: Kink) -> Curve:
    liquid = np.linspace(kink.liquid.volume[-1], kink.volume, 30, endpoint=False)
    volume = np.concatenate([liquid, np.linspace(kink.volume, kink.two_phase.volume[-1], 30)])
    return Curve({"V": volume, "P": _pressure_at(kink, volume)})


def _warnings(bad: list[str]) -> list[str]:
    if not bad:
        return []
    more = f" and {len(bad) - _MOST_NAMED} more" if len(bad) > _MOST_NAMED else ""
    named = ", ".join(bad[:_MOST_NAMED]) + more
    return [f"Left out, as far off the curve of the other readings: {named}. Check for a typing error."]
