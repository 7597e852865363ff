import pytest

from analysis.errors import InputError
from analysis.fits.density import fit_density
from daq import load_points
from daq.procedures import calibrations, fluids, measuring, runs, samples
from daq.procedures.rig import rig_of
from daq.rigs.view_cell import procedure as view_cell
from daq.store.records import Point, Sample
from tests.daq.stepped import (
    DENSITOMETER,
    DENSITY,
    DENSITY_BENCH,
    INSTRUMENTS,
    VIEW_CELL,
    all_manual,
    with_channels,
)


def measure(rig, sample, density):
    rig.truth["densitometer"] = density
    measuring.request_measurement(rig.workbench, sample.id)
    rig.run(60)
    return Sample.get(rig.store, sample.id)


def test_water_and_air_checks_are_judged_against_the_reference_and_kept(bench):
    rig = bench(DENSITY_BENCH)
    measure(rig, samples.add_check(rig.workbench, "water"), 998.21)
    measure(rig, samples.add_check(rig.workbench, "air", humidity=0.5), 1.35)
    water, air = fluids.fluid_checks(rig.workbench)
    # IAPWS-95 and CIPM-2007, at 20 °C.
    assert (water.reference, water.passed) == (pytest.approx(998.2072, abs=1e-3), True)
    assert (air.reference, air.passed) == (pytest.approx(1.199314, abs=2e-4), False)


def test_a_mixture_gives_a_point_at_each_temperature_and_measuring_again_replaces_it(bench):
    rig = bench(DENSITY_BENCH)
    runs.start_run(rig.workbench, ["MTBE", "isooctane"])
    mixture = samples.add_weighed(rig.workbench, "mixture", [(0.02, 0.0288148), (0.0288148, 0.0402377)])
    measure(rig, mixture, 700.0)
    assert len(measure(rig, mixture, 711.0).readings) == 2
    rig.tube_temperature = 298.15
    measure(rig, samples.add_again(rig.workbench, mixture.id, 298.15), 706.3)
    assert rig.store.rows("SELECT round(T, 2), round(x1, 4), round(rho, 2) FROM points") == [
        (293.15, 0.5, 711.0),
        (298.15, 0.5, 706.3),
    ]


def test_a_tube_that_gives_only_its_period_is_read_through_two_fluids_at_their_temperature(bench):
    rig = bench(
        with_channels(all_manual(DENSITY_BENCH), density={"quantity": "period", "uncertainty": "0.01 us"})
    )
    runs.start_run(rig.workbench, ["MTBE", "isooctane"])
    here, warmer = (samples.add_known(rig.workbench, "mixture", 0.5, temperature=T) for T in (293.15, 303.15))
    for sample in (here, warmer):
        samples.type_reading(rig.workbench, sample.id, 3400e-6, sample.temperature)
    with pytest.raises(InputError, match="differ"):
        calibrations.draft_tube(rig.workbench, [2600e-6, 2601e-6], [1.2, 2.0], 293.15, 0.0)
    with pytest.raises(InputError, match="not a plausible density"):  # kg/m³ typed where g/cm³ was asked for
        calibrations.draft_tube(rig.workbench, [2600e-6, 3600e-6], [1199.3, 998206.7], 293.15, 0.01)
    draft = calibrations.draft_tube(rig.workbench, [2600e-6, 3600e-6], [1.1993, 998.2067], 293.15, 0.01)
    calibrations.save(rig.workbench, draft)
    (point,) = Point.where(rig.store)
    assert point.rho == pytest.approx(773.0760, abs=1e-4)  # the protocol sheet's worked example
    assert [sample.id for sample in measuring.pending(rig.workbench)] == [warmer.id]


def test_an_instrument_that_takes_no_commands_gives_its_next_reading_not_its_last(bench):
    line = {"densitometer": {"driver": "line", "interval": "5 s", "quantity": "density"}}
    rig = bench(DENSITY_BENCH | {"instruments": line}, densitometer=998.2)
    runs.start_run(rig.workbench, ["MTBE", "isooctane"])
    rig.run(20)
    assert measure(
        rig, samples.add_known(rig.workbench, "mixture", 1.0), 740.0
    ).reading.value == pytest.approx(740.0)


def test_a_densitometer_plumbed_into_the_view_cell_gives_a_density_at_the_cells_pressure(bench):
    rig = bench(
        with_channels(VIEW_CELL, density=DENSITY) | {"instruments": INSTRUMENTS | DENSITOMETER}, gauge=9e6
    )
    view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.00440095), (0, 0.00730938)])
    rig.run(20)
    rig.tube_temperature = 313.15
    point = Point.get(rig.store, measure(rig, samples.add_cell_contents(rig.workbench), 950.0).point)
    assert (point.kind, point.rho, point.P) == ("density", pytest.approx(950.0), pytest.approx(9e6, rel=1e-3))


def test_each_series_is_set_against_its_own_pure_densities(bench):
    rig = bench(all_manual(DENSITY_BENCH))
    # Kim & Bae at 298.15 K, then a batch in which every density is 0.5 kg/m³ higher.
    for shift, mixtures in [(0.0, [(0.49991, 706.30)]), (0.5, [(0.29996, 698.05)])]:
        runs.start_run(rig.workbench, ["MTBE", "isooctane"])
        for x1, density in [(0.0, 688.10), (1.0, 735.93), *mixtures]:
            sample = samples.add_known(rig.workbench, "mixture", x1, temperature=298.15)
            samples.type_reading(rig.workbench, sample.id, density + shift, 298.15)
        rig.run(60)
    (fit,) = fit_density(load_points(rig.store.path)).fits
    assert [point["VE"] for point in fit.points if point["x1"] == 0.49991] == pytest.approx(
        [0.3727e-6], abs=1e-10
    )


def test_the_next_step_names_a_pure_liquid_only_while_it_is_lacking(bench):
    rig = bench(all_manual(DENSITY_BENCH))
    run = runs.start_run(rig.workbench, ["MTBE", "isooctane"])
    said = []
    for x1, T in ((0.5, 298.15), (1, 298.15), (0, 298.2), (0.5, 308.15)):
        samples.type_reading(rig.workbench, samples.add_known(rig.workbench, "mixture", x1).id, 700.0, T)
        step = rig_of(rig.workbench.bench).when_ready(rig.workbench, None, run)
        said.append(step.partition("pure ")[2])
    assert said == ["MTBE at 298.15 K.", "isooctane at 298.15 K.", "", "MTBE at 308.15 K."]
