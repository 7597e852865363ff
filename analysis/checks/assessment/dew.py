"""Dew points have no liquid composition, so all that is asked of them is to lie on one smooth curve."""

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval, chebvander

from analysis.checks.assessment.evidence import SCATTERS, Evidence, Linear
from analysis.checks.assessment.faults import Findings
from analysis.checks.assessment.hypotheses import Fault
from analysis.points import Array, Points

_TERMS = 8
_WIDTHS = np.array([[0.15], [0.35], [0.6]]) ** np.maximum(np.arange(_TERMS) - 1, 0) * 2
_LN_P_PER_KELVIN = 0.03
_POINT_ODDS = 3.0
_LEAST = 0.01


def find_dew_faults(points: Points, varied: str, caution: float) -> Findings:
    """The one point off the curve, if any. A dew curve may turn back in y1 or in P, so both are tried."""
    y1 = np.clip(points["y1"], 1e-9, 1 - 1e-9)
    level = np.log(points["P"]) if varied == "P" else _LN_P_PER_KELVIN * points["T"]
    mixed, one = y1 * (1 - y1), np.ones_like(y1)
    # Each scale: its values, its derivative in what was measured, and how far it scatters.
    plain, logit = (y1, one, one), (np.log(y1 / (1 - y1)), 1 / mixed, 2 / np.sqrt(mixed))
    height = (level, one, one)
    forms = [_form(*pair) for pair in ((plain, height), (logit, height), (height, plain), (height, logit))]
    _, evidence, noise = max(forms, key=lambda form: form[0])
    weighed = evidence.weigh(np.diag(noise), _LEAST)
    index = int(weighed.gain.argmax())
    odds = float(weighed.gain[index] - np.log(len(y1))) - _POINT_ODDS
    wrong = odds > caution and abs(weighed.size[index]) > _LEAST / 2
    return Findings([Fault("row", odds, 0.0, points.origins[index])] if wrong else [], evidence.scatter)


def _form(across: tuple[Array, ...], up: tuple[Array, ...]) -> tuple[float, Evidence, Array]:
    """A series in `across` for `up`: ln of its likelihood, its evidence, and each point's scatter."""
    span, values = np.ptp(across[0]) + 1e-9, up[0] - up[0].mean()
    place = 2 * (across[0] - across[0].min()) / span - 1
    design = chebvander(place, _TERMS - 1)
    rough = np.linalg.solve(design.T @ design + np.diag((0.05 / _WIDTHS[1]) ** 2), design.T @ values)
    noise = np.hypot(up[2], chebval(place, chebder(rough)) * 2 / span * across[2])
    usual = -np.log1p((SCATTERS[None] / 0.003) ** 2)
    evidence = Evidence(
        Linear(values, design, _WIDTHS * (np.ptp(values) + 1e-9), np.diag(noise**2)[None], usual)
    )
    return evidence.total + float(np.log(across[1] * up[1] / span).sum()), evidence, noise
