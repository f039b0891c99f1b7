"""CCSDS orbit data messages: a file of OEMs, OPMs, OMMs and OCMs, in any mix."""

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source
from deadband.formats.ccsds.message import format_name, message_kind, read_messages
from deadband.kernel.errors import warn

_KINDS = ("OEM", "OPM", "OMM", "OCM")


def recognise(source: Source) -> bool:
    return message_kind(source) not in (None, "TDM", "AEM")


def read(source: Source) -> Content:
    if (kind := message_kind(source)) not in _KINDS:
        raise source.error(f"this is a CCSDS {kind}; deadband reads OEM, OPM, OMM, OCM, TDM and AEM")
    messages = read_messages(source)
    kinds = list(dict.fromkeys(message.kind for message in messages))
    content = Content(format_name(source, " and ".join(kinds)))
    for kind in kinds:
        chosen = [message for message in messages if message.kind == kind and message.segments]
        if kind == "OEM":
            from deadband.formats.ccsds.oem import ephemerides_in

            content.orbits += ephemerides_in(chosen)
        elif kind == "OPM":
            from deadband.formats.ccsds.opm import snapshots_in

            content.orbits += snapshots_in(chosen)
        elif kind == "OMM":
            from deadband.formats.ccsds.omm import sets_in
            from deadband.kernel.orbits.tle import by_object

            content.orbits += by_object(sets_in(chosen))
        elif kind == "OCM":
            from deadband.formats.ccsds.ocm import ephemeris_in

            content.orbits += map(ephemeris_in, chosen)
        else:
            warn(f"{source.where()}: its {kind} is passed over; put that in a file of its own")
    for message in messages:
        if not message.segments:
            warn(f"{source.where(message.header.line)}: this message is empty, and is passed over")
    return content
