"""The commands new, crossings and tutorial."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option, Typer

import cosim
from cosim.api import importing
from cosim.cli import parameters as p
from cosim.cli.terminal import View, show
from cosim.core.words import counted, listed
from cosim.report.words.brief import Brief
from cosim.report.words.figures import length_measure
from cosim.results.inputs.imports import MapCrossings, NewSite

commands = Typer()
_FIRST = ("crossings.", "street.crossings.", "drivers.", "controllers.", "demand.", "trains.")
"""The tables whose assumed values matter most, in order."""
_LAYOUTS = (
    "two-signals or one-controller (=the other direction's storage); two-legs (=the second's); "
    "slip-yield or slip-signal (=its storage); through or edge (=from the intersection's centre); "
    "median (=its width); side-street or driveway (=from the stop line); corridor or "
    "corridor-crossings (=the spacing); stop, all-way-stop or yield. Repeatable."
)


def _pairs(written: list[str] | None) -> dict[str, str]:
    for pair in written or ():
        if "=" not in pair:
            raise BadParameter(f'"{pair}" has no "="; write it as --help shows')
    return {key: value for key, _, value in (pair.partition("=") for pair in written or ())}


def _listed(written: str | None) -> list[str]:
    return (written or "").replace(",", " ").split()


@commands.command(epilog='Example: cosim new my-site --approach SB --storage "120 ft" --tracks 2')
@p.sharing(cosim.new)
def new(
    shared: p.Shared,
    folder: Annotated[Path, Argument(metavar="DIR", help="Where scenario.toml goes.")],
    source: Annotated[
        Path | None, p.option("FILE", "An OpenStreetMap file or a SUMO network.", "--from")
    ] = None,
    crossing: Annotated[str | None, p.option("ID", "One that cosim crossings lists.")] = None,
    routes: Annotated[
        list[Path] | None, p.option("FILE", "SUMO routes, trips or flows. Repeatable.")
    ] = None,
    utdf: Annotated[Path | None, p.option("FILE", "Synchro's combined UTDF file.")] = None,
    intid: Annotated[str | None, p.option("N", "The intersection in it.")] = None,
    counts: Annotated[
        Path | None, p.option("FILE", "Turning-movement counts, CSV or a workbook.")
    ] = None,
    site: Annotated[str | None, p.option("ID", "The site in the counts.")] = None,
    period: Annotated[str | None, p.option("HH:MM-HH:MM", "By default, the peak hour.")] = None,
    date: Annotated[
        str | None, p.option("YYYY-MM-DD", "Of the timetable, or the counts' busiest.")
    ] = None,
    gtfs: Annotated[Path | None, p.option("FEED", "A GTFS timetable, for the trains.")] = None,
    at: Annotated[str | None, p.option("LAT,LON", "The crossing's place, in degrees.")] = None,
    match: Annotated[
        list[str] | None, p.option("NB=NE", "A file's leg, and the site's that it is.")
    ] = None,
    layout: Annotated[list[str] | None, p.option("NAME[=LENGTH]", _LAYOUTS)] = None,
    approach: Annotated[
        str | None, p.option("SB", "The traffic that crosses the tracks, then meets the signal.")
    ] = None,
    storage: Annotated[
        str | None, p.option("LENGTH", "From 6 ft past the last rail to the stop line, or 0.")
    ] = None,
    tracks: Annotated[int | None, p.option("N", "The number of tracks.")] = None,
    skew: Annotated[
        float | None, p.option("DEGREES", "How far the tracks are turned clockwise from square.")
    ] = None,
    legs: Annotated[str | None, p.option("SB,EB,WB", "Three or four; by default four.")] = None,
    one_way: Annotated[
        list[str] | None, p.option("EB", "A street's only direction. Repeatable.")
    ] = None,
    lanes: Annotated[
        list[str] | None, p.option("SB=L,T,TR", "A leg's lanes from the left. Repeatable.")
    ] = None,
    bay: Annotated[list[str] | None, p.option("SBL=LENGTH", "A turn bay. Repeatable.")] = None,
    volume: Annotated[
        list[str] | None, p.option("SBT=400", "Vehicles an hour. Repeatable.")
    ] = None,
    cycle: Annotated[str | None, p.option("TIME", "Coordinate it, and fit the splits.")] = None,
    walk: Annotated[str | None, p.option("TIME", "The walk at each crosswalk.")] = None,
    ped_clearance: Annotated[str | None, p.option("TIME", "Its flashing don't walk.")] = None,
    warning: Annotated[str | None, p.option("TIME", "From the flashers to the train.")] = None,
    advance: Annotated[str | None, p.option("TIME", "From the call to the flashers.")] = None,
    grade: Annotated[str | None, p.option("3%", "Positive climbs toward the signal.")] = None,
    design_vehicle: Annotated[
        str | None, p.option("WB-67", "Or WB-50, S-BUS-40, SU-30 or P.")
    ] = None,
    trains_per_day: Annotated[float | None, p.option("N", "On all tracks together.")] = None,
    train_speed: Annotated[str | None, p.option("SPEED", 'Or a range: "40-60 mph".')] = None,
    train_length: Annotated[str | None, p.option("LENGTH", "Or a range.")] = None,
    units: Annotated[str | None, p.option("us|metric", "Those of the files, or else us.")] = None,
    no_plots: Annotated[bool, Option("--no-plots", help="Draw no site.png.")] = False,
) -> None:
    """Write a scenario of your own crossing, from dimensions, a map, Synchro or counts."""
    made = cosim.new(
        folder,
        source=source,
        crossing=crossing,
        routes=routes or (),
        utdf=utdf,
        intid=intid,
        counts=counts,
        site=site,
        period=period,
        date=date,
        gtfs=gtfs,
        at=at,
        match=_pairs(match),
        layout=layout or (),
        approach=approach,
        storage=storage,
        tracks=tracks,
        skew_deg=skew,
        legs=_listed(legs),
        one_way=one_way or (),
        lanes={leg: _listed(own) for leg, own in _pairs(lanes).items()},
        bays=_pairs(bay),
        volumes=_pairs(volume),
        cycle=cycle,
        walk=walk,
        ped_clearance=ped_clearance,
        warning=warning,
        advance=advance,
        grade=grade,
        design_vehicle=design_vehicle,
        trains_per_day=trains_per_day,
        train_speed=train_speed,
        train_length=train_length,
        units=units,
        plots=not no_plots,
        **shared.keywords,
    )
    show(made, _new_view, shared)


@commands.command(epilog="Example: cosim crossings town.osm")
@p.sharing(cosim.crossings)
def crossings(
    shared: p.Shared,
    source: Annotated[
        Path, Argument(metavar="FILE", help="An OpenStreetMap file or a SUMO network.")
    ],
) -> None:
    """List a map's level crossings, with the distance to the next signal."""
    show(cosim.crossings(source), _crossings_view, shared)


@commands.command(epilog="Example: cosim tutorial files")
def tutorial(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where the files go.")],
) -> None:
    """Copy out a small map, Synchro file, count and controller log to try."""
    for name in importing.tutorial_files(folder):
        print(folder / name)


def _importance(key: str) -> int:
    return next((n for n, start in enumerate(_FIRST) if key.startswith(start)), len(_FIRST))


def _each_storage(made: NewSite) -> str:
    length = length_measure("", made["units"]).with_unit
    texts, before_tracks = [], dict[str | None, list[str]]()
    for each in made["approaches"]:
        if each["storage_m"]:
            stop = "signal" if each["control"] == "signal" else f"{each['control']} sign"
            where = f" to the {stop} at {each['intersection']}" if each["control"] else ""
            texts.append(f"{each['approach']} {length(each['storage_m'])}{where}")
        else:
            before_tracks.setdefault(each["intersection"], []).append(each["approach"])
    texts += [
        f"none for {listed(directions)} at {place}, where the stop line is before the tracks"
        for place, directions in before_tracks.items()
    ]
    return f"Clear storage distance: {'; '.join(texts)}."


def _new_view(made: NewSite) -> View:
    length = length_measure("", made["units"]).with_unit
    by_table: dict[tuple[str, str], list[str]] = {}
    for entry in sorted(made["assumed"], key=lambda each: _importance(each["key"])):
        table, _, key = entry["key"].rpartition(".")
        by_table.setdefault((table, entry["note"]), []).append(f"{key} = {entry['value']}")
    rows = [[table, "; ".join(values), note] for (table, note), values in by_table.items()]
    facts = [f"{made['approach']} crosses {counted(made['tracks'], 'track')}"]
    if made["storage_m"]:
        facts.append(f"{length(made['storage_m'])} of storage")
    if made["phases"]:
        cycle = f"a {made['cycle_s']:g} s cycle" if made["cycle_s"] else "running free"
        facts.append(f"{counted(len(made['phases']), 'phase')}, {cycle}")
    elif sign := made["approaches"][0]["control"]:
        facts.append(f"a {sign} sign")
    if made["volume_vph"]:
        facts.append(f"{made['volume_vph']:,.0f} veh/h")
    checked = []
    for source in dict.fromkeys(account["source"] for account in made["accounts"]):
        own = [account for account in made["accounts"] if account["source"] == source]
        items = listed(
            list(dict.fromkeys(account["item"].replace("bay", "bays") for account in own))
        )
        differing = sum(not account["agrees"] for account in own)
        outcome = f"{differing} of {len(own)} differ" if differing else f"all {len(own)} agree"
        checked.append(f"Checked against {source}: {items}; {outcome}.")
    answer = [_each_storage(made)] if made["approaches"][1:] else []
    can_assess = any(each["has_worksheet"] for each in made["approaches"])
    answer += [
        f"Wrote {', '.join(made['files'])}. {counted(len(made['assumed']), 'value')} had to be "
        "assumed, and are marked so in the file. Correct them, then:",
        f'  cosim {"assess" if can_assess else "run"} "{made["scenario"]}"',
    ]
    heading = f"{made['title']}: {'; '.join(facts)}"
    return View(
        Brief(answer, checked, table=(["Assumed in", "Values", "Note"], rows), heading=heading)
    )


def _brief(node: str) -> str:
    return node if len(node) < 36 else f"{node[:32]}..."


def _crossings_view(found: MapCrossings) -> View:
    rows = [
        [
            _brief(row["id"]),
            *(row["street"], str(row["tracks"]), row["approach"] or "", row["cross_street"]),
            "none ahead"
            if (away_m := row["signal_distance_m"]) is None
            else f"{away_m:.0f} m ({length_measure('', 'us').with_unit(away_m)})",
            row["problem"]
            or (f"also {', '.join(map(_brief, row['nodes'][1:]))}" if row["nodes"][1:] else ""),
        ]
        for row in found["crossings"]
    ]
    header = ["Crossing", "Street", "Tracks", "Approach", "Signal at", "Centre to centre", "Note"]
    return View(
        Brief([f"The map has {counted(len(rows), 'level crossing')}."], table=(header, rows))
    )
