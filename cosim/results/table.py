"""A result table, and its form as CSV."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

Row = dict[str, Any]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


class Table(dict[str, Sequence[Any]]):
    """Columns by name."""

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, Any]], columns: Iterable[str] = ()) -> Self:
        """`columns` are present, and first, even when there are no rows."""
        listed = list(rows)
        names = dict.fromkeys([*columns, *(name for row in listed for name in row)])
        return cls({name: [row.get(name) for row in listed] for name in names})

    @classmethod
    def stacked(cls, parts: Iterable[tuple[Row, "Table"]]) -> Self:
        """Several tables in one, each row starting with its own table's labels."""
        listed = list(parts)
        columns = [name for labels, table in listed for name in (*labels, *table)]
        return cls.of((labels | row for labels, table in listed for row in table.rows()), columns)

    def rows(self) -> list[Row]:
        return [dict(zip(self, values, strict=True)) for values in zip(*self.values(), strict=True)]

    def write_csv(self, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(map(_cell, self))
            writer.writerows(map(_cell, values) for values in zip(*self.values(), strict=True))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    # The apostrophe keeps a spreadsheet from running a name as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def as_written(cell: str) -> str:
    """A text cell without the apostrophe that guarded it."""
    return cell.removeprefix("'")
