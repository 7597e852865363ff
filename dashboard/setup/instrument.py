"""One instrument on the Setup page: its port, its options, and the test."""

from typing import Any

import streamlit as st

from analysis.errors import InputError
from daq.setup import choices, picking, trial
from daq.setup.draft import Draft
from daq.store.live import is_logging
from dashboard import session
from dashboard.setup import fields
from dashboard.widgets.text import plain

_PICKED = ("query", "pattern", "decimal", "unit")


def show_connection(draft: Draft, name: str, quantity: str) -> None:
    table = ("instruments", name)
    driver = draft.get((*table, "driver"))
    fields.choice(
        draft,
        (*table, "port"),
        "Port",
        choices.ports(),
        accept_new_options=True,
        placeholder="Choose one, or type an address",
        help="Plug the cable in first. You can also type an address, such as socket://192.0.2.7:5000.",
    )
    if driver == choices.UNLISTED:
        _pick_the_number(draft, name, quantity)
    if choices.needs_unit(driver) and (units := choices.unit_names(quantity)):
        fields.choice(draft, (*table, "unit"), "Unit of its numbers", {unit: unit for unit in units})
        said, chosen = st.session_state.get(f"said-{name}"), draft.get((*table, "unit"))
        if driver == choices.UNLISTED and said and chosen and said != choices.unit_called(chosen, quantity):
            st.warning(plain(f"The reply says {said}, and you chose {chosen}."), icon=":material/warning:")


def show_options(draft: Draft, name: str) -> None:
    table = ("instruments", name)
    driver = draft.get((*table, "driver"))
    shown = _PICKED if driver == choices.UNLISTED else ("unit",) if choices.needs_unit(driver) else ()
    columns = st.columns(3)
    with columns[0]:
        fields.text(draft, (*table, "interval"), "interval", placeholder="1 s", help="Time between readings.")
    for place, option in enumerate((o for o in choices.options_of(driver) if o.name not in shown), 1):
        usual = ", ".join(option.default) if option.kind is list and option.default else option.default
        hints = {"placeholder": "" if usual is None else str(usual), "help": plain(option.summary)}
        with columns[place % 3]:
            if option.kind is bool or (option.choices and option.kind is not list):
                titles = {each: str(each) for each in option.choices} or {True: "on", False: "off"}
                fields.choice(draft, (*table, option.name), option.name, titles, **hints)
            else:
                fields.text(
                    draft, (*table, option.name), option.name, bare=option.kind in (int, float), **hints
                )


def _port_must_be_free() -> None:
    if is_logging(session.store()):
        raise InputError("setup.port-in-use")


def _pick_the_number(draft: Draft, name: str, quantity: str) -> None:
    table, state = ("instruments", name), st.session_state
    fields.text(
        draft,
        (*table, "query"),
        "Command that asks for a reading",
        help="The instrument's manual gives it. Leave this empty if the instrument sends readings by itself.",
    )

    def listen() -> None:
        _port_must_be_free()
        state[f"heard-{name}"] = trial.hear_lines(draft.get(table))

    fields.action("Get a reply", f"listen-{name}", listen, "Listening…")
    fields.outcome(f"listen-{name}")
    if not (lines := state.get(f"heard-{name}")):
        return
    line = lines[0] if len(lines) == 1 else st.radio("Which line has the reading?", lines, format_func=plain)
    st.code(line, language=None, wrap_lines=True)
    if "," in line:
        marks = {".": "A point, as in 1.5", ",": "A comma, as in 1,5"}
        fields.choice(draft, (*table, "decimal"), "Decimal sign", marks, placeholder=marks["."])
    decimal = draft.get((*table, "decimal"), ".")
    if not (numbers := picking.numbers_in(line, decimal)):
        st.info("This reply has no number. Try another command.")
        return

    def title(place: int) -> str:
        alike = sum(number.text == numbers[place].text for number in numbers) > 1
        return plain(numbers[place].text + (f" (number {place + 1})" if alike else ""))

    key = fields.key_of(name, line, decimal)
    places = range(len(numbers))
    picked = st.radio("Which number is the reading?", places, None, title, key, horizontal=True)
    if picked is None:
        return
    word = line[numbers[picked].end :].split()[:1]
    state[f"said-{name}"] = choices.unit_called(word[0].strip(",;"), quantity) if word else None
    fixed = [
        numbers[place]
        for place in places
        if place != picked
        and numbers[place].is_whole
        and st.checkbox(
            f"The {title(place)} must stay the same",
            True,
            f"{key}-{place}",
            help="Keep this for a channel's number or a status code. Untick it for a number that changes.",
        )
    ]
    draft.set((*table, "pattern"), picking.pattern_for(line, numbers[picked], fixed, decimal))


def must_be_picked(draft: Draft, name: str, channel: str) -> None:
    """Only once a reply is on the page: without a pattern, `line` takes a reply that is a bare number."""
    entry = draft.get(("instruments", name), {})
    is_wanted = draft.is_new or st.session_state.get(f"heard-{name}")
    if entry and not entry.get("port"):
        raise InputError("setup.no-port", channel=channel)
    if is_wanted and entry.get("driver") == choices.UNLISTED and "pattern" not in entry:
        raise InputError("setup.number-not-picked", channel=channel)


def show_test(draft: Draft, place: str, channel: str, table: dict[str, Any]) -> None:
    """Reads `channel` as `table` describes it. `place` tells the tests on the page apart."""
    state, entry = st.session_state, draft.get(("instruments", table["instrument"]))
    tried = [entry, *map(table.get, ("input", "signal", "range"))]

    def test() -> None:
        state.pop(f"trial-{place}", None)
        _port_must_be_free()
        must_be_picked(draft, table["instrument"], channel)
        state[f"trial-{place}"] = tried, trial.try_channel(draft, channel, table)

    fields.action("Test", f"test-{place}", test, "Asking the instrument…", icon=":material/cable:")
    fields.outcome(f"test-{place}")
    settings, result = state.get(f"trial-{place}", (None, None))
    if settings != tried:
        return
    value, raw = st.columns(2)
    if result.problem:
        value.error(plain(result.problem), icon=":material/error:")
        for hint in result.hints:
            value.caption(plain(hint.replace(" --", " ")))  # here a flag is a field
        if result.hints:
            value.caption("Is the right instrument chosen above? Its settings are under More settings.")
    elif result.value is None:
        value.success("It answers. It measures when you ask for a sample.", icon=":material/check:")
    else:
        quantity = draft.quantity(channel)
        own = choices.in_unit(result.value, quantity, entry.get("unit"))
        value.metric(
            "Tieline reads", " = ".join(dict.fromkeys([*own, session.units().text(result.value, quantity)]))
        )
        value.caption("Compare this with the instrument's own display.")
    if result.identity:
        value.caption(plain(f"It calls itself {result.identity}."))
    traffic = "\n".join(f"{way:>8}  {str(data[:200])[2:-1]}" for way, data in result.traffic[-12:])
    raw.code(traffic or "Nothing was sent or received.", language=None, wrap_lines=True)
