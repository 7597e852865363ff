"""Points as ThermoML 4.0. The schema fixes the order of the elements."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from analysis.budget import roles
from analysis.components.matching import identity_of
from analysis.errors import InputError
from analysis.files.thermoml import terms
from analysis.kinds import POINT_KINDS
from analysis.points import Points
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
    numbers = {name: n for n, name in enumerate(dict.fromkeys(c for p in sets for c in p.components), 1)}
    for name, number in numbers.items():
        _compound(_add(root, "Compound"), name, number)
    for position, points in enumerate(sets, 1):
        block = _add(root, "PureOrMixtureData")
        _add(block, "nPureOrMixtureDataNumber", position)
        _block(block, points, [numbers[name] for name in points.components])
    indent(root, "\t")
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _with_components(points: Points) -> list[Points]:
    """ThermoML files a pure fluid's points under that fluid alone."""
    is_mixture = not POINT_KINDS[points.origins[0].kind].is_pure and points.has("x1")
    if len(points.components) == 1 + is_mixture and (is_mixture or not points.has("x1")):
        return [points]
    pure = replace(points, columns={k: v for k, v in points.columns.items() if not k.endswith(("x1", "y1"))})
    if not is_mixture and points.components and np.isin(points["x1"], (1, 0)[: len(points.components)]).all():
        parts = [
            replace(pure.take(points["x1"] == x), components=(c,))
            for x, c in zip((1, 0), points.components, strict=False)
        ]
        return [part for part in parts if len(part)]
    raise InputError("thermoml.needs-components", count=1 + is_mixture, set=describe(points))


def _compound(compound: Element, name: str, number: int) -> None:
    identity = identity_of(name)
    registry = _add(compound, "RegNum")
    if identity:
        _add(registry, "nCASRNum", identity.cas.replace("-", ""))
    _add(registry, "nOrgNum", number)
    for known_as in dict.fromkeys([name, identity.name if identity else name]):
        _add(compound, "sCommonName", known_as)
    if identity and identity.formula:
        _add(compound, "sFormulaMolec", identity.formula)


def _block(block: Element, points: Points, compounds: list[int]) -> None:
    kind, (measured, _) = POINT_KINDS[points.origins[0].kind], roles(points)
    properties = [name for name in dict.fromkeys((measured, *kind.thermoml_properties)) if points.has(name)]
    variables = [name for name in terms.CONDITIONS if name not in properties and points.has(name)]
    for number in compounds:
        _add(block, "Component/RegNum/nOrgNum", number)
    _add(block, "sCompiler", terms.COMPILER)
    if points.citation:
        _add(block, "sContributor", points.citation)
    for number, name in enumerate(properties, 1):
        _declare_property(_add(block, "Property"), points, name, number, compounds[0])
    for phase in kind.thermoml_phases:
        _add(block, "PhaseID/ePhase", phase)
    for number, name in enumerate(variables, 1):
        _declare_variable(_add(block, "Variable"), points, name, number, compounds[0])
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


def _declare_property(element: Element, points: Points, name: str, number: int, first: int) -> None:
    group_name, title = terms.PROPERTIES[name]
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
    _add(element, "PropPhaseID/ePropPhase", "Gas" if name == "y1" else "Liquid")
    _add(element, "ePresentation", terms.DIRECT_VALUE)
    if points.has(f"u_{name}"):
        _add(element, "PropUncertainty/nUncertAssessNum", 1)


def _declare_variable(element: Element, points: Points, name: str, number: int, first: int) -> None:
    tag, title = terms.CONDITIONS[name]
    _add(element, "nVarNumber", number)
    identity = _add(element, "VariableID")
    _add(identity, f"VariableType/{tag}", title)
    if name == "x1":
        _add(identity, "RegNum/nOrgNum", first)
    _add(element, "VarPhaseID/eVarPhase", "Liquid")
    if points.has(f"u_{name}"):
        _add(element, "VarUncertainty/nUncertAssessNum", 1)


def _value(element: Element, kind: str, number: int, name: str, value: float, uncertainty: float) -> None:
    unit = terms.UNITS[name]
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
