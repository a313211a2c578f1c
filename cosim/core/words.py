"""Small turns of phrase that every layer's messages use."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

_MOST_LISTED = 7


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rule_tally(by_rule: Mapping[str, int]) -> str:
    each = (f"{rule_in_words(rule)} ({times(number)})" for rule, number in by_rule.items())
    return ", ".join(each) or "none"


def rule_in_words(code: str) -> str:
    return code.replace("-", " ")


def times(number: int) -> str:
    return "once" if number == 1 else f"{number:,} times"


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1} others"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def opening(text: str) -> str:
    """As the start of a sentence. Unlike `str.capitalize`, it leaves a name like EB as it is."""
    return text[:1].upper() + text[1:]


def where_among(own: Mapping[str, object], every: Iterable[Mapping[str, object]]) -> str:
    """The crossing and direction of a row, as far as they tell it from the others; or nothing."""
    places = {(each["crossing"], each.get("approach")) for each in every}
    parts = [str(own["crossing"])] if len({crossing for crossing, _ in places}) > 1 else []
    if sum(crossing == own["crossing"] for crossing, _ in places) > 1:
        parts.append(f"{own['approach']} traffic")
    return ", ".join(parts)


def said_where(texts: Sequence[tuple[Mapping[str, object], Iterable[str]]]) -> list[str]:
    """Each row's texts. One that holds for only some of the rows names them."""
    rows, found = [row for row, _ in texts], dict[str, list[str]]()
    for row, own in texts:
        for text in own:
            found.setdefault(text, []).append(where_among(row, rows))
    return [
        text if len(where) == len(rows) else f"{text} ({'; '.join(where)})"
        for text, where in found.items()
    ]


def two_figures(value: float) -> str:
    """With a decimal or more under 100, and as many as show two figures of a small number."""
    decimals = max(1, 1 - math.floor(math.log10(abs(value)))) if value else 1
    return f"{value:,.{decimals if abs(value) < 100 else 0}f}"


def rate_figures(share: float, low: float, high: float) -> tuple[str, str, str]:
    """A share of trains and its interval, per 1,000 trains, to the digits that the interval
    supports. The ends are rounded outward."""
    rate, half_width = 1000 * share, 500 * (high - low)
    power = _power_of(rate) - 1
    # One digit alone would be out by up to a third if it were a 1, and by a fifth if a 2.
    if half_width > 0 and rate >= 3 * 10 ** (power + 1):
        # A second digit of the half-width counts only while its first is small.
        power = min(power + 1, max(power, _power_of(half_width / 3.55)))
    return (
        _to_power(rate, power, round),
        # A lower end that is not far below the last digit gets one more, so as not to read as zero.
        _to_power(1000 * low, power - (0 < 1000 * low < 10**power), math.floor),
        _to_power(1000 * high, max(power, _power_of(1000 * high) - 1), math.ceil),
    )


def rate_bound(high: float) -> str:
    """An upper bound on a share of trains, per 1,000 trains, rounded up to two figures."""
    return _to_power(1000 * high, _power_of(1000 * high) - 1, math.ceil)


def rate_in_words(share: float, low: float, high: float) -> str:
    """A share of trains with its interval. Where none was seen, it is a bound and never zero."""
    if not share:
        return f"under {rate_bound(high)} per 1,000 trains"
    rate, least, most = rate_figures(share, low, high)
    return f"{rate} per 1,000 trains (95% interval {least} to {most})"


def target_in_words(max_risk: float) -> str:
    return f"{1000 * max_risk:g} per 1,000 trains"


def _power_of(value: float) -> int:
    return math.floor(math.log10(value)) if value > 0 else 0


def _to_power(value: float, power: int, rounding: Callable[[float], int]) -> str:
    """To a whole number of 10 ** `power`."""
    shown = rounding(round(value / 10**power, 6)) * 10**power
    return f"{shown:,.{max(0, -power) if shown else 0}f}"


def tenths_down(time_s: float) -> str:
    """So that a margin just short of what is wanted does not read as equal to it."""
    return f"{math.floor(round(10 * time_s, 6)) / 10:.1f}"


_ESTIMATE_AFTER_S = 2.0


def time_left(elapsed_s: float, share: float) -> str:
    if share <= 0 or elapsed_s < _ESTIMATE_AFTER_S:
        return ""
    left_s = elapsed_s * (1 - share) / share
    if left_s < 100:
        return f"about {left_s:.0f} s left"
    return (
        f"about {left_s / 60:.0f} min left"
        if left_s < 6000
        else f"about {left_s / 3600:.1f} h left"
    )
