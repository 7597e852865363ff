"""Users' text on a page."""

import re

# Streamlit also rewrites ":smile:", "->" and "--", and links "www." and "@", after Markdown's escapes
# are gone. An invisible word joiner inside each keeps them as typed.
_REWRITTEN = re.compile(r"(:(?=[\w+/-])|<(?=[-=])|>(?==)|-(?=[->])|~(?==)|www(?=\.)|@)")
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Markdown that shows `text` as it was typed."""
    kept = _REWRITTEN.sub(rf"\1{_WORD_JOINER}", str(text).strip())
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", kept)
    return re.sub(r"\s*\n\s*", "  \n", escaped)
