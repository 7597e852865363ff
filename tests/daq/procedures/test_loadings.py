import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.kinds.fitting import fit
from analysis.points.weighing import fractions, true_mass
from daq.procedures import corrections, runs, samples, substances
from daq.procedures.derivation import in_force, system_target
from daq.procedures.workbench import Workbench
from daq.rigs.still.procedure import draw_samples
from daq.rigs.view_cell.procedure import enter_loading, mark_bubble, mark_transition
from daq.store.database import Store
from daq.store.evidence import Vessel
from daq.store.records import Point, Run, RunChange, Sample
from daq.transfer.sources import load_points
from tests.daq.stepped import STILL, VIEW_CELL, all_manual, calibrate

CO2, DMF, ETHANOL, CO = 44.0095e-3, 73.0938e-3, 46.0684e-3, 28.0101e-3  # kg/mol
DIALS = all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}}
NONE = (0, 0)
RELEASE = Path(__file__).parents[2] / "releases" / "v0_1_0"


def test_fractions_and_their_uncertainties_match_repeated_weighings():
    masses, errors, molar = np.array([2e-3, 7e-3, 1e-3]), np.array([4e-6, 2e-6, 1e-6]), [CO2, DMF, ETHANOL]
    moles = np.random.default_rng(1).normal(masses, errors, (50_000, 3)) / molar
    drawn = moles / moles.sum(axis=1, keepdims=True)
    values, uncertainties = zip(*fractions(masses, errors, molar), strict=True)
    assert values == pytest.approx(drawn.mean(axis=0), abs=1e-5)
    assert uncertainties == pytest.approx(drawn.std(axis=0), rel=0.02)


def test_an_addition_carries_the_charge_and_its_uncertainty_along_and_follows_a_correction(bench):
    cell = bench(DIALS)
    first = enter_loading(cell.workbench, ["CO2", "DMF"], [(0, CO2 / 10), (0, DMF / 10)])
    cell.run(10)
    second = enter_loading(cell.workbench, ["CO2", "DMF"], [(0, CO2 / 5), NONE], added_to=first.id)
    assert second.composition.value == pytest.approx(0.75, abs=1e-6)
    # Four readings for the CO2, and two for the DMF.
    expected = 0.75 * 0.25 * 1e-7 * math.hypot(2 / (0.3 * CO2), math.sqrt(2) / (0.1 * DMF))
    assert second.composition.uncertainty == pytest.approx(expected, rel=1e-4)
    with pytest.raises(InputError, match="no longer in the cell"):  # as from another tab
        enter_loading(cell.workbench, ["CO2", "DMF"], [(0, CO2), NONE], added_to=first.id)
    enter_loading(
        cell.workbench, ["CO2", "DMF", "ethanol"], [NONE, NONE, (0, ETHANOL / 10)], added_to=second.id
    )
    mark_transition(cell.workbench, 9e6, 313.15, kind="dew")
    corrections.correct_loading(cell.workbench, first.id, [(0, CO2 * 0.6), (0, DMF / 10)])
    assert cell.store.rows("SELECT kind, x1, y1 FROM points") == [("dew", None, None)]
    shares = dict(cell.store.rows("SELECT component, mole_fraction FROM compositions"))
    assert shares == pytest.approx({"CO2": 0.8, "DMF": 0.1, "ethanol": 0.1}, abs=1e-6)
    with pytest.raises(InputError, match=r"two components|binary"):
        fit("bubble", load_points(cell.store.path))


def test_each_vessel_has_its_own_balance_and_no_more_digits_than_were_typed(bench):
    desk = bench(DIALS).workbench
    for cylinder, u_reading in [({"step": 1e-5}, 0.01 / math.sqrt(12)), ({"uncertainty": 2e-5}, 0.02)]:
        weighings = [Vessel(before=0.2044, after=0.2, **cylinder), (0, DMF / 10)]
        x1 = enter_loading(desk, ["CO2", "DMF"], weighings).composition
        assert x1.uncertainty == pytest.approx(0.25 * math.sqrt(2) * u_reading / 4.4, rel=1e-3)


def test_buoyancy_and_the_filling_line_are_corrected_where_the_bench_file_says_so(bench):
    # ISO 4787's factor for water at 20 °C and 101.3 kPa: a reading of 1 g is 1.0029 mL, at 0.99820 g/mL.
    assert true_mass(1.0, 1.2, 998.2) / 0.9982 == pytest.approx(1.0029, abs=1e-4)
    line = {"left_in_line": {"carbon dioxide": "44 mg"}, "line_uncertainty": "5 mg"}
    desk = bench(DIALS | {"weighing": line | {"air_density": "1.2 kg/m3"}}).workbench
    with pytest.raises(InputError, match="density of DMF"):
        enter_loading(desk, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    run = enter_loading(desk, ["CO2", "DMF"], [(0, 0.004), Vessel(after=0.007, density=944.0)])
    gas, liquid = run.charge.vessels
    assert gas.mass == pytest.approx(0.004 * 0.99985 - 44e-6)
    assert liquid.mass - 1.2 * liquid.mass / 944 == pytest.approx(0.007 * 0.99985)  # less the air displaced
    assert gas.u_mass == pytest.approx(5e-6, rel=1e-3)


def test_a_polymer_is_weighed_by_mass_until_it_has_a_molar_mass_and_its_grades_stay_apart(bench):
    cell = bench(DIALS)
    desk = cell.workbench
    with pytest.raises(InputError, match="reads as a polymer"):
        enter_loading(desk, ["CO2", "PEG 400"], [(0, CO2), (0, 0.4)])
    with pytest.raises(InputError, match="CAS number of ethylene glycol"):
        substances.save(desk, "PEG 400", {"cas": "107-21-1"}, own=True)
    for grade in ("PEG 400", "PEG 6000"):
        substances.save(desk, grade, {"cas": "25322-68-3"})
    substances.save(desk, "carbon dioxide", {"supplier": "Linde"})
    substances.save(desk, "CO2", {"purity": "0.999"})
    enter_loading(desk, ["CO2", "PEG 400"], [(0, CO2), (0, 0.4)])
    mark_bubble(desk, 5e6, 313.15)
    points = load_points(cell.store.path)
    assert (points.has("x1"), points["w1"][0]) == (False, pytest.approx(CO2 / (CO2 + 0.4)))
    assert points.constants["carbon dioxide"] == {"supplier": "Linde", "purity": "0.999"}
    substances.save(desk, "PEG 400", {"cas": "25322-68-3", "molar_mass": "400 g/mol"})
    assert Point.get(cell.store, 1).x1 == pytest.approx(0.5, abs=1e-6)
    assert enter_loading(desk, ["CO2", "PEG 6000"], [(0, CO2), (0, 0.4)]).identifiers == [
        "124-38-9",
        "peg 6000",
    ]


def test_a_renamed_component_changes_the_whole_charge_and_no_other_run(bench):
    cell = bench(DIALS)
    for added_to in (None, None, 2):
        enter_loading(cell.workbench, ["CO", "DMF"], [(0, CO2), (0, DMF)], added_to=added_to)
        cell.run(10)
    mark_bubble(cell.workbench, 5e6, 313.15)
    with pytest.raises(InputError, match="same substance"):
        corrections.rename_component(cell.workbench, 3, "CO", "dimethylformamide")
    corrections.rename_component(cell.workbench, 3, "CO", "CO2")
    found = [run.composition.value for run in Run.where(cell.store)]
    assert found == pytest.approx([CO2 / (CO2 + CO), 0.5, 0.5], abs=1e-6)
    assert Point.get(cell.store, 1).x1 == pytest.approx(0.5, abs=1e-6)
    assert [change.text for change in RunChange.where(cell.store)] == ["CO renamed CO2"] * 2


def test_a_renamed_still_run_gets_its_calibration_again_from_its_weighed_standards(bench):
    rig = bench(all_manual(STILL))
    desk, water = rig.workbench, 18.01528e-3
    runs.start_run(desk, ["methanol", "water"])
    middle = samples.add_weighed(desk, "standard", [(0, ETHANOL), (0, water)])
    samples.type_reading(desk, middle.id, 870.0, 293.15)
    calibrate(desk, [(0, 998.0), (1, 789.0)])
    draw_samples(desk, 101325.0, 353.0)
    for sample in Sample.where(rig.store, mark=1):
        samples.type_reading(desk, sample.id, 870.0, 293.15)
    assert Point.get(rig.store, 1).x1 == pytest.approx(0.5898, abs=1e-4)
    corrections.rename_component(desk, 1, "methanol", "ethanol")
    assert Point.get(rig.store, 1).x1 == pytest.approx(0.5, abs=1e-5)


def test_a_calibration_follows_its_standards_to_the_right_name(bench):
    rig = bench(all_manual(STILL))
    desk = rig.workbench
    wrong = system_target(runs.start_run(desk, ["2-propanol", "water"]))
    calibrate(desk, [(0, 1000.0), (1, 800.0)], degree=1)
    rig.run(10)
    runs.start_run(desk, ["2-propanol", "water"])  # the next day, with yesterday's calibration
    draw_samples(desk, 101325.0, 353.0)
    for sample in Sample.where(rig.store, mark=1):
        samples.type_reading(desk, sample.id, 900.0, 293.15)
    corrections.rename_component(desk, 2, "2-propanol", "isopropanol", everywhere=True)
    assert in_force(rig.store) == {wrong: 1}
    corrections.rename_component(desk, 2, "isopropanol", "1-propanol", everywhere=True)
    right = system_target(Run.get(rig.store, 2))
    assert in_force(rig.store) == Point.get(rig.store, 1).calibrations == {right: 2}
    corrections.rename_component(desk, 2, "1-propanol", "2-propanol", everywhere=True)
    assert (in_force(rig.store), Point.get(rig.store, 1).x1) == ({wrong: 3}, pytest.approx(0.5))


def test_renaming_an_old_run_leaves_a_later_runs_calibration_in_force(bench):
    desk = bench(all_manual(STILL)).workbench
    runs.start_run(desk, ["2-propanol", "water"])
    calibrate(desk, [(0, 1000.0), (1, 800.0)], degree=1)
    runs.start_run(desk, ["1-propanol", "water"])
    later = calibrate(desk, [(0, 998.0), (1, 804.0)], degree=1)
    corrections.rename_component(desk, 1, "2-propanol", "1-propanol")
    assert in_force(desk.store) == {later.target: later.id}


def test_a_mixtures_weighing_is_corrected_at_each_of_its_temperatures(bench):
    rig = bench(all_manual(STILL))
    runs.start_run(rig.workbench, ["ethanol", "DMF"])
    first = samples.add_weighed(rig.workbench, "mixture", [(0, ETHANOL), (0, 10 * DMF)])
    for sample in (first, samples.add_again(rig.workbench, first.id, 303.15)):
        samples.type_reading(rig.workbench, sample.id, 880.0, sample.temperature)
    corrections.correct_mixture(rig.workbench, first.id, [(0, ETHANOL), (0, DMF)])
    assert [point.x1 for point in Point.where(rig.store)] == pytest.approx([0.5, 0.5], abs=1e-6)


def test_a_loading_of_release_0_1_0_can_be_added_to_and_corrected(tmp_path):
    with Store(shutil.copy(RELEASE / "cell.sqlite", tmp_path / "bench.db")) as store:
        desk = Workbench(store)
        old = runs.current_run(desk)
        (before, after), _ = old.composition.weighings
        x1 = old.composition.value
        shown = store.rows(
            "SELECT mole_fraction FROM compositions JOIN point_records ON id = point WHERE run = ?", old.id
        )
        assert shown[:2] == [(pytest.approx(x1),), (pytest.approx(1 - x1),)]
        doubled = enter_loading(desk, old.components, [(before, after), NONE], added_to=old.id)
        assert doubled.composition.value == pytest.approx(2 * x1 / (1 + x1))
        with pytest.raises(InputError, match="already recorded"):
            corrections.correct_loading(desk, old.id, old.composition.weighings)
        corrections.correct_loading(desk, old.id, [NONE, old.composition.weighings[1]])
        assert Run.get(store, doubled.id).composition.value == pytest.approx(x1)
