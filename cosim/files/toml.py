"""Scenario and study files: TOML with a format version."""

import tomllib
from pathlib import Path
from typing import Any

from cosim.core.errors import InputError
from cosim.files.text import read_text

MAX_TOML_BYTES = 5 * 2**20


def read_toml(path: Path, notes: list[str]) -> dict[str, Any]:
    return parse_toml(path, read_text(path, notes, MAX_TOML_BYTES))


def parse_toml(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}; mend that line. "
            'A value with a unit goes in straight quotes, like "150 ft"'
        ) from None
    except RecursionError:
        raise InputError(f"{path}: nests too deeply to be read; flatten it") from None


def check_format_version(path: Path, raw: dict[str, Any], supported: int) -> None:
    version = raw.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(
            f"{path}: format_version: is missing or not a version; "
            f"put format_version = {supported} at the top"
        )
    if version > supported:
        raise InputError(
            f"{path}: format_version: {version} is newer than this cosim reads ({supported}); "
            "upgrade cosim"
        )
