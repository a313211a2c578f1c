"""Dates and times of day, as counters, controllers and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from pathlib import Path

_NUMERIC_DATE = re.compile(r"(?<![\d:./-])(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)(?![\d:])")
_OTHER_DATE = re.compile(
    r"\d{4}([/.-])\d{1,2}\1\d{1,2}|(?<!\d)(?:19|20)\d{6}(?!\d)"
    r"|\d{1,2}[ -][a-z]{3,9}\.?[ ,-]+(?:\d{4}|\d\d)(?![\d:])"
    r"|[a-z]{3,9}\.? \d{1,2}(?:st|nd|rd|th)?,? \d{4}",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?<![\d.:])(\d{1,2})[:h](\d{1,2})(?::(\d{1,2})(?:[.,:](\d+))?)?(?:\s*([ap])\.?\s?m?\b)?",
    re.IGNORECASE,
)
_BARE_CLOCK = re.compile(r"(\d{0,2}?)[.]?(\d{1,2})(?:\s*-\s*\d{3,4})?")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_EXCEL_EPOCH, _UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1)


class Calendar:
    """Reads one file's dates, all in the same order of day and month."""

    def __init__(
        self, path: Path, cells: Iterable[str], day_first: bool | None, notes: list[str]
    ) -> None:
        dates = [found for cell in dict.fromkeys(cells) if (found := _NUMERIC_DATE.search(cell))]
        self._day_first = bool(day_first)
        if day_first is None and dates:
            settled = next((d for d in dates if max(int(d[1]), int(d[3])) > 12), None)
            self._day_first = int(settled[1]) > 12 if settled else dates[0][2] == "."
            doubtful = next((d for d in dates if int(d[1]) != int(d[3])), None)
            if doubtful and not settled and (day := self.day(doubtful[0])):
                other = "--month-first" if self._day_first else "--day-first"
                notes.append(
                    f"{path.name}: {doubtful[0]} was read as {day.day} {day:%B %Y}; "
                    f"if that is wrong, add {other}"
                )

    def day(self, cell: str) -> date | None:
        try:
            if found := _NUMERIC_DATE.search(cell):
                month, day, year = int(found[1]), int(found[3]), int(found[4])
                if self._day_first:
                    month, day = day, month
                return date(year + 2000 * (year < 100), month, day)
            if found := _OTHER_DATE.search(cell):
                return _spelled_date(found[0])
        except (ValueError, OverflowError):
            return None
        counted = _counted(cell)
        return counted.date() if counted else None

    def moment(self, cell: str) -> datetime | None:
        """A date with a time. Any time zone is left out: the clock on the street is wanted."""
        day, seconds = self.day(cell), clock_s(cell)
        if day is None or seconds is None:
            return None
        return datetime(day.year, day.month, day.day) + timedelta(seconds=seconds)


def _spelled_date(written: str) -> date:
    """With the year first, or the month by its English name."""
    numbers = re.findall(r"\d+", written)
    if name := re.search(r"[a-z]{3}", written.lower()):
        year = int(numbers[1])
        return date(year + 2000 * (year < 100), _MONTHS.index(name[0]) + 1, int(numbers[0]))
    return date(*map(int, numbers)) if len(numbers) == 3 else date.fromisoformat(written)


def _counted(cell: str) -> datetime | None:
    """A spreadsheet's day number, or Unix time in seconds or smaller units."""
    if not re.fullmatch(r"\d{5,19}([.,]\d+)?", cell):
        return None
    number = float(cell.replace(",", "."))
    if 30_000 < number < 80_000:
        return _EXCEL_EPOCH + timedelta(milliseconds=round(number * 86_400_000))
    seconds = next((number / 1000**n for n in range(4) if 6e8 < number / 1000**n < 4e9), None)
    return None if seconds is None else _UNIX_EPOCH + timedelta(milliseconds=round(seconds * 1000))


def clock_s(cell: str, bare: bool = False) -> float | None:
    """The first time of day in a cell. With `bare`, also 0715, 715 and 7.15."""
    if found := _CLOCK.search(cell):
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        half = found[5] or _half_of_range(cell[found.end() :], hour)
        if half and hour <= 12:
            hour = hour % 12 + 12 * (half.lower() == "p")
        return _in_a_day(hour, minute, second + float(f"0.{found[4] or 0}"))
    if moment := _counted(cell):
        return (moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    if bare and re.fullmatch(r"0[.,]\d{3,}", cell):  # a spreadsheet's fraction of a day
        return round(float(cell.replace(",", ".")) * 1440) * 60
    if bare and (found := _BARE_CLOCK.fullmatch(cell)):
        return _in_a_day(int(found[1] or 0), int(found[2]), 0)
    return None


def end_of(cell: str) -> float | None:
    """The second time of day in a cell like "7:00-7:15" or "0700-0715"."""
    found = re.fullmatch(
        r"(.*\d.*?)\s*(?:-|\u2013|\bto\b)\s*(\d{1,2}:?\d\d(:\d\d)?\s*[ap.m ]*)", cell, re.I
    )
    is_zone = found and not found[3] and re.search(r"\d:\d\d:\d\d|T\d", found[1])
    start_s = clock_s(cell, bare=True)
    if not found or is_zone or start_s is None or (end_s := clock_s(found[2], bare=True)) is None:
        return None
    return start_s + span_s(start_s, end_s)


def span_s(start_s: float, end_s: float) -> float:
    """Between two times of day. The start may have been given the afternoon that the end lacks."""
    length_s = (end_s - start_s) % 86_400
    return length_s - 43_200 if length_s > 43_200 else length_s


def _half_of_range(rest: str, hour: int) -> str:
    """In "4:00 - 4:15 PM" the end says which half of the day the start is in."""
    end = _CLOCK.search(rest)
    if not end or not end[5]:
        return ""
    return "ap"[(end[5].lower() == "p") != (int(end[1]) % 12 < hour % 12)]


def _in_a_day(hour: int, minute: int, second: float) -> float | None:
    seconds = hour * 3600 + minute * 60 + second
    return seconds if minute < 60 and second < 61 and seconds <= 86_400 else None


def clock_text(seconds: float) -> str:
    return f"{int(seconds) // 3600 % 24:02}:{int(seconds) // 60 % 60:02}"
