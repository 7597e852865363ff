"""A substance and its constants: the lab's own first, then those of `chemicals`, then an estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from analysis.components.constants_file import KEYS, Entry, read_entries
from analysis.components.library import Constant, ambrose_walton_omega, boiling_points, look_up
from analysis.components.names import Identity, identify, split_names
from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.notices import Notice

Constants = str | Path | Mapping[str, Any] | None
_UNIT_HINTS = {"temperature": '"… K"', "pressure": '"… MPa"', "molar_volume": '"… cm3/mol"'}
_UNIT_HINTS["molar_mass"] = '"… g/mol"'


class ComponentUsed(TypedDict):
    name: str
    known_as: str | None
    cas: str | None
    formula: str | None
    constants: dict[str, JsonObject]  # the fields of each `Constant`


@dataclass(frozen=True, eq=False)
class Component:
    name: str  # as the user wrote it, unless that was a CAS number
    identity: Identity | None = None
    given: Mapping[str, Constant] = field(default_factory=dict)
    extras: Mapping[str, Any] = field(default_factory=dict)

    @property
    def cas(self) -> str | None:
        return self.identity.cas if self.identity else None

    @property
    def formula(self) -> str | None:
        return self.identity.formula if self.identity else None

    @property
    def molar_mass(self) -> float:
        return self.require("molar_mass")

    @property
    def boiling_points(self) -> list[float]:
        """Measured normal boiling points in K, to test other data against. The lab's own stands alone."""
        if "Tb" in self.given:
            return [self.given["Tb"].value]
        return boiling_points(self.cas) if self.cas else []

    def is_estimated(self, key: str) -> bool:
        constant = self._constant(key)
        return bool(constant and constant.estimated)

    def get(self, key: str) -> float | None:
        constant = self._constant(key)
        return constant.value if constant else None

    def require(self, key: str) -> float:
        value = self.get(key)
        if value is None:
            code = "components.omega-unknown" if key == "omega" else "components.constant-unknown"
            raise InputError(code, key=key, name=self.name, example=_UNIT_HINTS.get(KEYS[key][0] or "", "…"))
        return value

    def to_dict(self, keys: Sequence[str] = ("molar_mass", "Tc", "Pc", "omega", "Tb")) -> ComponentUsed:
        """The identity, and the constants named by `keys` with their sources."""
        constants = {key: dict(vars(constant)) for key in keys if (constant := self._constant(key))}
        known_as = self.identity.name if self.identity else None
        return ComponentUsed(
            name=self.name, known_as=known_as, cas=self.cas, formula=self.formula, constants=constants
        )

    def estimates(self, keys: Sequence[str]) -> list[str]:
        """A warning for each of these constants that is an estimate."""
        return [
            Notice(
                "components.estimated", key=key, name=self.name, value=constant.value, source=constant.source
            )
            for key in keys
            if (constant := self._constant(key)) and constant.estimated
        ]

    def _constant(self, key: str) -> Constant | None:
        if key not in KEYS:
            raise KeyError(key)
        if key in self.given:
            return self.given[key]
        if key == "molar_mass":
            mass = self.identity.molar_mass if self.identity else None
            return Constant(mass, "chemicals (formula)") if mass else None
        # ω is defined through Tc and Pc, so a tabulated one does not go with the lab's own Tc, Pc and Tb.
        if key == "omega" and {"Tc", "Pc", "Tb"} <= self.given.keys():
            return self._estimated_omega()
        found = look_up(self.cas, key) if self.cas else None
        return self._estimated_omega() if key == "omega" and not found else found

    def _estimated_omega(self) -> Constant | None:
        Tb, Tc, Pc = self.get("Tb"), self.get("Tc"), self.get("Pc")
        if Tb is None or Tc is None or Pc is None:
            return None
        if Tb >= Tc:
            raise InputError("components.boils-above-critical", name=self.name, Tb=Tb, Tc=Tc)
        source = "Ambrose-Walton estimate from Tb, Tc and Pc"
        if not {"Tc", "Pc", "Tb"} <= self.given.keys():
            source += ", since no table has an omega that agrees with them"
        return Constant(ambrose_walton_omega(Tb, Tc, Pc), source, True)


def resolve(components: str | Sequence[str], constants: Constants = None) -> tuple[Component, ...]:
    """The components of these names, with the constants file's values where it has them."""
    names = split_names(components) if isinstance(components, str) else [str(n).strip() for n in components]
    entries = read_entries(constants)
    matches = [_entry_for(name, entries) for name in names]
    resolved = tuple(_component(name, entry) for name, entry in zip(names, matches, strict=True))
    if None in matches:
        # A table that names nothing is most likely a misspelling of the component left without one.
        for entry in entries:
            if entry.identity is None and entry not in matches and "molar_mass" not in entry.constants:
                raise InputError("components.table-names-nothing", entry=entry.name)
    if len({component.cas or component.name.casefold() for component in resolved}) < len(resolved):
        raise InputError("components.same-substance", names=names)
    return resolved


def as_far_as_known(names: Sequence[str], constants: Constants = None) -> list[Component]:
    """Like `resolve`, but a name that nothing knows stands for a substance of which nothing is known."""
    entries, found = read_entries(constants), []
    for name in names:
        try:
            found.append(_component(name, _entry_for(name, entries)))
        except InputError:
            found.append(Component(name))
    return found


def resolve_pair(components: str | Sequence[str] | None, constants: Constants) -> tuple[Component, Component]:
    """Like `resolve`, for a fit that needs exactly two."""
    resolved = resolve(components or (), constants if components else None)
    if len(resolved) != 2:
        code = "components.needs-two" if resolved else "components.none-named"
        raise InputError(code, count=len(resolved), names=[component.name for component in resolved])
    return resolved[0], resolved[1]


def _entry_for(name: str, entries: Sequence[Entry]) -> Entry | None:
    for entry in entries:
        if entry.name.casefold() == name.casefold():
            return entry
    cas = identify(name).cas
    return next((entry for entry in entries if entry.identity and entry.identity.cas == cas), None)


def _component(name: str, entry: Entry | None) -> Component:
    identity = entry.identity if entry else identify(name)
    shown = identity.name if identity and name == identity.cas else name
    return Component(shown, identity, entry.constants, entry.extras) if entry else Component(shown, identity)
