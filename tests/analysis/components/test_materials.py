import pytest

from analysis.components import resolve
from analysis.components.matching import same_substance
from analysis.errors import InputError


@pytest.mark.parametrize(
    ("name", "material"),
    [
        *[(name, "polymer") for name in ("polyethylene glycol", "Polystyrene", "poly(methyl methacrylate)")],
        *[(name, "polymer") for name in ("PEG 400", "PVP 40", "silicone", "paraformaldehyde", "dextran")],
        *[(name, "polymer") for name in ("Styron", "Lutrol 9", "Mowiol", "Terathane", "Indopol")],
        *[
            (name, "polymer")
            for name in ("dimethicone", "neoprene", "Viton", "Carbopol", "xanthan", "glycogen")
        ],
        *[
            (name, "mixture")
            for name in ("biogas", "flue gas", "denatured alcohol", "saline", "invert sugar")
        ],
        *[(name, "mixture") for name in ("formalin", "natural gas", "heptanes", "orange flower oil")],
        *[(name, "hydrate") for name in ("gypsum", "Epsom salt", "alizarin complexone dihydrate")],
    ],
)
def test_a_polymer_hydrate_or_mixture_is_never_taken_for_its_ingredient(name, material):
    with pytest.raises(InputError, match=f"reads as a {material}"):
        resolve([name])


@pytest.mark.parametrize(
    ("name", "grams"),
    [
        ("styrene", 104.15),
        ("vinylbenzene", 104.15),
        ("ethylene glycol", 62.07),
        ("cinnamic acid", 148.16),
        ("trans-2-butene", 56.11),
        ("1,2-ethanediol", 62.07),
        ("methyl methacrylate", 100.12),
        ("citric acid monohydrate", 210.14),
        ("copper sulfate pentahydrate", 249.69),
    ],
)
def test_monomers_and_listed_hydrates_keep_their_own_molar_mass(name, grams):
    assert resolve([name])[0].molar_mass == pytest.approx(grams / 1e3, rel=1e-4)


def test_a_polymer_has_no_molar_mass_until_it_is_given_one():
    assert not same_substance("polystyrene", "styrene")
    assert resolve(["9004-54-0"])[0].get("molar_mass") is None  # dextran, which the tables list as a trimer
    assert resolve(["9002-89-5"])[0].get("molar_mass") is None  # poly(vinyl alcohol), listed as ethenol
    grades = {f"PEG {n}": {"own": True, "cas": "25322-68-3", "supplier": "Merck"} for n in (400, 6000)}
    grades["PEG 400"]["molar_mass"] = "400 g/mol"
    (light, _), (heavy, _) = (resolve([name, "CO2"], grades) for name in grades)
    assert (light.molar_mass, heavy.get("molar_mass"), heavy.formula) == (0.4, None, None)
    assert (heavy.cas, heavy.extras["supplier"]) == ("25322-68-3", "Merck")


@pytest.mark.parametrize("name", ["2-butene", "2-pentene", "decalin", "picoline", "dichloroethylene"])
def test_a_name_of_several_isomers_is_not_taken_for_one_of_them(name):
    with pytest.raises(InputError, match="CAS number"):
        resolve([name])
