"""Reading a table that a person or a spreadsheet saved."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cosim.errors import InputError
from cosim.scenario.base import choices
from cosim.scenario.text import read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 50
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]
    delimiter: str

    def error(self, column: str, message: str) -> InputError:
        return InputError(f"{self.path}: line {self.line}: {column}: {message}")

    def number(self, column: str) -> float:
        written = self.cells[column]
        doubtful_mark = "," in written or self.delimiter == ";"
        if doubtful_mark and _AMBIGUOUS.fullmatch(written):
            raise self.error(
                column,
                f'"{written}" could mean thousands or decimals; '
                "remove the separator, or write more or fewer than three decimals",
            )
        try:
            value = float(written.replace(",", ".").replace("_", "?"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(column, f'"{written}" is not a number; write digits only, like 120.5')
        return value


def _column_name(cell: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", cell.lower()).strip("_")


def read_table(
    path: Path, required: Sequence[str], optional: Sequence[str], notes: list[str]
) -> list[Row]:
    """The rows below the header, which is the line that names most of the required columns."""
    lines = read_text(path, notes).split("\n")
    found = [
        (len(set(required) & set(header)), -index, delimiter, header)
        for index, line in enumerate(lines[:_HEADER_WITHIN_LINES])
        for delimiter in _DELIMITERS
        for header in [[_column_name(cell) for cell in line.split(delimiter)]]
    ]
    _, minus_index, delimiter, header = max(found)
    _check_header(path, header, required, optional, notes)
    body = io.StringIO("\n".join(lines[1 - minus_index :]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=False)
    rows = []
    try:
        for record in reader:
            cells, line = [cell.strip() for cell in record], reader.line_num + 1 - minus_index
            if any(cells[len(header) :]):
                raise InputError(
                    f"{path}: line {line}: has more cells than the header; "
                    f'remove the extra ones, or quote a value that holds "{delimiter}"'
                )
            if any(cells):
                named = dict.fromkeys([*header, *optional], "") | dict(
                    zip(header, cells, strict=False)
                )
                rows.append(Row(path, line, named, delimiter))
    except csv.Error as error:
        raise InputError(f"{path}: is not CSV ({error}); save it again as CSV") from None
    return rows


def _check_header(
    path: Path,
    header: list[str],
    required: Sequence[str],
    optional: Sequence[str],
    notes: list[str],
) -> None:
    if missing := [column for column in required if column not in header]:
        raise InputError(
            f"{path}: has no column {', '.join(missing)}; the header must name {','.join(required)}"
        )
    for column in filter(None, header):
        if header.count(column) > 1:
            raise InputError(f"{path}: column {column} appears twice; remove one")
        if column not in (*required, *optional):
            unused = [name for name in optional if name not in header]
            fix = choices(column, unused)
            if fix.startswith("did you mean"):
                raise InputError(f"{path}: unknown column {column}; {fix}")
            notes.append(f"{path.name}: column {column} is not used")
