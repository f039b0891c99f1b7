"""The two lines of an element set: from text, however it was passed around, and to the standard columns."""

import datetime
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.tle import ElementSet, sgp4_days, stand_in_number

FIRST_YEAR, LAST_YEAR = 1957, 2056  # what a two-digit year can mean
MOST_NUMBER = 339_999
_ALPHA5 = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"
_LAYOUTS = {
    "1": "1 NNNNNC YYNNNAAA YYDDD.DDDDDDDD +.NNNNNNNN +NNNNN-N +NNNNN-N N NNNNC",
    "2": "2 NNNNN NNN.NNNN NNN.NNNN NNNNNNN NNN.NNNN NNN.NNNN NN.NNNNNNNNNNNNNC",
}
_COLUMNS = {
    "1": re.compile(r"1 .{6} .{8} .{5}\..{8} .{10} .{8} .{8}(?: .(?: .{0,5})?)?"),
    "2": re.compile(r"2 .{5} .{3}\..{4} .{3}\..{4} .{7} .{3}\..{4} .{3}\..{4} .{2}\..{8}.{0,6}"),
}
# A web page or a mail squeezes runs of spaces. The fields, and the widths to put them back in:
_SQUEEZED = {
    "1": (
        re.compile(
            r"1 (\w{1,5}[A-Z]) (?:(\d{5}[A-Z]{0,3}) )?(\d{5}\.\d{8}) (\S+) (\S+) (\S+) (\d) (\d{1,5})"
        ),
        "1 {:>6} {:8} {} {:>10} {:>8} {:>8} {} {:>5}",
    ),
    "2": (
        re.compile(r"2 (\w{1,5}) (\S+) (\S+) (\d{7}) (\S+) (\S+) (\d\d?\.\d{8}) ?(\d{1,6})"),
        "2 {:>5} {:>8} {:>8} {} {:>8} {:>8} {:>11}{:>6}",
    ),
}


def checksum(line: str) -> int:
    return (sum(digit * line.count(str(digit)) for digit in range(1, 10)) + line.count("-")) % 10


def parse_line(line: str, where: str) -> dict[str, Any]:
    """The fields of a first or second line. `where` names it in a warning."""
    written = line = line.strip().upper()
    sixth_digit = line[2] if re.match(r"[12] \d{6}(?!\d)", line) else ""
    line = line[:2] + line[2 + len(sixth_digit) :]
    if len(line) > 69 and line[69] == " " and _COLUMNS[line[0]].fullmatch(line[:69]):
        line = line[:69]  # some programs keep notes to the right
    if not _COLUMNS[line[0]].fullmatch(line):
        pattern, layout = _SQUEEZED[line[0]]
        if match := pattern.fullmatch(" ".join(line.split())):
            line = layout.format(*match.groups(""))
        if not _COLUMNS[line[0]].fullmatch(line):
            raise _fault("the fields are not in the columns of a TLE", written)
    fields = {}
    for name, first, last, read in _FIELDS[line[0]]:
        try:
            fields[name] = read(line[first - 1 : last])
        except ValueError:
            label = name.removesuffix("_deg").removesuffix("_rev_day").replace("_", " ")
            raise _fault(f"cannot read the {label} in columns {first} to {last}", written) from None
    fields["number"] += 100_000 * int(sixth_digit or 0)
    if line[68:] and line[68] != str(expected := checksum(sixth_digit + line[:68])):
        warn(f"{where}: the checksum is {line[68]} and should be {expected}; the line may be damaged")
    return fields


def format_lines(elements: ElementSet, days: float | None = None) -> tuple[str, str]:
    """`days` is the epoch's `sgp4_days`, for a caller that has it."""
    identity, foreign = elements.identity, elements.foreign_theory
    if (foreign not in (None, "SGP4-XP") and not elements.ephemeris_type) or elements.frame != "TEME":
        raise InputError(
            f"a TLE cannot hold the {elements.theory} elements of {identity.name}, in {elements.frame}"
        )
    number = format_number(tle_number(identity))
    launch = re.fullmatch(r"\d\d(\d\d)-(\d{3})([A-Z]{0,3})", identity.designator or "")
    epoch = _format_epoch(float(sgp4_days(elements.epoch)) if days is None else days)
    rate = f"{min(max(elements.mean_motion_dot, -0.99999999), 0.99999999): z.8f}".replace("0.", ".")
    first = (
        f"1 {number}{_letter(elements.classification)} {''.join(launch.groups()) if launch else '':8} {epoch} "
        f"{rate} {_format_exponent(elements.mean_motion_ddot)} {_format_exponent(elements.bstar)} "
        f"{4 if foreign == 'SGP4-XP' else elements.ephemeris_type % 10} {elements.element_number % 10_000:4}"
    )
    node, perigee, anomaly = (
        f"{round(angle % 360, 4) % 360:8.4f}"
        for angle in (elements.raan_deg, elements.argument_of_perigee_deg, elements.mean_anomaly_deg)
    )
    eccentricity = min(round(elements.eccentricity * 1e7), 9_999_999)
    second = (
        f"2 {number} {elements.inclination_deg:z8.4f} {node} {eccentricity:07} "
        f"{perigee} {anomaly} {elements.mean_motion_rev_day:11.8f}{elements.revolution_number % 100_000:5}"
    )
    return f"{first}{checksum(first)}", f"{second}{checksum(second)}"


def tle_number(identity: Identity) -> int:
    """The catalogue number; or, without one that fits, an unofficial number that follows from the name."""
    number = identity.catalog_number
    if number is not None and 0 <= number <= MOST_NUMBER:
        return number
    stand_in = stand_in_number(identity)
    if number is not None:
        warn(f"a TLE cannot hold the number {number} of {identity.name}, and has {stand_in}; an OMM can")
    return stand_in


def format_number(number: int) -> str:
    """Five digits, or Alpha-5 from 100,000 on."""
    return f"{_ALPHA5[number // 10_000]}{number % 10_000:04}"


def _letter(classification: str) -> str:
    return classification[0].upper() if re.match("[A-Za-z]", classification) else "U"


def _format_epoch(days: float) -> str:
    whole, part = divmod(round(days * 1e8), 10**8)
    date = datetime.date(1949, 12, 31) + datetime.timedelta(days=whole)
    if not FIRST_YEAR <= date.year <= LAST_YEAR:
        raise InputError(
            f"the year of a TLE is between {FIRST_YEAR} and {LAST_YEAR}, so it cannot be {date.year}"
        )
    return f"{date:%y%j}.{part:08}"


def _format_exponent(value: float) -> str:
    if abs(value) < 1e-10:
        return " 00000+0"
    digits, exponent = f"{min(abs(value), 9.9999e8):.4e}".split("e")
    return f"{'-' if value < 0 else ' '}{digits.replace('.', '')}{int(exponent) + 1:+}"


def _fault(message: str, line: str) -> InputError:
    return InputError(f"{message}\n    expected {_LAYOUTS[line[0]]}\n    found    {line[:100]}")


def _matched(pattern: str, text: str) -> re.Match[str]:
    if not (match := re.fullmatch(pattern, text, re.ASCII)):
        raise ValueError(text)
    return match


def _decimal(text: str) -> float:
    return float(_matched(r" *[-+]?\d*\.\d* *", text)[0])


def _angle(text: str) -> float:
    if not -360 <= (angle := _decimal(text)) <= 360:
        raise ValueError(text)
    return angle


def _count(text: str) -> int:
    return int(_matched(r" *(\d*) *", text)[1] or 0)


def _number(text: str) -> int:
    return (
        _ALPHA5.index(text[0]) * 10_000 + int(_matched(r"\d{4}", text[1:])[0])
        if text[0].isalpha()
        else _count(text)
    )


def _exponent(text: str) -> float:
    """The field 12345-4 is 0.12345e-4. Old files run a two-digit exponent into the sign's column."""
    if not text.strip():
        return 0.0
    sign, digits, way, power = _matched(r"([-+ 0]?)([ \d]{5})([-+ 0])(\d\d?)", text).groups()
    return float(f"{sign.strip('0 ')}.{digits.replace(' ', '0')}e{way.strip()}{power}")


def _year(text: str) -> int:
    return FIRST_YEAR + (_count(text) - FIRST_YEAR) % 100


def _designator(text: str) -> str | None:
    match = re.fullmatch(r"(\d\d)([ \d]{2}\d) *([A-Z]{0,3}) *", text, re.ASCII)
    launch = int(match[2].replace(" ", "0")) if match else 0
    return f"{_year(match[1])}-{launch:03}{match[3]}" if match and launch else None


def _epoch(text: str) -> Any:
    year, day = _year(text[:2]), _decimal(text[2:])
    if not 0 <= day < 367:
        raise ValueError(text)
    return np.datetime64(f"{year}-01-01", "us") + np.timedelta64((round(day * 1e8) - 10**8) * 864, "us")


# Name, first and last column, and reader.
_FIELDS: dict[str, list[tuple[str, int, int, Callable[[str], Any]]]] = {
    "1": [
        ("number", 3, 7, _number),
        ("classification", 8, 8, _letter),
        ("designator", 10, 17, _designator),
        ("epoch", 19, 32, _epoch),
        ("mean_motion_dot", 34, 43, lambda text: _decimal(text) if text.strip() else 0.0),
        ("mean_motion_ddot", 45, 52, _exponent),
        ("bstar", 54, 61, _exponent),
        ("ephemeris_type", 63, 63, _count),
        ("element_number", 65, 68, _count),
    ],
    "2": [
        ("number", 3, 7, _number),
        ("inclination_deg", 9, 16, _angle),
        ("raan_deg", 18, 25, _angle),
        ("eccentricity", 27, 33, lambda text: int(_matched(r" *\d+", text)[0]) / 1e7),
        ("argument_of_perigee_deg", 35, 42, _angle),
        ("mean_anomaly_deg", 44, 51, _angle),
        ("mean_motion_rev_day", 53, 63, _decimal),
        ("revolution_number", 64, 68, _count),
    ],
}
