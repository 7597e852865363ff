"""The Van Ness modelling test: one thermodynamically consistent model must meet both P and y."""

from dataclasses import replace

from analysis.checks.measured_group import MeasuredGroup
from analysis.fitting.engine import fit_groups
from analysis.fitting.result import Check
from analysis.models.activity.nrtl import Nrtl
from analysis.notices import Notice


def check_van_ness(series: MeasuredGroup) -> Check:
    series.require_span()
    model = replace(
        Nrtl(series.components).bubble_model("nrtl", series.system),
        objectives={"both": {"P": float(series.P.mean()), "y1": 1.0}},
        searches=2,
    )
    # Fitting alpha too is slow, and most sound data pass without it.
    for unknowns in (Nrtl.unknowns, [replace(unknown, fixed=False) for unknown in Nrtl.unknowns]):
        (solution,) = fit_groups(replace(model, unknowns=unknowns), [({}, series.points)], "both")
        dP, dy = series.percent_misses(solution)
        if max(dP, dy) < 1:
            break
    finding = Notice("checks.model-misses", dP=dP, dy=dy / 100)
    advice = Notice("checks.model-advice")
    return series.verdict(max(dP, dy), 1.0, finding, advice)
