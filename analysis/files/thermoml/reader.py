"""Sets of points from a ThermoML file."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from analysis.components.component import Constants, as_far_as_known
from analysis.components.constants_file import read_entries
from analysis.errors import InputError
from analysis.files.options import Progress
from analysis.files.thermoml.blocks import BlockReader, DataBlock, PassedOver, Values
from analysis.files.thermoml.document import (
    citation_of,
    compound_keys,
    compound_name,
    own_constants,
    parse,
    text_of,
)
from analysis.json_object import JsonObject
from analysis.notices import Notice
from analysis.points import TRANSITIONS, Origin, Points, in_order
from analysis.points.sets import likely_kind
from analysis.units import STANDARD_ATMOSPHERE

_SAME_TEMPERATURE = 0.011  # K; a liquid's density changes by 0.01 kg/m³ in this
_SAME_PRESSURE = 2e4  # Pa


def thermoml_sets(
    path: Path, progress: Progress | None, components: Sequence[str], lab: Constants = None
) -> list[Points]:
    """The molar masses of `lab` come before the tables' and the file's."""
    root = parse(path, progress)
    read_entries(lab)  # a fault in them is no fault of one block
    passed = Counter[str]()
    constants: JsonObject = {}
    faults: list[str] = []
    blocks = _read_blocks(root, tuple(components), lab, passed, constants, faults)
    if root.find("ReactionData") is not None:
        passed["reaction data"] += len(root.findall("ReactionData/NumValues"))
    for block in blocks:
        needed, count = {"T"} if block.is_density else {"T", "P"}, len(block.components)
        if count > 1:
            found = (name for name in ("x1", f"z{count}", f"w{count}", "y1") if name in block.variables)
            needed.add(next(found, "x1"))
        complete = [row for row in block.rows if needed <= row.keys() and block.measured & row.keys()]
        if len(complete) < len(block.rows):
            passed["points that lack T, P or the liquid's composition"] += len(block.rows) - len(complete)
        block.rows = complete
    values = [Notice("thermoml.values", what=what, count=count) for what, count in passed.items()]
    notes = faults + ([Notice("thermoml.passed-over", values=values)] if passed else [])
    for block in blocks:
        _add_pure_densities(block, blocks)
    sets = [
        _with_formulas(_points(block, path.name, citation_of(root), notes), constants)
        for block in blocks
        if block.rows
    ]
    # Release 0.1.0 passed these over. They come last, so that the others keep their numbers.
    sets.sort(key=lambda points: points.component_count > 2 or bool(points.of_kind(*TRANSITIONS[1:]).all()))
    if not sets:
        raise InputError(
            "thermoml.nothing-usable", file=path.name, notes=Notice("general.sentences", sentences=notes)
        )
    return sets


def _read_blocks(
    root: Element,
    preferred: tuple[str, ...],
    lab: Constants,
    passed: Counter[str],
    constants: JsonObject,
    faults: list[str],
) -> list[DataBlock]:
    compounds = {key: compound for compound in root.findall("Compound") for key in compound_keys(compound)}
    masses: JsonObject = {}

    @cache
    def named(compound: Element) -> str:
        name = compound_name(compound, preferred)
        if own := own_constants(compound, name):
            constants[name] = masses[name] = own
        if given := as_far_as_known([name], lab)[0].given.get("molar_mass"):
            masses[name] = {"own": True, "molar_mass": f"{given.value!r} kg/mol"}
        return name

    def name_of(element: Element) -> str:
        for key in compound_keys(element):
            if key in compounds:
                return named(compounds[key])
        raise InputError("thermoml.unlisted-compound")

    blocks: list[DataBlock] = []
    orders: dict[frozenset[str], tuple[str, ...]] = {}
    for position, element in enumerate(root.findall("PureOrMixtureData"), 1):
        try:
            block = BlockReader(element, name_of, masses).read(orders)
        except PassedOver as what:
            passed[str(what)] += len(element.findall("NumValues"))
        except InputError as error:
            number = text_of(element, "nPureOrMixtureDataNumber") or position
            faults.append(Notice("thermoml.bad-block", number=number, cause=error))
        else:
            if not any(_join(earlier, block) for earlier in reversed(blocks)):
                blocks.append(block)
    return blocks


def _join(first: DataBlock, second: DataBlock) -> bool:
    """Adds the second block's property to the first's rows, if it was measured at the same points."""
    if (first.components, first.kind, first.is_density, first.simulated) != (
        second.components,
        second.kind,
        second.is_density,
        second.simulated,
    ):
        return False
    shared = sorted(first.variables & second.variables)
    least = 1 if first.kind == "critical" else 2  # the composition alone fixes a critical point
    if second.measured <= first.variables or first.measured & second.measured or len(shared) < least:
        return False

    def key(row: Values) -> tuple[float | None, ...]:
        return tuple(row.get(variable) for variable in shared)

    # Repeated conditions pair off in the order of the file.
    waiting: defaultdict[tuple[float | None, ...], deque[Values]] = defaultdict(deque)
    for row in first.rows:
        waiting[key(row)].append(row)
    if not any(key(row) in waiting for row in second.rows):
        return False
    for row in second.rows:
        if waiting[key(row)]:
            partner = waiting[key(row)].popleft()
            partner.update(row | partner)
        else:
            first.rows.append(row)
    first.measured |= second.measured
    first.notes += [note for note in second.notes if note not in first.notes]
    return True


def _add_pure_densities(block: DataBlock, blocks: list[DataBlock]) -> None:
    """The archive keeps a series' two ends in blocks of their own, and excess volumes need them."""
    if len(block.components) != 2 or "rho" not in block.measured or "VE" in block.measured:
        return
    states = {(row["T"], row.get("P")): row for row in block.rows if 0 < row.get("x1", 0) < 1}.values()
    for name, x1 in zip(block.components, (1.0, 0.0), strict=True):
        pure = [b for b in blocks if b.components == (name,) and b.simulated == block.simulated]
        pure.sort(key=lambda other: other.method != block.method)
        offered = [row for other in pure for row in other.rows if "rho" in row]
        ends = [row for row in block.rows if row.get("x1") == x1]
        count = len(ends)
        for state in states:
            found = next((row for row in ends + offered if _same_state(row, state)), None)
            if found is not None and found not in ends:
                ends.append({v: state[v] for v in ("P",) if v in state} | found | {"x1": x1})
        if ends[count:]:
            block.rows += ends[count:]
            block.notes.append(Notice("thermoml.pure-added", name=name, count=len(ends) - count))


def _same_state(first: Values, second: Values) -> bool:
    pressures = [row.get("P", STANDARD_ATMOSPHERE) for row in (first, second)]
    return (
        abs(first["T"] - second["T"]) < _SAME_TEMPERATURE
        and abs(pressures[0] - pressures[1]) < _SAME_PRESSURE
    )


def _with_formulas(points: Points, constants: JsonObject) -> Points:
    own = {name: constants[name] for name in points.components if name in constants}
    return replace(points, constants=own) if own else points


def _points(block: DataBlock, source: str, citation: str, notes: list[str]) -> Points:
    pairs = (name for v in in_order(block.variables) for name in (v, f"u_{v}"))
    names = [name for name in pairs if any(name in row for row in block.rows)]
    kind = block.kind or likely_kind([n for n in names if len(block.components) > 1 or n not in ("x1", "y1")])
    return Points(
        {name: np.array([row.get(name, np.nan) for row in block.rows]) for name in names},
        tuple(Origin(f"point {number}", kind=kind) for number in range(1, len(block.rows) + 1)),
        block.components,
        source,
        citation if block.citation is None else block.citation,
        block.simulated,
        (*block.notes, *notes),
    )
