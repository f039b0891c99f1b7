"""Eleven-parameter ephemerides as operators send them: rows of names, each above a row of numbers."""

import re
from pathlib import Path

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.output import write_text
from deadband.formats.base.text import Source
from deadband.kernel.constants import HOUR
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.eleven_parameters import (
    CHECK_S,
    DECIMALS,
    LARGEST,
    NAMES,
    ElevenFit,
    ElevenParameters,
)
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import format_time, from_calendar

_CLOCK = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?(?:\s*\(MINUS\))?"
_SUBJECT = re.compile(r"PARAMETER\s+EPHEMERIS\s+FOR[ \t]+(.*)", re.IGNORECASE)
_CHECK = re.compile(
    rf"AT\s+(\d+)\s+HOURS\s+AFTER\s+EPOCH\s+ARE\s+({_NUMBER})\s*DEG\.?\s*([EW])\w*\.?\s+AND\s+({_NUMBER})\s*DEG\.?\s*([NS])"
)
_MOST_CHECK_DEG = 0.005  # where one maker's antenna controller warns
_MOST_MISFIT_DEG = 0.01  # a tenth of the beam of a large dish


def recognise(source: Source) -> bool:
    return bool(re.search(r"^[ \t]*LM0\s+LM1\s+LM2\b", source.head, re.MULTILINE | re.IGNORECASE))


def read(source: Source) -> Content:
    numbers, lines = _numbers(source)
    if missing := [name for name in (*_CLOCK[:5], *NAMES) if name not in numbers]:
        raise source.error(f"there is no value of {', '.join(missing)}; the file may be cut short")
    for name, largest in zip(NAMES, LARGEST, strict=True):
        if abs(numbers[name]) > largest:
            raise source.error(f"{name} is {numbers[name]:g}, which no geostationary orbit has", lines[name])
    try:
        if any(numbers[name] % 1 or not 0 <= numbers[name] < 1e4 for name in _CLOCK[:5]):
            raise InputError("the epoch is not a date and a time")
        epoch = float(from_calendar(*(int(numbers[name]) for name in _CLOCK[:5]), numbers.get("SECOND", 0.0)))
    except InputError as error:
        raise source.error(str(error), lines["YEAR"]) from None
    subject = _SUBJECT.search(source.text)
    name = re.sub(r"/\s*[-\d.]+\s*DEG.*", "", subject[1], flags=re.IGNORECASE).strip() if subject else ""
    orbit = ElevenParameters(
        identity=Identity(name or source.path.stem),
        epoch=epoch,
        values=np.array([numbers[each] for each in NAMES]),
    )
    return Content("eleven-parameter ephemeris", orbits=[orbit], notes=[_checked(orbit, source)])


def write(path: Path, fit: ElevenFit) -> None:
    orbit, hours = fit.parameters, (fit.stop - fit.parameters.epoch) / HOUR
    name, (longitude, latitude, _) = " ".join(orbit.identity.name.split()), orbit.place(CHECK_S)
    cells = [f"{value:z.{places}f}" for value, places in zip(orbit.values, DECIMALS, strict=True)]
    units = ["DEG. E", "DEG/DAY", "DEG/DAY/DAY", *["DEG. E", "DEG/DAY"] * 2, *["DEG. N", "DEG/DAY"] * 2]
    nominal = float(np.mean(orbit.place(np.linspace(0, CHECK_S, 171))[0])) % 360
    clock = re.split(r"[-T:]", format_time(orbit.epoch, digits=0))
    lines = [f"SUBJECT: ELEVEN PARAMETER EPHEMERIS FOR {name} / {nominal:.2f} DEG. E", ""]
    lines += ["".join(f"{cell:<8}" for cell in row) for row in (_CLOCK, clock)]
    lines += ["", "THE EPHEMERIS VALUES ARE:"]
    for own in (slice(0, 3), slice(3, 7), slice(7, 11)):
        lines += ["", *("".join(f"{cell:<16}" for cell in row[own]) for row in (NAMES, units, cells))]
    lines += [
        "",
        f"THE NOMINAL ORBITAL LOCATION FOR THIS SATELLITE IS {nominal:.2f} DEG. E",
        "",
        "THE PREDICTED SATELLITE LONGITUDE AND LATITUDE AT 170 HOURS AFTER",
        f"EPOCH ARE {longitude % 360:.4f} DEG. E AND {latitude:z.4f} DEG. N",
        "",
        f"THE MISFIT TO {hours:.1f} HOURS OF THE PATH IS AT MOST {fit.largest_deg:.4f} DEG,",
        f"AND {fit.rms_deg:.4f} DEG RMS",
    ]
    if fit.largest_deg > _MOST_MISFIT_DEG:
        warn(
            f"the eleven parameters of {name} miss its path by up to {fit.largest_deg:.4f} deg; they cannot follow a "
            "burn, so where there is one, start a new set after it"
        )
    if hours < 7 * 24 - 1:
        warn(
            f"the eleven parameters of {name} are fitted to only {hours:.1f} hours, and are a guess after that"
        )
    write_text(path, "".join(f"{line.rstrip()}\n" for line in lines))


def _numbers(source: Source) -> tuple[dict[str, float], dict[str, int]]:
    """By name, and the line of each."""
    numbers, lines, waiting = dict[str, float](), dict[str, int](), list[str]()
    for number, line in enumerate(source.text.upper().split("\n"), 1):
        words = line.split()
        if words and set(words) <= {*_CLOCK, *NAMES}:
            if waiting:
                raise source.error(f"the numbers of {', '.join(waiting)} are missing above this line", number)
            if again := [word for word in words if word in numbers or words.count(word) > 1]:
                raise source.error(f"{again[0]} comes a second time; keep one set in a file", number)
            waiting = words
        elif waiting and re.search(r"\d", line):
            cells = re.findall(rf"(?<!\S){_NUMBER}(?!\S)", line)
            if len(cells) != len(waiting) or "".join(cells).replace(" ", "").replace("\t", "") != "".join(
                words
            ):
                raise source.error(f"expected {len(waiting)} numbers here, for {', '.join(waiting)}", number)
            numbers |= dict(zip(waiting, map(_value, cells), strict=True))
            lines |= dict.fromkeys(waiting, number)
            waiting = []
    return numbers, lines


def _value(text: str) -> float:
    """Intelsat follows a negative number with (MINUS)."""
    digits, minus, _ = text.partition("(")
    return -abs(float(digits)) if minus else float(digits)


def _checked(orbit: ElevenParameters, source: Source) -> str:
    text = source.text.upper()
    if not (check := _CHECK.search(text)):
        warn(
            f"{source.where()}: there is no check of the place after 170 hours, so a damaged number would pass unseen"
        )
        return "it has no check"
    longitude, latitude, _ = orbit.place(min(float(check[1]), 1e4) * HOUR)
    east, north = _value(check[2]) * (-1) ** (check[3] == "W"), _value(check[4]) * (-1) ** (check[5] == "S")
    apart = float(max(abs((longitude - east + 180) % 360 - 180), abs(latitude - north)))
    if not apart <= _MOST_CHECK_DEG:
        raise source.error(
            f"the parameters give {longitude % 360:.4f} E, {latitude:.4f} N after {check[1]} hours, and the check says "
            f"{east % 360:.4f} E, {north:.4f} N; a number is damaged",
            text.count("\n", 0, check.start(2)) + 1,
        )
    return f"its check after {check[1]} hours is met within {max(apart, 5e-5):.4f} deg"
