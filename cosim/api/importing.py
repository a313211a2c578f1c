"""From the user's own files to a scenario."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cosim.api.arguments import PathLike, Settings
from cosim.core.errors import InputError
from cosim.results.inputs.imports import MapCrossings, NewSite

if TYPE_CHECKING:
    from cosim.importers.new_folder import StagedSite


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
    gtfs: PathLike | None = None,
    at: str | Sequence[float] | None = None,
    day_first: bool | None = None,
    match: Mapping[str, str] | None = None,
    layout: str | Sequence[str] = (),
    approach: str | None = None,
    storage: str | None = None,
    tracks: int | None = None,
    skew_deg: float | None = None,
    legs: Sequence[str] = (),
    one_way: Sequence[str] = (),
    lanes: Mapping[str, Sequence[str]] | None = None,
    bays: Mapping[str, str] | None = None,
    volumes: Mapping[str, float | str] | None = None,
    cycle: float | str | None = None,
    walk: float | str | None = None,
    ped_clearance: float | str | None = None,
    warning: float | str | None = None,
    advance: float | str | None = None,
    grade: float | str | None = None,
    design_vehicle: str | None = None,
    trains_per_day: float | None = None,
    train_speed: str | None = None,
    train_length: str | None = None,
    units: str | None = None,
    settings: Settings | None = None,
    plots: bool = True,
) -> NewSite:
    """Write `folder`/scenario.toml, ready to run; return what was measured and what is `assumed`.

    `source` is an OpenStreetMap file or a SUMO network. A bare time is seconds.
    `layout` is one or several, written as for the command: `["two-signals=100 ft", "driveway"]`.
    No file is ever overwritten.
    """
    from cosim.importers.drafting.compass import direction_named
    from cosim.importers.drafting.layouts import layout_named
    from cosim.importers.drafting.request import (
        Request,
        grade_text,
        movement_named,
        time_s,
        volume_vph,
    )
    from cosim.importers.new_folder import staged_site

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
        gtfs=_path(gtfs),
        at=at if at is None or isinstance(at, str) else ", ".join(f"{each:f}" for each in at),
        day_first=day_first,
        match={
            direction_named(a, "--match"): direction_named(b, "--match")
            for a, b in (match or {}).items()
        },
        layout=layout_named([layout] if isinstance(layout, str) else layout),
        approach=approach and direction_named(approach, "--approach"),
        storage=_text(storage),
        tracks=tracks,
        skew_deg=skew_deg,
        legs=[direction_named(leg, "--legs") for leg in legs],
        one_way=[direction_named(way, "--one-way") for way in one_way],
        lanes={direction_named(leg, "--lanes"): own for leg, own in (lanes or {}).items()},
        bays={movement_named(turn, "--bay"): length for turn, length in (bays or {}).items()},
        volumes={movement_named(m, "--volume"): volume_vph(v) for m, v in (volumes or {}).items()},
        cycle_s=time_s("--cycle", cycle),
        walk_s=time_s("--walk", walk),
        ped_clearance_s=time_s("--ped-clearance", ped_clearance),
        warning_s=time_s("--warning", warning),
        advance_s=time_s("--advance", advance),
        grade=grade_text(grade),
        design_vehicle=design_vehicle,
        trains_per_day=trains_per_day,
        train_speed=train_speed,
        train_length=train_length,
        units=units,
        settings=settings or {},
    )
    with staged_site(Path(folder), request) as staged:
        try:
            made = _try_site(staged, plots)
        except InputError as error:
            raise staged.refusal(error) from None
        staged.publish()
    return made


def _try_site(staged: "StagedSite", plots: bool) -> NewSite:
    """Load every strategy and build the network, so that only a site that runs is published."""
    from cosim.scenario.loading import ScenarioFile
    from cosim.simulation.loop import prepared
    from cosim.street.build.bays import street_warnings

    scenario = ScenarioFile(staged.scenario_path)
    case = scenario.case()
    for strategy in scenario.strategies:
        scenario.case(strategy)
    staged.warn([*case.notes, *street_warnings(case.site)])
    with prepared(case, seed=1) as simulation:
        streets = simulation.streets
        if plots or staged.is_doubtful:
            from cosim.api.site_picture import save_site_picture

            save_site_picture(case.site, streets.survey, staged.picture_path)
        built = {name: streets.crossing_facts(name) for name in case.site.network.approaches}
        return staged.summary(scenario, case.site, built)


def tutorial_files(folder: PathLike) -> list[str]:
    """Copy the tutorial's files into `folder`, and name them."""
    from cosim.importers.new_folder import copy_files
    from cosim.scenario.bundled import tutorial_folder

    return copy_files(tutorial_folder(), Path(folder))


def crossings(source: PathLike) -> MapCrossings:
    """The level `crossings` of an OpenStreetMap file or a SUMO network, nearest a signal first."""
    from cosim.importers.maps.listing import list_crossings

    return list_crossings(str(source))
