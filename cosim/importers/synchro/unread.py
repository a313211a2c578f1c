"""What a UTDF file says of an intersection that the site does not take from it."""

import re
from collections.abc import Iterator

from cosim.files.sheets import squeezed
from cosim.importers.synchro.file import Utdf
from cosim.importers.synchro.lanes import LANE_COLUMN

DOES_NOT_MATTER = {
    "Synchro's own results, and its inputs to capacity formulas": (
        "PHF, SatFlow, SatFlowPerm, SatFlowRTOR, LostTime, Lost Time Adjust, "
        "Lane Group Flow, Traffic in shared lane, HeadwayFact, CBD, Midblock, MinSplit, "
        "ActGreen, End, Yield, Yield170, LocalStart, LocalYield, LocalYield170"
    ),
    "Drawing, and SimTraffic's drivers": (
        "Taper, Alignment, Median, Offset, TWLTL, Crosswalk Width, Curve Pt Z, Right Radius, "
        "Exit Lanes, Turning Speed, Enter Blocked, Mandatory Distance, Mandatory Distance2, "
        "Positioning Distance, Positioning Distance2, Link Is Hidden, Street Name Is Hidden"
    ),
    "Other intersections, and the file itself": (
        "Distance, Time, TravelTime, Master, Lock Timings, Node 0, Node 2"
    ),
    "Given better by another record": (
        "Lanes, FirstDetect, LastDetect, TimeBeforeReduce, MinGap, StLanes, Peds"
    ),
}
"""By why. docs/importing.md has the same list."""
_USUAL = {"idealflow": 1900.0}
"""Any other record changes nothing while it is 0."""
_OF_THE_SIGNAL = re.compile(
    r"(perm|detect|switch)?phase\d?|numdetects|detect\w+|allowrtor|rightchanneled"
)
_IGNORED = {squeezed(name) for names in DOES_NOT_MATTER.values() for name in names.split(", ")}


def unread_notes(utdf: Utdf, is_timed: bool) -> Iterator[str]:
    """With no timing, the records that describe the signal have been passed over already."""
    left_out = []
    for section, name, cells in utdf.unasked():
        record = squeezed(name)
        of_the_signal = section in ("phases", "timeplans") or _OF_THE_SIGNAL.fullmatch(record)
        is_known = section in ("network", "nodes") or record in _IGNORED
        if is_known or (of_the_signal and not is_timed):
            continue
        if unusual := [column for column, cell in cells.items() if not _is_usual(record, cell)]:
            left_out.append(f"{name or f'[{section}]'} ({', '.join(unusual[:4])})")
    if left_out:
        yield f"these records are not modelled: {'; '.join(left_out)}"
    others = {
        column
        for record in ("Lanes", "Volume", "Phase1")
        for column, cell in utdf.cells("lanes", record).items()
        if not LANE_COLUMN.fullmatch(column) and not _is_usual("", cell)
    }
    if others:
        names = ", ".join(sorted(others))
        yield f"these columns of [Lanes] are not movements, and were left out: {names}"


def _is_usual(record: str, cell: str) -> bool:
    try:
        return float(cell.lstrip("*").replace(",", ".")) in (0, _USUAL.get(record, 0))
    except ValueError:
        return cell.lower() in ("false", "no")
