"""CCSDS orbit parameter messages (502.0-B): one state, with the spacecraft, a covariance and planned burns."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from deadband.formats.base.oddities import shape_oddity, warn_of_oddity
from deadband.formats.base.state_rows import LARGEST, warn_if_odd_state
from deadband.formats.ccsds import orbit_keys as keys
from deadband.formats.ccsds.entries import Block, Entry
from deadband.formats.ccsds.message import OBJECT_KEYS, Message, MessageSegment
from deadband.formats.ccsds.writing import Group, Segments, Values, message_text, write_messages
from deadband.kernel.constants import GM_EARTH
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.sampling import shifted
from deadband.kernel.orbits.snapshot import PlannedBurn, Snapshot, Stated, StatedSnapshot, stated_form
from deadband.kernel.time import SCALES, format_time, parse_time

_ELEMENT_UNITS = {
    "SEMI_MAJOR_AXIS": "km",
    "ECCENTRICITY": "",
    **dict.fromkeys(
        ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "TRUE_ANOMALY", "MEAN_ANOMALY"), "deg"
    ),
    "GM": "km**3/s**2",
}
_DELTA_V_KEYS = ("MAN_DV_1", "MAN_DV_2", "MAN_DV_3")
_BURN_KEYS = ("MAN_EPOCH_IGNITION", "MAN_DURATION", "MAN_DELTA_MASS", "MAN_REF_FRAME", *_DELTA_V_KEYS)
_DATA_KEYS = (
    *("EPOCH", *keys.STATE_KEYS, *_ELEMENT_UNITS, *keys.SPACECRAFT_UNITS),
    *("COV_REF_FRAME", *keys.COVARIANCE_KEYS, *_BURN_KEYS),
)


def snapshots_in(messages: Sequence[Message]) -> list[StatedSnapshot]:
    return [_snapshot(message, part) for message in messages for part in message.segments]


def write(
    path: Path, snapshots: Sequence[Snapshot], xml: bool = False, version: str = keys.USUAL_VERSION
) -> None:
    messages = [
        message_text("OPM", version, _segments(each, xml, version), xml, stated_form(each).comments)
        for each in snapshots
    ]
    write_messages(path, messages, xml)


def _snapshot(message: Message, part: MessageSegment) -> StatedSnapshot:
    metadata, (data, burns) = part.metadata, _blocks(part)
    user_defined = keys.take_user_defined(data)
    metadata.allow_only(OBJECT_KEYS)
    data.allow_only(_DATA_KEYS)
    state = np.array(list(map(data.number, keys.STATE_KEYS, keys.STATE_UNITS)))
    if np.abs(state).max() > LARGEST:
        raise data.error(keys.STATE_KEYS[np.abs(state).argmax()], "this number is absurdly large")
    for key, unit in _ELEMENT_UNITS.items():
        data.number(key, unit, 0.0)  # only checked: the standard makes the state the authority
    spacecraft, system = keys.read_spacecraft(data), metadata.time_system()
    epoch, identity = data.time("EPOCH", system), keys.read_identity(metadata)
    stated = Stated(
        state=state,
        reference=keys.read_reference(metadata, system),
        time_system=system if system in SCALES else "TT",
        covariance=keys.read_covariance(data, epoch) if keys.has_covariance(data) else None,
        burns=tuple(_burn(block, system) for block in burns),
        spacecraft=spacecraft,
        user_defined=user_defined,
        comments=(*message.header.comments, *keys.plain_comments(metadata), *data.comments),
    )
    warn_if_odd_state(metadata.source, identity.name, state, stated.reference.center)
    snapshot = StatedSnapshot.of(identity, epoch, stated)
    if stated.reference.center == "EARTH" and stated.reference.is_usable:
        oddity = shape_oddity(identity.name, snapshot.states(epoch), may_escape=True)
        warn_of_oddity(metadata.source.where(), oddity)
    return snapshot


def _blocks(part: MessageSegment) -> tuple[Block, list[Block]]:
    """The keywords that come once, and a block for each burn. A comment goes with the keyword after it."""
    data, burns = Block(part.metadata.source, part.metadata.line), list[Block]()
    waiting: list[Entry] = []
    for entry in part.data:
        if entry.key and entry.key[0].islower():
            continue
        waiting.append(entry)
        if entry.key == "COMMENT":
            continue
        is_burn = entry.key in _BURN_KEYS
        if is_burn and (entry.key == _BURN_KEYS[0] or not burns):
            burns.append(Block(data.source, entry.line))
        for each in waiting:
            (burns[-1] if is_burn else data).add(each)
        waiting = []
    data.comments += [entry.value for entry in waiting]
    return data, burns


def _burn(block: Block, system: str) -> PlannedBurn:
    first, second, third = (block.number(key, "km/s") for key in _DELTA_V_KEYS)
    return PlannedBurn(
        start=block.time("MAN_EPOCH_IGNITION", system),
        duration_s=block.number("MAN_DURATION", "s"),
        mass_change_kg=block.number("MAN_DELTA_MASS", "kg"),
        frame=block.text("MAN_REF_FRAME").upper(),
        delta_v_km_s=(first, second, third),
        comments=tuple(block.comments),
    )


def _segments(snapshot: Snapshot, xml: bool, version: str) -> Segments:
    stated, identity = stated_form(snapshot), snapshot.identity
    system, covariance, user_defined = stated.time_system, stated.covariance, stated.user_defined
    if version == "1.0":
        if stated.reference.epoch is not None:
            raise InputError("version 1.0 cannot hold a frame's epoch; give a frame, or a later version")
        if covariance or user_defined:
            warn(
                "an OPM of version 1.0 cannot hold a covariance or user-defined keywords, which are left out"
            )
        covariance, user_defined = None, {}
    epoch = format_time(snapshot.epoch, system, 6)
    state = shifted(stated.state, np.asarray(parse_time(epoch, system) - snapshot.epoch))
    groups = [
        Group("stateVector", {"EPOCH": epoch, **dict(zip(keys.STATE_KEYS, state.tolist(), strict=True))}),
        Group("keplerianElements", _element_values(stated)),
        Group("spacecraftParameters", keys.spacecraft_values(stated.spacecraft, xml, version)),
        Group("covarianceMatrix", keys.covariance_values(covariance) if covariance else {}),
        *(Group("maneuverParameters", _burn_values(burn, system)) for burn in stated.burns),
        Group("userDefinedParameters", user_defined),
    ]
    metadata = {
        "COMMENT": keys.id_comments(identity),
        **keys.object_values(identity, stated.reference, system),
    }
    return [(metadata, groups)]


def _element_values(stated: Stated) -> Values:
    if not stated.reference.is_usable or stated.reference.axes in ("ITRF", "TDR"):
        return {}
    with np.errstate(all="ignore"):
        orbit = Keplerian.from_state(stated.state)
    if not 0 <= orbit.eccentricity < 1:
        return {}
    angles = np.degrees([orbit.inclination, orbit.raan, orbit.argument_of_perigee, orbit.true_anomaly]) % 360
    numbers = np.array([orbit.semi_major_axis_km, orbit.eccentricity, *angles]).tolist()
    return {**dict(zip(_ELEMENT_UNITS, numbers, strict=False)), "GM": GM_EARTH}


def _burn_values(burn: PlannedBurn, system: str) -> Values:
    values = (
        format_time(burn.start, system, 6),
        burn.duration_s,
        burn.mass_change_kg,
        burn.frame,
        *burn.delta_v_km_s,
    )
    return {"COMMENT": burn.comments, **dict(zip(_BURN_KEYS, values, strict=True))}
