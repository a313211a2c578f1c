"""Level of service, from delay."""

from bisect import bisect_left

_UPPER_LIMITS_S = (10, 20, 35, 55, 80)
_UNSIGNALISED_LIMITS_S = (10, 15, 25, 35, 50)


def level_of_service(delay_s: float | None, unsignalised: bool = False) -> str | None:
    limits_s = _UNSIGNALISED_LIMITS_S if unsignalised else _UPPER_LIMITS_S
    return None if delay_s is None else "ABCDEF"[bisect_left(limits_s, delay_s)]
