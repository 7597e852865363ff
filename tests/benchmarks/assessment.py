"""How often the assessment is right: on published sets, on their sound twins, and on spoilt twins.

Run `python -m tests.benchmarks.assessment [held-out|tuning]`. The assessment's constants were chosen on the
tuning part: the published sets, their twins, and isotherms of teqp's multi-fluid model. The held-out part has
twins of other mixtures. Above 1 MPa the twins are cubic equations, like one of the assessment's curves, which
flatters its share of errors found. The multi-fluid isotherms and the spoilt published sets do not.
Noise is 0.001 or 0.003 in x1 and y1, and 0.1 % in P or 0.02 K in T.

A value's standard deviation is its scatter about the true curve, which includes what the noise of the point's
other values adds. The rows "of its own noise" leave that out; such an error may be no larger than the
scatter.
"""

import os
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from analysis.checks.assessment import assess
from analysis.points import Points
from tests.benchmarks.reference_sets import reference_sets
from tests.benchmarks.sound_sets import pair_of, published, twin
from tests.benchmarks.unseen_sets import unseen_twins


def deviations(series, noise, index):
    varied = {"P": 0.001 * series.columns["P"][index]} if series.isothermal else {"T": 0.02}
    return {"x1": noise, "y1": noise} | varied


def possible(columns):
    return columns | {name: columns[name].clip(1e-4, 1 - 1e-4) for name in ("x1", "y1")}


def noisy(series, noise, rng):
    columns = {name: column.copy() for name, column in series.columns.items()}
    for name, deviation in deviations(series, noise, slice(None)).items():
        columns[name] += deviation * rng.normal(size=len(columns[name]))
    return possible(columns)


def judged(series, columns):
    return assess(Points(columns), pair_of(series.cas))


def false_alarm(series, rng, noise, without=None):
    columns = noisy(series, noise, rng)
    return judged(series, {name: columns[name] for name in columns if name != without}).verdict == "suspect"


def wrong_value(series, rng, name, own=False, times=8):
    """Whether the point is named first, and whether its variable is too."""
    noise, index = rng.choice([0.001, 0.003]), rng.integers(len(series.columns["x1"]))
    columns, sizes = noisy(series, noise, rng), deviations(series, noise, index)
    name = name or ("P" if series.isothermal else "T")
    slopes = {key: series.slopes[key][index] for key in sizes}
    along = (
        sum((slopes[key] / sizes[key]) ** 2 for key in sizes if key != name) ** -0.5
        if name == "x1"
        else noise
    )
    error = times * np.hypot(sizes[name], 0 if own else slopes[name] * along) * rng.choice([-1, 1])
    value = columns[name][index]
    fits = 0 < value + error < 1 if name in ("x1", "y1") else value + error > value / 2
    columns[name][index] += error if fits else -error
    first = next(iter(judged(series, possible(columns)).suspects), None)
    named = first is not None and first.label == f"point {index + 1}"
    return named, named and first.variable == name


def typing_error(series, rng):
    """Whether a published point is named first, once its P is 5 % off or its y1 0.03."""
    columns = {name: column.copy() for name, column in series.columns.items()}
    index, sign = rng.choice(np.flatnonzero((columns["x1"] > 0) & (columns["x1"] < 1))), rng.choice([-1, 1])
    if rng.random() < 0.5 and 0 < columns["y1"][index] < 1:
        columns["y1"][index] += 0.03 * (sign if 0 < columns["y1"][index] + 0.03 * sign < 1 else -sign)
    else:
        columns["P"][index] *= 1 + 0.05 * sign
    return [suspect.label for suspect in judged(series, columns).suspects[:1]] == [f"point {index + 1}"]


def wrong_gauge(series, rng):
    columns = noisy(series, rng.choice([0.001, 0.003]), rng)
    columns["P"] *= rng.choice([0.96, 1.04])
    return any(suspect.cause == "pressure" for suspect in judged(series, columns).suspects)


def wrong_order(series, rng):
    suspects = assess(Points(noisy(series, 0.002, rng)), pair_of(series.cas)[::-1]).suspects
    return bool(suspects) and suspects[0].cause == "order"


def is_subcritical(series):
    return all(series.columns["T"].max() < (component.get("Tc") or 0) for component in pair_of(series.cas))


def report(title, sets, trial, *arguments):
    outcomes = np.array(
        [trial(s, np.random.default_rng([1, s.seed, *title.encode()]), *arguments) for s in sets]
    )
    high = np.array([series.high for series in sets])
    cells = [
        f"{' / '.join(f'{share:.1%}' for share in np.atleast_1d(own.mean(axis=0)))} of {len(own)}"
        if len(own)
        else ""
        for own in (outcomes[~high], outcomes[high], outcomes)
    ]
    print(f"{title:58}" + "".join(f"{cell:>24}" for cell in cells), flush=True)


def on_twins(twins):
    report("sound, noise 0.001: suspect", twins, false_alarm, 0.001)
    report("sound, noise 0.003: suspect", twins, false_alarm, 0.003)
    report("sound, noise 0.002, no y1: suspect", twins, false_alarm, 0.002, "y1")
    report("sound, noise 0.002, no x1: suspect", twins, false_alarm, 0.002, "x1")
    for name, title in (("y1", "y1"), ("x1", "x1"), (None, "P or T")):
        report(f"{title} off by 8 deviations: point / and variable first", twins, wrong_value, name)
        report(f"{title} off by 8 of its own noise", twins, wrong_value, name, True)
        report(f"{title} off by 20 deviations", twins, wrong_value, name, False, 20)
    report("gauge 4 % off: among the suspects", twins, wrong_gauge)
    report("the same, with both components subcritical", list(filter(is_subcritical, twins)), wrong_gauge)
    report("components in the wrong order: named first", twins, wrong_order)


def on_published(real):
    start = time.process_time()
    verdicts = {series.name: judged(series, series.columns).verdict for series in real}
    print(f"{1e3 * (time.process_time() - start) / len(real):.1f} ms of CPU for a published set")
    for verdict in ("suspect", "unknown"):
        report(f"published: {verdict}", real, lambda series, _, one: verdicts[series.name] == one, verdict)
    mixed = [series for series in real if (np.abs(series.columns["x1"] - 0.5) < 0.5).any()]
    sound = [series for series in mixed if verdicts[series.name] == "sound"]
    report("published and sound, P off by 5 % or y1 by 0.03: first", sound, typing_error)


def on_multi_fluid(others):
    report("multi-fluid, noise 0.001: suspect", others, false_alarm, 0.001)
    report("multi-fluid, noise 0.003: suspect", others, false_alarm, 0.003)
    for name, title in (("y1", "y1"), ("x1", "x1"), (None, "P")):
        report(f"multi-fluid, {title} off by 8 deviations", others, wrong_value, name)
    report("multi-fluid, gauge 4 % off", others, wrong_gauge)


def main(part="held-out"):
    print(f"{part:58}{'up to 1 MPa':>24}{'above':>24}{'all':>24}")
    if part == "held-out":
        on_twins(unseen_twins())
    else:
        on_published(real := published())
        on_twins([made for series in real if (made := twin(series))])
        on_multi_fluid(list(reference_sets()))


if __name__ == "__main__":
    main(*sys.argv[1:])
