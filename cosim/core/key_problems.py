"""Faults at a key of a user's file, and the fixes to suggest."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from cosim.core.errors import InputError


class KeyProblem(ValueError):
    """Something is wrong at `key`, a dotted path below the table being checked."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class KeyedError(InputError):
    """It keeps its problems apart, so that a form can show each at its field."""

    problems: Sequence[tuple[str, str]] = ()


def choices(written: str, known: Iterable[str]) -> str:
    """The fix for a name that is not among `known`."""
    names = list(known)
    by_lower = {name.lower(): name for name in names}
    if close := get_close_matches(written.lower(), by_lower, n=1, cutoff=0.7):
        return f'did you mean "{by_lower[close[0]]}"?'
    return f"use one of {', '.join(names[:30])}" if names else "none is defined, so define it first"


def require(key: str, written: str, known: Iterable[str], what: str) -> None:
    """Refuse a reference to something that the scenario does not define."""
    names = list(known)
    if written not in names:
        raise KeyProblem(key, f'there is no {what} "{written}"; {choices(written, names)}')
