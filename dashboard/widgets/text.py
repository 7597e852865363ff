"""Users' text on a page."""

import re
from html import escape

import streamlit as st

from analysis.errors import NoticeError
from analysis.models.notation import model_name
from analysis.notices import Notice, Voice
from analysis.units import DisplayUnits

# Streamlit also rewrites ":smile:", and a lone "->" or "--", after Markdown's escapes are gone.
# An invisible word joiner keeps them as typed. Flags and times get none, so they can still be copied.
_REWRITTEN = re.compile(r"(:(?!\d\d:)(?=[\w+/-]+:)|(?<!\S)(?=(?:<->|<-|->|--|[<>~]=)(?!\S)).)")
_WORD_JOINER = "\u2060"
READING_SECTION = "More about how to read it"
# The labels of the boxes that are not simply their option's name.
BOXES = {"header-row": "Header", "rows": "Only rows", "where": "Only where"}
BOXES |= {"decimal": "Decimals", "delimiter": "Separator", "fill-down": "Repeat", "missing": "No reading"}
BOXES |= {"ambient": "Air pressure", "value": "for all rows", "fix": "Fixed parameters"}
BOXES |= {"dataset": "of sets", "vapor": "Vapour"}
# What is done in the file's table itself, where the terminal has a flag.
_IN_THE_TABLE = {
    "map": "{name} in the box above {column}",
    "holds": "{value} in the box above column {name}",
    "ignore": "“ignore it” in the box above column {name}",
    "unit": "{value} in the box above its column",
    "skip-rows": "the tick box of row {argument}",
    "value": "{value} in the box “{name} for all rows”",
}


def as_box(option: str, argument: str) -> str:
    """What the terminal has a flag for, a page has a box for."""
    name, _, value = argument.strip('"').partition("=")
    if option in _IN_THE_TABLE and argument:
        value = {"UNIT": "the unit", "KIND": "the kind"}.get(value, value)
        column = f"column {value}" if value.isdecimal() else "its column"
        return _IN_THE_TABLE[option].format(column=column, name=name, argument=argument, value=value)
    if option == "model" and argument:
        argument = model_name(argument)
    box = f"the box {BOXES.get(option, option.capitalize())}"
    if option not in (
        "components",
        "model",
        "temperatures",
        "objective",
        "fix",
        "dataset",
        "vapor",
        "sheet",
        "value",
    ):
        box += f" (under “{READING_SECTION}”)"
    return f"{argument} in {box}" if argument else box


class PageVoice(Voice):
    def joined(self, options: list[str], texts: list[str]) -> str:
        """Two choices for one box name it once."""
        for number, between in enumerate(texts[:-1]):
            choice, _, box = options[number].partition(" in the ")
            if between == " or " and box and options[number + 1].endswith(box):
                options[number] = choice
        return super().joined(options, texts)


def voice() -> Voice:
    return PageVoice(st.session_state.get("units", DisplayUnits()), as_box)


def say(message: object) -> str:
    """A notice, an error or a list of flags, in this visitor's units."""
    if isinstance(message, list):
        return "; ".join(map(say, message))
    return voice().say(message) if isinstance(message, Notice | NoticeError) else str(message)


def plain(text: object) -> str:
    """Markdown that shows `text` as it was typed."""
    kept = _REWRITTEN.sub(rf"\1{_WORD_JOINER}", say(text).strip())
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", kept)
    return re.sub(r"\s*\n\s*", "  \n", escaped)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def tag(classes: str, text: object, element: str = "div") -> str:
    """HTML that shows `text` as it was typed."""
    return f'<{element} class="{classes}">{escape(say(text))}</{element}>'
