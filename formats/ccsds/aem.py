"""CCSDS Attitude Ephemeris Messages: the spin types, in KVN or XML, and quaternions, which are only written.

Of a spin type's values we keep the axis and the rate. The phase and any nutation are not modelled.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import parse_stamps
from deadband.formats.ccsds.entries import Block, read_number
from deadband.formats.ccsds.message import MessageSegment, format_name, is_message, read_messages
from deadband.formats.ccsds.writing import Values, message_text, write_messages
from deadband.kernel.arrays import Array, dot, rotate_back
from deadband.kernel.catalog import name_key
from deadband.kernel.earth.frames import frame_name, rotation_to
from deadband.kernel.errors import InputError, nearest_hint, warn
from deadband.kernel.orbits.source import Identity, describe_coverage
from deadband.kernel.spacecraft.attitude import Attitude, direction_of, sky_angles
from deadband.kernel.spacecraft.spin_history import SpinHistory
from deadband.kernel.time import format_time, format_times

_COLUMNS = {"SPIN": 4, "SPIN/NUTATION": 7, "SPIN/NUTATION_MOM": 7}
_KEPT = {"SPIN_ALPHA": "deg", "SPIN_DELTA": "deg", "SPIN_ANGLE": "deg", "SPIN_ANGLE_VEL": "deg/s"}
_METADATA = (
    *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME_A", "REF_FRAME_B", "ATTITUDE_DIR", "TIME_SYSTEM"),
    *(
        "START_TIME",
        "USEABLE_START_TIME",
        "USEABLE_STOP_TIME",
        "STOP_TIME",
        "ATTITUDE_TYPE",
        "QUATERNION_TYPE",
    ),
    *("EULER_ROT_SEQ", "RATE_FRAME", "ANGVEL_FRAME", "INTERPOLATION_METHOD", "INTERPOLATION_DEGREE"),
)
_Row = tuple[int, str, list[float]]  # line, epoch, and the values of _KEPT


def recognise(source: Source) -> bool:
    return is_message(source, "AEM")


def read(source: Source) -> Content:
    notes = [f"spin axis of {each.name}: {_coverage([each])}" for each in read_histories(source)]
    return Content(format_name(source, "AEM"), notes=notes)


def read_histories(source: Source) -> list[SpinHistory]:
    if not recognise(source):
        raise source.error("this is not a CCSDS AEM, which opens with CCSDS_AEM_VERS")
    return [
        _history(source, segment) for message in read_messages(source, "AEM") for segment in message.segments
    ]


def attitude_at(source: Source, identity: Identity, tt: float) -> Attitude:
    """From the last segment that starts by then. A spin axis stays put, so a segment's end holds after it."""
    histories = read_histories(source)
    if len({name_key(each.name) for each in histories}) > 1:
        hint = nearest_hint(identity.name, (each.name for each in histories))
        histories = [each for each in histories if name_key(each.name) in map(name_key, identity.names)]
        if not histories:
            raise source.error(f"none of its objects is called {identity.name!r}. {hint}")
    begun = [each for each in histories if each.tt[0] <= tt + 1e-3]
    if not begun:
        raise source.error(
            f"{format_time(tt)} UTC is before its attitudes, which cover {_coverage(histories)}"
        )
    latest = max(reversed(begun), key=lambda each: min(each.tt[-1], tt))
    if latest.rates[0] < 0:
        raise source.error(
            "SPIN_ANGLE_VEL is negative, and deadband's spinners turn right-handed about body +z"
        )
    if tt > latest.tt[-1] + 1e-3:
        warn(
            f"{source.path}: the attitude of {format_time(latest.tt[-1])} UTC is held until {format_time(tt)} UTC"
        )
    return latest.at(tt)


def write(path: Path, identity: Identity, histories: Sequence[SpinHistory]) -> None:
    segments = [_spin_segment(identity, history) for history in histories]
    note = "The spin phase is not modelled: SPIN_ANGLE is the rate integrated from each segment's start."
    write_messages(path, [message_text("AEM", "1.0", segments, xml=False, comments=[note])], xml=False)


def write_attitudes(path: Path, identity: Identity, spans: Sequence[tuple[Array, Array]], note: str) -> None:
    """As quaternions. Each span has times, and matrices whose columns are the body's axes in GCRF."""
    from scipy.spatial.transform import Rotation

    kind = {"ATTITUDE_TYPE": "QUATERNION", "QUATERNION_TYPE": "LAST"}
    segments = []
    for tt, axes in spans:
        quaternions = Rotation.from_matrix(axes).as_quat()
        # q and -q are one attitude, but only the nearer can be interpolated.
        quaternions[1:] *= np.cumprod(np.where(dot(quaternions[1:], quaternions[:-1]) < 0, -1, 1))[:, None]
        segments.append(
            _segment(
                identity,
                tt,
                quaternions,
                {**kind, "INTERPOLATION_METHOD": "LINEAR", "INTERPOLATION_DEGREE": 1},
            )
        )
    write_messages(path, [message_text("AEM", "1.0", segments, xml=False, comments=[note])], xml=False)


def _spin_segment(identity: Identity, history: SpinHistory) -> tuple[Values, list[str]]:
    turned = np.cumsum([0.0, *(np.diff(history.tt) * (history.rates[1:] + history.rates[:-1]) / 2)])
    columns = np.degrees([*sky_angles(history.axes), turned % (2 * np.pi), history.rates]).T
    return _segment(identity, history.tt, columns, {"ATTITUDE_TYPE": "SPIN"})


def _segment(identity: Identity, tt: Array, columns: Array, kind: Values) -> tuple[Values, list[str]]:
    times = format_times(tt, digits=6)
    metadata = {
        "OBJECT_NAME": identity.name,
        "OBJECT_ID": identity.designator or "UNKNOWN",
        "CENTER_NAME": "EARTH",
        "REF_FRAME_A": "GCRF",
        "REF_FRAME_B": "SC_BODY_1",
        "ATTITUDE_DIR": "A2B",
        "TIME_SYSTEM": "UTC",
        "START_TIME": times[0],
        "STOP_TIME": times[-1],
        **kind,
    }
    rows = [
        f"{time} {' '.join(f'{value:.9f}' for value in row)}\n"
        for time, row in zip(times, columns, strict=True)
    ]
    return metadata, ["DATA_START\n", *rows, "DATA_STOP\n"]


def _coverage(histories: Sequence[SpinHistory]) -> str:
    return describe_coverage([(each.tt[0], each.tt[-1]) for each in histories])


def _history(source: Source, segment: MessageSegment) -> SpinHistory:
    metadata = segment.metadata
    metadata.allow_only(_METADATA)
    kind, frame = metadata.text("ATTITUDE_TYPE").upper(), _inertial_frame(metadata)
    if kind not in _COLUMNS:
        raise metadata.error(
            "ATTITUDE_TYPE", f"deadband reads the spin types, {', '.join(_COLUMNS)}; not {kind}"
        )
    rows = list(_rows(source, segment, _COLUMNS[kind]))
    if not rows:
        raise source.error("this segment holds no attitude", metadata.line)
    lines, stamps, values = zip(*rows, strict=True)
    tt = parse_stamps(
        list(stamps), metadata.time_system(), lambda text, index: source.error(text, lines[index])
    )
    alpha, delta, _, rate = np.radians(values).T
    faults = {
        "this epoch is not after the one before": np.diff(tt, prepend=-np.inf) <= 0,
        "SPIN_DELTA is beyond 90 deg": np.abs(delta) > np.pi / 2 + 1e-9,
        "SPIN_ANGLE_VEL is zero, or has changed sign": np.sign(rate) * np.sign(rate[0]) <= 0,
    }
    for message, is_faulty in faults.items():
        if is_faulty.any():
            raise source.error(message, lines[int(is_faulty.argmax())])
    axes = rotate_back(rotation_to(tt, frame), np.array(list(map(direction_of, alpha, delta))))
    return SpinHistory(metadata.text("OBJECT_NAME"), tt, axes, rate)


def _inertial_frame(metadata: Block) -> str:
    key = "REF_FRAME_B" if metadata.text("REF_FRAME_A").upper().startswith("SC_BODY") else "REF_FRAME_A"
    with metadata.blame(key):
        frame = frame_name(metadata.get(key))
        if frame == "ITRF":
            raise InputError("a spin axis needs a frame that does not turn with the Earth")
    return frame


def _rows(source: Source, segment: MessageSegment, columns: int) -> Iterator[_Row]:
    blocks, markers = list[Block](), list[str]()
    for entry in segment.data:
        if not entry.key:
            for line, text in entry.lines():
                stamp, *fields = text.split()
                if len(fields) != columns:
                    raise source.error(f"expected an epoch and {columns} numbers, not {len(fields)}", line)
                yield line, stamp, [read_number(source, field, line) for field in fields][: len(_KEPT)]
        elif entry.key == "attitudeState":
            blocks.append(Block(source, entry.line))
        elif entry.key in ("DATA_START", "DATA_STOP"):
            markers.append(entry.key)
        elif blocks and entry.value:
            blocks[-1].add(entry)
        elif entry.value and entry.key != "COMMENT":
            raise source.error(f"{entry.key} has no place among the data", entry.line)
    if markers[-1:] == ["DATA_START"]:
        raise source.error("DATA_START has no DATA_STOP; the file may be cut short", segment.data[-1].line)
    for block in blocks:
        yield block.line, block.text("EPOCH"), [block.number(key, unit) for key, unit in _KEPT.items()]
