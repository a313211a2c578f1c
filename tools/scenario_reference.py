"""Writes docs/scenario-reference.md and docs/scenario.schema.json from the scenario model."""

import json
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import tomlkit
from pydantic import TypeAdapter

from cosim.model import equations, positions
from cosim.model import quantities as units
from cosim.model.leanings import FAVOURABLE
from cosim.model.rail import Relay
from cosim.model.section import Section
from cosim.model.site import Site
from cosim.model.street import Street
from cosim.model.traffic import VehicleClass, Vehicles
from field_docs import one_line, own_docstrings

DOCS = Path(__file__).resolve().parents[1] / "docs"
TEXT = {"type": "string"}
RANGE = {"type": ["string", "array"], "items": TEXT, "minItems": 2, "maxItems": 2}
INTRODUCTION = """\
# Scenario reference

Every key of a scenario file. [Writing a scenario](scenario.md) explains the kinds of value, and
how to use the [JSON Schema](scenario.schema.json) in an editor. `NAME` is a name that you choose,
and `[]` marks the tables in a list. A default is an assumption, not a standard's value.

`make reference` writes this page from the model.
"""


class Kind(NamedTuple):
    words: str
    schema: dict
    inside: tuple[str, type[Section]] | None = None
    """The table that it holds, and the path to that from the key."""


class Key(NamedTuple):
    name: str
    kind: Kind
    default: str
    meaning: str


def quantity(dimension):
    return Kind(dimension.name.split()[1], TEXT | {"examples": [dimension.example]})


PLAIN = [
    *(
        (hint, quantity(units.LENGTH))
        for hint in (units.Offset, units.Length, units.PositiveLength)
    ),
    *((hint, quantity(units.TIME)) for hint in (units.Time, units.PositiveTime)),
    (units.Speed, quantity(units.SPEED)),
    (units.Acceleration, quantity(units.ACCELERATION)),
    (units.Flow, quantity(units.FLOW)),
    (units.Angle, quantity(units.ANGLE)),
    (units.TimeOfDay, Kind("time of day", TEXT)),
    (units.Share, Kind("share", {"type": ["number", "string"], "minimum": 0, "maximum": 1})),
    (units.Grade, Kind("grade", {"type": ["number", "string"], "minimum": -0.15, "maximum": 0.15})),
    (units.SpeedRange, Kind("speed or range", RANGE)),
    (units.TimeRange, Kind("time or range", RANGE)),
    (units.LengthRange, Kind("length or range", RANGE)),
    (positions.Position, Kind("position", TEXT)),
    (positions.Hours, Kind("hours", {"type": "array"})),
    (equations.Equation, Kind("equation", TEXT)),
    (str, Kind("text", TEXT)),
    (bool, Kind("true or false", {"type": "boolean"})),
    (int, Kind("whole number", {"type": "integer"})),
    (float, Kind("number", {"type": "number"})),
]
# These are read before the model sees the file.
STREET_FILE = Key(
    "file",
    Kind("text", TEXT),
    "",
    "A TOML file that holds the rest of this table. Keys given here override it.",
)
DEFAULT_STRATEGY = Key(
    "default_strategy",
    Kind("text", TEXT),
    "",
    "The strategy that commands use unless told another, and that `assess` takes as the site.",
)
STRATEGY_KEYS = [
    Key("description", Kind("text", TEXT), "", "One line for `cosim list`."),
    Key(
        "extends",
        Kind("text or list", {"type": ["string", "array"], "items": TEXT}),
        "",
        "The strategies whose changes are made first.",
    ),
]
STRATEGY = "A named set of changes. Besides these keys it takes any other key on this page."


def kind_of(hint):
    origin, arguments = get_origin(hint), get_args(hint)
    if plain := next((kind for known, kind in PLAIN if known == hint), None):
        return plain
    if origin is Annotated:
        kind = kind_of(arguments[0])
        return (
            kind._replace(schema=TypeAdapter(hint).json_schema())
            if arguments[0] in (int, float)
            else kind
        )
    if origin in (Union, UnionType):
        kinds = [kind_of(argument) for argument in arguments if argument is not NoneType]
        either = Kind(" or ".join(k.words for k in kinds), {"anyOf": [k.schema for k in kinds]})
        return either if kinds[1:] else kinds[0]
    if origin is dict:
        each = kind_of(arguments[1])
        schema = {"type": "object", "additionalProperties": each.schema}
        return Kind(f"{each.words}, by name", schema, below(".NAME", each))
    if origin is tuple:
        each = kind_of(arguments[0])
        return Kind(
            f"list: {each.words}", {"type": "array", "items": each.schema}, below("[]", each)
        )
    if origin is Literal or issubclass(hint, Enum):
        values = list(arguments) or [member.value for member in hint]
        return Kind(", ".join(f"`{value}`" for value in values), {"enum": values})
    reference = {"$ref": f"#/$defs/{hint.__name__}"}
    if hint is Relay:
        return Kind("equation or table", {"anyOf": [TEXT, reference]}, ("", hint))
    return Kind("table", reference, ("", hint))


def below(step, kind):
    return kind.inside and (step + kind.inside[0], kind.inside[1])


def docstrings(table):
    """Each field's docstring, the inherited ones too."""
    owners = reversed(table.__mro__[: table.__mro__.index(Section)])
    return {name: text for owner in owners for name, text in own_docstrings(owner).items() if text}


def default_of(table, name):
    field = table.model_fields[name]
    if table in (Vehicles, VehicleClass) or (table, name) == (Site, "name"):
        return ""
    if field.is_required():
        return "required"
    value = field.default.value if isinstance(field.default, Enum) else field.default
    if value in (None, "", (), {}, [{}]):
        return ""
    return f"`{tomlkit.item(value).as_string()}`"


def keys_of(table):
    hints, keys = get_type_hints(table, include_extras=True), [STREET_FILE] * (table is Street)
    for name, field in table.model_fields.items():
        kind = kind_of(hints[name])
        meaning = docstrings(table).get(name) or (kind.inside and one_line(kind.inside[1].__doc__))
        if leaning := FAVOURABLE.get(table, {}).get(field.alias):
            meaning = f"{meaning} The default takes for granted that {leaning.effect}."
        keys.append(Key(field.alias or name, kind, default_of(table, name), meaning or ""))
    return keys


def tables(table=Site, path=""):
    """Each table under each of its paths, depth first."""
    yield path, table
    for key in keys_of(table):
        if key.kind.inside:
            step, inner = key.kind.inside
            yield from tables(inner, f"{path}.{key.name}{step}".lstrip("."))


def section(paths, about, keys):
    title = f"`[{paths[0]}]`" if paths[0] else "Top level"
    also = f" Also {', '.join(f'`[{path}]`' for path in paths[1:])}." if paths[1:] else ""
    rows = [
        " | ".join(
            cell.replace("|", "\\|")
            for cell in (f"`{key.name}`", key.kind.words, key.default, key.meaning)
        )
        for key in keys
    ]
    return "\n".join(
        [
            f"{'###' if '.' in paths[0] else '##'} {title}\n\n{about}{also}\n",
            "| Key | Value | Default | Meaning |\n|---|---|---|---|",
            *(f"| {row} |" for row in rows),
            "",
        ]
    )


def reference():
    paths = {}
    for path, table in tables():
        paths.setdefault(table, []).append(path)
    sections = [
        section(own, one_line(t.__doc__), keys_of(t) + ([DEFAULT_STRATEGY] if t is Site else []))
        for t, own in paths.items()
    ]
    return "\n".join(
        [INTRODUCTION, *sections, section(["strategies.NAME"], STRATEGY, STRATEGY_KEYS)]
    )


def object_schema(about, keys):
    """Nothing is required, since a strategy or the street file may give any key."""
    properties = {key.name: key.kind.schema | {"description": key.meaning} for key in keys}
    return {
        "description": about,
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
    }


def schema():
    strategies = Kind("", {"type": "object", "additionalProperties": {"$ref": "#/$defs/Strategy"}})
    top = [
        *keys_of(Site),
        DEFAULT_STRATEGY,
        Key("strategies", strategies, "", "Strategies by name."),
    ]
    inner = {
        t.__name__: object_schema(one_line(t.__doc__), keys_of(t)) for path, t in tables() if path
    }
    document = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "cosim scenario",
        **object_schema(one_line(Site.__doc__), top),
        "required": ["format_version"],
        "$defs": inner | {"Strategy": object_schema(STRATEGY, STRATEGY_KEYS + keys_of(Site))},
    }
    return json.dumps(document, indent=1) + "\n"


FILES = {DOCS / "scenario-reference.md": reference, DOCS / "scenario.schema.json": schema}

if __name__ == "__main__":
    for file, contents in FILES.items():
        file.write_text(contents(), encoding="utf-8", newline="\n")
