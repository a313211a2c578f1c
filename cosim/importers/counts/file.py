"""Reading turning-movement counts, wide (a column for each movement) or long (a row for each)."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cosim.core.errors import InputError
from cosim.files.moments import clock_s, end_of, span_s
from cosim.files.sheets import Sheet, SheetLine, read_sheets, squeezed
from cosim.importers.counts.by_sheet import joined
from cosim.importers.counts.count import CountedInterval
from cosim.importers.counts.labels import NOT_VEHICLES, TOTAL, UNASSIGNED, Label, label
from cosim.model.intersection import opposite

_SITE = r"(site|location|intersection|station|signal|device|node|study|int|camera|counter|count)"
_COLUMNS = {
    "end": r"(interval|period|bin)?(end(ing|s)?|to|stop)(time|timestamp|datetime)?|"
    r"(time|timestamp|interval|period|hour)end(ing|s)?",
    "time": r"(start|begin|interval|period|bin|count|local|date)*"
    r"(time|timestamp|interval|period|start|hour|begin(ning|s)?)(start|begin(ning|s)?)?",
    "date": r"(count|start|study)?(date|day)",
    "site name": rf"{_SITE}(name|description|desc|label)",
    "site": rf"{_SITE}(id|no|number|code)|(?!count|int$){_SITE}",
    "approach": r"(entry|entrance|approach|from|travel|origin|inbound)?(direction|dir|leg)(name)?"
    r"|approach(name)?|from|bound",
    "exit": r"(exit|to|destination|outbound)(direction|dir|leg)(name)?",
    "lane": r"lane(no|number|id)?",
    "turn": r"(turn|turning)?(movement|mvmt|turn|maneuver)(type|name)?",
    "kind": r"(vehicle|veh)?(class|classification|type)(name)?|mode",
    "count": r"(total|vehicle)?(volume|vol|count|vehicles|qty|quantity)|total",
}
_BESIDE_THE_POINT = re.compile(
    r"entry|exit|(object|row|record)?id|(lat|lon|lng)(g?itude)?|[xy]|geometry"
    r"|(day|dow|weekday|dayofweek|year|month|timezone|weather)|(entry|exit)(street|road)?name"
)
"""Columns that say nothing of how many go which way. Rows that differ only in them add up."""
_NO_VALUE = re.compile(r"\*+|[-\u2013\u2014?x]+|#?n/?a|null|nan|none", re.IGNORECASE)
_HEADING_ROWS = 3
_DATE = re.compile(r"\d{1,4}[/.-]\d{1,2}[/.-]\d{2,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}")


@dataclass
class _Block:
    """The rows under one header."""

    sheet: Sheet
    header: SheetLine
    named: dict[str, int]
    movements: dict[int, Label]
    unknown: list[int]
    site: str
    date: str
    kind: str


class CountsFile:
    def __init__(self, path: Path, notes: list[str]) -> None:
        self.path = path
        self._said: dict[str, None] = {}
        self._skipped: dict[str, None] = {}
        self.counted_to_end = False
        """Whether a time is that at which its interval ends."""
        by_sheet = {s.name: list(self._read(s)) for s in read_sheets(path, notes)}
        by_sheet = {name: counts for name, counts in by_sheet.items() if counts}
        if not by_sheet:
            raise InputError(
                f"{path}: has no turning-movement counts; give a column for each movement "
                "(Time, NBL, NBT, ...), or columns Time, Direction, Movement and Volume"
            )
        self.counts = joined(by_sheet, self._say)
        if self._skipped:
            self._say(f"rows with no time were left out: {', '.join(list(self._skipped)[:8])}")
        notes += self._said

    def _say(self, message: str) -> None:
        self._said[f"{self.path.name}: {message}"] = None

    def _read(self, sheet: Sheet) -> Iterator[CountedInterval]:
        block = None
        above: list[SheetLine] = []
        stated = {"kind": label(sheet.name).kind}
        for line in sheet.lines:
            is_text = not any(cell[:1].isdigit() for cell in line.cells)
            if is_text and (found := self._block(sheet, line, above, stated)):
                titles = [title for upper in above if (title := _title(upper))]
                inherited = block and titles and not any(label(title).kind for title in titles)
                if inherited and found.kind not in ("", "car", TOTAL, label(sheet.name).kind):
                    raise sheet.error(
                        line.number,
                        titles[-1],
                        f"follows a table of {found.kind} and names no class; add one, like Cars",
                    )
                block = found
                above = []
            elif block and (counts := self._row(block, line)) is not None:
                yield from counts
            else:
                above = [*above, line][-_HEADING_ROWS:]
                _read_title(line, stated)
                if block and _title(line):
                    block.kind = stated["kind"]

    def _block(
        self, sheet: Sheet, line: SheetLine, above: Sequence[SheetLine], stated: dict[str, str]
    ) -> _Block | None:
        named = _named_columns(line)
        movements = self._movement_columns(line, above)
        if len(movements) < 2 and not {"turn", "count"} <= named.keys():
            return None
        if movements:
            for upper in reversed(above):
                named = {k: v for k, v in _named_columns(upper).items() if not line.at(v)} | named
        headings = Counter((own, line.at(i).lower()) for i, own in movements.items() if own.turn)
        for (own, heading), columns in headings.items():
            if columns > 1:
                raise sheet.error(
                    line.number,
                    heading,
                    f"is there {columns} times for {own.travel}; "
                    "put each direction above the first of its columns",
                )
        before = line.cells[: min(movements)] if len(movements) > 1 else []
        if stray := [cell for cell in before if label(cell).turn]:
            raise sheet.error(
                line.number,
                stray[0],
                "has no direction above it; put each direction above the first of its columns",
            )
        if "time" not in named and "end" in named:
            named["time"] = named.pop("end")
            self.counted_to_end = True
        elif re.search(r"\(\W*end(ing)?\W*\)", line.at(named.get("time")), re.IGNORECASE):
            self.counted_to_end = True
        movements = movements if len(movements) > 1 else {}
        unknown = [
            index
            for index, cell in enumerate(line.cells)
            if cell and index not in movements and index not in named.values()
            if label(cell).kind != TOTAL and not _BESIDE_THE_POINT.fullmatch(squeezed(cell))
        ]
        if unknown:
            names = dict.fromkeys(line.at(index) for index in unknown)
            self._say(f"these columns were left out: {', '.join(names)}")
        site = " ".join(filter(None, (stated.get("site"), stated.get("site name"))))
        date = stated.get("date", "")
        return _Block(sheet, line, named, movements, unknown, site, date, stated["kind"])

    def _movement_columns(self, line: SheetLine, above: Sequence[SheetLine]) -> dict[int, Label]:
        """A direction or class that is written once above several columns stands for them all."""
        found = {}
        for index, cell in enumerate(line.cells):
            own = label(cell)
            if not (own.turn or own.kind == NOT_VEHICLES) or own.kind == TOTAL:
                continue
            parts = [own, *(label(_spanning(upper, index)) for upper in reversed(above))]
            travel = next((part.travel for part in parts if part.travel), "")
            if not travel and (point := next((part.point for part in parts if part.point), "")):
                is_bare_diagonal = not point.endswith("B") and not any(
                    len(squeezed(_spanning(upper, index))) > 3
                    for upper in above
                    if label(_spanning(upper, index)).point
                )
                # NE over its turns is Synchro's name for the way that traffic goes.
                travel = point if is_bare_diagonal else opposite(point)
                self._say(
                    'a heading such as "NE" was taken for the way that traffic goes'
                    if is_bare_diagonal
                    else 'a heading such as "North" was taken for the side that traffic comes from'
                )
            if travel or not own.turn:
                kinds = (part.kind for part in parts if part.kind not in ("", TOTAL))
                found[index] = Label(travel, "", own.turn, next(kinds, ""))
        if not any(each.turn for each in found.values()) and "approach" in _named_columns(line):
            found = {i: label(cell) for i, cell in enumerate(line.cells) if label(cell).turn}
        return found if sum(bool(each.turn) for each in found.values()) >= 2 else {}

    def _row(self, block: _Block, line: SheetLine) -> list[CountedInterval] | None:
        """None for a line that holds no counts."""
        named = block.named
        columns = block.movements or {block.named["count"]: Label()}
        cells = [line.at(index) for index in columns]
        timed = "time" in named and clock_s(line.at(named["time"]), bare=True) is not None
        if not (any(map(_is_count, cells)) or (timed and (any(cells) or not block.movements))):
            return None
        time_column = named.get("time")
        if time_column is None:
            before = range(min(columns))
            time_column = next((i for i in before if clock_s(line.at(i)) is not None), None)
        written = line.at(time_column)
        time_s = clock_s(written, bare=True)
        first = next((cell for cell in line.cells[: min(columns)] if cell), "")
        if time_s is None and ("time" in named or (first and not named.keys() - {"count"})):
            if written[:1].isdigit() and not re.search(r"[a-z]{3}|%", written.lower()):
                raise block.sheet.error(
                    line.number, "time", f'"{written}" is not a time; write it like 07:15'
                )
            if label(written or first).kind != TOTAL:
                self._skipped[f'line {line.number} "{written or first}"'] = None
            return None
        if any(line.cells[max(len(block.header.cells), max(columns) + 1) :]):
            raise block.sheet.error(line.number, first, "has more cells than the header; mend it")
        date = line.at(named.get("date")) or (written if len(written) > 8 else "")
        if not _DATE.search(date) and "date" not in named:
            date = block.date or date
        site = " ".join(filter(None, (line.at(named.get(key)) for key in ("site", "site name"))))
        end_s = clock_s(line.at(named["end"]), bare=True) if "end" in named else end_of(written)
        length_s = None if end_s is None or time_s is None else span_s(time_s, end_s)
        self.counted_to_end &= length_s is None
        row = partial(
            CountedInterval,
            site or block.site,
            date,
            time_s,
            line=line.number,
            length_s=length_s,
            unknown=tuple((block.header.at(index), line.at(index)) for index in block.unknown),
            lane=line.at(named.get("lane")),
            is_wide=bool(block.movements) and "approach" not in named,
        )
        counts = []
        for index, column in columns.items():
            approach, turn, kind = self._meaning(block, line, column)
            heading = block.header.at(index)
            cell = line.at(index)
            vehicles = None
            if not _NO_VALUE.fullmatch(cell):
                vehicles = block.sheet.number(line.number, heading, cell or "0", whole=True)
            if not cell and kind != NOT_VEHICLES:
                self._say("blank cells were read as no vehicles")
            if vehicles is not None and vehicles < 0:
                raise block.sheet.error(line.number, heading, f"{cell} is negative; mend it")
            told_by = f"{index} {line.at(named.get('kind'))} {line.at(named.get('turn'))}"
            counts.append(row(approach, turn, kind, vehicles, column=told_by))
        return counts

    def _meaning(self, block: _Block, line: SheetLine, column: Label) -> tuple[str, str, str]:
        named = block.named
        movement = label(line.at(named.get("turn")))
        class_cell = line.at(named.get("kind"))
        kind = column.kind or movement.kind or label(class_cell).kind or block.kind
        if class_cell and not kind:
            self._say(f'class "{class_cell}" is not known, and was counted as cars')
        turn = column.turn or movement.turn
        approach = column.travel or movement.travel or self._approach(block, line)
        if kind != NOT_VEHICLES and not (approach and turn):
            if kind == TOTAL or label(line.at(named.get("approach"))).kind == TOTAL:
                return "", "", TOTAL
            what = "turn" if approach else "approach"
            raise block.sheet.error(
                line.number,
                block.header.at(named.get(what)) or what,
                f'"{line.at(named.get(what))}" is not understood; '
                "write directions like Northbound or NB, and turns like Left, Thru or Right",
            )
        return approach, turn, kind

    def _approach(self, block: _Block, line: SheetLine) -> str:
        column = block.named.get("approach")
        written = label(line.at(column))
        if written.travel or not written.point:
            return written.travel
        heading = squeezed(block.header.at(column))
        if re.search("entr|leg|from|approach|origin", heading):
            self._say('"North" was taken for the side that traffic comes from, and so on')
            return opposite(written.point)
        self._say('"North" was taken for northbound, and so on')
        return written.point


def _named_columns(line: SheetLine) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, cell in enumerate(line.cells):
        heading = squeezed(re.sub(r"\(.*\)", "", cell))
        if name := next((n for n, each in _COLUMNS.items() if re.fullmatch(each, heading)), None):
            found.setdefault(name, index)
    return found


def _spanning(line: SheetLine, index: int) -> str:
    """The nearest cell at or before a column. A title alone in the first column spans nothing."""
    if not any(line.cells[1:]):
        return ""
    return next((cell for cell in reversed(line.cells[1 : index + 1]) if cell), "")


def _title(line: SheetLine) -> str:
    """A line's only text; empty if it has more."""
    cells = [cell for cell in line.cells if cell]
    return cells[0] if len(cells) == 1 else ""


def _is_count(cell: str) -> bool:
    return cell.lstrip("-+")[:1].isdigit() or bool(_NO_VALUE.fullmatch(cell))


def _read_title(line: SheetLine, stated: dict[str, str]) -> None:
    """Lines such as "Date: 7/11/2023" or "Heavy vehicles" hold for the table below them."""
    cells = [cell for cell in line.cells if cell]
    name, _, value = cells[0].partition(":")
    value = value.strip() or (cells[1] if len(cells) > 1 else "")
    if key := next(
        (k for k in ("site", "site name") if re.fullmatch(_COLUMNS[k], squeezed(name))), ""
    ):
        stated[key] = value
    elif re.fullmatch(f"{_COLUMNS['date']}|starttime", squeezed(name)) and _DATE.search(value):
        stated["date"] = value
    elif len(cells) == 1 and len(name.split()) <= 4 and label(name).travel != UNASSIGNED:
        stated["kind"] = label(name).kind or stated["kind"]
