"""Finds the few faults that explain a series of bubble points best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.checks.assessment.cubic import fit_cubic
from analysis.checks.assessment.evidence import Evidence, median
from analysis.checks.assessment.hypotheses import Fault, Hypotheses
from analysis.checks.assessment.surface import Surface
from analysis.components import Component
from analysis.points import Points

FEWEST_POINTS = 5
_MOST_FAULTS = 5
_WORTH_A_TRIAL = -1.5  # ln of the odds
_RIVAL = 3.5  # how far ln of a cause's odds may fall short of the best, for it to be named too
_AGAINST_A_MISSED_END = 1.0
_AGAINST_ANOTHER = 0.7  # ln 2: a second search is a second chance of a false alarm
_WIDE_SCATTER = 0.02
_DENSE = 0.1  # 1 − Z of the vapour, from which an equation of state is worth its time


@dataclass(frozen=True)
class Findings:
    faults: list[Fault]
    scatter: float  # as a mole fraction, or a share of P


def find_faults(points: Points, components: Sequence[Component], varied: str, caution: float) -> Findings:
    """`varied` is "P" or "T", and `caution` is added to ln of the odds against a wrong point.

    The likeliest fault is allowed for and the rest weighed again. One fault can hide another, so a doubtful
    one is taken on trial, and stands if the next makes up for it.
    """
    found = _absurd(points)
    points = points.take([all(origin is not fault.origin for fault in found) for origin in points.origins])
    trial: list[Fault] = []
    credit, scatter, on_trial = 0.0, 0.0, False
    fewest = max(FEWEST_POINTS - 1, len(points) - 1 - len(points) // 6)
    surface = Surface(points, components)
    given = Hypotheses(surface, surface.tangent())
    end = _missed_end(given, components)
    dense = components and surface.form.compression > _DENSE and surface.measured[0].all()
    if dense:
        surface.cubic = fit_cubic(points, components, surface.pures, surface.observed, surface.measured)
    if surface.cubic:
        bare, given = given, Hypotheses(surface, surface.tangent())
        # An equation of state cannot miss the end, so what it explains counts against a miss.
        end = end and replace(end, odds=end.odds - max(0.0, given.evidence.total - bare.evidence.total))
    for step in range(_MOST_FAULTS):
        scatter = scatter if on_trial else given.evidence.scatter
        shared = given.shared()
        candidates = shared[:1]
        if len(points) > fewest:
            point = given.point(varied)
            candidates.append(replace(point, odds=point.odds - caution - _AGAINST_ANOTHER * bool(found)))
        if not step and (any(fault.odds > 0 for fault in shared) or scatter > _WIDE_SCATTER / 4):
            candidates += _mix_ups(points, components, given.evidence.total)
        # A clearly wrong point goes first, since it would bend the line to the end.
        clear = not (
            on_trial or given.allowed or any(fault.origin and fault.odds > 1 for fault in candidates)
        )
        end = None if not clear else _missed_end(given, components) if step else end
        if end and end.odds > max([0, *(fault.odds for fault in candidates)]):
            return Findings([*found, end], scatter)
        best = max(candidates, key=lambda fault: fault.odds, default=Fault("", -np.inf))
        if best.name in ("order", "columns") and best.odds > 0:
            return Findings([best], scatter)
        credit += best.odds
        if not credit > (0 if on_trial else _WORTH_A_TRIAL) or best.name in ("order", "columns"):
            break
        if best.origin:
            trial += [best] if best.matters else []
            points = points.take([origin is not best.origin for origin in points.origins])
            surface = Surface(points, components, surface.cubic)
            given = Hypotheses(surface, surface.tangent(), given.allowed)
        else:
            trial += [
                fault
                for fault in shared
                if best.matters and fault.matters and fault.odds > best.odds - _RIVAL
            ]
            given = Hypotheses(surface, given.tangent, [*given.allowed, best.name])
        if not (on_trial := credit <= 0):
            found, trial, credit = found + trial, [], 0.0
    if scatter > _WIDE_SCATTER:
        found.append(Fault("scatter", 0.0, scatter))
    return Findings(found, scatter)


def _absurd(points: Points) -> list[Fault]:
    """A T or P with a slipped decimal point or the wrong unit, which no curve could be fitted through."""
    for name, below, above in (("T", 1.8, 1.8), ("P", np.inf, 30.0)):
        order = np.argsort(points[name])
        first, second, *_, last_but_one, last = points[name][order]
        if last > above * last_but_one or second > below * first:
            index = order[-1 if last > above * last_but_one else 0]
            return [Fault(name, np.inf, np.nan, points.origins[index])]
    return []


def _mix_ups(points: Points, components: Sequence[Component], likelihood: float) -> Iterator[Fault]:
    """The components named the wrong way round, or the liquid's column taken for the vapour's."""
    others = [("order", points, components[::-1], 3.0)] if components else []
    if np.isfinite(points["y1"]).all():
        swapped = replace(points, columns={**points.columns, "x1": points["y1"], "y1": points["x1"]})
        others.append(("columns", swapped, components, 25.0))
    for name, own, pair, against in others:
        yield Fault(name, Evidence(Surface(own, pair).tangent().linear).total - likelihood - against)


def _missed_end(given: Hypotheses, components: Sequence[Component]) -> Fault | None:
    """A gas's pressures may miss the solvent's vapour pressure by more than a tangent can follow.

    So the curve is fitted again, without what a straight line leaves at the pure solvent.
    """
    surface, points = given.surface, given.surface.points
    gas, solvent = surface.pures[:: 1 if surface.form.first_is_lighter else -1]
    if not (gas.is_gas and solvent.known and surface.measured[0].all()):
        return None
    dissolved = surface.x1 if surface.form.first_is_lighter else 1 - surface.x1
    near, excess = np.argsort(dissolved)[:4], surface.P - np.exp(solvent.ln_saturation)
    offset = float(np.linalg.lstsq(np.vander(dissolved[near], 2), excess[near])[0][1])
    P = surface.P - offset * (1 - dissolved)
    if abs(offset) < 0.15 * surface.P.min() or (P <= 0).any():
        return None
    mended = replace(points, columns={**points.columns, "P": P})
    # The last term allows for the stretched scale of ln P.
    likelihood = Evidence(Surface(mended, components).tangent().linear).total + np.log(surface.P / P).sum()
    return Fault(
        "offset", likelihood - given.evidence.total - _AGAINST_A_MISSED_END, offset / median(surface.P)
    )
