"""What is known of a pure component along a series, and how far it can be trusted."""

from dataclasses import dataclass

import numpy as np

from analysis.checks.assessment.evidence import median
from analysis.components import Component
from analysis.errors import InputError
from analysis.models.dimers import is_carboxylic_acid
from analysis.models.vapor_pressure import VaporPressure, vapor_pressure_of
from analysis.models.vapor_pressure.correlations import published
from analysis.points import Array

_TROUTON = 10.6  # ΔH/RT of boiling
_UNKNOWN = 3.0
_CORRUPT = 0.15  # in ln P; a table that far from the chosen one is simply wrong


@dataclass(frozen=True)
class Pure:
    ln_saturation: Array  # at each point; above the critical temperature, extrapolated
    slope: Array  # its derivative, in 1/K
    doubt: float  # its standard uncertainty
    slope_doubt: float  # that of its derivative in ln T
    is_gas: bool  # near or above its critical temperature
    compression: float  # about 1 − Z of its vapour, at the highest pressure
    imperfection: float  # about how far ln(φ·Poynting) moves between the pure end and the points

    @property
    def known(self) -> bool:
        return self.doubt < _UNKNOWN


def pure_along(component: Component | None, T: Array, P: Array) -> Pure:
    middle = median(T)
    Tc, Pc, omega = (component and component.get(key) for key in ("Tc", "Pc", "omega"))
    ln_P, slope = np.log(median(P)) + _TROUTON * (1 - middle / T), _TROUTON * middle / T**2
    doubt, slope_doubt = _UNKNOWN, 3.0
    if Tc and Pc:  # Wilson's estimate of a K-value
        steepness = 5.373 * (1 + (omega or 0.0)) * Tc
        ln_P, slope = np.log(Pc) + steepness * (1 / Tc - 1 / T), steepness / T**2
    if component and T.min() < (Tc or np.inf):
        try:
            correlation = vapor_pressure_of(component, below := np.minimum(T, (Tc or np.inf) - 0.5))
        except InputError:
            pass
        else:
            here, colder = np.log(correlation(np.array([below, below - 0.01])))
            if np.isfinite(here + colder).all():
                slope = 100 * (here - colder) * (below / T) ** 2
                ln_P = here + slope * T * (T / below - 1)
                # Good tables hold to under a per cent near the boiling point, and less well far below it.
                doubt = min(np.hypot(0.006, 0.02 * np.sqrt(1e3 / np.exp(median(ln_P)))), 0.5)
                doubt *= 10 if correlation.estimated else 1 if correlation.covers(below) else 4
                apart = _disagreement(component, correlation, median(below)) / 2
                ln_P, doubt, slope_doubt = ln_P + apart, min(np.hypot(doubt, 1.5 * apart), 1.0), 0.1
    reach = np.abs(P - np.exp(ln_P)).max() if doubt < _UNKNOWN else P.max()
    # Abbott's second virial coefficient, and a liquid volume of 0.1·R·Tc/Pc.
    Tr = middle / Tc if Tc else 0.65
    virial = abs(0.083 - 0.422 / Tr**1.6 + (omega or 0.0) * (0.139 - 0.172 / Tr**4.2)) + 0.1
    compression, imperfection = (min(virial / Tr * it / (Pc or 4e6), 20.0) for it in (P.max(), reach))
    if component and is_carboxylic_acid(component):  # its vapour pairs up, most of all near the pure end
        compression, imperfection, doubt = 1.0, max(imperfection, 1.0), max(doubt, 0.3)
    return Pure(ln_P, slope, float(doubt), slope_doubt, Tr > 0.9, float(compression), float(imperfection))


def _disagreement(component: Component, chosen: VaporPressure, T: float) -> float:
    """How far above `chosen` the two nearest other tables lie, in ln P. The lab's own values stand alone."""
    if "vapor_pressure" in component.extras:
        return 0.0
    others = [one for one in published(component.name, component.cas) if one.name != chosen.name]
    gaps = sorted((np.log(one(T) / chosen(T)) for one in others if one.covers(T)), key=abs)
    gaps = [gap for gap in gaps[:2] if abs(gap) < _CORRUPT]
    return float(np.mean(gaps)) if gaps else 0.0
