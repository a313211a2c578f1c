"""Level of service at a signal, from delay."""

from bisect import bisect_left

_UPPER_LIMITS_S = (10, 20, 35, 55, 80)


def level_of_service(delay_s: float | None) -> str | None:
    return None if delay_s is None else "ABCDEF"[bisect_left(_UPPER_LIMITS_S, delay_s)]
