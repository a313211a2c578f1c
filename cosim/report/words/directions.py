"""The results for each direction of travel over the tracks."""

from collections.abc import Iterator, Sequence

from cosim.core.words import counted, listed
from cosim.report.words.figures import SECONDS, Cells, rate_cell
from cosim.report.words.risk import LEVEL_WORDS, label_of
from cosim.report.words.verdict import names_of
from cosim.results.runs.run import BuiltCrossing, RunSummary
from cosim.results.runs.trains import LEVELS
from cosim.results.studies.many_runs import Totals
from cosim.results.summaries import SimulatedSummary


def has_several_directions(summary: SimulatedSummary) -> bool:
    """Over one crossing, or toward the same streets. Crossings on streets of their own are not."""
    crossings: Sequence[BuiltCrossing]
    if summary["kind"] == "run":
        crossings, is_corridor = summary["crossings"], "corridor" in summary
    elif summary["kind"] == "compare" or summary["kind"] == "batch":
        crossings = summary["strategies"][0]["crossings"]
        is_corridor = any("corridor" in entry for entry in entries_of(summary))
    else:
        return False
    apart = min(len({each["name"] for each in crossings}), len({c["place"] for c in crossings}))
    has_no_signal = any(c["storage_m"] and c.get("controller", "") is None for c in crossings)
    return len(crossings) > (1 if is_corridor or has_no_signal else apart)


def entries_of(summary: SimulatedSummary) -> Sequence[Totals]:
    """The strategies of a comparison or an assessment, or the combinations of another study."""
    if summary["kind"] == "compare" or summary["kind"] == "assess":
        return summary["strategies"]
    return summary["cells"] if summary["kind"] == "batch" or summary["kind"] == "design" else ()


def direction_label(crossing: str, approach: str) -> str:
    return f"{approach} at {crossing}"


def direction_sentences(summary: SimulatedSummary) -> Iterator[str]:
    """In which directions vehicles were trapped, if they were in any."""
    if not has_several_directions(summary):
        return
    found: dict[str, str] = {}
    if summary["kind"] == "run":
        for each in summary["crossings"]:
            trains = each.get("trains_with_trapped", 0)
            late = "" if each.get("vehicles_trapped") else ", driving in after it had arrived"
            found[direction_label(each["name"], each["approach"])] = (
                f"({counted(trains, 'train')}{late})" if trains else ""
            )
    else:
        under: dict[str, list[Totals]] = {}
        for entry in entries_of(summary):
            for own in entry.get("directions", ()):
                trapping = under.setdefault(direction_label(own["crossing"], own["approach"]), [])
                trapping += [entry] if own["levels"]["trapped"]["per_train"] else []
        found = {label: f"(under {names_of(own)})" if own else "" for label, own in under.items()}
    if trapped := [f"{label} {how}" for label, how in found.items() if how]:
        clear = [label for label, how in found.items() if not how]
        rest = f" None was seen trapped going {listed(clear)}." if clear else ""
        yield f"Vehicles were trapped going {listed(trapped)}.{rest}"


def direction_cells(summary: SimulatedSummary) -> Cells:
    """With no rows where the site has a single direction."""
    if not has_several_directions(summary):
        return [], []
    if summary["kind"] == "run":
        return _of_a_run(summary)
    rows = [
        [
            label_of(entry),
            direction_label(own["crossing"], own["approach"]),
            *(
                rate_cell(rate["per_train"], rate["low"], rate["high"])
                for rate in (own["levels"][level] for level in LEVELS)
            ),
        ]
        for entry in entries_of(summary)
        for own in entry.get("directions", ())
    ]
    headings = (LEVEL_WORDS[level].heading for level in LEVELS)
    return ["Per 1,000 trains, under", "Direction", *headings], rows


def _of_a_run(run: RunSummary) -> Cells:
    header = [
        "Direction",
        "Trains that trapped a vehicle",
        "Vehicles trapped",
        "Least clearance margin (s)",
        "Time stopped on tracks (%)",
    ]
    return header, [
        [
            direction_label(each["name"], each["approach"]),
            str(each.get("trains_with_trapped", "n/a")),
            str(each.get("vehicles_trapped", "n/a")),
            SECONDS.number(each.get("min_clearance_margin_s")),
            f"{100 * each['stopped_on_tracks_share']:.1f}",
        ]
        for each in run["crossings"]
    ]
