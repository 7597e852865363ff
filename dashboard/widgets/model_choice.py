"""The widgets that choose a model and how it is fitted."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from analysis.errors import InputError
from analysis.fitting.objectives import OBJECTIVES
from analysis.kinds import KINDS, PAIR_KINDS
from analysis.kinds.options import parse_fixed, parse_uncertainties
from analysis.kinds.suitable import suitable_options
from analysis.models.notation import model_name
from analysis.points import Points
from dashboard.widgets.kept import bound_to, select
from dashboard.widgets.memory import fingerprint, remembered
from dashboard.widgets.text import plain

_TEMPERATURES = {
    "each": "each group alone",
    "constant": "all, constant parameters",
    "linear": "all, linear in T",
}
_VAPORS = {"ideal": "ideal", "virial": "virial", "dimer": "dimer, for an acid"}
_HELD = {None: "as the points show", "T": "temperature", "P": "pressure"}
_OBJECTIVE_HELP = (
    "relative and absolute are least squares; aad is the least mean deviation; likelihood weights each point "
    "by its uncertainties; lee also fits y."
)


def model_choice(kind: str, key: str, points: Points | None = None, **about: Any) -> dict[str, Any]:
    """Options for `analysis.kinds.fitting.fit`. The choices outlast a visit to another page.

    Until the user picks them, the model and the vapour suit `points`, whose components and constants may be
    in `about`.
    """
    chosen, key = KINDS[kind], f"{key}-{kind}"
    suited, picked = _suited(kind, key, points, about), st.session_state.setdefault(f"{key}-picked", {})
    system = points and (points.components or about.get("components") or points.source)
    options: dict[str, Any] = {}

    def offer(name: str, label: str, texts: Mapping[Any, str], width: int = 210, **more: Any) -> None:
        options[name] = select(label, texts, f"{key}-{name}", width=width, **more)

    def suggest(name: str, label: str, texts: Mapping[str, str], usual: str, width: int = 210) -> None:
        st.session_state[f"{key}-{name}"] = picked.get((repr(system), name)) or suited.get(name, usual)

        def pick() -> None:
            picked[repr(system), name] = st.session_state[f"{key}-{name}"]

        offer(name, label, texts, width, then=pick)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(chosen.models) > 1:
            models = {model: model_name(model) for model in chosen.models}
            width = 350 if max(map(len, models.values())) > 24 else 210
            suggest("model", "Model", models, chosen.default_model, width)
        if "degree" in chosen.options:
            offer("degree", "Degree", _as_texts(range(1, 11)))
        if "objective" in chosen.options:
            objectives = {"": "the model's usual one"} | _as_texts([*OBJECTIVES, *chosen.own_objectives])
            offer("objective", "Objective", objectives, help=_OBJECTIVE_HELP)
        if "temperatures" in chosen.options and options.get("model") != "log-alpha":
            offer("temperatures", "Temperatures", _TEMPERATURES)
        if "vapor" in chosen.options:
            suggest("vapor", "Vapour", _VAPORS, "ideal")
        if options.get("model") == "redlich-kister":
            offer("terms", "Terms", {0: "chosen by an F-test"} | _as_texts(range(1, 9)))
        problems = []
        if "fix" in chosen.options:
            with st.popover("More options"):
                if "by" in chosen.options:
                    offer("by", "Held constant", _HELD)
                if options.get("model") == "nrtl":
                    ticked = st.session_state.setdefault(f"{key}-alpha", False)
                    options["fit_alpha"] = st.checkbox("Fit α too", ticked, **bound_to(f"{key}-alpha"))
                problems = _typed_options(kind, key, options)
    for problem in problems:
        st.error(plain(f"{problem} The fit below does without it."), icon=":material/error:")
    stated = [f"{name} = {value:g}" for name, value in options.get("fix", {}).items()]
    stated += [f"u({name}) = {value:g}" for name, value in options.get("uncertainties", {}).items()]
    if stated:
        st.caption(plain(f"Set under More options, in SI: {', '.join(stated)}."))
    options = {name: value for name, value in options.items() if value}
    own = {
        name: value
        for name, value in options.items()
        if name not in ("model", "vapor") or (repr(system), name) in picked
    }
    st.session_state[f"{key}-own"] = points and points.components, own
    return options


def _as_texts(choices: Iterable[object]) -> dict[Any, str]:
    return {choice: str(choice) for choice in choices}


def own_choices(kind: str, key: str, points: Points) -> dict[str, Any]:
    """What the user set in that `model_choice`, if it was for this system."""
    components, options = st.session_state.get(f"{key}-{kind}-own", ((), {}))
    return options if set(components or ()) == set(points.components) else {}


def _suited(kind: str, key: str, points: Points | None, about: dict[str, Any]) -> dict[str, Any]:
    if points is None:
        return {}
    inputs = fingerprint(points), repr(points.constants), about
    return remembered(f"{key}-suited", inputs, lambda: suitable_options(kind, points, **about))


def _typed_options(kind: str, key: str, options: dict[str, Any]) -> list[str]:
    """Adds them to `options`, and returns what was wrong with them."""
    problems = []
    example = "y=0.0002" if kind in PAIR_KINDS else "P=0.05 MPa; x1=0.001"
    for name, label, hint in (
        ("fix", "Fixed parameters", "NAME=VALUE; NAME=VALUE, in SI"),
        ("uncertainties", "Standard uncertainties", example),
    ):
        typed = st.session_state.setdefault(f"{key}-{name}", "")
        text = st.text_input(label, typed, placeholder=hint, **bound_to(f"{key}-{name}")) or ""
        given = [part for part in text.split(";") if part.strip()]
        try:
            if name == "fix":
                options[name] = parse_fixed(label, given)
            else:
                options[name] = parse_uncertainties(label, given, of_calibration=kind in PAIR_KINDS)
        except InputError as error:
            problems.append(str(error))
    return problems
