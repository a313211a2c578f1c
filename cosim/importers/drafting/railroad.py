"""What no street file says: the railroad, the trains and the drivers."""

from pydantic import ValidationError

from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, MPH
from cosim.importers.drafting.compass import COMPASS_WORDS, nearest_name
from cosim.importers.drafting.draft import USUAL, Draft, assumed, crossing_table, refusal
from cosim.model.intersection import opposite
from cosim.model.quantities import ANGLE
from cosim.model.site import Site

_ASK = assumed("ask the railroad")
_TRAINS_PER_HOUR = 4


def usual_crossing(draft: Draft) -> dict[str, str]:
    return {"track_spacing": draft.length(15 * FOOT), "gate_setback": draft.length(15 * FOOT)}


def assume_railroad(draft: Draft, tracks: int, mark: str) -> None:
    forward = nearest_name(ANGLE.parse(draft.get("street", "railroad_heading")))
    directions = [COMPASS_WORDS[forward], COMPASS_WORDS[opposite(forward)]]
    names = [f"track-{number + 1}" for number in range(tracks)]
    draft.put("rail", mark, directions=directions, tracks=names)
    usual = usual_crossing(draft)
    if tracks == 1:
        del usual["track_spacing"]
    for crossing in draft.raw("street.crossings"):
        draft.fill(crossing_table(crossing), USUAL, **usual)
        draft.put(
            f"crossings.{crossing}",
            _ASK,
            detection="constant-warning",
            warning_time="25 s",
            gate_delay="4 s",
            gate_lowering="10 s",
            gate_rising="8 s",
            hold_gates_on_advance_call=False,
        )
    services = list(zip(dict.fromkeys([names[-1], names[0]]), directions, strict=False))
    for track, direction in services:
        draft.put(
            f"trains.services.{direction}bound",
            _ASK,
            track=track,
            direction=direction,
            speed=[draft.speed(30 * MPH), draft.speed(50 * MPH)],
            length=[draft.length(2000 * FOOT), draft.length(5000 * FOOT)],
            headway=f"{60 * len(services) // _TRAINS_PER_HOUR} min",
        )
    draft.put("drivers", assumed("watch the site if you can"), stop_on_tracks_share=0.3)
    draft.put("worksheet", assumed("the longest truck in ordinary use"), design_vehicle="WB-67")


def site_of(draft: Draft) -> Site:
    try:
        tables = {key: value for key, value in draft.raw().items() if key != "strategies"}
        site = Site.model_validate({"name": "new", **tables})
        assert site.network
    except (ValidationError, KeyProblem) as error:
        raise refusal(error) from None
    return site
