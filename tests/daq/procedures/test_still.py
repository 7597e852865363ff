import pytest

from analysis.errors import InputError
from analysis.files import read_points
from daq.procedures import calibrations, measuring, recalibration, runs, samples
from daq.procedures.derivation import TwoRoots
from daq.procedures.runs import AlreadyRecorded
from daq.rigs.still import procedure as still
from daq.store import requests
from daq.store.records import Point, Sample
from tests.daq.stepped import STILL, all_manual, calibrate, with_channels

BOILING = {"gauge": 101325.0, "thermometer": 368.0, "jacket": 372.0}


@pytest.fixture(scope="module")
def standards(examples):
    table = read_points(examples / "propanol_propylacetate_density.csv")
    return list(zip(table["x1"].tolist(), table["rho"].tolist(), strict=True))


@pytest.fixture
def rig(bench, standards):
    rig = bench(STILL, **BOILING)
    calibrate(rig.workbench, standards)
    rig.run_until_ready()
    return rig


def draw(rig):
    return Sample.where(rig.store, mark=still.draw_samples(rig.workbench).id)


def measure(rig, sample, density):
    rig.truth["densitometer"] = density
    measuring.request_measurement(rig.workbench, sample.id)
    rig.run(60)
    return Sample.get(rig.store, sample.id)


def test_ready_needs_the_vapour_margin_and_then_counts_the_hold_down(bench):
    rig = bench(STILL, **BOILING | {"jacket": 369.0})
    rig.run(600)
    assert rig.service.rig.state.waiting_for == ["vapor_temperature"]
    rig.truth["jacket"] = 372.0
    rig.run(80)
    first = rig.service.rig.state
    rig.run(20)
    assert (first.state, first.time_left - rig.service.rig.state.time_left) == ("holding", 20)
    rig.run(120)
    assert rig.service.rig.state.state == "ready"


def test_a_draw_is_fixed_before_it_and_finished_in_any_order_after_a_restart(rig):
    liquid, condensate = draw(rig)
    rig.truth["thermometer"] = 360.0
    rig.run(4)
    assert rig.service.rig.state.state != "ready"
    assert measure(rig, condensate, 836.2).point is None
    rig.restart()
    assert [sample.id for sample in measuring.pending(rig.workbench)] == [liquid.id]
    point = Point.get(rig.store, measure(rig, liquid, 844.5).point)
    assert (pytest.approx(368.0, abs=0.003), pytest.approx(101325, abs=10)) == (point.T, point.P)
    # Shim & Kim's curve, recomputed: 0.8445 g/cm³ is x1 = 0.4982, u = 0.0020, 0.0006 from the curve alone.
    assert (point.x1, point.u_x1) == (pytest.approx(0.4982, abs=5e-5), pytest.approx(0.0020, abs=5e-5))
    assert point.budget["x1"]["calibration"] == pytest.approx(0.0006, abs=5e-5)
    assert point.y1 == pytest.approx(0.598, abs=0.002)
    assert measuring.pending(rig.workbench) == []


def test_a_measurement_cut_short_by_a_restart_is_not_resumed_on_whatever_is_in_the_tube(rig):
    liquid, _ = draw(rig)
    measuring.request_measurement(rig.workbench, liquid.id)
    with pytest.raises(AlreadyRecorded, match="already measuring"):
        measuring.request_measurement(rig.workbench, liquid.id)
    rig.run(10)
    rig.restart()
    rig.run(60)
    assert Sample.get(rig.store, liquid.id).reading is None
    assert "restarted" in requests.last(rig.store, "measure").message
    assert measure(rig, liquid, 850.0).reading.value == pytest.approx(850.0)


@pytest.mark.parametrize("fault", ["invalid-result", "wrong-temperature"])
def test_a_result_that_is_not_valid_leaves_the_sample_pending_with_the_cause(rig, fault):
    liquid, _ = draw(rig)
    rig.emulators["densitometer"].inject(fault)
    assert measure(rig, liquid, 844.5).reading is None
    assert requests.last(rig.store, "measure").state == "failed"
    assert rig.store.scalar("SELECT count(*) FROM readings WHERE channel = 'density'") == 0


@pytest.mark.parametrize(
    ("density", "T", "cause"), [(900.0, 293.15, "0.9 g/cm³ is outside"), (844.5, 298.15, "holds at 293.15")]
)
def test_the_curve_is_not_read_outside_its_range_or_temperature(rig, density, T, cause):
    liquid, condensate = draw(rig)
    samples.type_composition(rig.workbench, condensate.id, 0.6, 0.001)
    refused = samples.type_reading(rig.workbench, liquid.id, density, T)
    assert refused.point is None
    assert cause in str(samples.problem_with(rig.workbench, refused))
    assert [sample.id for sample in measuring.pending(rig.workbench)] == [liquid.id]
    point = Point.get(rig.store, samples.type_reading(rig.workbench, liquid.id, 844.5, 293.15).point)
    assert (point.y1, point.u_y1) == (0.6, 0.001)


def test_a_density_in_the_wrong_unit_is_refused(rig):
    with pytest.raises(InputError, match="unit"):
        samples.type_reading(rig.workbench, draw(rig)[0].id, 0.8445, 293.15)


def test_two_roots_wait_for_the_users_choice(bench):
    rig = bench(
        with_channels(all_manual(STILL), density={"quantity": "refractive_index", "uncertainty": 1e-4})
    )
    calibrate(
        rig.workbench, [(x / 10, 1.36 - 0.1 * (x / 10 - 0.5) ** 2 + 1e-6 * (-1) ** x) for x in range(11)]
    )
    liquid, condensate = Sample.where(rig.store, mark=still.draw_samples(rig.workbench, 101325, 368).id)
    samples.type_composition(rig.workbench, condensate.id, 0.7)
    problem = samples.problem_with(
        rig.workbench, samples.type_reading(rig.workbench, liquid.id, 1.351, 293.15)
    )
    assert isinstance(problem, TwoRoots)
    assert [root.x for root in problem.roots] == pytest.approx([0.2, 0.8], abs=1e-4)
    chosen = samples.choose_root(rig.workbench, liquid.id, problem.roots[1].x)
    assert Point.get(rig.store, chosen.point).x1 == pytest.approx(0.8, abs=1e-4)


def test_samples_measured_before_there_is_a_calibration_become_a_point_with_it(bench, standards):
    rig = bench(all_manual(STILL))
    runs.start_run(rig.workbench, ["1-propanol", "propyl acetate"])
    for sample in Sample.where(rig.store, mark=still.draw_samples(rig.workbench, 101325, 368).id):
        samples.type_reading(rig.workbench, sample.id, 844.5, 293.15)
    assert Point.where(rig.store) == []
    calibrate(rig.workbench, standards)
    (point,) = Point.where(rig.store)
    assert (point.x1, point.flags) == (pytest.approx(0.4982, abs=5e-5), ["taken outside equilibrium"])


def test_a_lost_condensate_leaves_a_point_without_y_and_a_lost_liquid_leaves_none(rig):
    liquid, condensate = draw(rig)
    samples.type_composition(rig.workbench, liquid.id, 0.4)
    samples.discard(rig.workbench, condensate.id, "dropped")
    rig.run(10)
    samples.discard(rig.workbench, draw(rig)[0].id, "dropped")
    assert [(point.x1, point.y1) for point in Point.where(rig.store)] == [(0.4, None)]
    assert measuring.pending(rig.workbench) == []


def test_a_new_composition_curve_moves_old_points_only_when_applied(rig):
    for sample in draw(rig):
        samples.type_reading(rig.workbench, sample.id, 844.5, 293.15)
    for standard in calibrations.standards(rig.workbench, runs.current_run(rig.workbench)):
        samples.discard(rig.workbench, standard.id, "old")
    straight = calibrate(rig.workbench, [(0, 884.5), (0.5, 834.5), (1, 784.5)], degree=1)
    assert (straight.version, Point.get(rig.store, 1).x1) == (2, pytest.approx(0.4982, abs=5e-5))
    recalibration.apply(rig.workbench, straight.id)
    assert Point.get(rig.store, 1).x1 == pytest.approx(0.4)


def test_swapped_samples_are_swapped_back_before_or_after_their_point(bench):
    desk = bench(all_manual(STILL)).workbench
    calibrate(desk, [(0, 900.0), (1, 800.0)], degree=1)
    made = still.draw_samples(desk, 101325.0, 368.0)
    samples.type_reading(desk, Sample.last(desk.store, role="liquid").id, 840.0, 293.15)
    still.swap_samples(desk, made.id)
    (waiting,) = measuring.pending(desk)
    assert waiting.role == "liquid"
    samples.type_reading(desk, waiting.id, 870.0, 293.15)
    assert desk.store.rows("SELECT x1, y1 FROM points") == [pytest.approx((0.3, 0.6))]
    still.swap_samples(desk, made.id)
    assert desk.store.rows("SELECT x1, y1 FROM points") == [pytest.approx((0.6, 0.3))]
