import json
from dataclasses import replace

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.fits.bubble import fit_bubble
from analysis.points import Origin, Points
from tests.analysis.models.eos.coverage import coverage
from tests.analysis.models.eos.oracles import CO2_DMF, ETHANE_PROPANE, constants_of, thermo_flasher
from tests.analysis.models.eos.tables import table

# Jung & Lee (2011), Table 3.
K12 = [0.02017, 0.02211, 0.02176, 0.02422, 0.02390, 0.02469, 0.02373, 0.02399]
L12 = [-0.05737, -0.05040, -0.04708, -0.04322, -0.04216, -0.04024, -0.04094, -0.04020]
ETHANOL, PROPANOL = "pxy_ethanol_water_barr-david1959_423-473K.csv", "pxy_2-propanol_water_barr-david1959.csv"


@pytest.fixture(scope="module")
def paper(examples):
    return table(examples / "co2_dmf_bubble.csv")


@pytest.fixture(scope="module")
def fit(examples):
    constants = examples / "co2_dmf_constants.toml"
    return lambda points, names="CO2,DMF", **options: fit_bubble(
        points, names, constants=constants, **options
    )


def values(result, name):
    return [one.parameters[name].value for one in result.fits]


def test_the_sixteen_published_parameters(paper, fit):
    result = fit(paper, model="pr-vdw2", objective="absolute")
    assert values(result, "k12") == pytest.approx(K12, abs=1e-4)
    assert values(result, "l12") == pytest.approx(L12, abs=1e-4)
    assert [p.stderr for p in result.fits[3].parameters.values()] == pytest.approx([0.0045, 0.0069], abs=1e-4)
    aad = [one.statistics["aad_P_percent"] for one in result.fits]
    assert aad == pytest.approx([4.68, 4.35, 3.93, 3.52, 3.07, 2.86, 2.51, 2.28], abs=0.01)
    assert all(one.checks["end-point"].verdict == "fail" for one in result.fits)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert len(document["fits"][0]["checks"]) == 6
    assert document["components"][1]["constants"]["omega"]["value"] == 0.330


def test_minimising_the_aad_beats_the_paper(paper, fit):
    aad = [one.statistics["aad_P_percent"] for one in fit(paper, objective="aad").fits]
    assert aad == pytest.approx([4.61, 4.23, 3.81, 3.45, 3.02, 2.81, 2.49, 2.28], abs=0.01)
    assert np.mean(aad) < 3.4


@pytest.mark.parametrize("objective", ["lee", "absolute"])
@pytest.mark.parametrize(
    ("file", "alcohol", "sigma_P", "sigma_y", "with_k12"),
    [
        (ETHANOL, "ethanol", [0.119, 0.314], [0.0069, 0.0065], [0.174, 0.535]),
        (PROPANOL, "2-propanol", [0.102, 0.156], [0.0128, 0.0078], [0.524, 1.530]),
    ],
)
def test_lee_s_deviations(reference, examples, objective, file, alcohol, sigma_P, sigma_y, with_k12):
    points = table(reference / "tables" / file)

    def sigmas(model, name):
        options = {"objective": objective, "constants": examples / "uniquac_constants.toml"}
        result = fit_bubble(points.take(points["T"] < 500), [alcohol, "water"], model, **options)
        return np.array([one.statistics[name] for one in result.fits])

    assert sigmas("srk-gd-hv-uniquac", "sigma_P") / 101325 == pytest.approx(sigma_P, rel=0.05)
    assert sigmas("srk-gd-hv-uniquac", "sigma_y1") == pytest.approx(sigma_y, rel=0.05)
    assert sigmas("srk-gd-vdw1", "sigma_P") / 101325 == pytest.approx(with_k12, rel=0.05)


def test_every_reference_isotherm_fits_with_no_trivial_root(reference):
    files = [*reference.glob("tables/pxy_*"), *reference.glob("tables/bubble_*")]
    assert len(files) == 11
    for path in files:
        for one in fit_bubble(table(path), path.stem.split("_")[1:3]).fits:
            solved = [row for row in one.points if not row["unsolved"]]
            assert len(solved) >= len(one.points) - 1
            assert np.mean([abs(row["P_calc"] / row["P"] - 1) for row in solved]) < 0.08
            for row in solved:
                alike = min(abs(row["x1"] - x1) for x1 in (0, 1, one.azeotrope["x1"] if one.azeotrope else 0))
                assert abs(row["y1_calc"] - row["x1"]) > 5e-4 or alike < 0.03, (path.name, row)


def test_every_equation_and_every_rule_fits_an_isotherm(paper, fit):
    for model in ("pr-hv-uniquac", "prsv-vdw1", "srk-hv-nrtl", "srk-gd-vdw2"):
        (one,) = fit(
            paper.take(range(36, 48)), model=model, fix={"alpha": 0.3} if "nrtl" in model else None
        ).fits
        assert one.statistics["aad_P_percent"] < 9, model
        assert np.isfinite(one.statistics["aicc"])


def test_intervals_cover_the_truth():
    assert all(0.87 <= share < 1 for share in coverage("absolute", repeats=40).values())


@pytest.fixture(scope="module")
def sloped():
    """Made by thermo with k12 = 0.03 + 0.0004·(T − 320 K), at temperatures that scatter as live ones do."""
    T = np.repeat([305.0, 320.0, 335.0], 3) + np.tile([-0.04, 0.0, 0.05], 3)
    x1 = np.tile([0.2, 0.4, 0.6], 3)
    P = [
        thermo_flasher("pr", CO2_DMF, 0.03 + 4e-4 * (t - 320)).flash(T=t, VF=0, zs=[x, 1 - x]).P
        for t, x in zip(T.tolist(), x1.tolist(), strict=True)
    ]
    return Points({"T": T, "x1": x1, "P": np.array(P)})


def test_parameters_linear_in_temperature_are_recovered(sloped, fit):
    (one,) = fit(sloped, model="pr-vdw1", temperatures="linear").fits
    found = {name: parameter.value for name, parameter in one.parameters.items()}
    assert found == pytest.approx({"k12": 0.03, "k12_T": 4e-4, "T_ref": 320.0}, rel=1e-5)
    assert one.predict(sloped)["P_calc"] == pytest.approx(sloped["P"], rel=1e-6)
    assert set(one.curve().columns["T"][np.isfinite(one.curve().columns["P"])]) == {305.0, 320.0, 335.0}
    (constant,) = fit(sloped, model="pr-vdw1", temperatures="constant").fits
    assert constant.statistics["aicc"] > one.statistics["aicc"]


def test_a_live_isotherm_fits_from_its_first_point(paper, fit):
    isotherm = paper.take(paper["T"] == 313.15)
    first, second, third = (fit(isotherm.take(range(4, 4 + n))).fits[0] for n in (1, 2, 3))
    assert first.points[0]["P_calc"] == pytest.approx(first.points[0]["P"])
    assert "l12 is held at 0" in first.warnings[0]
    assert abs(first.curve().next_point["x1"] - first.points[0]["x1"]) > 0.1
    assert second.parameters["l12"].stderr is None
    assert not second.curve().band
    assert third.parameters["l12"].stderr > 0
    assert np.nanmax(third.curve().band["P"]) > 0


def test_a_point_beyond_the_critical_composition_is_unsolved_and_drags_nothing():
    x1, P = (
        np.array([0.1, 0.3, 0.4, 0.44, 0.7]),
        np.array([3.115173, 4.076904, 4.569975, 4.759364, 5.0]) * 1e6,
    )
    points = Points({"T": np.full(5, 344.26), "x1": x1, "P": P})
    (one,) = fit_bubble(points, "X1,X2", "pr-vdw1", constants=constants_of(ETHANE_PROPANE)).fits
    assert one.parameters["k12"].value == pytest.approx(0, abs=1e-5)
    assert one.points[-1]["P_calc"] is None
    assert "critical composition" in one.points[-1]["unsolved"]
    assert one.statistics["aad_P_percent"] >= 20


@pytest.mark.parametrize("objective", ["absolute", "aad", "likelihood"])
def test_an_isotherm_with_no_solution_at_all_says_so(fit, objective):
    points = Points({"T": np.full(3, 700.0), "x1": np.array([0.2, 0.3, 0.4]), "P": np.full(3, 5e6)})
    (one,) = fit(points, objective=objective, uncertainties={"P": 1e4}).fits
    assert "3 of 3 points unsolved" in one.warnings[0]
    assert one.parameters["k12"].stderr is None
    assert np.isnan(one.curve().columns["P"]).all()


def test_fixing_every_parameter_evaluates_the_model(paper, fit):
    (one,) = fit(paper.take(paper["T"] == 333.15), fix={"k12": K12[-1], "l12": L12[-1]}).fits
    assert one.points[0]["P_calc"] == pytest.approx(2.321e6, abs=1e3)
    assert all(p.fixed and p.stderr is None for p in one.parameters.values())


def test_excluded_and_incomplete_points_stay_out_and_notes_come_through(paper, fit):
    points = paper.take(range(12))
    origins = (Origin("row 2", excluded=True), *points.origins[1:])
    columns = {**points.columns, "P": np.append(points["P"][:-1], np.nan)}
    result = fit(replace(points, columns=columns, origins=origins, notes=("a note",), simulated=True))
    assert len(result.fits[0].points) == 10
    assert result.simulated
    assert result.warnings[0] == "a note"
    assert "point 12" in result.warnings[1]


def test_components_the_wrong_way_round_are_noticed(paper, fit):
    assert "other way round" in fit(paper.take(range(5)), "DMF,CO2", model="pr-vdw1").warnings[-1]


def test_a_predicted_liquid_split_is_reported(paper, fit):
    (one,) = fit(paper.take(range(12)), fix={"k12": 0.15, "l12": 0.0}).fits
    assert any("liquid split" in warning for warning in one.warnings)


@pytest.mark.parametrize(
    ("options", "mend"),
    [
        ({"model": "pr-vdw3"}, "Did you mean"),
        ({"names": None}, "two components"),
        ({"temperatures": "linear"}, "two isotherms"),
        ({"model": "pr-vdw1", "fix": {"l12": 0.0}}, "not a parameter"),
        ({"objective": "likelihood"}, "needs uncertainties"),
    ],
)
def test_bad_requests_are_refused(paper, fit, options, mend):
    with pytest.raises(InputError, match=mend):
        fit(paper.take(range(12)), **options)


def test_a_point_that_lies_on_the_curve_is_no_outlier(paper, fit):
    for isotherm in fit(paper).fits:
        misses = [abs(point["P"] - point["P_calc"]) for point in isotherm.points]
        assert all(
            m >= np.median(misses) for m, p in zip(misses, isotherm.points, strict=True) if p["outlier"]
        )
