import pytest
from chemicals.miscdata import heos_data

from analysis.components import resolve, resolve_pair, split_names
from analysis.components.aliases import ALIASES
from analysis.errors import InputError


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("CO2,N,N-dimethylformamide", ["CO2", "N,N-dimethylformamide"]),
        ("CO2 + N,N-dimethylformamide", ["CO2", "N,N-dimethylformamide"]),
        ("N,N-dimethylformamide,N2", ["N,N-dimethylformamide", "N2"]),
        ("MTBE,2,2,4-trimethylpentane", ["MTBE", "2,2,4-trimethylpentane"]),
        ("propane-1,2-diol, 1-propanol", ["propane-1,2-diol", "1-propanol"]),
        ("R-22,1,1-difluoroethane", ["R-22", "1,1-difluoroethane"]),
        ("64-17-5,1-propanol", ["64-17-5", "1-propanol"]),
        ("(+)-limonene + CO2", ["(+)-limonene", "CO2"]),
        ("CO2,n-hexane", ["CO2", "n-hexane"]),
    ],
)
def test_names_split_around_their_own_commas(text, names):
    assert split_names(text) == names


@pytest.mark.parametrize(
    ("name", "cas"),
    [
        ("co2", "124-38-9"),
        ("Carbon Dioxide", "124-38-9"),
        ("DMF", "68-12-2"),
        ("dimethylformamide", "68-12-2"),
        ("68-12-2", "68-12-2"),
        ("MTBE", "1634-04-4"),
        ("MEK", "78-93-3"),
        ("isooctane", "540-84-1"),
        ("R123", "306-83-2"),
        ("R124", "2837-89-0"),  # a benzyl bromide to `chemicals`
        ("C2H5OH", "64-17-5"),  # dimethyl ether to `chemicals`
        ("R-1234ze(Z)", "29118-25-0"),
        ("HFC-134a", "811-97-2"),
        ("neon", "7440-01-9"),
        ("WATER", "7732-18-5"),
    ],
)
def test_a_name_finds_its_substance(name, cas):
    assert resolve([name])[0].cas == cas


def test_every_alias_is_a_known_substance_and_formulas_are_its_own():
    from chemicals.elements import simple_formula_parser

    for alias, cas in ALIASES.items():
        component = resolve([alias])[0]
        assert component.cas == cas
        assert component.molar_mass > 0
    for formula in ("CO2", "N2O", "SF6", "CH3OH", "C2H5OH", "CH3CN", "CH2Cl2", "C3H8", "C6H6", "CH3COOH"):
        assert simple_formula_parser(resolve(formula)[0].formula) == simple_formula_parser(formula)
    assert resolve("R134a")[0].get("Tc") == heos_data.loc["811-97-2", "Tc"]


@pytest.mark.parametrize(
    ("name", "mend"),
    [
        ("xylene", "which isomer"),
        ("DME", "dimethyl ether or"),
        ("C2H6O", "full name or CAS"),
        ("C1", "full name or CAS"),
        ("PG", "full name or CAS"),
        ("R557", "full name or CAS"),
        ("64-17-6", "check digit"),
    ],
)
def test_a_doubtful_name_is_refused(name, mend):
    with pytest.raises(InputError, match=mend):
        resolve([name])


def test_a_pair_is_two_different_substances():
    with pytest.raises(InputError, match="same substance"):
        resolve_pair("CO2,carbon dioxide", None)
    with pytest.raises(InputError, match="two components"):
        resolve_pair("CO2", None)


def test_tables_match_by_identity_and_the_rest_comes_from_chemicals(examples):
    co2, dmf = resolve("carbon dioxide,68-12-2", examples / "co2_dmf_constants.toml")
    assert (co2.require("Tc"), dmf.require("Pc"), dmf.require("omega")) == (304.1, 4.42e6, 0.330)
    constants = dmf.to_dict()["constants"]
    assert constants["Tc"]["source"] == "co2_dmf_constants.toml"
    assert constants["Tb"]["source"].startswith("chemicals")
    assert dmf.molar_mass == pytest.approx(0.07309, rel=1e-4)


@pytest.mark.parametrize("name", ["DMF", "X7"])
def test_a_missing_acentric_factor_is_estimated_and_marked(name):
    (component,) = resolve([name], {name: {"Tc": "649.6 K", "Pc": "4.42 MPa", "Tb": "426 K"}})
    omega = component.to_dict()["constants"]["omega"]
    assert omega["value"] == pytest.approx(0.3303, abs=5e-5)
    assert omega["estimated"]
    assert "Ambrose-Walton" in omega["source"]


def test_uniquac_sizes_come_from_the_file_or_a_named_table_or_are_asked_for(examples):
    assert resolve("ethanol", examples / "uniquac_constants.toml")[0].require("r") == 2.1055
    size = resolve("water")[0].to_dict(["q"])["constants"]["q"]
    assert size["value"] == 1.40
    assert "ChemSep" in size["source"]
    with pytest.raises(InputError, match="No r is known for R23"):
        resolve("R23")[0].require("r")


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ('[CO2]\ntc = "304 K"', "Did you mean 'Tc'"),
        ("[CO2]\nTc = 304.1", "no unit"),
        ('[CO2]\nPc = "7.38 Pa"', "not a possible value"),
        ("[CO2]\nomega = nan", "not a plain number"),
        ("[CO2]\nTc = 304 K", "not valid TOML"),
        ('Tc = "304 K"', "under a substance's heading"),
        ('[C02]\nTc = "304 K"', r"\[C02\] names no known substance"),
        ('[CO2]\n["carbon dioxide"]', "one substance"),
    ],
)
def test_a_faulty_constants_file_is_refused(tmp_path, text, mend):
    path = tmp_path / "constants.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=mend):
        resolve("CO2", path)
