"""Changing a scenario's raw tables: strategies and single settings."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from cosim.core.errors import InputError

Raw = dict[str, Any]


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Raw:
    """`base` with `changes` laid over it. Tables merge; any other value replaces."""
    result = dict(base)
    for key, value in changes.items():
        below = result.get(key)
        both_tables = isinstance(value, dict) and isinstance(below, dict)
        result[key] = merged(result[key], value) if both_tables else value
    return result


def nested(key: str, value: object) -> Raw:
    """The table that a dotted key stands for."""
    *parents, last = (part.strip().strip("\"'") for part in key.split("."))
    table: Raw = {last: value}
    for parent in reversed(parents):
        table = {parent: table}
    return table


def leaves(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every value that is not a table, by dotted key."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def changes_from(base: Mapping[str, Any], changed: Mapping[str, Any]) -> Raw:
    """What `merged` must lay over `base` to give `changed`, which lacks none of its keys."""
    found: Raw = {}
    for key, value in changed.items():
        below = base.get(key)
        if value != below:
            both_tables = isinstance(value, dict) and isinstance(below, dict)
            found[key] = changes_from(base[key], value) if both_tables else value
    return found


def parse_setting(written: str) -> tuple[str, object]:
    """`KEY=VALUE` from a command line. The value is TOML, but text needs no quotes."""
    key, equals, value = (part.strip() for part in written.partition("="))
    if not (key and equals and value):
        raise InputError(f"--set {written}: write KEY=VALUE, like --set demand.scale=1.2")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value


def plain_key(key: str) -> str:
    """One spelling for a key, however it was quoted or spaced."""
    return next(leaves(nested(key, None)))[0]


def new_tables(
    base: Mapping[str, Any], changes: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, str, list[str]]]:
    """Each table that `changes` adds: its dotted key, its name, and the names beside it."""
    for name, value in changes.items():
        if isinstance(value, dict) and isinstance(base.get(name), dict):
            yield from new_tables(base[name], value, f"{prefix}{name}.")
        elif isinstance(value, dict) and name not in base:
            yield f"{prefix}{name}", name, [key for key in base if isinstance(base[key], dict)]
