"""The keywords that OEM, OPM and OMM share: the object, its frame, and a covariance."""

import re
from collections.abc import Sequence

import numpy as np

from deadband.formats.ccsds.entries import Block
from deadband.formats.ccsds.writing import Values
from deadband.kernel.arrays import Array
from deadband.kernel.errors import warn
from deadband.kernel.orbits.reference import Covariance, Reference
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import format_time

VERSIONS = ("1.0", "2.0", "3.0")
USUAL_VERSION = "2.0"  # every tool in use reads it
STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
STATE_UNITS = ("km",) * 3 + ("km/s",) * 3
LOWER = np.tril_indices(6)
COVARIANCE_KEYS = tuple(
    f"C{STATE_KEYS[row]}_{STATE_KEYS[column]}" for row, column in zip(*LOWER, strict=True)
)
SPACECRAFT_UNITS = {
    "MASS": "kg",
    "SOLAR_RAD_AREA": "m**2",
    "SOLAR_RAD_COEFF": "",
    "DRAG_AREA": "m**2",
    "DRAG_COEFF": "",
}
_COVARIANCE_UNITS = ("km**2", "km**2/s", "km**2/s**2")
# The messages have one slot for an ID, so any others travel in comments of this form.
_ID_COMMENT = re.compile(r"(NORAD_CAT_ID|NAIF_ID) = (-?\d{1,10})")
_LONGEST_NAME = 200


def identity_from(
    name: str, object_id: str, number: int | None = None, naif_id: int | None = None
) -> Identity:
    """OBJECT_ID should be an international designator, and is often a catalogue number or a SPICE ID."""
    designator: str | None = re.sub(r"^(\d{4}-\d{3})-?([A-Z]{1,3})$", r"\1\2", clean_name(object_id))
    if re.fullmatch(r"-?[0-9]{1,9}", object_id):
        designator = None
        number, naif_id = (
            (number, int(object_id)) if object_id[0] == "-" else (number or int(object_id), naif_id)
        )
    elif object_id.upper() in ("", "UNKNOWN", "N/A", "NONE", "TBD") or (
        object_id == name and not re.match(r"\d{4}-", name)
    ):
        designator = None
    return Identity(clean_name(name) or str(number or designator or "UNKNOWN"), number, designator, naif_id)


def clean_name(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_LONGEST_NAME]


def read_identity(metadata: Block) -> Identity:
    ids = {match[1]: int(match[2]) for match in map(_ID_COMMENT.fullmatch, metadata.comments) if match}
    name = metadata.get("OBJECT_NAME") or metadata.get("OBJECT_ID") or metadata.text("OBJECT_NAME")
    return identity_from(name, metadata.get("OBJECT_ID"), ids.get("NORAD_CAT_ID"), ids.get("NAIF_ID"))


def plain_comments(metadata: Block) -> list[str]:
    return [comment for comment in metadata.comments if not _ID_COMMENT.fullmatch(comment)]


def read_reference(metadata: Block, system: str) -> Reference:
    center = clean_name(metadata.text("CENTER_NAME")).upper()
    epoch = metadata.time("REF_FRAME_EPOCH", system) if "REF_FRAME_EPOCH" in metadata else None
    return Reference(
        clean_name(metadata.text("REF_FRAME")).upper(), "EARTH" if center == "399" else center, epoch
    )


def read_covariance(block: Block, epoch: float) -> Covariance:
    units = [_COVARIANCE_UNITS[row // 3 + column // 3] for row, column in zip(*LOWER, strict=True)]
    lower = [block.number(key, unit) for key, unit in zip(COVARIANCE_KEYS, units, strict=True)]
    return Covariance(epoch, symmetric(lower), block.get("COV_REF_FRAME").upper() or None)


def symmetric(lower: Sequence[float] | Array) -> Array:
    matrix = np.zeros((6, 6))
    matrix[LOWER] = matrix.T[LOWER] = lower
    return matrix


def id_comments(identity: Identity) -> list[str]:
    ids = {"NORAD_CAT_ID": identity.designator and identity.catalog_number, "NAIF_ID": identity.naif_id}
    return [f"{key} = {number}" for key, number in ids.items() if number]


def object_values(identity: Identity, reference: Reference, system: str) -> Values:
    if reference.frame in ("MOD", "ECLIPJ2000"):
        warn(
            f"{reference.frame} is not among the frames of the CCSDS standard, and other tools may refuse it"
        )
    return {
        "OBJECT_NAME": identity.name,
        "OBJECT_ID": identity.designator or identity.catalog_number or "UNKNOWN",
        "CENTER_NAME": reference.center,
        "REF_FRAME": registered_name(reference.frame),
        "REF_FRAME_EPOCH": None if reference.epoch is None else format_time(reference.epoch, system, 6),
        "TIME_SYSTEM": system,
    }


def registered_name(frame: str) -> str:
    """CCSDS names a realisation of ITRF, and the IERS series that we use is that of ITRF2020."""
    is_loose = Reference(frame).axes == "ITRF" and not re.fullmatch(r"ITRF-?\d+", frame)
    return "ITRF2020" if is_loose else frame


def covariance_values(covariance: Covariance) -> Values:
    lower = dict(zip(COVARIANCE_KEYS, covariance.matrix[LOWER].tolist(), strict=True))
    return {"COV_REF_FRAME": covariance.frame and registered_name(covariance.frame), **lower}


def read_spacecraft(block: Block) -> dict[str, float]:
    return {key: block.number(key, unit) for key, unit in SPACECRAFT_UNITS.items() if key in block}


def spacecraft_values(spacecraft: dict[str, float], xml: bool, version: str) -> Values:
    """Before version 3, the XML schema wants all five or none; a zero leaves that force out."""
    missing = [key for key in SPACECRAFT_UNITS if key not in spacecraft]
    if not (spacecraft and missing and xml and version != "3.0"):
        return spacecraft
    filled = {key: spacecraft.get(key, 0.0) for key in SPACECRAFT_UNITS}
    return {"COMMENT": [f"Not known, and written as zero: {', '.join(missing)}"], **filled}


def take_user_defined(block: Block) -> dict[str, str]:
    """Removes them from the block."""
    keys = [key for key in block.entries if key.startswith("USER_DEFINED_")]
    return {key: block.entries.pop(key).value for key in keys}


def has_covariance(block: Block) -> bool:
    return not block.entries.keys().isdisjoint(COVARIANCE_KEYS)
