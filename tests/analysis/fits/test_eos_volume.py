import numpy as np
import pytest
import thermo

from analysis.components import resolve, resolve_pair
from analysis.errors import InputError
from analysis.fits.density import fit_density
from analysis.models.eos.kappa1 import fit_kappa1
from analysis.models.eos.mixture import Mixture
from tests.analysis.models.eos.oracles import ACETONE_WATER, constants_of
from tests.analysis.models.eos.tables import table


def test_kim_and_bae_s_nine_isotherms(examples):
    fits = []
    for names in ("mtbe_isooctane", "mtbe_mek", "mek_isooctane"):
        fits += fit_density(table(examples / f"{names}_density.csv"), names.split("_"), "prsv-hv-nrtl").fits
    assert len(fits) == 9
    assert np.mean([fit.statistics["aad_VE"] for fit in fits]) <= 0.0062e-6
    assert fits[0].details["kappa1"][0]["source"].startswith("fitted to")


def test_a_given_kappa1_is_used(examples):
    points, constants = table(examples / "mtbe_mek_density.csv", T=298.15), {"MTBE": {"kappa1": 0.07905}}
    (fit,) = fit_density(points, "MTBE,MEK", "prsv-hv-nrtl", constants=constants, fix={"alpha": 0.578}).fits
    assert fit.details["kappa1"][0] == {"component": "MTBE", "value": 0.07905, "source": "given"}


def test_kappa1_is_recovered_from_thermo_s_vapour_pressure():
    (acetone,) = resolve("acetone")
    Tc, Pc, omega = (acetone.require(key) for key in ("Tc", "Pc", "omega"))
    pure = thermo.PRSV(Tc=Tc, Pc=Pc, omega=omega, kappa1=0.05, T=300.0, P=1e5)
    assert fit_kappa1(acetone, np.vectorize(pure.Psat), 300.0) == pytest.approx(0.05, abs=1e-5)


def test_the_liquid_volume_agrees_with_thermo():
    Tcs, Pcs, omegas = ACETONE_WATER
    kijs = [[0, -0.2], [-0.2, 0]]
    expected = thermo.PRMIX(Tcs=Tcs, Pcs=Pcs, omegas=omegas, kijs=kijs, zs=[0.3, 0.7], T=298.15, P=1e5).V_l
    mixture = Mixture("pr-vdw1", resolve_pair("X1,X2", constants_of(ACETONE_WATER)))
    fluid = mixture.at(np.array([298.15]), {"k12": np.array([-0.2])})
    assert fluid.liquid_volume(np.array([0.3]), np.array([1e5]))[0] == pytest.approx(expected, rel=1e-9)


def test_a_supercritical_component_is_refused(examples):
    with pytest.raises(InputError, match="supercritical"):
        fit_density(table(examples / "mtbe_mek_density.csv"), "methane,MEK", "prsv-hv-nrtl")
