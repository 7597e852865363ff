import shutil

import pytest

from daq.store.database import Store
from daq.transfer.importing import import_sets
from tests.analysis.figures.isotherms import bench_points

PAPER_K12 = [0.02017, 0.02211, 0.02176, 0.02422, 0.02390, 0.02469, 0.02373, 0.02399]
PAPER_L12 = [-0.05737, -0.05040, -0.04708, -0.04322, -0.04216, -0.04024, -0.04094, -0.04020]
BUBBLE = ["bubble", "co2_dmf_bubble.csv", "--components", "CO2,DMF", "--constants", "co2_dmf_constants.toml"]
ONE_ISOTHERM = [*BUBBLE, "--where", "T=333.15"]
DENSITY = ["density", "mtbe_isooctane_density.csv", "--components", "MTBE + isooctane"]
CALIBRATION = ["calibration", "propanol_propylacetate_density.csv", "--x", "x1", "--y", "3"]
STILL = ["vle", "propanol_propylacetate_vle.csv"]


@pytest.fixture(autouse=True)
def folder(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "work"))
    return tmp_path / "work"


def values(document, name):
    return [fit["parameters"][name]["value"] for fit in document["fits"]]


def test_the_sixteen_published_parameters(tieline_json):
    document = tieline_json("fit", *BUBBLE, "--model", "pr-vdw2", "--objective", "absolute")
    assert values(document, "k12") == pytest.approx(PAPER_K12, abs=1e-4)
    assert values(document, "l12") == pytest.approx(PAPER_L12, abs=1e-4)


def test_minimising_the_aad_beats_the_papers(tieline_json):
    fits = tieline_json("fit", *BUBBLE, "--objective", "aad")["fits"]
    assert sum(fit["statistics"]["aad_P_percent"] for fit in fits) / 8 < 3.4


def test_with_every_parameter_fixed_it_evaluates_the_model(tieline_json):
    (fit,) = tieline_json("fit", *ONE_ISOTHERM, "--fix", "k12=0.02399", "--fix", "l12=-0.0402", "--details")[
        "fits"
    ]
    assert fit["points"][0]["P_calc"] == pytest.approx(2.321e6, abs=1e3)
    assert fit["points"][0]["y1_calc"] == pytest.approx(0.99722, abs=1e-5)
    assert set(fit["curve"]) == {"columns", "band", "next_point"}


def test_the_text_has_the_numbers_the_constants_and_the_verdict(tieline):
    text = tieline("fit", *BUBBLE, "--where", "T=310..320", "--display-units", "C,bar").stdout
    assert "40  12  0.0242 ± 0.0045  -0.0432 ± 0.0069       3.52" in text
    assert "Pc = 73.8 bar" in text
    assert "end-point: FAIL (2 of 2)" in text
    assert "bar higher than its vapour pressure" in " ".join(text.split())
    assert "MPa" not in text
    assert "SIMULATED" not in text


def test_a_database_needs_no_components_and_its_text_shows_as_typed(tieline, folder):
    with Store(folder / "bench.db", create=True) as store:
        import_sets(store, [bench_points()], own=True)
    text = tieline("fit", "bubble", "bench.db").stdout
    assert "SIMULATED DATA" in text
    assert "point 5: <b>$x_1$</b> [red]**시료** & :smile:" in text
    assert "no calibration standards" in tieline("fit", "calibration", "bench.db", code=2).stderr


def test_the_still_with_its_common_point(tieline):
    text = tieline("fit", *STILL, "--display-units", "Torr").stdout
    assert "100  15  -0.6754 ±" in text
    assert "H = 0.7070 ± 0.0328, L = 0.6946 ± 0.0557" in " ".join(text.split())


def test_redlich_kister_with_a_chosen_number_of_terms(tieline_json):
    document = tieline_json("fit", *DENSITY, "--terms", 3, "--fix", "A2=0.0511 cm3/mol")
    assert [values(document, f"A{k}")[-1] for k in range(3)] == pytest.approx(
        [1.4562e-6, 0.1205e-6, 0.0511e-6], abs=1e-10
    )


def test_stated_uncertainties_reach_the_likelihood_in_si(tieline_json):
    stated = ["--uncertainty", "P=0.5 bar", "--uncertainty", "T=0.1 C"]
    point = tieline_json("fit", *ONE_ISOTHERM, "--objective", "likelihood", *stated)["fits"][0]["points"][0]
    assert (point["u_P"], point["u_T"]) == (5e4, 0.1)


def test_a_calibration_is_read_backwards(tieline):
    assert (
        "0.8445 gives x = 0.4982 ± 0.0020"
        in tieline("fit", *CALIBRATION, "--degree", 2, "--reading", 0.8445).stdout
    )


def test_vapour_pressures_from_thermoml(tieline_json, reference):
    source = reference / "thermoml" / "s10765-013-1553-5.xml"
    assert tieline_json("fit", "vapor-pressure", source, "--model", "antoine")["fits"][0]["n"] == 64


def test_an_expansion_with_its_figure(tieline_json, reference, folder):
    source = reference / "tables" / "expansion_black_oil_towler.csv"
    document = tieline_json("fit", "expansion", source, "--plot", "kink.svg", "--figure", "kink")
    assert values(document, "P_bubble") == pytest.approx([(2620 + 14.7) * 6894.76], rel=0.002)
    assert "bubble point" in (folder / "kink.svg").read_text(encoding="utf-8")


def test_an_overlay_gets_its_deviation(tieline_json):
    (row,) = (
        row
        for row in tieline_json("fit", *ONE_ISOTHERM, "--overlay", "co2_dmf_bubble.csv")["overlay"]
        if row["statistics"]
    )
    assert row["statistics"]["aad_P_percent"] == pytest.approx(2.28, abs=0.01)


def test_compare_ranks_and_lists_what_failed(tieline, tieline_json, folder):
    antoine = "".join(f"{T},{10 ** (5.20409 - 1581.341 / (T - 33.5)):.5g}\n" for T in range(290, 355, 5))
    (folder / "p.csv").write_text(f"T/K,P/bar\n{antoine}", encoding="utf-8")
    models = [word for model in ("wagner", "clausius-clapeyron", "antoine") for word in ("--model", model)]
    found = tieline_json("compare", "vapor-pressure", "p.csv", *models)["models"]
    assert [entry["model"] for entry in found] == ["antoine", "clausius-clapeyron", "wagner"]
    assert (
        "Not ranked\n- wagner: wagner needs Tc and Pc"
        in tieline("compare", "vapor-pressure", "p.csv", *models).stdout
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["buble", "x.csv"], "Did you mean 'bubble'?"),
        (["bubble", "absent.csv"], "no file absent.csv"),
        (["bubble", "co2_dmf_bubble.csv"], "--components"),
        (["bubble", "co2_dmf_bubble.csv", "--components", "CO2,DMFF"], "DMFF"),
        (["bubble", "bare.csv", "--components", "CO2,DMF"], "has no unit"),
        ([*BUBBLE, "--constants", "absent.toml"], "absent.toml"),
        ([*BUBBLE, "--model", "pr-vdw3"], "Did you mean"),
        ([*BUBBLE, "--objective", "best"], "not an objective"),
        ([*BUBBLE, "--objective", "likelihood"], "needs uncertainties"),
        ([*BUBBLE, "--terms", 0], "--terms does not apply to bubble fits. It is for density"),
        ([*BUBBLE, "--vapor", "virial"], "--vapor does not apply"),
        ([*BUBBLE, "--reading", 0], "--reading does not apply"),
        ([*BUBBLE, "--x", 1], "--x and --y"),
        ([*BUBBLE, "--fix", "k12"], "NAME=VALUE"),
        ([*BUBBLE, "--fix", "k12=0,02"], "decimal sign"),
        ([*BUBBLE, "--fix", "k12=nan"], "not a number"),
        ([*BUBBLE, "--fix", "k21=0"], "'k21' is not a parameter"),
        ([*BUBBLE, "--fix", "k12=0", "--fix", "k12=1"], "twice"),
        ([*BUBBLE, "--uncertainty", "P=0.05"], "has no unit"),
        ([*BUBBLE, "--uncertainty", "x1=-0.1"], "negative"),
        ([*BUBBLE, "--tolerance", "1 kPa"], "not a unit of temperature"),
        ([*BUBBLE, "--display-units", "bar,psi"], "cannot use 'psi'"),
        ([*BUBBLE, "--plot", "fit.jpg"], ".png, .svg or .pdf"),
        ([*BUBBLE, "--figure", "main"], "Add --plot"),
        ([*BUBBLE, "--report", "co2_dmf_bubble.csv"], ".html"),
        ([*STILL, "--group-by", "T", "--tolerance", "1 kPa"], "unit of temperature"),
        ([*DENSITY, "--model", "prsv-hv-nrtl", "--terms", 3], "terms"),
        ([*CALIBRATION, "--plot", "absent/fit.png"], "no folder absent"),
        ([*CALIBRATION, "--plot", "fit.png", "--figure", "Pxy"], "no figure 'Pxy'"),
        ([*CALIBRATION, "--components", "a,b"], "--components does not apply"),
        ([*CALIBRATION, "--model", "nrtl"], "polynomial"),
        ([*CALIBRATION, "--reading", 0.5], "outside the calibration"),
        ([*CALIBRATION, "--reading", 0.85, "--fix", "c0=0.9"], "Drop --fix"),
        (CALIBRATION[:4], "--y COLUMN"),
        (["expansion", "bare.csv", "--objective", "aad"], "--objective does not apply"),
    ],
)
def test_bad_input_gets_its_cause_and_mend(tieline, folder, arguments, message):
    (folder / "bare.csv").write_text("T,P,x1\n300,1,0.5\n", encoding="utf-8")
    result = tieline("fit", *arguments, "--json", code=2)
    assert message in result.stderr
    assert not result.stdout
