"""PRSV's κ1 of a pure component, fitted to its vapour pressure."""

from collections.abc import Callable

import numpy as np

from analysis.components import Component
from analysis.errors import InputError
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Model, Unknown
from analysis.models.eos.bubble import bubble_points
from analysis.models.eos.mixture import Mixture
from analysis.notices import Amount
from analysis.points import Array, Points

# κ1 has no effect at Tr = 0.7, so one temperature alone may not determine it.
_WINDOW = np.linspace(-10.0, 10.0, 5)  # K


def fit_kappa1(component: Component, vapor_pressure: Callable[[Array], Array], T: float) -> float:
    """The κ1 with which PRSV best meets the vapour pressure within 10 K of `T`."""
    temperatures = T + _WINDOW
    pressures = vapor_pressure(temperatures)
    usable = (temperatures < 0.99 * component.require("Tc")) & (pressures > 0)
    if not usable.any():
        raise InputError(
            "models.kappa1-needs-pressure", component=component.name, temperature=Amount(T, "temperature")
        )
    pure = Mixture("prsv-vdw1", (component, component))

    def predict(values: Columns, rows: Columns) -> Columns:
        fluid = pure.at(rows["T"], {"k12": np.zeros_like(rows["T"]), **values})
        return bubble_points(fluid, np.ones_like(rows["T"]), rows)

    model = Model("prsv", [Unknown("kappa1_1", scale=0.05, bounds=(-5.0, 5.0))], predict, inputs=("T",))
    points = Points({"T": temperatures, "P": pressures}).take(usable)
    return fit_groups(model, [({}, points)], "relative")[0].values["kappa1_1"]
