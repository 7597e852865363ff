"""The detector beside the band and slope rules, on traces whose truth is known; then the kink finder.

python -m tests.benchmarks.equilibrium [--traces 200] [--first-seed 10000]

The detector's constants were chosen on seeds below 3000, and never on the held-out physical models.
"""

import argparse
import time
import tracemalloc

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from analysis.equilibrium import Detector
from analysis.fits.expansion import NoKink, find_kink
from tests.analysis.equilibrium.expansions import KINDS, SMOOTH, make_expansion, make_smooth
from tests.analysis.equilibrium.physics import HELD_OUT, TUNING, make_physical
from tests.analysis.equilibrium.traces import (
    FAMILIES,
    LEAKS,
    PER_WINDOW,
    WINDOW,
    first_verdict,
    make_trace,
    noise,
    time_left_error,
)


def _first(trace, passes):
    """`passes` has one entry per full window. Windows that began before the step do not count."""
    ends = trace.times[PER_WINDOW - 1 :]
    found = ends[passes & (ends >= WINDOW)]
    return found[0] if len(found) else None


def band_rule(trace):
    """Every reading of the last window is within a band of ± the tolerance."""
    high, low = (f(trace.values, PER_WINDOW) for f in (maximum_filter1d, minimum_filter1d))
    return _first(trace, (high - low)[PER_WINDOW // 2 :][: len(trace.times) - PER_WINDOW + 1] <= 2)


def slope_rule(trace):
    """The least-squares line through the last window moves by less than the tolerance."""
    x = np.linspace(-0.5, 0.5, PER_WINDOW)
    return _first(trace, np.abs(np.correlate(trace.values, x / (x @ x))) < 1)


RULES = {
    "Tieline": lambda trace: first_verdict(Detector(1, WINDOW), trace),
    "Band rule": band_rule,
    "Slope rule": slope_rule,
}


def _outcomes(traces, rule):
    """Whether each verdict was early, and its time over the ideal; None where there was none."""
    declared = [(trace, rule(trace)) for trace in traces]
    return [None if at is None else (trace.is_early(at), at / trace.ideal) for trace, at in declared]


def _cell(outcomes):
    declared = [outcome for outcome in outcomes if outcome]
    early = 100 * sum(early for early, _ in declared) / len(outcomes)
    median = f"{np.median([ratio for _, ratio in declared]):.2f}" if declared else "none"
    return f"{early:.1f} / {100 - 100 * len(declared) / len(outcomes):.1f} / {median}"


def _score(family, traces, rule):
    outcomes = _outcomes(traces, rule)
    ratios = [outcome[1] for outcome in outcomes if outcome]
    if family in LEAKS:
        return f"{100 * len(ratios) / len(traces):.1f} called steady"
    if family == "flat":
        return f"{100 * sum(ratio <= 2 for ratio in ratios) / len(traces):.1f} within two windows"
    return _cell(outcomes)


def verdicts(seeds):
    print("% early / % missed / median time over ideal\n")
    print(f"| Family | {' | '.join(RULES)} |\n|---|---|---|---|")
    for family in FAMILIES:
        traces = [make_trace(family, seed) for seed in seeds]
        print(f"| {family} | {' | '.join(_score(family, traces, r) for r in RULES.values())} |", flush=True)


def physical(seeds):
    print("\n| Physical model | Tieline | Band rule | Slope rule |\n|---|---|---|---|")
    for group, models in (("tuned on", TUNING), ("held out", HELD_OUT)):
        pooled = {name: [] for name in RULES}
        for model in models:
            traces = [make_physical(model, seed) for seed in seeds]
            outcomes = {name: _outcomes(traces, rule) for name, rule in RULES.items()}
            print(f"| {model.__name__.replace('_', ' ')} | {' | '.join(map(_cell, outcomes.values()))} |")
            for name, found in outcomes.items():
                pooled[name] += found
        print(f"| **all {group}** | {' | '.join(map(_cell, pooled.values()))} |", flush=True)


def time_left(seeds):
    errors = [time_left_error(Detector(1, WINDOW), make_trace("one lag", seed)) for seed in seeds]
    print(f"\nTime left, halfway along one lag: off by {100 * np.median(errors):.0f} % in the median")


def cost():
    """Work and memory must not grow with the length of a run that never settles."""
    count = 50_000
    rng, detector, spent, held = np.random.default_rng(0), Detector(1, WINDOW), [], []
    for part in range(4):
        times = 2.0 * np.arange(part * count, (part + 1) * count)
        readings = list(zip(times.tolist(), (times / 5e3 + noise(rng, count)).tolist(), strict=True))
        if part % 2:
            tracemalloc.start()
        start = time.process_time()
        for reading in readings:
            detector.update(*reading)
        if part % 2:
            held.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        else:
            spent.append((time.process_time() - start) / count)
    print(
        f"Per reading: {1e6 * spent[0]:.0f} µs at first, {spent[1] / spent[0]:.2f} times that after 100 000"
    )
    print(f"Peak memory: {held[0] / 1e3:.0f} kB, {held[1] / held[0]:.2f} times that 100 000 readings later")


def _kink(volume, pressure):
    try:
        return find_kink(volume, pressure)
    except NoKink:
        return None


def kinks(seeds):
    print(
        "\n| Expansion | Found, % | Median error, MPa | Worst, MPa | Within 0.02 MPa, % | Within 2u, % | ms |"
    )
    print("|---|---|---|---|---|---|---|")
    for kind in KINDS:
        cases = [make_expansion(kind, seed) for seed in seeds]
        start = time.process_time()
        found = [(kink, truth) for v, p, truth in cases if (kink := _kink(v, p))]
        each = 1e3 * (time.process_time() - start) / len(cases)
        error, u = np.array([(abs(kink.pressure - truth), kink.uncertainty) for kink, truth in found]).T / 1e6
        print(
            f"| {kind} | {100 * len(found) / len(cases):.1f} | {np.median(error):.4f} | {error.max():.4f} "
            f"| {100 * np.mean(error <= 0.02):.1f} | {100 * np.mean(error <= 2 * u):.1f} | {each:.0f} |"
        )
    false = [_kink(*make_smooth(shape, seed)) is not None for shape in SMOOTH for seed in seeds]
    print(f"\nKinks found in smooth curves: {sum(false)} of {len(false)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traces", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=10_000)
    arguments = parser.parse_args()
    chosen = range(arguments.first_seed, arguments.first_seed + arguments.traces)
    verdicts(chosen)
    physical(chosen)
    time_left(chosen)
    cost()
    kinks(chosen)
