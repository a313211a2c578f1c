"""Inside, all is metres, m/s and integer milliseconds."""

FOOT = 0.3048
MPH = 0.44704
KMH = 1 / 3.6
HOUR_MS = 3_600_000
DAY_MS = 24 * HOUR_MS


def seconds(time_ms: float) -> str:
    """A time for a message."""
    return f"{time_ms / 1000:g} s"


def feet(length_m: float) -> str:
    """A length for a message, in both systems."""
    return f"{length_m / FOOT:,.0f} ft ({length_m:,.1f} m)"


def rounded(value: float, decimals: int) -> float:
    """Never -0.0, which would be written with its sign."""
    return round(value, decimals) + 0.0
