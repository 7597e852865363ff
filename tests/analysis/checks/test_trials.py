import numpy as np
import pytest
from scipy.constants import R
from scipy.optimize import brentq, fsolve
from scipy.special import eval_chebyt, expit
from thermo.eos import PR

from analysis.checks.assessment.bends import bend_slopes
from analysis.checks.assessment.trials import CONSTANTS, WIDTH, fluid_of, solve
from analysis.components import resolve_pair
from analysis.models.eos.mixture import Mixture

T = 320.0
MIXTURE = Mixture("pr-vdw2", tuple(resolve_pair("carbon dioxide,hexane", None)))
TRIAL = np.array([[0.1, 0.02] + [0.0] * (WIDTH - 2)])
FLUID = fluid_of(MIXTURE, np.array([T]), TRIAL)


def potentials(z1, density, term, size):
    """Chemical potentials and P, over RT, from the slopes of a textbook Peng-Robinson Helmholtz energy."""

    def energy(densities):
        total = densities.sum()
        first, second = densities / total
        b, theta = (value[0] for value in FLUID.mix(np.array([first]))[:2])
        eta, root = b * total, np.sqrt(2)
        attraction = theta * np.log((1 + (1 + root) * eta) / (1 + (1 - root) * eta)) / (2 * root)
        shape = (second, first, first * second, first * second * (first - second))[term % 4]
        bend = size * eta * eval_chebyt(term // 4, 2.5 * eta - 1 + 0j) * shape
        return densities @ (np.log(densities) - 1) + total * (bend - np.log(1 - eta) - attraction)

    densities = density * np.array([z1, 1 - z1])
    slopes = np.array([energy(densities + step).imag / 1e-20 for step in 1e-20j * np.eye(2)])
    return np.append(slopes, densities @ slopes - energy(densities + 0j).real)


def bubble(x1, guess, term, size):
    def unequal(values):
        liquid, vapor, y1 = values
        return (potentials(x1, liquid, term, size) - potentials(y1, vapor, term, size)) / [1, 1, liquid]

    _, vapor, y1 = fsolve(unequal, guess, xtol=1e-11)
    return np.array([np.log(potentials(y1, vapor, term, size)[2] * R * T), y1])


@pytest.mark.parametrize("x1", [0.2, 0.8])
def test_each_bend_moves_a_bubble_point_as_solving_the_bent_equation_does(x1):
    curves, unknowns = solve(MIXTURE, np.array([T]), np.array([x1]), TRIAL)
    y1 = curves[0, 1, 0]
    densities = expit(unknowns[0, :2, 0]) / [FLUID.mix(np.array([z1])).b[0] for z1 in (x1, y1)]
    guess = [*densities, y1]
    expected = [(bubble(x1, guess, term, 1e-4) - bubble(x1, guess, term, -1e-4)) / 2e-4 for term in range(16)]
    found = bend_slopes(FLUID, np.array([x1]), unknowns[0])[:, 0].T
    assert found == pytest.approx(np.array(expected), rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("constant", ["theta2", "b2"])
def test_a_trial_with_another_constant_has_that_fluids_vapour_pressure(constant):
    trial = TRIAL.copy()
    trial[0, 3 + CONSTANTS.index(constant)] = 0.02
    hexane = PR(T=T, P=1e5, **{key: MIXTURE.components[1].get(key) for key in ("Tc", "Pc", "omega")})
    b = hexane.b * np.exp(0.02 * (constant == "b2"))
    theta = hexane.a_alpha / (hexane.b * R * T) * np.exp(0.02 * (constant == "theta2"))

    def like(Tc):
        return PR(T=T, P=1e5, Tc=Tc, Pc=hexane.Pc * Tc / hexane.Tc * hexane.b / b, omega=hexane.omega)

    Tc = brentq(lambda Tc: like(Tc).a_alpha / (b * R * T) - theta, 450, 560)
    found = solve(MIXTURE, np.array([T]), np.array([0.0]), trial)[0][0, 0, 0]
    assert np.exp(found) == pytest.approx(like(Tc).Psat(T, polish=True), rel=1e-6)
