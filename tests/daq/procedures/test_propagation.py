"""Budgets against GTC, the GUM Tree Calculator, which propagates from the same raw numbers by itself."""

import math

import numpy as np
import pytest

from analysis.budget import budgets
from analysis.fits.bubble import fit_bubble
from daq import load_points
from daq.procedures import calibrations, samples
from daq.rigs.still import procedure as still
from daq.rigs.view_cell import procedure as view_cell
from daq.store.records import Point, Sample
from tests.analysis.models.eos.oracles import CO2_DMF, constants_of, thermo_flasher
from tests.daq.stepped import STILL, VIEW_CELL, all_manual, calibrate, with_channels

GTC = pytest.importorskip("GTC")
ureal = GTC.ureal


def line_through(read, reference, u_reference):
    """Gives one new reading's true value."""
    fit, offset = GTC.type_a.line_fit(read, reference), ureal(0, u_reference)
    scatter = math.sqrt(fit.ssr / (len(read) - 2))
    return lambda reading: fit.intercept + fit.slope * reading + offset + ureal(0, scatter)


def rounded(value, step):
    return ureal(value, GTC.type_b.uniform(step / 2))


def covariance(first, second, name, other=None):
    ours, theirs = first.shared[name], second.shared[other or name]
    return sum(error * theirs.get(source, 0.0) for source, error in ours.items())


def cell(bench, **channels):
    return bench(with_channels(all_manual(VIEW_CELL), **channels))


def test_one_reading_carries_the_scatter_of_its_gauges_calibration(bench):
    rig = bench(all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}})
    view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    read = np.linspace(2e4, 2e5, 20)
    reference = read + 172 * math.sqrt(18 / 20) * np.tile([1, -1, -1, 1], 5)  # a scatter of 172 Pa
    calibrations.save(rig.workbench, calibrations.draft_pressure("pressure", read, reference, 1, 10.0))
    point = Point.get(rig.store, view_cell.mark_bubble(rig.workbench, 1.1e5, 300.0).point)
    assert point.budget["P"] == pytest.approx({"calibration": 40, "repeatability": 172}, abs=0.5)
    assert point.u_P == pytest.approx(line_through(read, reference, 10.0)(1.1e5).u, rel=1e-6)


def test_a_still_point(bench):
    rig = bench(
        with_channels(
            all_manual(STILL),
            pressure={"gauge": True, "barometer": "barometer", "resolution": "0.1 kPa"},
            barometer={"instrument": "manual", "uncertainty": "0.2 kPa", "resolution": "0.1 kPa"},
            temperature={"resolution": "0.01 K"},
        )
    )
    desk, noise = rig.workbench, np.random.default_rng(3).normal
    x, gauge, room = np.linspace(0, 1, 9), np.linspace(-9e4, 0, 7), np.linspace(95e3, 105e3, 5)
    density, true_gauge, true_room = (
        noise(888 - 84 * x, 0.15),
        noise(1.002 * gauge, 60),
        noise(room + 300, 40),
    )
    calibrate(desk, zip(x.tolist(), density.tolist(), strict=True), degree=1)
    calibrations.save(desk, calibrations.draft_pressure("pressure", gauge, true_gauge, 1, 30.0, gauge=True))
    calibrations.save(desk, calibrations.draft_pressure("barometer", room, true_room, 1, 50.0))
    bath = np.linspace(20.0, 120.0, 8)
    ohms = noise(100.04 * (1 + 3.9083e-3 * bath - 5.775e-7 * bath**2), 0.008)
    calibrations.save(
        desk, calibrations.draft_rtd(desk, "temperature", ohms, bath + 273.15, 0.01, in_ohms=True)
    )
    desk.type_readings({"barometer": 99.6e3})
    for sample, reading in zip(
        Sample.where(rig.store, mark=still.draw_samples(desk, -46.3e3, 351.27).id),
        (871.0, 822.0),
        strict=True,
    ):
        samples.type_reading(desk, sample.id, reading, 293.15)
    point = Point.last(rig.store)

    P = line_through(gauge, true_gauge, 30.0)(rounded(-46.3e3, 100))
    P += line_through(room, true_room, 50.0)(rounded(99.6e3, 100))
    standards = GTC.type_a.line_fit(x, density)
    x1, y1 = (standards.x_from_y([reading]) for reading in (871.0, 822.0))
    # GTC has no parabola, so each resistance is an input of the normal equations.
    basis = np.vander(bath, 3)
    scatter = math.sqrt(np.linalg.lstsq(basis, ohms)[1][0] / 5)
    inputs = [ureal(R, scatter) for R in ohms.tolist()]
    a, b, c = (sum(w * R for w, R in zip(row, inputs, strict=True)) for row in np.linalg.pinv(basis).tolist())
    shown = rounded(351.27 - 273.15, 0.01)
    R = 100 * (1 + 3.9083e-3 * shown - 5.775e-7 * shown**2) + ureal(0, scatter)
    T = 273.15 + (-b + GTC.sqrt(b**2 - 4 * a * (c - R))) / (2 * a) + ureal(0, 0.01)

    for name, right in {"T": T, "P": P, "x1": x1, "y1": y1}.items():
        assert point.values[name] == pytest.approx(right.x, abs=0.01 * right.u)
        assert point.values[f"u_{name}"] == pytest.approx(right.u, rel=0.01)
    assert covariance(point, point, "x1", "y1") == pytest.approx(GTC.get_covariance(x1, y1), rel=0.01)


def test_a_cell_point_with_what_its_temperature_and_weighing_add(bench, tmp_path):
    rig = bench(
        with_channels(all_manual(VIEW_CELL), pressure={"resolution": "0.01 MPa"})
        | {"view_cell": {"repeats": 3}, "weighing": {"uncertainty": "0.01 g"}}
    )
    read = np.linspace(1e6, 10e6, 7)
    reference = np.random.default_rng(1).normal(1.004 * read - 2e4, 6e3)
    calibrations.save(rig.workbench, calibrations.draft_pressure("pressure", read, reference, 1, 5e3))
    view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.0042), (0, 0.007)])
    for T, P in ((313.15, 4.11e6), (333.15, 5.86e6)):
        for _ in range(3):
            rig.run(10)
            view_cell.mark_bubble(rig.workbench, P, T)
    first, second = Point.where(rig.store)
    points = load_points(tmp_path / "bench.db")
    fit = fit_bubble(
        points, None, "pr-vdw1", constants=constants_of(CO2_DMF, ("CO2", "DMF")), fix={"k12": 0.02}
    )

    gauge = line_through(read, reference, 5e3)
    P, other = (
        sum(gauge(step) for _ in range(3)) / 3 for step in (rounded(4.11e6, 1e4), rounded(5.86e6, 1e4))
    )
    CO2, DMF = ((ureal(m, 0.01) - ureal(0, 0.01)) / M for m, M in ((4.2, 44.0095), (7.0, 73.0938)))
    x1, T = CO2 / (CO2 + DMF), ureal(313.15, 0.1)
    flasher = thermo_flasher("pr", CO2_DMF, 0.02)

    def bubble(T, x1):
        return flasher.flash(T=T, VF=0, zs=[x1, 1 - x1]).P

    at_stated = P - (bubble(T.x + 0.01, x1.x) - bubble(T.x - 0.01, x1.x)) / 0.02 * (T - T.x)
    at_stated -= (bubble(T.x, x1.x + 1e-4) - bubble(T.x, x1.x - 1e-4)) / 2e-4 * (x1 - x1.x)
    assert [first.P, first.u_P, first.u_x1] == pytest.approx([P.x, P.u, x1.u], rel=0.01)
    assert budgets(points, [fit])[0].combined == pytest.approx(at_stated.u, rel=0.01)
    assert covariance(first, second, "P") == pytest.approx(GTC.get_covariance(P, other), rel=0.01)
    assert covariance(first, second, "x1") == pytest.approx(x1.v, rel=0.01)
