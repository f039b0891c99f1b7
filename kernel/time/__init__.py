"""Time. Inside the kernel an instant, `tt`, is TT seconds from J2000 (good to 0.1 microsecond)."""

from deadband.kernel.time.calendar import (
    FIRST_YEAR,
    LAST_YEAR,
    format_time,
    format_times,
    from_calendar,
    parse_time,
    parse_times,
    round_time,
    to_datetime64,
)
from deadband.kernel.time.leap_seconds import TT_MINUS_TAI
from deadband.kernel.time.scales import SCALES, from_julian, seconds_behind_tt, to_julian

__all__ = [
    "FIRST_YEAR",
    "LAST_YEAR",
    "SCALES",
    "TT_MINUS_TAI",
    "format_time",
    "format_times",
    "from_calendar",
    "from_julian",
    "parse_time",
    "parse_times",
    "round_time",
    "seconds_behind_tt",
    "to_datetime64",
    "to_julian",
]
