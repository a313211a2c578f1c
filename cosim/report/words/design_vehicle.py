"""The design-vehicle test, in words."""

from collections.abc import Iterator, Sequence

from cosim.core.words import listed, where_among
from cosim.results.studies.sweep import DesignVehicleResult

_NEEDS_EXPLAINING_S = 2
_WORTH_NAMING_S = 0.5


def design_vehicle_sentences(
    staged: DesignVehicleResult, by_direction: Sequence[DesignVehicleResult] = ()
) -> Iterator[str]:
    margin_s, by_hand_s = staged["margin_s"], staged["worksheet_margin_s"]
    queue = "a queue over the tracks" if staged.get("past_a_cutter") else "a full queue"
    placed = f"was placed just past the gate, behind {queue}"
    if staged.get("from_the_stop_line"):
        placed = "waited at the stop line to set off at the last moment"
    yield f"For every train the {staged['vehicle']} {placed}, so this test gives no trapping rate."
    beside = (
        "the worksheet has none, since the signal is not preempted"
        if by_hand_s is None
        else f"the worksheet's is {by_hand_s:.1f} s"
    )
    yield (
        f"That vehicle's least margin was {margin_s:.1f} s, at second {staged['cycle_second']} "
        f"of seed {staged['seed']}; {beside}."
    )
    if by_direction[1:]:
        each = [
            f"{one['margin_s']:.1f} s ({where_among(one, by_direction)})" for one in by_direction
        ]
        yield f"By direction, its least margin was {listed(each)}."
    if surplus_s := staged.get("surplus_s"):
        yield (
            f"That train gave {surplus_s:.1f} s more than the railroad guarantees, which the "
            "margin leaves out."
        )
    if staged.get("behind_a_left_turn"):
        yield "Another design vehicle was then turning left across the queue, toward the tracks."
    if by_hand_s is not None and abs(margin_s - by_hand_s) > _NEEDS_EXPLAINING_S:
        yield _difference(staged)
    if trains := staged.get("trains_with_gate_on_it"):
        early_s = staged["longest_under_gate_s"]
        yield f"The gate came down up to {early_s:.1f} s before that vehicle's tail had passed."
    elif trains is not None:
        yield "The gate never came down on the design vehicle."
    if staged["needs_a_violator"]:
        yield "With a pre-signal or a queue cutter, only drivers who disobey it could stand so."


def _difference(staged: DesignVehicleResult) -> str:
    simulated, by_hand = staged["simulated"], staged["by_hand"]
    if simulated is None or by_hand is None:
        return "The two margins differ because no track clearance green came for that train."
    if staged["started_early"] and staged["margin_s"] > (staged["worksheet_margin_s"] or 0):
        return "The two margins differ because its queue started before track clearance."
    parts = (
        (
            "the train came {} after the call",
            simulated["call_to_arrival_s"],
            by_hand["call_to_arrival_s"],
        ),
        ("the right-of-way transfer took {}", simulated["transfer_s"], by_hand["transfer_s"]),
        ("the queue cleared in {}", simulated["queue_clearance_s"], by_hand["queue_clearance_s"]),
    )
    causes = [
        words.format(f"{own_s:.1f} s") + f" ({hand_s:.1f} s by hand)"
        for words, own_s, hand_s in parts
        if abs(own_s - hand_s) > _WORTH_NAMING_S
    ]
    return f"The two margins differ because {listed(causes)}."
