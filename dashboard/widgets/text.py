"""Users' text on a page."""

import re
from html import escape

# Streamlit also rewrites ":smile:", and a lone "->" or "--", after Markdown's escapes are gone.
# An invisible word joiner keeps them as typed. Flags and times get none, so they can still be copied.
_REWRITTEN = re.compile(r"(:(?!\d\d:)(?=[\w+/-]+:)|(?<!\S)(?=(?:<->|<-|->|--|[<>~]=)(?!\S)).)")
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Markdown that shows `text` as it was typed."""
    kept = _REWRITTEN.sub(rf"\1{_WORD_JOINER}", str(text).strip())
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", kept)
    return re.sub(r"\s*\n\s*", "  \n", escaped)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def tag(classes: str, text: object, element: str = "div") -> str:
    """HTML that shows `text` as it was typed."""
    return f'<{element} class="{classes}">{escape(str(text))}</{element}>'
