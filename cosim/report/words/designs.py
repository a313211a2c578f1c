"""What a design adds to existing conditions, in a few words."""

from collections.abc import Collection, Sequence

from cosim.core.words import listed
from cosim.results.studies.assess import Provision


def design_in_words(
    provided: Provision,
    request: Provision,
    changed_keys: Collection[str],
    signals: Sequence[str],
    cuts_s: tuple[float, float],
) -> str:
    """`signals` names those that it adds. `cuts_s` has
    the most that a call takes from a pedestrian clearance, now and with the design."""
    if not changed_keys:
        return "existing conditions"
    more_warning = request["warning_s"] > provided["warning_s"]
    more_advance = "more advance preemption time" if provided["advance_s"] else "advance preemption"
    is_newly_preempted = "controller" in set(request["interconnections"]) - set(
        provided["interconnections"]
    )
    parts = [
        *((True, signal) for signal in signals),
        (is_newly_preempted and not request["advance_s"], "simultaneous preemption"),
        (more_warning, "more warning time"),
        (
            request["guaranteed_warning_s"] > provided["guaranteed_warning_s"]
            and not more_warning
            and request["advance_s"] == provided["advance_s"],
            "a guarantee of warning time that the railroad already gives",
        ),
        (request["advance_s"] > provided["advance_s"], more_advance),
        (
            request["pedestrian_advance_s"] > provided["pedestrian_advance_s"],
            "advance pedestrian preemption",
        ),
        (request["gate_down_circuit"] > provided["gate_down_circuit"], "a gate-down circuit"),
        (
            bool(provided["advance_s"]) and request["holds_gates"] > provided["holds_gates"],
            "gates held down for a second train",
        ),
        (cuts_s[1] > cuts_s[0], "a truncated pedestrian clearance"),
        (cuts_s[0] > cuts_s[1] == 0, "the full pedestrian clearance"),
    ]
    used = [words for is_used, words in parts if is_used]
    return listed(used) if used else "new controller settings alone"
