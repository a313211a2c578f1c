"""Putting a scenario together from a map, a timing file, counts and options, in that order."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from cosim.core.errors import InputError
from cosim.files.moments import clock_s, clock_text
from cosim.importers.counts.legs import counted_legs, fitted, share_lanes
from cosim.importers.counts.periods import read_counts
from cosim.importers.drafting import dimensions
from cosim.importers.drafting.accounts import traffic_readings
from cosim.importers.drafting.compass import Headings
from cosim.importers.drafting.coordination import coordinate
from cosim.importers.drafting.draft import (
    LAYOUT,
    PLACE,
    ROAD,
    USUAL,
    Draft,
    assumed,
    flow_text,
    leg_table,
    volumes_table,
)
from cosim.importers.drafting.given import put_given, put_railroad_times
from cosim.importers.drafting.layout_streets import lay_out
from cosim.importers.drafting.layouts import SIGNS, SLIPS, LayoutKind
from cosim.importers.drafting.neighbours import Neighbour
from cosim.importers.drafting.preemption import assume_preemption, time_track_greens
from cosim.importers.drafting.railroad import assume_railroad
from cosim.importers.drafting.request import Request, parsed
from cosim.importers.drafting.sense import DOUBTFUL
from cosim.importers.drafting.signal_plan import assume_signal
from cosim.importers.drafting.tracks import add_slip, place_tracks
from cosim.importers.drafting.traffic import Traffic, put_mixes, put_volumes, usual_volumes
from cosim.importers.synchro.file import read_utdf
from cosim.importers.synchro.lanes import UtdfLanes
from cosim.importers.synchro.timing import UtdfTiming
from cosim.importers.synchro.unread import unread_notes
from cosim.importers.timetable.new_trains import put_timetable
from cosim.model.intersection import Control, Intersection, opposite
from cosim.model.overrides import leaves, nested
from cosim.model.quantities import LENGTH
from cosim.model.site import FORMAT_VERSION
from cosim.scenario.provenance import GIVEN

if TYPE_CHECKING:
    from cosim.importers.maps.site import MapSite

WARMUP_S = 300


def drafted(request: Request, name: str, scratch: Path) -> Draft:
    draft = Draft()
    lengths = [request.storage or "", *filter(None, request.layout.distances.values())]
    asked, request = request.layout, request.with_no_storage_as_a_layout()
    request.check()
    if request.layout != asked:
        draft.notes.append(
            "With no storage, the tracks are taken to be at the intersection's edge and the stop "
            "line before them, as with --layout edge. The other such layouts are median and through"
        )
    utdf = None
    if request.utdf:
        utdf = UtdfLanes(read_utdf(request.utdf, request.intid, draft.notes), draft.notes)
    counted = read_counts(request.counts, request, draft.notes) if request.counts else None
    in_metres = (utdf and utdf.metric) or re.search(
        r"(m|met(er|re)s?)\s*$", next(filter(None, lengths), ""), re.I
    )
    draft.units = request.units or ("metric" if in_metres else "us")
    draft.put("", "", format_version=FORMAT_VERSION, name=name, title=name, units=draft.units)
    draft.put("street", "")
    draft.put("demand", "")
    if request.storage:
        parsed("--storage", LENGTH.parse, request.storage)
        draft.put(LAYOUT, GIVEN, storage=request.storage.strip())
    mapped, neighbours = None, []
    if request.source:
        from cosim.importers.maps.site import MapSite

        mapped = MapSite(request.source, request, draft, utdf.legs if utdf else None, scratch)
    if mapped and mapped.is_road:
        _road(draft, request, mapped, counted)
    else:
        neighbours = _intersection(draft, request, mapped, utdf, counted)
    if unmatched := [f"{a}={b}" for a, b in request.match.items() if a not in draft.matched]:
        raise InputError(
            f"--match {unmatched[0]}: no file's leg and site's leg have those names; "
            "give the file's leg first, or leave it out"
        )
    draft.fill("demand", USUAL, mix={"truck": "3%", "bus": "1%", "semitrailer": "2%"})
    if request.routes and not request.volumes:
        draft.drop("demand", "mix")
    if request.tracks or not mapped:
        mark = GIVEN if request.tracks else assumed("give --tracks")
        assume_railroad(draft, request.track_count, mark)
    else:
        assume_railroad(draft, mapped.tracks, mapped.mark)
    if request.gtfs:
        put_timetable(draft, request, mapped.place if mapped else None, scratch)
    _time_the_run(draft, counted)
    put_given(draft, request)
    _apply_settings(draft, request, preempt=False)
    coordinate(draft, request.cycle_s, neighbours)
    assume_preemption(draft)
    put_railroad_times(draft, request)
    _apply_settings(draft, request, preempt=True)
    time_track_greens(draft)
    return draft


def _intersection(
    draft: Draft,
    request: Request,
    mapped: "MapSite | None",
    utdf: UtdfLanes | None,
    counted: Traffic | None,
) -> list[Neighbour]:
    """The main intersection, and any that its layout joins to it."""
    headings = _headings(request, mapped, utdf, counted)
    approach = mapped.approach if mapped else request.approach or next(iter(headings))
    dimensions.require_leg("--approach", approach, headings)
    timed = None
    if utdf:
        utdf.apply(draft, headings)
        timed = utdf.traffic()
        if not any(timed.volumes().values()):
            timed = None
            draft.notes.append(f"{utdf.utdf.label}: has no volumes")
    dimensions.apply_options(draft, request, headings)
    if counted and request.counts:
        as_counted = counted
        counted = fitted(request.counts, as_counted, draft, headings, request.match)
        draft.read(traffic_readings(request.counts.name, as_counted, counted))
        _note_uncounted_turns(draft, request, headings, counted)
    elif utdf and timed and not request.routes:
        draft.read(traffic_readings(utdf.utdf.label, timed, timed))
    traffic = None if request.routes else counted or timed
    volumes: dict[str, float] = {}
    if traffic:
        volumes = traffic.volumes()
    elif mapped:
        volumes = mapped.routed_volumes()
    for movement in request.volumes:
        dimensions.require_leg("--volume", movement[:-1], headings)
    slip = f"{approach}R" if request.layout.of(*SLIPS) else None
    if shared := share_lanes(draft, {m: vph for m, vph in volumes.items() if m != slip}):
        draft.notes.append(
            f"{DOUBTFUL}these have traffic and no lane, so share one: {', '.join(shared)}"
        )
    sized_for = {**volumes, **request.volumes} if volumes else {}
    signed = dimensions.signed_legs(request.layout, headings, approach)
    through_lanes = dimensions.usual_through_lanes(request.layout, headings, approach)
    dimensions.assume_lanes(draft, PLACE, headings, through_lanes, sized_for, signed)
    if not draft.get(leg_table(approach), "lanes"):
        raise InputError(
            f"--approach: no traffic comes over the tracks toward the signal on {approach}, "
            "so there is nothing to preempt for; choose another leg"
        )
    dimensions.complete_legs(draft, PLACE, headings, approach)
    if signed:
        control = Control.YIELD if request.layout.of(LayoutKind.YIELD) else Control.STOP
        dimensions.put_signs(draft, PLACE, control, signed, GIVEN)
    if mapped:
        mapped.finish()
    else:
        place_tracks(draft, request, headings, approach)
    if utdf:
        utdf.put_grade(draft, approach)
    if not volumes and not request.routes:
        lanes = {name: list(leg.lanes) for name, leg in draft.intersection().approaches.items()}
        if request.layout.of(*SLIPS) and "R" not in "".join(lanes[approach]):
            lanes[approach].append("R")
        light = dimensions.lightly_loaded_legs(request.layout, headings, approach)
        volumes = usual_volumes(lanes, light)
    add_slip(draft, request, approach)
    place = draft.intersection()
    _put_traffic(draft, request, traffic, volumes, place.movements())
    if timed and timed.classified and traffic and not traffic.classified:
        put_mixes(draft, PLACE, timed, place.movements())
    if utdf:
        _put_timing(draft, request, utdf)
    _put_title(draft, place, approach, headings)
    if not mapped:
        return lay_out(draft, request, headings, approach)
    if not draft.raw("controllers") and not mapped.put_own_program():
        assume_signal(draft, PLACE, approach, {**volumes, **request.volumes})
    return []


def _put_timing(draft: Draft, request: Request, utdf: UtdfLanes) -> None:
    timing, sign = UtdfTiming(utdf, draft), request.layout.of(*SIGNS)
    if timing.present and sign:
        raise InputError(
            f"--layout {sign}: {utdf.utdf.label} gives this intersection a signal; "
            "leave out one of them"
        )
    if timing.present:
        timing.apply()
    elif not sign:
        draft.notes.append(f"{utdf.utdf.label}: has no signal timing, so one was assumed")
    unread = unread_notes(utdf.utdf, timing.present)
    draft.notes += (f"{utdf.utdf.label}: {note}" for note in unread)


def _note_uncounted_turns(
    draft: Draft, request: Request, headings: Headings, counted: Traffic
) -> None:
    """Where no file gives the lanes, a turn that the counts lack would go unseen."""
    missing = [
        name + turn
        for name in headings
        if draft.get(leg_table(name), "lanes") is None
        for turn in dimensions.open_turns(draft, PLACE, headings, name)
        if name + turn not in {**counted.volumes(), **request.volumes}
    ]
    if missing:
        draft.notes.append(
            f"The counts have no {', '.join(missing)}, so the site has no such turn; "
            "if there is one, give it with --volume"
        )


def _put_title(draft: Draft, place: Intersection, approach: str, headings: Headings) -> None:
    """Like "Mill Street at Prairie Avenue", as far as the streets have names."""
    streets = [place.approaches[name].street for name in (approach, *headings)]
    names = list({street.lower(): street for street in streets if street}.values())
    if not names:
        return
    title = names[0]
    along = (approach, opposite(approach))
    across = next((leg.street for name, leg in place.approaches.items() if name not in along), "")
    if across and across != title:
        title += f" at {across}"
    draft.put("", "", title=title)


def _headings(
    request: Request, mapped: "MapSite | None", utdf: UtdfLanes | None, counted: Traffic | None
) -> Headings:
    """With the leg that is to be crossed, unless the user names one, first."""
    if mapped:
        return mapped.headings
    if utdf:
        return utdf.headings
    if counted and request.counts and not request.legs:
        return counted_legs(request.counts, counted)
    return dimensions.square_legs(request, request.approach or "SB")


def _road(draft: Draft, request: Request, mapped: "MapSite", counted: Traffic | None) -> None:
    for given, option in (
        (request.utdf, "--utdf"),
        (counted, "--counts"),
        (request.storage, "--storage"),
        (request.lanes or request.bays, "--lanes or --bay"),
    ):
        if given:
            raise InputError(f"{option}: is for an intersection, and {mapped.why_a_road}")
    mapped.finish()
    direction = draft.get(ROAD, "direction")
    directions = [direction] if draft.get(ROAD, "one_way") else [direction, opposite(direction)]
    volumes = usual_volumes({name: ["T"] * draft.get(ROAD, "lanes") for name in directions})
    _put_traffic(draft, request, None, {} if request.routes else volumes, list(volumes))


def _put_traffic(
    draft: Draft,
    request: Request,
    traffic: Traffic | None,
    volumes: dict[str, float],
    movements: list[str],
) -> None:
    if traffic:
        put_volumes(draft, PLACE, traffic, movements)
        if traffic.classified:
            put_mixes(draft, PLACE, traffic, movements)
        if uncounted := [movement for movement in movements if movement not in volumes]:
            draft.notes.append(
                f"These have a lane and no count, so no traffic: {', '.join(uncounted)}"
            )
    elif not request.routes:
        mark = assumed("a moderate load; give --counts or --volume")
        draft.put(
            volumes_table(PLACE),
            mark,
            **{movement: flow_text(vph) for movement, vph in volumes.items()},
        )
    for movement, vph in request.volumes.items():
        if movement not in movements:
            raise InputError(f"--volume: no lane is for {movement}; use {', '.join(movements)}")
        draft.put(volumes_table(PLACE), GIVEN, **{movement: flow_text(vph)})
        draft.drop(f"demand.profiles.{PLACE}", movement)


def _time_the_run(draft: Draft, counted: Traffic | None) -> None:
    if counted and counted.start:
        draft.put(
            "simulation",
            counted.mark,
            start=clock_text((clock_s(counted.start) or 0) - WARMUP_S + 86_400),
            duration=f"{counted.intervals * counted.interval_s / 60:g} min",
        )
    draft.fill("simulation", USUAL, warmup=f"{WARMUP_S // 60} min", duration="1 h")


def _apply_settings(draft: Draft, request: Request, preempt: bool) -> None:
    """Once before the preemption is timed, so that it follows them, and again to outrank it."""
    for written, value in request.settings.items():
        for key, leaf in leaves(nested(written, value)):
            table, _, name = key.rpartition(".")
            if preempt or ".preempt." not in key:
                outer, _, inline = table.rpartition(".")
                if isinstance(values := draft.get(outer, inline), dict):
                    draft.put(outer, GIVEN, **{inline: values | {name: leaf}})
                else:
                    draft.put(table, GIVEN if table else "", **{name: leaf})
