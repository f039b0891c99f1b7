"""Dates as people spell them, turned year first. One that could be two dates is refused."""

import re

from deadband.kernel.errors import InputError

_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE"),
    *("JULY", "AUGUST", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"),
)
SHORT_MONTHS = tuple(name[:3].title() for name in _MONTHS)  # the same in any locale
_DAY, _NAME, _YEAR = r"(?P<day>\d\d?)(?:ST|ND|RD|TH)?", r"(?P<month>[A-Z]{3,9})\.?", r"(?P<year>\d{4})"
_GAP = r"[-/, ]{0,3}"
_DATES = (
    _DAY + _GAP + _NAME + _GAP + _YEAR,
    _NAME + _GAP + _DAY + r"[-/, ]{1,3}" + _YEAR,
    _YEAR + _GAP + _NAME + _GAP + _DAY,
    _YEAR + r"[년年] ?(?P<month>\d\d?)[월月] ?(?P<day>\d\d?)[일日]",
    _YEAR + r"(?P<month>\d\d)(?P<day>\d\d)(?=T)",
    r"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?" + _YEAR,
)


def year_first(text: str) -> str:
    """Upper-case text with its date as 2021-1-31 and a 24-hour clock, or unchanged if it is no known spelling."""
    for pattern in _DATES:
        if match := re.match(pattern + r"(?!\d),?", text, re.ASCII):
            day, month = int(match["day"]), _month(match["month"])
            if "mark" in match.re.groupindex:
                day, month = _day_and_month(day, month, match)
            text = f"{match['year']}-{month}-{day}{text[match.end() :]}" if month else text
            break
    text = re.sub(r"(?<=\dT)(\d\d)(\d\d)(\d\d)?(?!\d)", lambda c: f"{c[1]}:{c[2]}:{c[3] or '00'}", text)
    return re.sub(
        r"(?<=[ T])(0?[1-9]|1[0-2])(:[\d:.,]{2,20}) ?([AP])M\b",
        lambda clock: f"{int(clock[1]) % 12 + 12 * (clock[3] == 'P')}{clock[2]}",
        text,
    )


def _month(word: str) -> int:
    if word.isdecimal():
        return int(word)
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(word)), 0)


def _day_and_month(first: int, second: int, match: re.Match[str]) -> tuple[int, int]:
    low, high = sorted((first, second))
    if 0 < low < high <= 12:
        year = match["year"]
        raise InputError(
            f"{match[0]!r} may be day first or month first; write it year first, "
            f"as {year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}"
        )
    return high, low
