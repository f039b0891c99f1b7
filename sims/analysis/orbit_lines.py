"""What `deadband check` says of the orbits in a file: objects, frames and coverage."""

from collections.abc import Sequence

from deadband.kernel.orbits.eleven_parameters import ElevenParameters
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.reference import GCRF, Reference
from deadband.kernel.orbits.snapshot import Snapshot, stated_form
from deadband.kernel.orbits.source import Identity, OrbitSource, describe_coverage
from deadband.kernel.orbits.tle import ElementSet, sets_of
from deadband.kernel.time import format_time
from deadband.kernel.wording import counted


def orbit_lines(orbits: Sequence[OrbitSource]) -> list[str]:
    lines = [f"{_title(orbit.identity)}: {'; '.join(filter(None, _facts(orbit)))}" for orbit in orbits]
    return [counted(len(lines), "object"), *lines] if len(lines) > 3 else lines


def _title(identity: Identity) -> str:
    others = identity.names[1:] + ([f"SPICE ID {identity.naif_id}"] if identity.naif_id is not None else [])
    others = [name for name in others if name != identity.name]
    return f"{identity.name} ({', '.join(others)})" if others else identity.name


def _facts(orbit: OrbitSource) -> list[str]:
    if sets := sets_of(orbit):
        return _element_facts(sets)
    span = describe_coverage(orbit.coverage)
    if isinstance(orbit, Snapshot):
        stated = stated_form(orbit)
        mass, burns = orbit.mass_kg and f"{orbit.mass_kg:g} kg", counted(len(stated.burns), "manoeuvre")
        extras = [mass or "", "a covariance" * bool(stated.covariance), burns * bool(stated.burns)]
        return [f"one state {_place(stated.reference)}", f"at {format_time(orbit.epoch)} UTC", *extras]
    if isinstance(orbit, ElevenParameters):
        return [f"eleven parameters, at {orbit.values[0] % 360:.4f} E", span]
    if not isinstance(orbit, Ephemeris):
        return [f"polynomials {_place(getattr(orbit, 'reference', GCRF))}", span]
    segments = orbit.segments
    covariances = sum(len(each.covariances) for each in segments)
    ways = dict.fromkeys(
        each.stated and f"{each.stated.method.title()} {each.stated.degree}" for each in segments
    )
    return [
        f"{counted(orbit.state_count, 'state')} in {counted(len(segments), 'segment')}",
        " and ".join(dict.fromkeys(_place(each.reference) for each in segments)),
        span,
        ", ".join(way or "interpolation not stated" for way in ways),
        counted(covariances, "covariance") * bool(covariances),
        "accelerations" * any(each.accelerations is not None for each in segments),
    ]


def _element_facts(sets: list[ElementSet]) -> list[str]:
    first, last = sets[0], sets[-1]
    epochs = format_time(first.epoch) + (f" to {format_time(last.epoch)}" if len(sets) > 1 else "")
    foreign = next(filter(None, (each.foreign_theory for each in sets)), None)
    place = _place(Reference(last.frame, getattr(last, "center", "EARTH")))
    return [
        counted(len(sets), f"{foreign or 'SGP4'} element set") + f" {place}",
        f"epoch{'s' * (len(sets) > 1)} {epochs} UTC",
        "a covariance" * (last.covariance is not None),
        "only SGP4 can be propagated" * bool(foreign),
    ]


def _place(reference: Reference) -> str:
    frame = reference.frame
    if reference.epoch is not None and reference.is_frozen:
        frame += f" of {format_time(reference.epoch)}"
    if reference.center != "EARTH":
        return f"in {frame}, centred on {reference.center} (not an Earth orbit)"
    return f"in {frame}" + " (a frame that deadband does not know)" * (not reference.is_usable)
