"""One PureOrMixtureData block as rows of our variables."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import DecimalException
from statistics import NormalDist
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from analysis.components.matching import identity_of
from analysis.errors import InputError
from analysis.files.measured.fields import impossibility
from analysis.files.thermoml import terms
from analysis.files.thermoml.document import text_of
from analysis.notices import Notice
from analysis.points.composition import mole_fractions, the_rest
from analysis.units import STANDARD_ATMOSPHERE

Values = dict[str, float]

_VARIABLE_OF = {name: v for table in (terms.PROPERTIES, terms.CONDITIONS) for v, (_, name) in table.items()}
_VARIABLE_OF[terms.NORMAL_BOILING_POINT] = "T"
_KIND_OF = {name: kind for kind, table in terms.TRANSITION_PROPERTIES.items() for _, name in table.values()}
_VARIABLE_OF |= {name: v for table in terms.TRANSITION_PROPERTIES.values() for v, (_, name) in table.items()}
_TWO_LIQUIDS = ("Liquid mixture 1", "Liquid mixture 2")
_LIQUID = ("Liquid", "Fluid (supercritical or subcritical phases)")


class PassedOver(Exception):
    """Sound data of a kind that Tieline has no use for. The message says what they are."""


@dataclass
class DataBlock:
    components: tuple[str, ...]
    measured: set[str]  # the variables that are properties, as against conditions
    rows: list[Values]
    simulated: bool
    citation: str | None  # None unless the block has its own, as Tieline writes them
    notes: list[str] = field(default_factory=list)
    kind: str = ""  # where the property says it; otherwise the variables do
    method: str = ""

    @property
    def is_density(self) -> bool:
        return bool(self.measured & {"rho", "VE"})

    @property
    def variables(self) -> set[str]:
        return {name for row in self.rows for name in row if not name.startswith("u_")}


@dataclass(frozen=True)
class _Slot:
    """A property, variable or constraint that the block declares."""

    variable: str
    declaration: Element
    basis: str = ""
    compound: str = ""


class BlockReader:
    def __init__(
        self, element: Element, name_of: Callable[[Element], str], constants: Mapping[str, Any]
    ) -> None:
        """`constants` has the lab's or the file's molar masses of what `name_of` has been asked for."""
        self._element, self._name_of, self._constants = element, name_of, constants
        self._notes: list[str] = []
        self._as_given = False  # whether compositions stay z1…zN or w1…wN
        self._is_ours = text_of(element, "sCompiler") == terms.COMPILER
        named = (text_of(declaration, ".//ePropName") for declaration in element.findall("Property"))
        self._kind = next((_KIND_OF[name] for name in named if name in _KIND_OF), "")

    def read(self, orders: dict[frozenset[str], tuple[str, ...]]) -> DataBlock:
        """`orders` keeps which component is first in each system, so that blocks can be joined."""
        try:
            return self._read(orders)
        except PassedOver:
            if len(self._element.findall("Component")) > 2:
                raise PassedOver("mixtures of three or more components") from None
            raise

    def _read(self, orders: dict[frozenset[str], tuple[str, ...]]) -> DataBlock:
        element = self._element
        properties = self._properties()
        variables = {
            text_of(v, "nVarNumber"): self._condition(v, "Variable") for v in element.findall("Variable")
        }
        constraints = [self._condition(c, "Constraint") for c in element.findall("Constraint")]
        measured = {slot.variable for slot in properties.values()}
        phases = {text_of(phase, "ePhase") for phase in element.findall("PhaseID")}
        is_density = bool(measured & {"rho", "VE"})
        if not is_density and not self._has_phases_of_its_kind(phases):
            raise PassedOver(f"equilibria of {' + '.join(sorted(phases)).lower()}")

        names = [self._name_of(component) for component in element.findall("Component")]
        if self._kind and len(names) == 1:
            raise PassedOver(f"{self._kind} points of a pure substance")
        shares = [slot for slot in (*variables.values(), *constraints, *properties.values()) if slot.basis]
        counted = [slot.compound for slot in shares]
        if not set(counted) <= set(names):
            raise InputError("thermoml.foreign-compound")
        # Of more components, Tieline holds one overall composition, as mole or as mass fractions.
        is_whole = len({(s.variable, s.basis) for s in shares}) == 1 and len(set(counted)) >= len(names) - 1
        is_whole = is_whole and shares[0].basis != "molality" and not measured & {"x1", "y1"}
        if len(names) > 2 and (not is_whole or (is_density and not self._is_ours)):
            raise PassedOver
        self._as_given = is_whole and (
            len(names) > 2
            or (
                shares[0].basis == "mass"
                and (self._is_ours or (bool(self._kind) and None in map(identity_of, names)))
            )
        )
        kind = self._kind or ("dew" if self._as_given and shares[0].variable == "y1" else "")
        order = orders.setdefault(
            frozenset(names), tuple(sorted(names, key=lambda name: [name] != counted[:1]))
        )

        fixed: Values = {}
        for slot in constraints:
            fixed |= self._values(slot, slot.declaration, "nConstraintValue", order)
        if any(
            text_of(s.declaration, ".//ePropName") == terms.NORMAL_BOILING_POINT for s in properties.values()
        ):
            fixed["P"] = STANDARD_ATMOSPHERE
        rows = []
        for point in element.findall("NumValues"):
            row = dict(fixed)
            for tag, slots, role in (
                ("VariableValue", variables, "Var"),
                ("PropertyValue", properties, "Prop"),
            ):
                for value in point.findall(tag):
                    if found := slots.get(text_of(value, f"n{role}Number")):
                        row |= self._values(found, value, f"n{role}Value", order)
            rows.append(_with_the_rest(row, len(order)) if self._as_given else row)
        simulated = any(slot.declaration.find(".//Prediction") is not None for slot in properties.values())
        method = text_of(element, ".//eMethodName") or text_of(element, ".//sMethodName")
        citation = text_of(element, "sContributor") if self._is_ours else None
        return DataBlock(
            order, measured, rows, simulated, citation, list(dict.fromkeys(self._notes)), kind, method
        )

    def _has_phases_of_its_kind(self, phases: set[str]) -> bool:
        if self._kind == "cloud":
            return phases == set(_TWO_LIQUIDS)
        if self._kind == "solid":
            return {phase.split()[0] for phase in phases} == {"Liquid", "Crystal"} and len(phases) == 2
        return phases == {"Liquid", "Gas"} or (self._kind == "critical" and phases <= {*_LIQUID, "Gas"})

    def _properties(self) -> dict[str, _Slot]:
        slots, others = {}, []
        for declaration in self._element.findall("Property"):
            name, phase = text_of(declaration, ".//ePropName"), text_of(declaration, ".//ePropPhase")
            try:
                if text_of(declaration, "ePresentation") != terms.DIRECT_VALUE:
                    raise PassedOver(f"{name} as a difference or ratio")
                slot = self._slot(declaration, name, phase, "Property-MethodID")
                if slot.variable in ("rho", "VE") and phase not in _LIQUID:
                    raise PassedOver(f"{name} of {phase.lower()}")
                slots[text_of(declaration, "nPropNumber")] = slot
            except PassedOver as other:
                others.append(str(other))
        if not slots:
            raise PassedOver("; ".join(others) or "no property")
        self._notes += [Notice("thermoml.passed-over-beside", what=other) for other in others]
        return slots

    def _condition(self, declaration: Element, kind: str) -> _Slot:
        name = text_of(declaration, f"{kind}ID/{kind}Type/*")
        phase = text_of(declaration, ".//eVarPhase") or text_of(declaration, ".//eConstraintPhase")
        try:
            return self._slot(declaration, name, phase, f"{kind}ID")
        except PassedOver as other:
            raise PassedOver(f"data that depend on {other}") from None

    def _slot(self, declaration: Element, name: str, phase: str, holder: str) -> _Slot:
        owner = declaration.find(holder)
        if name in terms.BASES and owner is not None:
            if phase not in (*_LIQUID, "Gas", *(_TWO_LIQUIDS if self._kind == "cloud" else ())) and (
                phase or len(self._element.findall("PhaseID")) > 1
            ):
                raise PassedOver(f"{name} in {phase.lower() or 'an unnamed phase'}")
            return _Slot(
                "y1" if phase == "Gas" and not self._kind else "x1",
                declaration,
                terms.BASES[name],
                self._name_of(owner),
            )
        if name not in _VARIABLE_OF:
            raise PassedOver(name)
        return _Slot(_VARIABLE_OF[name], declaration)

    def _values(self, slot: _Slot, holder: Element, tag: str, order: tuple[str, ...]) -> Values:
        text, unit = text_of(holder, tag), terms.unit_of(slot.variable)
        if not text:
            return {}  # only a limit is given
        try:
            value, uncertainty = unit.to_si(text), self._uncertainty(slot, holder)
        except (DecimalException, ValueError, ZeroDivisionError):
            raise InputError("thermoml.not-a-number", variable=slot.variable, text=text) from None
        if slot.basis != "molality" and impossibility(slot.variable, value, unit):
            raise InputError("thermoml.impossible", variable=slot.variable, text=text)
        name = slot.variable
        if slot.basis and self._as_given:
            name = f"{'w' if slot.basis == 'mass' else 'z'}{order.index(slot.compound) + 1}"
        elif slot.basis and len(order) == 2:
            shares = np.array([value])
            own = {name: self._constants[name] for name in order if name in self._constants}
            fraction, slope = mole_fractions(
                shares, slot.basis, order, of_second=slot.compound != order[0], constants=own
            )
            value, uncertainty = float(fraction[0]), uncertainty * float(slope[0])
            if slot.basis != "mole":
                self._notes.append(Notice("thermoml.converted", basis=slot.basis))
        return {name: value} | ({f"u_{name}": uncertainty} if uncertainty >= 0 else {})

    def _uncertainty(self, slot: _Slot, holder: Element) -> float:
        """The standard uncertainty in SI: the variable's own where given, else the combined one; else NaN."""
        unit = terms.unit_of(slot.variable)
        for tag in ("PropUncertainty", "VarUncertainty", "ConstrUncertainty", "CombinedUncertainty"):
            n = "nComb" if tag == "CombinedUncertainty" else "n"
            for given in holder.findall(tag):
                if standard := text_of(given, f"{n}StdUncertValue"):
                    return unit.to_si(standard)
                if expanded := text_of(given, f"{n}ExpandUncertValue"):
                    number = text_of(given, f"{n}UncertAssessNum")
                    declared = (
                        d
                        for d in slot.declaration.findall(tag)
                        if text_of(d, f"{n}UncertAssessNum") == number
                    )
                    return unit.to_si(expanded) / self._coverage(next(declared, given), n)
        return math.nan

    def _coverage(self, declaration: Element, n: str) -> float:
        factor, level = (
            text_of(declaration, f"{n}CoverageFactor"),
            text_of(declaration, f"{n}UncertLevOfConfid"),
        )
        # By convention 95 % stands for a coverage factor of 2.
        from_level = 2.0 if float(level or 95) == 95 else NormalDist().inv_cdf(0.5 + float(level) / 200)
        coverage = float(factor or from_level)
        code = "thermoml.coverage-stated" if factor or level else "thermoml.coverage-assumed"
        self._notes.append(Notice(code, factor=coverage))
        return coverage


def _with_the_rest(row: Values, count: int) -> Values:
    """ThermoML may leave one component's fraction out."""
    columns = {name: np.array([value]) for name, value in row.items()}
    rest = the_rest(columns, "z", count) | the_rest(columns, "w", count)
    return row | {name: float(values[0]) for name, values in rest.items()}
