from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from analysis.errors import InputError
from analysis.fits.groups import group_points
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Model, Unknown
from analysis.points import Points

T = np.linspace(300, 400, 14)
NOISE = np.random.default_rng(1).normal(size=len(T))
LINE = Model(
    "line", [Unknown("a"), Unknown("b")], lambda v, r: {"P": v["a"] + v["b"] * r["T"]}, inputs=("T",)
)
STRAIGHT = Points({"T": T, "P": 50 + 2 * T + NOISE})


def antoine(T, A, B, C):
    return np.exp(A - B / (T + C))


ANTOINE = Model(
    "antoine",
    [Unknown("A", 20.0), Unknown("B", 3000.0, 1000.0), Unknown("C", 0.0, 50.0)],
    lambda v, r: {"P": antoine(r["T"], **v)},
    inputs=("T",),
)


def solve(model, points, objective="absolute", **options):
    return fit_groups(model, [({}, points)], objective, **options)[0]


@pytest.mark.parametrize("objective", ["absolute", "relative"])
def test_values_and_covariance_agree_with_scipy(objective):
    P = antoine(T, 21, 3300, -60) * (1 + 0.002 * NOISE)
    sigma = P if objective == "relative" else None
    values, covariance = optimize.curve_fit(antoine, T, P, [21, 3300, -60], sigma, xtol=1e-14, ftol=1e-14)
    solution = solve(ANTOINE, Points({"T": T, "P": P}), objective)
    assert list(solution.values.values()) == pytest.approx(values, rel=1e-5)
    assert solution.covariance == pytest.approx(covariance, rel=1e-3)
    assert "strongly correlated" in " ".join(solution.to_fit().warnings)


def test_the_band_of_a_line_is_the_textbook_one_and_the_next_point_is_at_the_far_end():
    line = stats.linregress(T, STRAIGHT["P"])
    grid = np.linspace(300, 500, 21)
    spread = line.stderr * np.sqrt(T.var() + (grid - T.mean()) ** 2)
    curve = solve(LINE, STRAIGHT).curve({"T": grid})
    assert curve.band["P"] == pytest.approx(stats.t.ppf(0.975, len(T) - 2) * spread, rel=1e-5)
    assert curve.next_point["T"] == 500


def test_aad_reaches_the_linear_programme_s_minimum():
    P, ones = STRAIGHT["P"], np.eye(len(T))
    equations = np.column_stack([1 / P, T / P, ones, -ones])
    bounds = [(None, None)] * 2 + [(0, None)] * 2 * len(T)
    best = optimize.linprog([0, 0] + [1] * 2 * len(T), A_eq=equations, b_eq=np.ones(len(T)), bounds=bounds)
    found = solve(LINE, STRAIGHT, "aad").to_fit().statistics["aad_P_percent"]
    assert found == pytest.approx(100 * best.fun / len(T), rel=1e-4)


def test_likelihood_carries_an_input_s_uncertainty_through_the_slope():
    solution = solve(LINE, STRAIGHT, "likelihood", uncertainties={"P": 3.0, "T": 2.0})
    sigma = np.hypot(3.0, 2.0 * solution.values["b"])
    assert solution.parameters["b"].stderr == pytest.approx(sigma / np.sqrt(len(T) * T.var()), rel=1e-5)


def test_likelihood_widens_errors_when_the_scatter_exceeds_the_stated_uncertainty():
    fit = solve(LINE, STRAIGHT, "likelihood", uncertainties={"P": 0.01}).to_fit()
    assert fit.parameters["b"].stderr == pytest.approx(stats.linregress(T, STRAIGHT["P"]).stderr, rel=1e-5)
    assert "times their stated uncertainties" in " ".join(fit.warnings)


@pytest.mark.parametrize(
    ("options", "mend"),
    [
        ({"objective": "likelihood"}, "needs uncertainties"),
        ({"objective": "relativ"}, "Did you mean 'relative'"),
        ({"fix": {"c": 1.0}}, "not a parameter of line"),
        ({"fix": {"a": float("nan")}}, "not a finite number"),
        ({"uncertainties": {"P": -1.0}}, "negative"),
    ],
)
def test_bad_options_are_refused(options, mend):
    with pytest.raises(InputError, match=mend):
        solve(LINE, STRAIGHT, **options)


def test_outliers_are_flagged_and_kept():
    P = STRAIGHT["P"] + 100 * (T[3] == T) - 12 * (T[9] == T)
    fit = solve(LINE, Points({"T": T, "P": P})).to_fit()
    assert [i for i, row in enumerate(fit.points) if row["outlier"]] == [3, 9]
    assert fit.parameters["b"].value == pytest.approx(stats.linregress(T, P).slope)
    assert not solve(LINE, Points({"T": T, "P": 50 + 2 * T})).outliers.any()


def test_one_sound_series_in_twenty_has_a_point_flagged():
    noises = np.random.default_rng(0).normal(size=(400, len(T)))
    series = [({}, Points({"T": T, "P": 50 + 2 * T + noise})) for noise in noises]
    assert 0.02 < np.mean([one.outliers.any() for one in fit_groups(LINE, series, "absolute")]) < 0.08


def test_parameters_that_act_alike_get_no_standard_error():
    twins = replace(LINE, predict=lambda v, r: {"P": (v["a"] + v["b"]) * r["T"]})
    fit = solve(twins, STRAIGHT).to_fit()
    assert fit.parameters["a"].stderr is None
    assert "do not determine a and b" in " ".join(fit.warnings)


def test_a_bound_holds_and_is_reported():
    bounded = replace(LINE, unknowns=[Unknown("a"), Unknown("b", bounds=(0.0, 1.5))])
    fit = solve(bounded, STRAIGHT).to_fit()
    assert fit.parameters["b"].value == 1.5
    assert fit.parameters["a"].value == pytest.approx(np.mean(STRAIGHT["P"] - 1.5 * T))
    assert "b stopped at its limit" in " ".join(fit.warnings)


def test_multistart_finds_the_deeper_minimum():
    wave = Model(
        "wave",
        [Unknown("w", 0.3, 0.01)],
        lambda v, r: {"P": 2 + np.sin(v["w"] * (r["T"] - 300))},
        inputs=("T",),
    )
    points = Points({"T": T, "P": 2 + np.sin(0.11 * (T - 300))})
    assert abs(solve(wave, points).values["w"] - 0.11) > 0.05
    many = replace(wave, starts=lambda rows: [{"w": w} for w in np.arange(0.02, 0.35, 0.02)])
    assert solve(many, points).values["w"] == pytest.approx(0.11)


def test_an_unsolved_point_makes_every_figure_worse():
    short = replace(
        LINE, predict=lambda v, r: {"P": np.where(r["T"] < 399, v["a"] + v["b"] * r["T"], np.nan)}
    )
    whole, cut = solve(LINE, STRAIGHT).to_fit(), solve(short, STRAIGHT).to_fit()
    assert all(cut.statistics[name] > value for name, value in whole.statistics.items())
    assert cut.parameters["b"].stderr > whole.parameters["b"].stderr
    assert cut.points[-1]["P_calc"] is None
    assert cut.points[-1]["unsolved"]


def test_aicc_follows_its_definition():
    n, k = len(T), 3
    squares = np.polyfit(T, STRAIGHT["P"], 1, full=True)[1][0]
    expected = n * np.log(squares / n) + 2 * k + 2 * k * (k + 1) / (n - k - 1)
    assert solve(LINE, STRAIGHT).to_fit().statistics["aicc"] == pytest.approx(expected)


def test_groups_take_in_live_scatter_but_not_a_ramp():
    scattered = Points({"T": np.array([313.17, 298.13, 313.15, 298.15, 298.17, 313.13])})
    groups = group_points(scattered, "T")
    assert [(group, len(points)) for group, points in groups] == [({"T": 298.15}, 3), ({"T": 313.15}, 3)]
    ramp = group_points(Points({"T": np.arange(300, 310, 0.1)}), "T")
    assert max(np.ptp(points["T"]) for _, points in ramp) < 1


@pytest.mark.parametrize(("truth", "found"), [(0.02, 0.02), (0.9, 0.9), (0.004, 0.01)])
def test_steps_along_a_reciprocal_reach_the_truth_or_stop_exactly_at_the_bound(truth, found):
    def predict(values, rows):
        return {"P": values["C"] * values["alpha"] * rows["T"] + np.log(values["alpha"])}

    unknowns = [Unknown("C", 1.0), Unknown("alpha", 0.3, 0.2, bounds=(0.01, 1.0), reciprocal=True)]
    solution = solve(
        Model("valley", unknowns, predict, inputs=("T",)), Points({"T": T, "P": T + np.log(truth)})
    )
    assert solution.minimum.converged
    assert solution.values["alpha"] == (pytest.approx(truth) if truth == found else found)
