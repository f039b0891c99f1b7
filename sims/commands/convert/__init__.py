"""`deadband convert`: the input's format is found from its content, and the output's from its name."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from deadband.formats import registry
from deadband.formats.base.python_values import as_written
from deadband.formats.base.text import Source
from deadband.formats.base.units import to_unit
from deadband.formats.ccsds.message import is_message
from deadband.formats.ephemeris import spice_kernels
from deadband.formats.loading import Loader
from deadband.kernel.earth.frames import frame_name
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.snapshot import Snapshot, stated_form
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.tle import sets_of
from deadband.sims.analysis.selection import Span, orbits_in
from deadband.sims.commands.convert.definitions import convert_definitions, holds_definitions
from deadband.sims.commands.convert.elements import write_elements
from deadband.sims.commands.convert.eleven_parameters import write_eleven
from deadband.sims.commands.convert.ephemerides import write_ephemerides
from deadband.sims.commands.convert.request import Request
from deadband.sims.commands.convert.states import write_states
from deadband.sims.commands.convert.tracking import convert_tracking, holds_tracking

_KINDS = {
    **{suffix: suffix for suffix in ("oem", "opm", "omm", "tle", "json", "csv", "nc", "i11", "toml")},
    **{"bsp": "spk", "spk": "spk", "e": "stk", "3le": "tle"},
}
_CCSDS_SUFFIXES = ("xml", "kvn", "txt")


def convert(
    source: str | Path,
    destination: str | Path,
    *,
    object: str | int | None = None,
    frame: str | None = None,
    start: Any = None,
    stop: Any = None,
    step: Any = None,
    time_system: str | None = None,
    ccsds_version: str | None = None,
    naif_id: int | None = None,
) -> str:
    """Writes a file in the format that the ending of `destination` names, and returns a line on what it wrote."""
    number = as_written(naif_id)
    if number is not None and type(number) is not int:
        raise InputError(f"--naif-id is a whole number, not {naif_id!r:.60}")
    request = Request(
        object=None if object is None else str(object),
        frame=frame and frame_name(frame),
        span=Span.parse(start, stop),
        step=None if step is None else _seconds(step),
        time_system=time_system and time_system.upper(),
        ccsds_version=None if ccsds_version is None else str(ccsds_version),
        naif_id=number,
    )
    return _convert(Path(source), Path(destination), request)


def _seconds(step: Any) -> float:
    try:
        return to_unit(step, "s")
    except InputError as error:
        raise InputError(f"--step: {error}") from None


def _convert(origin: Path, target: Path, request: Request) -> str:
    source = Source(origin)
    if target.exists() and target.samefile(origin):
        raise InputError(f"{target} is the input, which is never overwritten; name another file")
    if holds_tracking(source):
        return convert_tracking(source, target, request)
    last, before = ["", *target.name.lower().split(".")[1:]][::-1][:2] if "." in target.name else ("", "")
    if last not in (*_KINDS, *_CCSDS_SUFFIXES):
        endings = ", ".join(f".{suffix}" for suffix in (*_KINDS, *_CCSDS_SUFFIXES[:2]))
        raise InputError(f"{target}: the name's ending chooses the format, and must be one of {endings}")
    is_ours = (
        source.head_bytes.startswith((b"\x89HDF", b"CDF"))
        or last == "toml"
        or source.plain_name.suffix == ".toml"
    )
    if last in ("toml", "nc") and is_ours and holds_definitions(content := registry.read(source)):
        return convert_definitions(content, target, request)
    if last == "toml":
        raise InputError(
            f"{origin} holds no spacecraft, thruster or station; a scenario names an orbit's file"
        )
    if target.exists() and spice_kernels.recognise(source):
        (loader := Loader()).load(origin)
        if target.resolve() in loader.hashes:
            raise InputError(
                f"{target} is one of the input's kernels, and is never overwritten; name another file"
            )
    orbits = orbits_in(origin, request.object)
    kind = (
        before
        if last in _CCSDS_SUFFIXES and before in ("oem", "opm", "omm")
        else _kind(last, orbits, request)
    )
    request = replace(request, kind=kind, xml=last == "xml", from_oem=is_message(source, "OEM"))
    request.require_fitting()
    _warn_of_lost_markings(orbits, kind)
    if kind == "i11":
        return write_eleven(target, orbits, request)
    if kind in ("tle", "omm", "json", "omm-csv"):
        return write_elements(target, orbits, request)
    return (write_states if kind == "opm" else write_ephemerides)(target, orbits, request)


def _warn_of_lost_markings(orbits: list[OrbitSource], kind: str) -> None:
    """A message's classification travels with its comments."""
    for orbit in orbits:
        if isinstance(orbit, Snapshot):
            comments, carried_by = list(stated_form(orbit).comments), ["opm", "oem", "nc"]
        elif sets := sets_of(orbit):
            comments, carried_by = [comment for each in sets for comment in each.comments], ["omm"]
        else:
            comments, carried_by = list(getattr(orbit, "comments", ())), ["oem", "nc"]
        for comment in dict.fromkeys(comments if kind not in carried_by else ()):
            if comment.startswith("CLASSIFICATION = "):
                warn(f"the new file does not carry the marking {comment}")


def _kind(suffix: str, orbits: list[OrbitSource], request: Request) -> str:
    """Endings that several formats share take the one that suits the input."""
    are_elements = request.is_plain and all(map(sets_of, orbits))
    if suffix in _CCSDS_SUFFIXES:
        return (
            "omm" if are_elements else "opm" if all(isinstance(each, Snapshot) for each in orbits) else "oem"
        )
    return "omm-csv" if suffix == "csv" and are_elements else _KINDS[suffix]
