"""What every table of a scenario has in common."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

_UNIT_SUFFIX = re.compile(r"_(ms|m|mps|mps2|vph|deg)$")


class KeyProblem(ValueError):
    """Something is wrong at `key`, a dotted path below the table being checked."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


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


def _file_key(field: str) -> str:
    return _UNIT_SUFFIX.sub("", field)


class Table(BaseModel):
    """A frozen table. A field's name carries its internal unit; its key in the file does not."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        alias_generator=_file_key,
        validate_default=True,
        allow_inf_nan=False,
        use_attribute_docstrings=False,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, written: Any) -> Any:
        if isinstance(written, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in written:
                if key not in known:
                    raise KeyProblem(key, f"unknown key; {choices(key, known)}")
        return written


def default(written: object) -> Any:
    """A default written as in a file, such as "5 s"; it is parsed like any other value."""
    return written
