"""A scenario's values as the text of a form's fields, and back."""

import math
import re
import zlib
from contextlib import suppress
from typing import Any

from cosim.model.keys import REQUIRED, Key, keys_of
from cosim.model.section import Section
from cosim.model.site import Site
from cosim.model.traffic import Demand
from cosim.scenario.document import KeyPath

_UNITS = {
    "length": ("ft", "m"),
    "time": ("s", "s"),
    "speed": ("mph", "km/h"),
    "acceleration": ("mph/s", "m/s2"),
    "flow": ("veh/h", "veh/h"),
    "angle": ("deg", "deg"),
    "share": ("%", "%"),
    "grade": ("%", "%"),
}
_NUMBERS = ("number", "whole number")
_TEXTS = ("text", "time of day", "hours", "list: text", "true or false")
_NO_ITEMS = "none"
_MOVEMENT_LISTS = ("movements", "permitted", "right_on_red", "dwell_prohibits")
_MOVEMENT = r"[NSEW][BEW][LTR]\b"


def key_at(path: KeyPath) -> Key | None:
    """None where the model has no such value."""
    if path[:2] == ("demand", "volumes") and len(path) == 4:
        volumes = next(key for key in keys_of(Demand) if key.name == "volumes")
        kind = volumes.kind._replace(words="flow")
        return volumes._replace(name=path[-1], kind=kind, meaning="This movement's hourly volume.")
    table = table_at(path[:-1])
    return next((key for key in keys_of(table) if key.name == path[-1]), None) if table else None


def table_at(path: KeyPath) -> type[Section] | None:
    table: type[Section] = Site
    while path:
        inside = next((key.kind.inside for key in keys_of(table) if key.name == path[0]), None)
        if inside is None or "[]" in inside[0] or len(path) <= inside[0].count("."):
            return None
        table, path = inside[1], path[1 + inside[0].count(".") :]
    return table


def is_editable(key: Key) -> bool:
    """Equations, code and the names of files are left to a text editor."""
    words = key.kind.words.removesuffix(" or range")
    is_plain = words in (*_UNITS, *_NUMBERS, *_TEXTS) or "enum" in key.kind.schema
    return is_plain and key.name not in ("file", "network", "routes", "python", "replay")


def label_of(key: Key) -> str:
    return re.sub(r"^ped ", "pedestrian ", key.name.replace("_", " ")).capitalize()


def help_of(key: Key) -> str:
    """The model's own words, and how a list is typed here."""
    hints = {"hours": "like 07:00 to 09:00, 16:00 to 18:00", "list: text": "with commas, or none"}
    hint = "with / between the rings" if key.name == "rings" else hints.get(key.kind.words)
    meaning = re.sub(r', like \[".*?\]', "", key.meaning).replace("`", "")
    return f"{meaning} Type it {hint}." if hint else meaning


def unit_of(key: Key, units: object) -> str:
    """That which a bare number is taken to have."""
    if key.name == "pedestrians":
        return "ped/h"
    return _UNITS.get(key.kind.words.removesuffix(" or range"), ("", ""))[units == "metric"]


def text_of(value: Any, key: Key) -> str:
    if value is None or value is REQUIRED:
        return ""
    if isinstance(value, list | tuple):
        between = _between(key, any(isinstance(each, list) for each in value))
        return between.join(text_of(each, key) for each in value) or _NO_ITEMS
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and unit_of(key, None) == "%":
        return f"{100 * value:.10g}%"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def value_of(text: str, key: Key, units: object) -> Any:
    """What makes no sense is passed on as it is, for the model to refuse in its own words."""
    text, words = " ".join(text.split()), key.kind.words
    if not text:
        return None
    if words == "true or false":
        return {"true": True, "false": False}.get(text, text)
    if words in _NUMBERS:
        with suppress(ValueError):
            number = int(text) if words == "whole number" else float(text)
            return number if math.isfinite(number) else text
    if words == "hours":
        periods = [re.split(r" ?(?:to|-|\u2013) ?", each.strip()) for each in text.split(",")]
        return periods if periods[1:] else periods[0]
    if key.name in _MOVEMENT_LISTS and "," not in text and text != _NO_ITEMS:
        # A controller of several intersections names each movement with its own, as "west EBT".
        return re.findall(rf"(?:(?!{_MOVEMENT})\S+ (?={_MOVEMENT}))?\S+", text)
    if words == "list: text":
        mark = "/" if key.name == "rings" else "," if "," in text else " "
        return [] if text == _NO_ITEMS else [e.strip() for e in text.split(mark) if e.strip()]
    return with_unit(text, unit_of(key, units))


def with_unit(text: str, unit: str) -> str:
    return (
        f"{text} {unit}".replace(" %", "%")
        if unit and re.fullmatch(r"([-+\d.,\u2013 ]| to )*\d", text)
        else text
    )


def digest_of(table: Any) -> str:
    """It tells whether a whole column has been changed."""
    return "" if table is None else f"{zlib.crc32(repr(table).encode(errors='replace')):x}"


def _between(key: Key, holds_lists: bool) -> str:
    if key.kind.words.endswith(("range", "hours")) and not holds_lists:
        return " to "
    return " / " if key.name == "rings" else ", "
