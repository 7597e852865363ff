"""Points as ThermoML 4.0. The schema fixes the order of the elements."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from analysis.budget import roles
from analysis.components.component import as_far_as_known
from analysis.components.names import Identity
from analysis.errors import InputError
from analysis.files.thermoml import terms
from analysis.kinds import POINT_KINDS
from analysis.points import Points, is_share
from analysis.points.sets import describe

_NAMESPACE = "http://www.iupac.org/namespaces/ThermoML"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def thermoml_document(sets: Sequence[Points]) -> bytes:
    """Each set is of one kind, and has no excluded points."""
    sets = [part for points in sets for part in _with_components(points)]
    root = Element("DataReport", xmlns=_NAMESPACE)
    _add(root, "Version/nVersionMajor", "4")
    _add(root[0], "nVersionMinor", "0")
    citations = {points.citation for points in sets}
    title = (citations.pop() if len(citations) == 1 else "") or "Data exported by Tieline"
    _add(root, "Citation/sTitle", title)
    if any(points.simulated for points in sets):
        _add(root[1], "sAbstract", "Holds SIMULATED DATA, which are not measurements.")
    owners = {name: points for points in sets for name in points.components}
    numbers = {name: number for number, name in enumerate(owners, 1)}
    for name, number in numbers.items():
        (known,) = as_far_as_known([name], owners[name].constants)
        _compound(_add(root, "Compound"), name, known.identity, number)
    for position, points in enumerate(sets, 1):
        block = _add(root, "PureOrMixtureData")
        _add(block, "nPureOrMixtureDataNumber", position)
        _block(block, points, [numbers[name] for name in points.components])
    indent(root, "\t")
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _with_components(points: Points) -> list[Points]:
    """ThermoML files a pure fluid's points under that fluid alone."""
    if shares := list(filter(is_share, points.variables)):
        count = max(2, *(int(name[1:]) for name in shares))
        if len(points.components) < count:
            raise InputError("thermoml.needs-components", count=count, set=describe(points))
        return _by_basis(points)
    is_mixture = not POINT_KINDS[points.origins[0].kind].is_pure and np.isfinite(points.overall()).any()
    if len(points.components) == 1 + is_mixture and (is_mixture or not points.has("x1")):
        return [points]
    pure = replace(points, columns={k: v for k, v in points.columns.items() if not k.endswith(("x1", "y1"))})
    if not is_mixture and points.components and np.isin(points["x1"], (1, 0)[: len(points.components)]).all():
        parts = [
            replace(pure.take(points["x1"] == x), components=(c,))
            for x, c in zip((1, 0), points.components, strict=False)
        ]
        return [part for part in parts if len(part)]
    raise InputError("thermoml.needs-components", count=2 if is_mixture else 1, set=describe(points))


def _by_basis(points: Points) -> list[Points]:
    """A block states its compositions once: by moles where they are known, and otherwise by mass."""
    by_moles = np.isfinite(points.overall()) | np.isfinite(points["z1"])
    parts = []
    for rows, left_out in ((by_moles, ("w", "u_w")), (~by_moles, ("z", "u_z"))):
        columns = {name: values for name, values in points.columns.items() if not name.startswith(left_out)}
        parts.append(replace(points, columns=columns).take(rows))
    return [part for part in parts if len(part)]


def _compound(compound: Element, name: str, identity: Identity | None, number: int) -> None:
    registry = _add(compound, "RegNum")
    if identity and identity.cas:
        _add(registry, "nCASRNum", identity.cas.replace("-", ""))
    _add(registry, "nOrgNum", number)
    for known_as in dict.fromkeys([name, identity.name if identity else name]):
        _add(compound, "sCommonName", known_as)
    if identity and identity.formula:
        _add(compound, "sFormulaMolec", identity.formula)


def _block(block: Element, points: Points, compounds: list[int]) -> None:
    kind, (measured, _) = POINT_KINDS[points.origins[0].kind], roles(points)
    own = terms.TRANSITION_PROPERTIES.get(points.origins[0].kind)
    properties = [
        name for name in own or dict.fromkeys((measured, *kind.thermoml_properties)) if points.has(name)
    ]
    # A binary's second fraction adds nothing. Of more components, each has an uncertainty of its own.
    shares = list(filter(is_share, points.variables))[: 1 if len(compounds) == 2 else None]
    conditions = (*terms.CONDITIONS, kind.composition, *shares)
    variables = [name for name in conditions if name not in properties and points.has(name)]
    phase = "Gas" if kind.composition == "y1" else next(p for p in kind.thermoml_phases if "Liquid" in p)
    for number in compounds:
        _add(block, "Component/RegNum/nOrgNum", number)
    _add(block, "sCompiler", terms.COMPILER)
    if points.citation:
        _add(block, "sContributor", points.citation)
    for number, name in enumerate(properties, 1):
        term = (own or terms.PROPERTIES)[name]
        _declare_property(_add(block, "Property"), points, name, number, compounds[0], term, phase)
    for present in kind.thermoml_phases:
        _add(block, "PhaseID/ePhase", present)
    for number, name in enumerate(variables, 1):
        _declare_variable(_add(block, "Variable"), points, name, number, compounds, phase)
    for index, origin in enumerate(points.origins):
        if all(math.isnan(points[name][index]) for name in properties):
            raise InputError(
                "thermoml.point-lacks-property", label=origin.label.capitalize(), measured=measured
            )
        row = _add(block, "NumValues")
        for role, tag, names in (("Var", "VariableValue", variables), ("Prop", "PropertyValue", properties)):
            for number, name in enumerate(names, 1):
                if not math.isnan(value := points[name][index]):
                    _value(_add(row, tag), role, number, name, value, points[f"u_{name}"][index])


def _declare_property(
    element: Element, points: Points, name: str, number: int, first: int, term: tuple[str, str], phase: str
) -> None:
    group_name, title = term
    _add(element, "nPropNumber", number)
    method = _add(element, "Property-MethodID")
    group = _add(method, f"PropertyGroup/{group_name}")
    _add(group, "ePropName", title)
    if points.simulated:
        prediction = _add(group, "Prediction")
        _add(prediction, "ePredictionType", "Correlation")
        _add(prediction, "sPredictionMethodName", "SIMULATED DATA, not measurements")
    else:
        _add(group, "sMethodName", "Not stated")
    if name == "y1":
        _add(method, "RegNum/nOrgNum", first)
    _add(element, "PropPhaseID/ePropPhase", "Gas" if name == "y1" else phase)
    _add(element, "ePresentation", terms.DIRECT_VALUE)
    if points.has(f"u_{name}"):
        _add(element, "PropUncertainty/nUncertAssessNum", 1)


def _declare_variable(
    element: Element, points: Points, name: str, number: int, compounds: list[int], phase: str
) -> None:
    fraction = "eComponentComposition", "Mass fraction" if name[0] == "w" else "Mole fraction"
    tag, title = terms.CONDITIONS.get(name, fraction)
    _add(element, "nVarNumber", number)
    identity = _add(element, "VariableID")
    _add(identity, f"VariableType/{tag}", title)
    if name not in terms.CONDITIONS:
        _add(identity, "RegNum/nOrgNum", compounds[int(name[1:]) - 1])
    _add(element, "VarPhaseID/eVarPhase", phase)
    if points.has(f"u_{name}"):
        _add(element, "VarUncertainty/nUncertAssessNum", 1)


def _value(element: Element, kind: str, number: int, name: str, value: float, uncertainty: float) -> None:
    unit = terms.unit_of(name)
    text = unit.from_si(value)
    digits = len(Decimal(text).as_tuple().digits)
    if uncertainty > 0 and value:
        digits = max(1, 2 + math.floor(math.log10(abs(value))) - math.floor(math.log10(uncertainty)))
    _add(element, f"n{kind}Number", number)
    _add(element, f"n{kind}Value", text)
    _add(element, f"n{kind}Digits", digits)
    if not math.isnan(uncertainty):
        assessment = _add(element, f"{kind}Uncertainty")
        _add(assessment, "nUncertAssessNum", 1)
        _add(assessment, "nStdUncertValue", unit.from_si(uncertainty, difference=True))


def _add(parent: Element, path: str, text: object = None) -> Element:
    """New elements along `path`; gives the innermost."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    if text is not None:
        parent.text = _NOT_IN_XML.sub(" ", str(text))
    return parent
