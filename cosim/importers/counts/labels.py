"""What the headings and cells of a turning-movement count mean."""

import re
from functools import lru_cache
from typing import NamedTuple

from cosim.files.sheets import words
from cosim.importers.drafting.compass import COMPASS_WORDS
from cosim.model.intersection import opposite

UNASSIGNED = "unassigned"
NOT_VEHICLES = "pedestrians and bicycles"
TOTAL = "total"
PERCENTAGES = "percentages"
_TURNS = {
    "L": r"l|lt|lft|lefts?|l2",
    "T": r"t|th|thr|thru|through|straight|str|ahead",
    "R": r"r|rt|rgt|rights?|r2|rtor|ror",
    "U": r"u|ut|utn|utrns?|uturns?|ut?urn",
}
_CLASSES = {
    NOT_VEHICLES: r"peds?|pedestrians?|bikes?|bicycles?|cyclists?|crosswalks?|xwalk|c?cw",
    "semitrailer": r"articulated|semis?|semitrailers?|tractors?|trailers?|combination",
    "school_bus": r"school",
    "bus": r"bus|buses|busses",
    "heavy": r"heavy|heavies|hv|hgv",
    "truck": r"single|su|mediums?|unit",
    "car": r"cars?|lights?|autos?|passenger|motorcycles?|motorbikes?|vans?|pickups?|lgv|pv",
    TOTAL: r"totals?|tot|all|sum|combined",
}
_TRAVEL = {name.lower(): name for name in COMPASS_WORDS} | {
    f"{name.lower()}b": name for name in COMPASS_WORDS if name[1] != "B"
}
_POINTS = {word: name for name, word in COMPASS_WORDS.items()} | {
    name[0].lower(): name for name in COMPASS_WORDS if name[1] == "B"
}
_SIDE_WORDS = {"from", "leg", "appr", "approach", "side", "entry"}
_JOINED = re.compile(
    r"([nsew]b|[ns][ew]b?)(l2|r2|[ltru]|lt|rt|th|left|right|thru|through|uturn|utrn|ut)"
)
_STREET = (
    r"st|street|ave?|avenue|rd|road|blvd|boulevard|dr|drive|hwy|highway|pkwy|parkway|way|ln|pl"
)
_STREETS_OWN_POINT = re.compile(
    rf"\b(?:(?:north|south)(?:east|west)?|east|west|[ns][ew]?|[ew])\.?\s+(?=(?:\w+\.?\s+){{0,3}}(?:{_STREET})\b)"
)
"""As in North Main St, which may run any way."""
_FHWA_CLASSES = {1: "car", 2: "car", 3: "car", 4: "bus", 5: "truck", 6: "truck", 7: "truck"}
_AND_UP = r"\s*(?:\+|or more|and (?:up|over|above))"
_UP_TO = r"-|\u2013|to|thru|through"
_OF_AXLES = r"(?:-\d|\s*or (?:more|fewer|less))?\W*(?:axl|tire)"
_CLASS_NUMBERS = re.compile(
    rf"\b(?:fhwa|class(?:es)?)\W*(\d\d?\b(?:\s*(?:{_UP_TO}|,? ?and|[,&/]|or)"
    rf"\s*(?:class\W*)?\d\d?\b(?!{_OF_AXLES}))*)({_AND_UP})?"
)

_FILLER = re.compile(r"vehicles?|veh|trucks?|on|in|road|and|goods|other|class(es)?|only|\d+|axles?")


class Label(NamedTuple):
    """Each part is empty where the text does not give it."""

    travel: str = ""
    """A direction that can only be the one of travel, as in "Southbound"."""
    point: str = ""
    """A bare point of the compass, which may be the way traffic goes or the side it comes from."""
    turn: str = ""
    kind: str = ""


@lru_cache(maxsize=4096)
def label(text: str) -> Label:
    spelled = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower()
    spelled = re.sub(r"\b(north|south)[ -]+(east|west)", r"\1\2", spelled)
    spelled = re.sub(r"[ _-]?bound", "bound", re.sub(r"\b([nsew])/b\b", r"\1b", spelled))
    if not re.search(r"\b(from|leg|on|in)\b", spelled):
        spelled = _STREETS_OWN_POINT.sub("", spelled)
    parts: list[str] = []
    for word in words(spelled):
        parts += joined.groups() if (joined := _JOINED.fullmatch(word)) else (word,)
    bound = [_POINTS.get(p.removesuffix("bound")) for p in parts if p.endswith("bound")]
    travel = next(filter(None, [*bound, *map(_TRAVEL.get, parts)]), "")
    point = next(filter(None, map(_POINTS.get, parts)), "")
    is_diagonal = travel.lower() in parts and not travel.endswith("B")
    if is_diagonal and (len(parts) == 1 or _SIDE_WORDS.intersection(parts)):
        travel, point = "", travel
    if UNASSIGNED in parts or "unknown" in parts:
        travel = UNASSIGNED
    elif point and not travel and _SIDE_WORDS.intersection(parts):
        travel = opposite(point)
    kind = _first(_CLASSES, parts)
    if kind == "bus" and _by_number(spelled) in ("semitrailer", "heavy"):
        kind = "heavy"
    elif kind not in (NOT_VEHICLES, "semitrailer", "school_bus", "bus"):
        kind = _by_number(spelled) or _by_axles(spelled) or kind
    if kind == "school_bus" and not _first({"bus": _CLASSES["bus"]}, parts) and parts[1:]:
        kind = ""  # as in School St
    # "Trucks & Buses" and "Trucks & Bikes" must not lose their longest vehicles.
    if kind in ("", "bus", NOT_VEHICLES) and {"truck", "trucks"}.intersection(parts):
        kind = "heavy"
    if "%" in text or {"percent", "percentage", "pct"}.intersection(parts):
        kind = PERCENTAGES
    elif {"car", "cars", "autos"}.intersection(parts):
        kind = "car"  # most of "Cars & Trailers" or "Cars and Bikes" are cars
    return Label(travel, point, _first(_TURNS, parts), kind)


def _by_number(text: str) -> str:
    """One of the FHWA's thirteen classes, or a range of them."""
    if not (found := _CLASS_NUMBERS.search(text)):
        return ""
    runs = re.findall(rf"(\d+)(?:\s*(?:{_UP_TO})\D*(\d+))?", found[1])
    ends = [(int(first), max(int(first), int(last or 0))) for first, last in runs]
    numbers = {number for first, last in ends for number in range(first, last + 1)}
    numbers |= set(range(max(numbers, default=14), 14) if found[2] else ())
    kinds = {_FHWA_CLASSES.get(n, "semitrailer") for n in numbers if 1 <= n <= 13}
    if len(kinds) < 2:
        return next(iter(kinds), "")
    if "car" in kinds:
        return TOTAL if numbers >= set(range(1, 14)) else ""
    return "heavy" if "semitrailer" in kinds else "truck"


def _by_axles(text: str) -> str:
    """The same classes, as counters name them."""
    if not (found := re.search(rf"\b(\d)(?:\s*-\s*(\d)|({_AND_UP}))?\W*axl", text)):
        return ""
    if int(found[1]) >= 5 or re.search("double|multi|trailer", text):
        return "semitrailer"
    if (found[3] or int(found[2] or 0) >= 5) and not re.search("single|unit", text):
        return "heavy"
    return "car" if found[1] == "2" and re.search(r"long|4\W*tire", text) else "truck"


def beside_the_class(name: str) -> str:
    """What else a sheet's name says, such as its site."""
    patterns = [_FILLER, *map(re.compile, _CLASSES.values())]
    return " ".join(w for w in words(name) if not any(each.fullmatch(w) for each in patterns))


def _first(patterns: dict[str, str], parts: list[str]) -> str:
    found = (name for name, each in patterns.items() if any(re.fullmatch(each, p) for p in parts))
    return next(found, "")
