"""A script: a workbook on standard input, and its cells as JSON on standard output.

It prints null for one with more cells than its argument allows.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook

_MOST_MEMORY = 2 * 2**30


def _as_json(value: date | time | timedelta) -> str:
    if isinstance(value, timedelta):
        value = (datetime.min + value).time()
    if not isinstance(value, datetime | time):  # so it gives a time of midnight
        value = datetime.combine(value, time())
    return value.isoformat(timespec="milliseconds")


def main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells = {}, 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        if (cells := cells + (last_row + 1) * (last_column + 1)) > int(sys.argv[1]):
            print("null")
            return
        sheets[name] = sheet.to_python(skip_empty_area=False)
    json.dump(sheets, sys.stdout, default=_as_json)


if __name__ == "__main__":
    main()
