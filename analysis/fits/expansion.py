"""The bubble point of one expansion, from the kink in pressure against volume."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analysis.equilibrium.kink import Kink, NoKink, find_kink
from analysis.fitting.point_table import Outcome, PointTable
from analysis.fitting.result import Curve, Fit, FitResult, Parameter
from analysis.notices import Notice
from analysis.notices.notice import first_few
from analysis.points import Array, Origin

__all__ = ["Kink", "NoKink", "find_kink", "fit_expansion"]

_MOST_NAMED = 10


def fit_expansion(volume: ArrayLike, pressure: ArrayLike, labels: Sequence[str] | None = None) -> FitResult:
    """`pressure` is absolute, in Pa. `volume` is in any unit, and `labels` name the rows in messages."""
    kink = find_kink(volume, pressure)
    volumes, pressures = np.asarray(volume, dtype=float), np.asarray(pressure, dtype=float)
    names = [f"point {i + 1}" for i in range(len(volumes))] if labels is None else list(labels)
    calculated = _pressure_at(kink, volumes)
    calculated[[*kink.outliers, *kink.dip]] = np.nan
    fitted = np.isfinite(calculated + pressures)
    far = Notice("fits.far-from-kink")
    reasons = dict.fromkeys(kink.outliers, Notice("fits.off-curve")) | dict.fromkeys(
        kink.dip, Notice("fits.in-dip")
    )
    outcomes = [
        Outcome(Origin(name), None if fitted[i] else reasons.get(i, far), i in kink.outliers)
        for i, name in enumerate(names)
    ]
    table = PointTable(outcomes, {"V": volumes, "P": pressures, "P_calc": calculated})
    bad = [f"{names[i]} (volume {volumes[i]:g})" for i in kink.outliers]
    deviation = np.abs(calculated - pressures)[fitted]
    fit = Fit(
        model="kink",
        group={},
        parameters={"P_bubble": Parameter(kink.pressure, kink.uncertainty, unit="Pa")},
        statistics={
            "aad_P": float(deviation.mean()),
            "aad_P_percent": float(100 * (deviation / np.abs(pressures[fitted])).mean()),
            "sigma_P": float(np.sqrt((deviation**2).mean())),
        },
        table=table.take(np.isfinite(volumes + pressures)),
        warnings=[Notice("fits.readings-left-out", readings=first_few(bad, _MOST_NAMED))] if bad else [],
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
