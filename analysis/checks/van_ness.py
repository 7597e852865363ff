"""The Van Ness modelling test: one thermodynamically consistent model must meet both P and y."""

from dataclasses import replace

from analysis.checks.series import Series
from analysis.fitting.engine import fit_groups
from analysis.fitting.result import Check
from analysis.models.activity.nrtl import Nrtl


def check_van_ness(series: Series) -> Check:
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
    finding = f"NRTL fitted to P and y together misses P by {dP:.2f} % and y by {dy / 100:.4f} on average"
    advice = "look for condensation or entrainment in the vapour sample, and at the gauge and thermometer"
    return series.verdict(max(dP, dy), 1.0, finding, advice)
