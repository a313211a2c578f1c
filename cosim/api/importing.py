"""From the user's own files to a scenario, and from a field log to its preemptions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cosim.api import arguments
from cosim.api.arguments import PathLike, Settings
from cosim.errors import InputError
from cosim.options import Progress
from cosim.results.results import Results, heading, tables_of
from cosim.results.table import Table


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)


def _text(value: str | int | None) -> str | None:
    return None if value is None else str(value)


def new(
    folder: PathLike,
    *,
    source: PathLike | None = None,
    crossing: str | int | None = None,
    routes: Sequence[PathLike] = (),
    utdf: PathLike | None = None,
    intid: str | int | None = None,
    counts: PathLike | None = None,
    site: str | int | None = None,
    period: str | None = None,
    date: str | None = None,
    day_first: bool | None = None,
    match: Mapping[str, str] | None = None,
    approach: str | None = None,
    storage: str | None = None,
    tracks: int | None = None,
    skew_deg: float | None = None,
    legs: Sequence[str] = (),
    one_way: Sequence[str] = (),
    lanes: Mapping[str, Sequence[str]] | None = None,
    bays: Mapping[str, str] | None = None,
    volumes: Mapping[str, float | str] | None = None,
    units: str | None = None,
    settings: Settings | None = None,
    plots: bool = True,
) -> dict[str, Any]:
    """Write `folder`/scenario.toml, ready to run; return what was measured and what is `assumed`.

    `source` is an OpenStreetMap file or a SUMO network. No file is ever overwritten.
    """
    from cosim.importers.compass import direction_named
    from cosim.importers.new_folder import write_new
    from cosim.importers.request import Request, movement_named, volume_vph

    request = Request(
        source=_path(source),
        crossing=_text(crossing),
        routes=[Path(routes)] if isinstance(routes, str | Path) else list(map(Path, routes)),
        utdf=_path(utdf),
        intid=_text(intid),
        counts=_path(counts),
        site=_text(site),
        period=period,
        date=date,
        day_first=day_first,
        match={
            direction_named(a, "--match"): direction_named(b, "--match")
            for a, b in (match or {}).items()
        },
        approach=approach and direction_named(approach, "--approach"),
        storage=_text(storage),
        tracks=tracks,
        skew_deg=skew_deg,
        legs=[direction_named(leg, "--legs") for leg in legs],
        one_way=[direction_named(way, "--one-way") for way in one_way],
        lanes={direction_named(leg, "--lanes"): own for leg, own in (lanes or {}).items()},
        bays={movement_named(turn, "--bay"): length for turn, length in (bays or {}).items()},
        volumes={movement_named(m, "--volume"): volume_vph(v) for m, v in (volumes or {}).items()},
        units=units,
        settings=settings or {},
    )
    return write_new(Path(folder), request, plots)


def tutorial_files(folder: PathLike) -> list[str]:
    """Copy the tutorial's files into `folder`, and name them."""
    from cosim.importers.new_folder import copy_tutorial

    return copy_tutorial(Path(folder))


def crossings(source: PathLike) -> dict[str, Any]:
    """The level `crossings` of an OpenStreetMap file or a SUMO network, nearest a signal first."""
    from cosim.importers.map_crossings import NONE_FOUND, crossings_in
    from cosim.importers.map_legs import layout_problem
    from cosim.street.map_graph import load_map

    with TemporaryDirectory(prefix="cosim-") as folder:
        found = crossings_in(load_map(Path(source), Path(folder)))
    rows = [crossing.row() | {"problem": layout_problem(crossing)} for crossing in found]
    rows.sort(key=lambda row: (bool(row["problem"]), row["signal_distance_m"] or float("inf")))
    warnings = [] if rows else [f"{source}: {NONE_FOUND}"]
    return {"file": str(source), "crossings": rows, "warnings": warnings}


def fieldlog(
    log: PathLike,
    *,
    device: str | int | None = None,
    preempts: Sequence[int] = (),
    day_first: bool | None = None,
    scenario: PathLike | None = None,
    strategy: str | None = None,
    seed: int = 1,
    settings: Settings | None = None,
    allow_code: bool = False,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Results:
    """The `preemptions` in a controller's log; with a `scenario`, their `replay` in it too."""
    from cosim.importers.fieldlog import FIELD_COLUMNS, field_preemptions

    if scenario is None and (strategy or settings):
        raise InputError("--strategy and --set: are for a replay; add --scenario")
    notes: list[str] = []
    rows = field_preemptions(Path(log), _text(device), preempts, day_first, notes)
    summary = {
        **heading("fieldlog"),
        "file": Path(log).name,
        "preemptions": rows,
        "warnings": notes,
    }
    results = Results(summary, {"preemptions": Table.of(rows, FIELD_COLUMNS)})
    with arguments.destination(out, False, ("preemptions",)) as target:
        if scenario is not None:
            from cosim.importers.field_replay import replayed

            file = arguments.open_scenario(scenario, settings, None, None, allow_code)
            run = replayed(
                file.case(strategy), Path(log), rows, arguments.seed_number(seed), progress
            )
            summary |= {key: run.summary[key] for key in ("scenario", "strategy", "seed")}
            summary["replay"] = run.table("replay")
            notes += run.summary["warnings"]
            tables_of(results)["replay"] = tables_of(run)["replay"]
        return target.save(results)
