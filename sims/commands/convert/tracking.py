"""Tracking data in another format: TDM in KVN or XML, or CSV."""

from pathlib import Path

from deadband.formats import registry
from deadband.formats.base.text import Source
from deadband.formats.ccsds import tdm
from deadband.formats.tracking import tracking_csv, tracking_list
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.tracking import KINDS
from deadband.sims.commands.convert.request import Request

_SUFFIXES = (".tdm", ".kvn", ".txt", ".xml", ".csv")
_READERS = (tdm, tracking_list, tracking_csv)


def holds_tracking(source: Source) -> bool:
    return any(reader.recognise(source) for reader in _READERS) and not registry.read(source).orbits


def convert_tracking(source: Source, target: Path, request: Request) -> str:
    """Returns a line that says what was written. From TDM to TDM nothing is lost."""
    suffix = target.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(
            f"{source.path} holds tracking, which converts to {', '.join(_SUFFIXES)}; for an orbit, run an orbit-fit"
        )
    if request != Request():
        raise InputError("tracking is converted whole and as it is; leave the options out")
    if tdm.recognise(source) and suffix != ".csv":
        return f"TDM of {tdm.rewrite(source, target, suffix == '.xml'):,} values"
    tracking = next(reader for reader in _READERS if reader.recognise(source)).read_tracking(source)
    tracks = tracking.tracks
    if not tracks or any(track.kind not in KINDS for track in tracks):
        raise InputError(
            f"{source.path} holds no measurements that stand alone; write them from an orbit-fit's `tdm`"
        )
    for note in tracking.describe_unused():
        warn(f"not converted: {note}")
    if suffix != ".csv":
        tdm.write_tracking(target, tracks, suffix == ".xml")
        return f"TDM of {sum(map(len, tracks)):,} values"
    if any(
        t.link != "down" or t.frame != "GCRF" or t.count_s or t.modulus_km or t.timed_at_emission
        for t in tracks
    ):
        warn(
            "a CSV keeps only times and values, not the link, frame, count interval, range modulus or time tagging"
        )
    tracking_csv.write_tracking(target, tracks)
    return f"CSV of {sum(map(len, tracks)):,} values"
