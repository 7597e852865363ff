"""The error a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from analysis.notices import Notice
from analysis.notices.catalogue import wording_of


class NoticeError(Exception):
    """Made from a notice's code and values, from a notice, or from a program's own words."""

    def __init__(self, code: object = "", /, *more: object, **values: Any) -> None:
        is_code = type(code) is str and wording_of(code) is not None
        text = code if isinstance(code, str) else str(code)
        self.notice = Notice(text, **values) if is_code else Notice.of(text)
        super().__init__(self.notice, *more)


class InputError(NoticeError, ValueError):
    """Bad input. Its `notice` names the cause and the mend, and is shown without a traceback."""


def suggest(word: str, known: Iterable[str]) -> Notice:
    """Offers the nearest known word, or else all of them."""
    choices = list(known)
    if close := get_close_matches(word, choices, n=1):
        return Notice("general.did-you-mean", word=close[0])
    return Notice("general.choose-from", choices=choices)
