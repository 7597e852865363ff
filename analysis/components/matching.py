"""Whether two names mean one substance. The tables of constants load slowly, so they are asked last."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from analysis.components.names import Identity, identify, split_names
from analysis.errors import InputError


def name_list(components: str | Sequence[str] | None) -> tuple[str, ...]:
    if not isinstance(components, str):
        return tuple(components or ())
    return tuple(split_names(components))


def spelled_alike(first: str, second: str) -> bool:
    return _letters(first) == _letters(second)


def same_substance(first: str, second: str) -> bool:
    if spelled_alike(first, second):
        return True
    one, other = identity_of(first), identity_of(second)
    return one is not None and other is not None and one.cas == other.cas


def is_substance(word: str) -> bool:
    """For a word in a header. The tables know "liquid" as a trade name."""
    return word.casefold() != "liquid" and identity_of(word) is not None


@lru_cache(maxsize=256)
def identity_of(name: str) -> Identity | None:
    try:
        return identify(name)
    except InputError:
        return None


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name)).casefold()
