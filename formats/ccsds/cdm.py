"""CCSDS Conjunction Data Messages, in KVN or XML."""

import re
from dataclasses import dataclass

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.oddities import scale_oddity, warn_of_oddity
from deadband.formats.base.text import Source
from deadband.formats.ccsds.entries import Block, Entry, read_number
from deadband.formats.ccsds.message import format_name, is_message, message_entries
from deadband.kernel.arrays import cross, norm
from deadband.kernel.collision.encounter import UncertainState
from deadband.kernel.earth.frames import to_gcrf
from deadband.kernel.errors import warn
from deadband.kernel.time import format_time

_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
_STATE = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
_COVARIANCE_UNITS = ("m**2", "m**2/s", "m**2/s**2")
_ABSENT = re.compile(r"(nan|null|)\s*(\[.*\])?", re.IGNORECASE)
# Version 1 has no keyword for the radius, so senders put it in a comment.
_RADIUS_COMMENT = re.compile(r"(?:HBR|(?:combined )?hard[ _-]body[ _]radius)\s*[=:]\s*(.*)", re.IGNORECASE)
# A stated miss distance is to the metre, and its states to the millimetre.
_ROUNDED_KM, _ROUNDED_SHARE = 0.002, 0.01


@dataclass(frozen=True)
class Conjunction:
    tt: float  # of the closest approach
    objects: tuple[UncertainState, UncertainState]  # in GCRF
    radius_km: float | None  # of both together
    stated_probability: float | None

    @property
    def distance_km(self) -> float:
        return float(norm(self.objects[1].state[:3] - self.objects[0].state[:3]))

    @property
    def speed_km_s(self) -> float:
        return float(norm(self.objects[1].state[3:] - self.objects[0].state[3:]))


def recognise(source: Source) -> bool:
    return is_message(source, "CDM")


def read(source: Source) -> Content:
    notes = []
    for each in read_conjunctions(source):
        radius = f"{1000 * each.radius_km:g} m" if each.radius_km else "not given"
        notes.append(
            f"{' and '.join(one.name for one in each.objects)} pass {1000 * each.distance_km:,.1f} m apart at "
            f"{1000 * each.speed_km_s:.5g} m/s, at {format_time(each.tt)} UTC; the hard-body radius is {radius}"
        )
        for one in each.objects:
            warn_of_oddity(source.where(), one.flaw)
    return Content(format_name(source, "CDM"), notes=notes)


def read_conjunctions(source: Source) -> list[Conjunction]:
    if not (messages := message_entries(source, "CDM")):
        raise source.error("the file holds no data")
    return [_conjunction(source, entries) for entries in messages]


def _conjunction(source: Source, entries: list[Entry]) -> Conjunction:
    blocks = [Block(source, entries[0].line)]
    for entry in entries[1:]:
        if entry.key == "OBJECT":
            blocks.append(Block(source, entry.line))
        if entry.key in ("", "COMMENT") or not _ABSENT.fullmatch(entry.value):
            blocks[-1].add(entry)
    relative, *parts = blocks
    tt = relative.time("TCA", "UTC")
    parts.sort(key=lambda block: block.get("OBJECT").upper())
    if [block.get("OBJECT").upper() for block in parts] != ["OBJECT1", "OBJECT2"]:
        found = ", ".join(block.get("OBJECT")[:20] for block in parts[:4]) or "none"
        raise source.error(f"a CDM has OBJECT1 and OBJECT2, and this has {found}", entries[-1].line)
    stated = relative.number("COLLISION_PROBABILITY") if "COLLISION_PROBABILITY" in relative else None
    if stated is not None and not 0 <= stated <= 1:
        raise relative.error("COLLISION_PROBABILITY", f"{stated:g} is outside 0 to 1")
    first, second = (_object(block, tt) for block in parts)
    conjunction = Conjunction(tt, (first, second), _radius_km(source, entries, parts), stated)
    miss_km = relative.number("MISS_DISTANCE", "m", 1000 * conjunction.distance_km) / 1000
    if abs(miss_km - conjunction.distance_km) > _ROUNDED_KM + _ROUNDED_SHARE * miss_km:
        warn(
            f"{source.where(relative.entries['MISS_DISTANCE'].line)}: MISS_DISTANCE is {1000 * miss_km:,.0f} m, but "
            f"the states are {1000 * conjunction.distance_km:,.0f} m apart; the states count"
        )
    return conjunction


def _object(block: Block, tt: float) -> UncertainState:
    name = block.get("OBJECT_NAME") or block.get("OBJECT_DESIGNATOR") or block.get("OBJECT")
    if block.get("ORBIT_CENTER", "EARTH").upper() != "EARTH":
        raise block.error("ORBIT_CENTER", "only orbits about the Earth are read")
    if (kind := block.get("ALT_COV_TYPE")) and "CR_R" not in block:
        raise block.error("ALT_COV_TYPE", f"the covariance must be in RTN, and this one is only in {kind}")
    stated, frame = np.array([block.number(*each) for each in _STATE.items()]), block.text("REF_FRAME")
    if oddity := scale_oddity(name, stated):
        raise block.error("X", oddity)
    with block.blame("REF_FRAME"):
        # An Earth-fixed velocity gains the rotation before axes are formed.
        state = to_gcrf(tt, stated, frame)
    if not norm(cross(state[:3], state[3:])):
        raise block.error("X_DOT", f"{name} has no orbit plane, and so no axes for its covariance")
    covariance = np.zeros((6, 6))
    for row, column in zip(*np.tril_indices(6), strict=True):
        key = f"C{_AXES[row]}_{_AXES[column]}"
        value = block.number(key, _COVARIANCE_UNITS[row // 3 + column // 3])
        if abs(value) > 1e30:
            raise block.error(key, f"{value:g} is too large for the covariance of an orbit")
        covariance[row, column] = covariance[column, row] = value / 1e6
    return UncertainState(name, state, covariance)


def _radius_km(source: Source, entries: list[Entry], parts: list[Block]) -> float | None:
    """The sum of both objects' HBR; or a comment's, which is of both together unless each object has its own."""
    radii = [(block.number("HBR", "m"), block.line) for block in parts if "HBR" in block]
    if len(radii) < 2:
        radii = [
            (
                read_number(
                    source, re.sub(r"(?<=[\d.])\s*([a-z]+)$", r" [\1]", found[1]), entry.line, "HBR", "m"
                ),
                entry.line,
            )
            for entry in entries
            if entry.key == "COMMENT"
            and (found := _RADIUS_COMMENT.fullmatch(entry.value))
            and not _ABSENT.fullmatch(found[1])
        ]
        opens = sorted(block.line for block in parts)
        if combined := [each for each in radii if each[1] <= opens[0]]:
            if len({radius for radius, _ in combined}) > 1:
                raise source.error("HBR was given before, with another value", combined[-1][1])
            radii = combined[:1]
        elif len(radii) != 2 or not radii[0][1] < opens[1] <= radii[1][1]:
            return None
    if negative := [line for radius, line in radii if radius < 0]:
        raise source.error("HBR: a radius cannot be negative", negative[0])
    return sum(radius for radius, _ in radii) / 1000 or None
