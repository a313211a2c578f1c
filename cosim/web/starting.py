"""A new site, from the start page's form."""

import os
import re
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

import cosim
from cosim.core.errors import InputError
from cosim.scenario.bundled import bundled_scenarios, in_one_file
from cosim.web.fields import with_unit
from cosim.web.folder import Folder

_FILES = {"from": "source", "utdf": "utdf", "counts": "counts", "gtfs": "gtfs"}
_TEXTS = (
    *("crossing", "intid", "site", "period", "date", "at", "approach", "storage", "cycle", "walk"),
    *("ped-clearance", "warning", "advance", "grade", "design-vehicle", "train-speed"),
    *("train-length", "units"),
)
_NUMBERS: dict[str, tuple[str, Callable[[str], float]]] = {
    "tracks": ("tracks", int),
    "skew": ("skew_deg", float),
    "trains-per-day": ("trains_per_day", float),
}


def new_site(folder: Folder, form: Mapping[str, str]) -> str:
    """The form's fields are named for the options of `cosim new`, as in "lanes SB"."""
    given = {name: text.strip() for name, text in form.items() if text.strip()}
    target = folder.for_a_new_site(given.get("name", ""))

    def each(option: str) -> dict[str, str]:
        own = (name for name in given if name.startswith(f"{option} "))
        return {name.partition(" ")[2]: given[name] for name in own}

    def listed(text: str) -> list[str]:
        return text.replace(",", " ").split()

    keywords: dict[str, Any] = {name.replace("-", "_"): given.get(name) for name in _TEXTS}
    keywords["grade"] = with_unit(given.get("grade", ""), "%") or None
    if "storage" in given:
        keywords["storage"] = with_unit(
            given["storage"], "m" if given.get("units") == "metric" else ""
        )
    keywords |= {
        keyword: folder.path(given[name]) for name, keyword in _FILES.items() if name in given
    }
    for name, (keyword, number) in _NUMBERS.items():
        try:
            keywords[keyword] = number(given[name]) if name in given else None
        except ValueError:
            raise InputError(f"--{name}: {given[name]} will not do; give a plain number") from None
    cosim.new(
        target,
        legs=listed(given.get("legs", "")),
        one_way=listed(given.get("one-way", "")),
        match=dict(re.findall(r"(\w+)\s*=\s*(\w+)", given.get("match", ""))),
        lanes={leg: listed(text) for leg, text in each("lanes").items()},
        volumes=each("volume"),
        **keywords,
    )
    return folder.name(target / "scenario.toml")


def copy_of_bundled(folder: Folder, name: str) -> str:
    if (source := bundled_scenarios().get(name)) is None:
        raise InputError(f'there is no bundled site "{name}"')
    names = (f"{name}-{number}" if number > 1 else name for number in count(1))
    target = folder.for_a_new_site(next(n for n in names if not os.path.lexists(folder.root / n)))
    text = in_one_file(source).replace("\ntitle = ", f'\nname = "{target.name}"\ntitle = ', 1)
    target.mkdir()
    (target / "scenario.toml").write_text(text, "utf-8", newline="\n")
    return folder.name(target / "scenario.toml")
