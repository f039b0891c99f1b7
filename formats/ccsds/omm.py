"""CCSDS orbit mean-elements messages (502.0-B), KVN and XML. `omm_tables` has the JSON and CSV forms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from deadband.formats.ccsds import orbit_keys as keys
from deadband.formats.ccsds.entries import Block
from deadband.formats.ccsds.message import OBJECT_KEYS, Message
from deadband.formats.ccsds.writing import Group, Segments, Values, message_text, write_messages
from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import DAY, GM_EARTH
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.reference import GCRF, Covariance, Reference
from deadband.kernel.orbits.tle import ElementSet, stand_in_number, theory_of_type
from deadband.kernel.time import format_time

# Keyword: the field of an element set, and the unit.
MEAN_ELEMENTS = {
    "MEAN_MOTION": ("mean_motion_rev_day", "rev/day"),
    "ECCENTRICITY": ("eccentricity", ""),
    "INCLINATION": ("inclination_deg", "deg"),
    "RA_OF_ASC_NODE": ("raan_deg", "deg"),
    "ARG_OF_PERICENTER": ("argument_of_perigee_deg", "deg"),
    "MEAN_ANOMALY": ("mean_anomaly_deg", "deg"),
}
DRAG_TERMS = {
    "BSTAR": ("bstar", "1/ER"),
    "BTERM": ("bstar", "m**2/kg"),
    "MEAN_MOTION_DOT": ("mean_motion_dot", "rev/day**2"),
    "MEAN_MOTION_DDOT": ("mean_motion_ddot", "rev/day**3"),
    "AGOM": ("mean_motion_ddot", "m**2/kg"),
}
COUNTS = ("EPHEMERIS_TYPE", "NORAD_CAT_ID", "ELEMENT_SET_NO", "REV_AT_EPOCH")
METADATA_KEYS = (*OBJECT_KEYS, "MEAN_ELEMENT_THEORY")
_DATA_KEYS = frozenset(
    {"EPOCH", "SEMI_MAJOR_AXIS", "GM", "CLASSIFICATION_TYPE", "COV_REF_FRAME"}.union(
        MEAN_ELEMENTS, DRAG_TERMS, COUNTS, keys.SPACECRAFT_UNITS, keys.COVARIANCE_KEYS
    )
)


@dataclass(frozen=True, kw_only=True)
class MessageSet(ElementSet):
    """With what an OMM holds and a TLE does not."""

    center: str = "EARTH"
    frame_epoch: float | None = None
    gm_km3_s2: float | None = None
    stated_covariance: Covariance | None = field(default=None, compare=False)
    spacecraft: dict[str, float] = field(default_factory=dict, compare=False)
    user_defined: dict[str, str] = field(default_factory=dict, compare=False)

    def teme_states(self, tt: Floats) -> Array:
        Reference(center=self.center).require_usable(self.identity.name)
        if (
            self.frame_epoch is not None
            and abs(self.frame_epoch - self.epoch) > 1
            and not self.foreign_theory
        ):
            warn(f"SGP4 gives {self.identity.name} in TEME of date, so its REF_FRAME_EPOCH is not used")
        return super().teme_states(tt)


def sets_in(messages: Sequence[Message]) -> list[ElementSet]:
    sets = []
    for message in messages:
        for part in message.segments:
            metadata = part.metadata
            data = Block(
                metadata.source, metadata.line, (each for each in part.data if not each.key[:1].islower())
            )
            user_defined = keys.take_user_defined(data)
            metadata.allow_only(METADATA_KEYS)
            data.allow_only(_DATA_KEYS)
            for key in METADATA_KEYS[2:4] + METADATA_KEYS[5:]:
                metadata.text(key)
            comments = (*message.header.comments, *keys.plain_comments(metadata), *data.comments)
            sets.append(element_set(metadata, data, comments=comments, user_defined=user_defined))
    return sets


def element_set(metadata: Block, data: Block, **more: Any) -> ElementSet:
    """What the metadata leaves out is as in a TLE."""
    gm = data.number("GM", "km**3/s**2") if "GM" in data else None
    fields: dict[str, Any] = {
        name: data.number(key, unit) for key, (name, unit) in DRAG_TERMS.items() if key in data
    }
    for key, (name, unit) in MEAN_ELEMENTS.items():
        from_size = key == "MEAN_MOTION" and key not in data and "SEMI_MAJOR_AXIS" in data
        fields[name] = _mean_motion(data, gm or GM_EARTH) if from_size else data.number(key, unit)
    kind, number, element_number, revolution = map(data.integer, COUNTS, (0, 0, 999, 0))
    if not 0 <= number < 10**9:
        raise data.error("NORAD_CAT_ID", "expected a number of up to nine digits")
    system = metadata.time_system() if "TIME_SYSTEM" in metadata else "UTC"
    epoch = data.time("EPOCH", system)
    frame_epoch = metadata.time("REF_FRAME_EPOCH", system) if "REF_FRAME_EPOCH" in metadata else None
    reference = Reference(
        metadata.get("REF_FRAME", "TEME").upper(), metadata.get("CENTER_NAME", "EARTH").upper(), frame_epoch
    )
    covariance = keys.read_covariance(data, epoch) if keys.has_covariance(data) else None
    spacecraft = keys.read_spacecraft(data)
    try:
        elements = MessageSet(
            identity=keys.identity_from(
                metadata.get("OBJECT_NAME"), metadata.get("OBJECT_ID"), number or None
            ),
            epoch=epoch,
            theory=keys.clean_name(metadata.get("MEAN_ELEMENT_THEORY")) or theory_of_type(kind),
            ephemeris_type=kind,
            classification=data.get("CLASSIFICATION_TYPE", "U"),
            element_number=element_number,
            revolution_number=revolution,
            frame=reference.frame,
            center=reference.center,
            frame_epoch=frame_epoch,
            gm_km3_s2=gm,
            stated_covariance=covariance,
            spacecraft=spacecraft,
            **fields,
            **more,
        )
    except InputError as error:
        key = next(
            (key for key in ("ECCENTRICITY", "INCLINATION") if key.lower() in str(error)), "MEAN_MOTION"
        )
        raise data.error(key, str(error)) from None
    return replace(elements, covariance=_in_gcrf(covariance, elements, reference)) if covariance else elements


def write(
    path: Path, sets: Sequence[ElementSet], xml: bool = False, version: str = keys.USUAL_VERSION
) -> None:
    """In KVN, messages follow one another, as CelesTrak serves them."""
    if version == "1.0":
        raise InputError("the OMM came with version 2.0")
    if any(each.foreign_theory == "SGP4-XP" for each in sets) and version != "3.0":
        warn("the terms of SGP4-XP need version 3.0, which is written")
        version = "3.0"
    write_messages(
        path,
        [message_text("OMM", version, _segments(each, xml, version), xml, each.comments) for each in sets],
        xml,
    )


def metadata_values(elements: ElementSet) -> Values:
    reference = Reference(
        elements.frame, getattr(elements, "center", "EARTH"), getattr(elements, "frame_epoch", None)
    )
    return {
        **keys.object_values(elements.identity, reference, "UTC"),
        "OBJECT_ID": elements.identity.designator or "UNKNOWN",
        "MEAN_ELEMENT_THEORY": elements.foreign_theory or "SGP4",
    }


def element_values(elements: ElementSet) -> dict[str, Any]:
    values = {key: float(getattr(elements, name)) for key, (name, _) in MEAN_ELEMENTS.items()}
    return {"EPOCH": format_time(elements.epoch, digits=6), **values}


def tle_values(elements: ElementSet) -> dict[str, Any]:
    is_xp = elements.foreign_theory == "SGP4-XP"
    return {
        "EPHEMERIS_TYPE": 4 if is_xp else elements.ephemeris_type,
        "CLASSIFICATION_TYPE": elements.classification,
        "NORAD_CAT_ID": elements.identity.catalog_number,
        "ELEMENT_SET_NO": elements.element_number,
        "REV_AT_EPOCH": elements.revolution_number,
        "BTERM" if is_xp else "BSTAR": float(elements.bstar),
        "MEAN_MOTION_DOT": float(elements.mean_motion_dot),
        "AGOM" if is_xp else "MEAN_MOTION_DDOT": float(elements.mean_motion_ddot),
    }


def _mean_motion(data: Block, gm: float) -> float:
    if not (1 < (size := data.number("SEMI_MAJOR_AXIS", "km")) < 1e12 and gm > 0):
        raise data.error("SEMI_MAJOR_AXIS", "this and GM are not those of a closed orbit")
    return math.sqrt(gm / size**3) * DAY / math.tau


def _in_gcrf(covariance: Covariance, elements: ElementSet, reference: Reference) -> Array | None:
    try:
        state = elements.states(elements.epoch)
    except InputError:
        state = None
    return covariance.in_frame("GCRF", reference, state)


def _segments(elements: ElementSet, xml: bool, version: str) -> Segments:
    whole = elements if isinstance(elements, MessageSet) else None
    covariance = whole.stated_covariance if whole else None
    if covariance is None and elements.covariance is not None:
        covariance = Covariance(elements.epoch, elements.covariance).following("TEME", GCRF)
    mean, gm = element_values(elements), whole.gm_km3_s2 if whole else None
    is_tle = (elements.foreign_theory or "SGP4").startswith(("SGP", "SDP", "PPT"))
    if is_tle and elements.identity.catalog_number is None:  # the schema and Orekit want one
        number = stand_in_number(elements.identity)
        warn(f"{elements.identity.name} has no catalogue number, so its OMM has the unofficial {number}")
        elements = replace(elements, identity=replace(elements.identity, catalog_number=number))
    if not is_tle:
        size = ((gm or GM_EARTH) / (mean.pop("MEAN_MOTION") * math.tau / DAY) ** 2) ** (1 / 3)
        mean = {"EPOCH": mean["EPOCH"], "SEMI_MAJOR_AXIS": round(size, 9), **mean}
    groups = [
        Group("meanElements", {**mean, "GM": gm}),
        Group(
            "spacecraftParameters", keys.spacecraft_values(whole.spacecraft if whole else {}, xml, version)
        ),
        Group("tleParameters", tle_values(elements) if is_tle or elements.identity.catalog_number else {}),
        Group("covarianceMatrix", keys.covariance_values(covariance) if covariance else {}),
        Group("userDefinedParameters", whole.user_defined if whole else {}),
    ]
    return [(metadata_values(elements), groups)]
