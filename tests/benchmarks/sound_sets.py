"""The published sets of shared/reference/benchmark, and exactly consistent twins made by others' code.

A twin has the liquid compositions and the temperature or pressure of a published set, and a model fitted to
that set. Below 1 MPa it is thermo's NRTL or Wilson, with an ideal or a virial vapour and a vapour pressure
that is not the one Tieline uses. Above, it is yaeos's SRK or PR78 with the benchmark's constants.
"""

import zlib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.constants import R
from scipy.optimize import brentq, least_squares

from analysis.components import resolve_pair
from analysis.models.vapor_pressure import vapor_pressure_of

FOLDER = Path(__file__).parents[3] / "shared" / "reference" / "benchmark"
HIGH = 1e6  # Pa
MEASURED = ("HEOS_FIT", "DIPPR_PERRY_8E", "VDI_PPDS", "WAGNER_MCGARRY", "ANTOINE_POLING", "WAGNER_POLING")


@dataclass(frozen=True)
class Series:
    name: str
    cas: tuple[str, str]
    isothermal: bool
    columns: dict
    slopes: dict | None = None  # of a twin: the derivative of each variable in x1

    @property
    def high(self):
        return self.columns["P"].max() > HIGH

    @property
    def seed(self):
        return zlib.crc32(self.name.encode())


@cache
def pair_of(cas):
    return resolve_pair(list(cas), None)


@cache
def _constants():
    return pd.read_csv(FOLDER / "components.csv").set_index("cas")


def published():
    """Without the rows of two liquids, which no bubble or vle fit is meant for."""
    sets, rows = pd.read_csv(FOLDER / "sets.csv").set_index("set"), pd.read_csv(FOLDER / "points.csv")
    rows = rows[rows.flag != "LL-table"].rename(columns={"T/K": "T", "P/Pa": "P"})
    return [
        Series(
            name,
            (sets.cas1[name], sets.cas2[name]),
            sets.kind[name] == "isotherm",
            {variable: own[variable].to_numpy() for variable in ("T", "P", "x1", "y1")},
        )
        for name, own in rows.groupby("set", sort=False)
    ]


def twin(series):
    """None where the peer gives fewer than six points."""
    x1, y1 = series.columns["x1"], series.columns["y1"]
    rows = {name: column[(x1 > 0) & (x1 < 1) & (x1 != y1)] for name, column in series.columns.items()}
    if len(rows["x1"]) < 6:
        return None
    try:
        with np.errstate(all="ignore"):
            solve = (_by_cubic if series.high else _by_activity)(series, rows)
            given = zip(rows["T"], rows["P"], rows["x1"], strict=True)
            table = [[solve(T, P, x1), solve(T, P, x1 - 1e-3 * min(x1, 1 - x1))] for T, P, x1 in given]
    except (ValueError, ArithmeticError):
        return None
    table = np.array([row for row in table if np.isfinite(row).all()])
    if len(table) < 6:
        return None
    values, steps = table[:, 0].T, (table[:, 0] - table[:, 1]).T
    columns, slopes = (dict(zip(rows, each, strict=True)) for each in (values, steps / steps[2]))
    return replace(series, columns=columns, slopes=slopes)


def _other_vapor_pressure(component, T):
    from thermo import VaporPressure

    peer, ours = VaporPressure(CASRN=component.cas), vapor_pressure_of(component, T)(T[0])
    for method in MEASURED:
        covers = method in peer.all_methods and all(peer.test_method_validity(t, method) for t in T)
        if covers and abs(peer.calculate(T[0], method) / ours - 1) > 1e-6:
            return lambda t: peer.calculate(t, method)
    raise ValueError("no second source")


def _by_activity(series, rows):
    from chemicals.virial import BVirial_Tsonopoulos
    from thermo.nrtl import NRTL_gammas
    from thermo.wilson import Wilson_gammas

    saturation = [_other_vapor_pressure(component, rows["T"]) for component in pair_of(series.cas)]
    pure, middle = _constants().loc[list(series.cas)].to_dict("records"), rows["T"].mean()

    def bubble(values, x1, T):
        a, b = values * middle / T
        if series.seed % 2:
            gammas = NRTL_gammas([x1, 1 - x1], [[0, a], [b, 0]], [[0, 0.4], [0.4, 0]])
        else:
            gammas = Wilson_gammas([x1, 1 - x1], [[1, np.exp(-a)], [np.exp(-b), 1]])
        Psat = np.array([function(T) for function in saturation])
        partial = ideal = np.array([x1, 1 - x1]) * gammas * Psat
        if series.seed // 2 % 2:
            B = np.array([BVirial_Tsonopoulos(T, c["Tc_K"], 1e5 * c["Pc_bar"], c["omega"]) for c in pure])
            for _ in range(8):
                partial = ideal * np.exp(-B * (partial.sum() - Psat) / (R * T))
        return partial.sum(), partial[0] / partial.sum()

    def misses(values):
        return np.log(
            [bubble(values, x1, T)[0] for x1, T in zip(rows["x1"], rows["T"], strict=True)] / rows["P"]
        )

    values = least_squares(misses, [0.3, 0.3], bounds=(-2, 4), max_nfev=15).x

    def solve(T, P, x1):
        if series.isothermal:
            P = bubble(values, x1, T)[0]
        else:
            T = brentq(lambda t: bubble(values, x1, t)[0] - P, T - 20, T + 20)
        return T, P, x1, bubble(values, x1, T)[1]

    return solve


def _by_cubic(series, rows):
    import yaeos

    pure = _constants().loc[list(series.cas)]
    cubic = (yaeos.SoaveRedlichKwong, yaeos.PengRobinson78)[series.seed % 2]

    def model(k12):
        rule = yaeos.QMR(np.array([[0, k12], [k12, 0]]), np.zeros((2, 2)))
        return cubic(pure.Tc_K.to_numpy(), pure.Pc_bar.to_numpy(), pure.omega.to_numpy(), rule)

    def bubble(fluid, T, P, x1, isothermal):
        if isothermal:
            found = fluid.saturation_pressure([x1, 1 - x1], T, "bubble", p0=P / 1e5)
        else:
            found = fluid.saturation_temperature([x1, 1 - x1], P / 1e5, "bubble", t0=T)
        x, y, at = found["x"], found["y"], (found["P"], found["T"])
        liquid, vapor = fluid.lnphi_pt(x, *at, root="stable"), fluid.lnphi_pt(y, *at, root="stable")
        true = np.abs(np.log(x / y) + liquid - vapor).max() < 1e-4 and abs(y[0] - x1) > 2e-3
        true = (
            true and found["Vy"] > found["Vx"] / 3 and abs(found["T"] - T) < 30 and 0.5 < 1e5 * at[0] / P < 2
        )
        # A liquid that would split in two is no measurement.
        richer = fluid.lnphi_pt([x1 + 1e-5, 1 - x1 - 1e-5], *at, root="stable")
        stable = richer[0] - liquid[0] + 1e-5 / x1 > 0
        return (found["T"], 1e5 * found["P"], x1, y[0]) if true and stable else (np.nan,) * 4

    given = list(zip(rows["T"], rows["P"], rows["x1"], strict=True))

    def miss(k12):
        fluid = model(k12)
        return sum(
            np.nan_to_num(abs(np.log(bubble(fluid, *row, True)[1] / row[1])), nan=0.7) for row in given[::2]
        )

    fluid = model(min(np.arange(-0.09, 0.2, 0.03), key=miss))
    return lambda *row: bubble(fluid, *row, series.isothermal)
