import json
from dataclasses import replace

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.files import read_points
from analysis.fits.density import fit_density
from analysis.points import Points

PAIR = "MEK,isooctane"
X1 = np.linspace(0, 1, 13)


@pytest.fixture(scope="module")
def points(examples):
    return read_points(examples / "mek_isooctane_density.csv")


@pytest.fixture(scope="module")
def warm(points):
    return points.take(points["T"] > 298)


def changed(points, **columns):
    return replace(points, columns={**points.columns, **columns})


@pytest.mark.parametrize(
    ("first", "second", "middle", "coefficients"),
    [
        ("mtbe", "isooctane", 0.3727, [1.4562, 0.1205, 0.0511]),
        ("mtbe", "mek", -0.2369, [-0.9323, 0.0173, -0.0708]),
        ("mek", "isooctane", 0.7044, [2.7916, -1.1755, 0.3241]),
    ],
)
def test_kim_and_bae(examples, first, second, middle, coefficients):
    fit = fit_density(read_points(examples / f"{first}_{second}_density.csv"), [first, second], terms=3).fits[
        2
    ]
    assert 1e6 * fit.points[5]["VE"] == pytest.approx(middle, abs=1e-4)
    assert [1e6 * own.value for own in fit.parameters.values()] == pytest.approx(coefficients, abs=1e-4)


def test_sandlers_water_and_methanol_from_densities_or_from_ve(reference):
    points = read_points(reference / "tables/density_water_methanol_sandler.csv")
    (fit,), (direct,) = fit_density(points, "water,methanol", terms=4).fits, fit_density(points, terms=4).fits
    assert [row["VE"] for row in fit.points] == pytest.approx(points["VE"], abs=1e-9)
    assert direct.parameters["A0"].value == pytest.approx(-4.0034e-6, rel=0.002)  # as Sandler prints it
    assert "V1" not in direct.curve().columns


def test_partial_volumes_are_the_growth_of_the_volume_with_each_amount(warm):
    (fit,) = fit_density(warm, PAIR).fits

    def volume(n1, n2):
        rho = fit.predict(Points({"x1": [n1 / (n1 + n2)]}))["rho_calc"][0]
        return (n1 * 72.10572e-3 + n2 * 114.22852e-3) / rho

    curve = fit.curve().columns
    assert curve["V1"][30] == pytest.approx((volume(0.3001, 0.7) - volume(0.2999, 0.7)) / 2e-4, rel=1e-6)
    assert curve["V2"][30] == pytest.approx((volume(0.3, 0.7001) - volume(0.3, 0.6999)) / 2e-4, rel=1e-6)
    assert fit.points[-1]["V1"] == pytest.approx(72.10572e-3 / 800.09)


def test_the_uncertainty_of_ve_matches_the_scatter_of_repeats(warm):
    (fit,) = fit_density(warm, PAIR, objective="likelihood", uncertainties={"rho": 0.05, "x1": 3e-4}).fits
    random = np.random.default_rng(2)
    x1, rho = (
        random.normal(warm["x1"][3], 3e-4, 50_000),
        random.normal(warm["rho"][[3, -1, 0]], 0.05, (50_000, 3)).T,
    )
    VE = x1 * 0.072106 * (1 / rho[0] - 1 / rho[1]) + (1 - x1) * 0.114229 * (1 / rho[0] - 1 / rho[2])
    assert fit.points[3]["u_VE"] == pytest.approx(VE.std(), rel=0.02, abs=0)


@pytest.mark.parametrize("noise", [0, 1e-3])
@pytest.mark.parametrize("truth", [[2], [2, -1], [2, 0, 0.8], [2, -1, 0.8, 0.5]])
def test_the_f_test_finds_the_number_of_terms(truth, noise):
    VE = X1 * (1 - X1) * np.polyval(truth[::-1], 2 * X1 - 1) + noise * (-1) ** np.arange(13) * (X1 % 1 > 0)
    (fit,) = fit_density(Points({"T": [298.15] * 13, "x1": X1, "VE": 1e-6 * VE})).fits
    assert fit.details["terms"] == len(truth)


def test_an_isotherm_that_lacks_a_pure_end_does_not_stop_the_others(points):
    result = fit_density(points.take(range(25)), PAIR)
    assert [fit.group["T"] for fit in result.fits] == [278.15, 288.15]
    assert result.warnings == [
        "No excess volumes at 298.15 K yet: measure the density of pure MEK (x1 = 1) there."
    ]
    with pytest.raises(InputError, match="pure MEK"):
        fit_density(points.take(range(3)), PAIR)


def test_the_first_mixture_gives_one_term_and_no_standard_error(warm):
    result = fit_density(changed(warm.take([0, 10, 5]), T=[298.15, 298.151, 298.149]), PAIR)
    (fit,) = result.fits
    assert (1e6 * fit.parameters["A0"].value, fit.parameters["A0"].stderr) == (
        pytest.approx(4 * 0.7044, abs=1e-3),
        None,
    )
    assert fit.curve().next_point
    json.dumps(result.to_dict(), allow_nan=False)


def test_each_pressure_has_its_own_pure_densities(warm):
    twice = changed(
        warm.take([*range(11)] * 2), P=[1e5] * 11 + [1e7] * 11, rho=[*warm["rho"], *warm["rho"] * 1.01]
    )
    low, high = fit_density(twice, PAIR, terms=2).fits
    assert high.group == {"T": 298.15, "P": 1e7}
    assert high.parameters["A0"].value * 1.01 == pytest.approx(low.parameters["A0"].value, rel=1e-6)


def test_swapped_names_and_a_wandering_temperature_are_said(warm):
    assert "Name first" in fit_density(warm, "isooctane,MEK").fits[0].warnings[0]
    assert (
        "differ by 0.20 K"
        in fit_density(changed(warm, T=np.linspace(298, 298.2, 11)), PAIR).fits[0].warnings[0]
    )


def test_the_equation_of_state_is_one_of_the_models(warm):
    (fit,) = fit_density(warm, PAIR, "prsv-hv-nrtl").fits
    assert fit.statistics["aad_VE"] <= 0.01095e-6  # the paper's own


def test_densities_without_components_are_refused(warm):
    with pytest.raises(InputError, match="molar masses"):
        fit_density(warm)


def test_densities_in_the_wrong_unit_are_said():
    points = Points({"T": [298.15] * 3, "x1": [0, 0.5, 1], "rho": [0.688, 0.705, 0.735]})
    (fit,) = fit_density(points, "MTBE,isooctane").fits
    assert "Check the unit of the densities" in " ".join(fit.warnings)
