"""The verdict as `tieline fit` gives it."""

import pytest

from analysis.checks import assessment
from analysis.files import read_points
from analysis.kinds.compare import compare

CO2_DMF = ["--components", "CO2,DMF", "--constants"]


@pytest.fixture
def cases(reference):
    return reference.parent / "cases" / "fits"


def suspects(document):
    return [suspect for fit in document["fits"] for suspect in fit["assessment"]["suspects"]]


def outliers(document):
    return [point["label"] for fit in document["fits"] for point in fit["points"] if point["outlier"]]


@pytest.mark.parametrize("model", ["log-alpha", "wilson"])
@pytest.mark.parametrize(
    "file, components",
    [
        ("alarm_area_benzene_cyclohexane.csv", "benzene,cyclohexane"),
        ("alarm_area_simulated.csv", "carbon tetrachloride;1,4-dioxane"),
        ("alarm_endpoint_voutsas.tsv", "ethanol,water"),
        ("alarm_outlier_simulated.csv", "methanol,thiophene"),
    ],
)
def test_sound_data_are_not_blamed(tieline_json, cases, file, components, model):
    document = tieline_json("fit", "vle", cases / file, "--components", components, "--model", model)
    assert [fit["assessment"]["verdict"] for fit in document["fits"]] == ["sound"]
    assert suspects(document) == outliers(document) == []


@pytest.mark.parametrize(
    "kind, file, components, label, variable",
    [
        ("vle", "missed_p_typo_default_vle.csv", "benzene,toluene", "row 12", "P"),
        ("bubble", "missed_y_typo_high_pressure.csv", "CO2,1-pentanol", "row 5", "y1"),
    ],
)
def test_a_typing_error_is_named_and_marked(tieline_json, cases, kind, file, components, label, variable):
    document = tieline_json("fit", kind, cases / file, "--components", components)
    first = suspects(document)[0]
    assert (first["cause"], first["label"], first["variable"]) == ("point", label, variable)
    assert outliers(document) == [label]


def test_an_unfit_model_is_named_once_with_a_better_one(tieline, tieline_json, cases):
    command = ["fit", "vle", cases / "logalpha_methanol_hexane.csv", "--components", "methanol,hexane"]
    assert "model" in [suspect["cause"] for suspect in suspects(tieline_json(*command))]
    text = " ".join(tieline(*command).output.split())
    assert text.count("misses y1 by 0.05") == 1
    assert text.index("Use --model wilson") < text.index("AAD")


def test_an_acids_vapour_is_not_blamed_on_the_sampling(tieline_json, cases):
    file = cases / "acid_chloroform_isotherm.csv"
    document = tieline_json("fit", "vle", file, "--components", "chloroform,acetic acid", "--model", "nrtl")
    assert [suspect["cause"] for suspect in suspects(document)] == ["model"]
    assert any("--vapor dimer" in warning for warning in document["warnings"])


def test_the_papers_dilute_end_is_suspect_on_every_isotherm_and_said_once(tieline, tieline_json, examples):
    command = [
        "fit",
        "bubble",
        examples / "co2_dmf_bubble.csv",
        *CO2_DMF,
        examples / "co2_dmf_constants.toml",
    ]
    for fit in tieline_json(*command)["fits"]:
        assert (fit["assessment"]["verdict"], len(fit["checks"])) == ("suspect", 6)
        assert "Towards pure DMF" in fit["assessment"]["suspects"][0]["message"]
    text = " ".join(tieline(*command).output.split())
    assert text.count("Towards pure DMF") == 1
    assert text.index("the data are suspect - On every isotherm: Towards") < text.index("k12")


@pytest.mark.parametrize("temperatures", ["each", "linear"])
@pytest.mark.parametrize("typed, named", [("331.15", True), ("313.15", False)])
def test_a_point_that_a_mistyped_temperature_left_alone_is_named(
    tieline_json, tmp_path, temperatures, typed, named
):
    # Raoult's law for benzene and toluene, with the vapour pressures of Poling et al. in kPa.
    rows = ["T/K,P/kPa,x1,y1"]
    for T, first, second in (("313.15", 24.37, 7.89), ("343.15", 73.47, 27.17)):
        for tenth in range(1, 10):
            P = (tenth * first + (10 - tenth) * second) / 10
            own = typed if len(rows) == 4 else T
            rows.append(f"{own},{P:.2f},{tenth / 10},{tenth * first / 10 / P:.3f}")
    (file := tmp_path / "points.csv").write_text("\n".join(rows))
    options = ["--components", "benzene,toluene", "--model", "wilson", "--temperatures", temperatures]
    document = tieline_json("fit", "vle", file, *options)
    assert outliers(document) == ["row 5"] * named
    said = [suspect["message"] for suspect in suspects(document) if suspect["variable"] == "T"]
    assert [message.split(". Check")[0] for message in said] == [
        "T of row 5 is 331.15 K, but the other points suggest about 313.15 K"
    ] * named


def test_comparing_models_judges_nothing(examples, monkeypatch):
    monkeypatch.setattr(assessment, "assess", None)
    points = read_points(examples / "propanol_propylacetate_vle.csv").take(range(15))
    found = compare("vle", points, ["wilson", "margules"], components="1-propanol,propyl acetate")
    assert all(model["aicc"] for model in found.to_dict()["models"])


def test_swapped_digits_in_one_of_the_papers_temperatures_are_named(tieline_json, examples, tmp_path):
    text = (examples / "co2_dmf_bubble.csv").read_text(encoding="utf-8").splitlines()
    row = [number for number, line in enumerate(text) if line.startswith("313.15")][5]
    text[row] = text[row].replace("313.15", "331.15")
    (file := tmp_path / "points.csv").write_text("\n".join(text), encoding="utf-8")
    assert outliers(tieline_json("fit", "bubble", file, "--components", "CO2,DMF")) == [f"row {row + 1}"]
