"""Errors that points share, against GTC's propagation through the same estimator."""

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.files import read_points
from analysis.fits.vle import fit_vle
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Model, Unknown
from analysis.kinds.options import parse_uncertainties
from analysis.points import Origin, Points

GTC = pytest.importorskip("GTC")
X = np.linspace(0.1, 0.9, 9)
LINE = Model(
    "line",
    [Unknown("a", scale=1e5), Unknown("b", scale=1e5)],
    lambda values, rows: {"P": values["a"] + values["b"] * rows["x1"]},
    inputs=("x1",),
)
P = 1e6 + 4e6 * X
SCATTER = np.array([1, -2, 1, 0, 0, 0, 1, -2, 1]) * np.sqrt(7 / 12)  # about any line, with s = 1


def fit(points, objective="likelihood", **uncertainties):
    return fit_groups(LINE, [({}, points)], objective, uncertainties=uncertainties)[0]


def errors_of(solution):
    return [parameter.stderr for parameter in solution.parameters.values()]


def by_gtc(own, zero=0.0, span=0.0, analysis=0.0):
    zero, span, analysis = (GTC.ureal(0, u) for u in (zero, span, analysis))
    measured = [GTC.ureal(p, own) + zero + span * p - 4e6 * analysis for p in P.tolist()]
    return GTC.type_b.line_fit(X.tolist(), measured).a_b


@pytest.mark.parametrize("objective", ["likelihood", "absolute"])
def test_a_gauges_zero_and_span_and_an_analysis_reach_the_parameters(objective):
    origins = [Origin(shared={"P": {"zero": 3e4, "span": 0.002 * p}, "x1": {"analysis": 0.004}}) for p in P]
    u_P = np.sqrt(1e4**2 + 3e4**2 + (0.002 * P) ** 2)
    columns = {"x1": X, "P": P + 1e4 * SCATTER, "u_P": u_P, "u_x1": np.full(9, 0.004)}
    solution, (a, b) = fit(Points(columns, tuple(origins)), objective), by_gtc(1e4, 3e4, 0.002, 0.004)
    assert errors_of(solution) == pytest.approx([a.u, b.u], rel=0.01)
    assert solution.correlation["a"]["b"] == pytest.approx(GTC.get_correlation(a, b), abs=0.01)


def test_where_all_that_is_stated_is_shared_the_scatter_comes_from_the_points():
    solution = fit(Points({"x1": X, "P": P + 2e4 * SCATTER}), **{"shared P": 5e4})
    assert errors_of(solution) == pytest.approx([one.u for one in by_gtc(2e4, 5e4)], rel=1e-3)


def test_a_file_states_them_in_a_column(tmp_path):
    rows = [f"300,{p},{x},{np.hypot(1e4, 3e4)},30000" for p, x in zip(P, X, strict=True)]
    path = tmp_path / "points.csv"
    path.write_text("\n".join(["T / K,P / Pa,x1,u(P) / Pa,u(P): shared / Pa", *rows]), encoding="utf-8")
    assert errors_of(fit(read_points(path))) == pytest.approx([one.u for one in by_gtc(1e4, 3e4)], rel=1e-3)


def test_a_stated_part_cannot_exceed_the_stated_whole():
    stated = parse_uncertainties("--uncertainty", ["P=0.01 MPa", "shared P=0.05 MPa"])
    with pytest.raises(InputError, match="cannot be larger"):
        fit(Points({"x1": X, "P": P}), **stated)


def test_an_error_that_the_pure_points_share_cancels_in_an_activity_fit():
    x = np.linspace(0, 1, 11)
    P1, P2 = 45e3 * x * np.exp(0.5 * (1 - x) ** 2), 45e3 * (1 - x) * np.exp(0.5 * x**2)
    columns = {
        "T": np.full(11, 350.0),
        "x1": x,
        "y1": P1 / (P1 + P2),
        "P": (P1 + P2) * (1 + 1e-4 * np.cos(40 * x)),
    }

    def stderr(span):
        origins = tuple(Origin(shared={"P": {"span": span * p}}) for p in columns["P"])
        result = fit_vle(
            Points(columns, origins), "1-propanol,propyl acetate", "margules", "relative", by="T"
        )
        return result.fits[0].parameters["A12"].stderr

    # A gauge's span multiplies every pressure alike, and leaves each activity coefficient as it was.
    assert stderr(0.01) == pytest.approx(stderr(0.0), rel=0.01)
