"""A file as messages of header and segments, whether it is KVN or XML.

if is_message(source, "TDM"):
    for message in read_messages(source, "TDM"):
        for segment in message.segments:
            system = segment.metadata.time_system()
            for entry in segment.data: ...
"""

import re
from dataclasses import dataclass, field

from deadband.formats.base.text import Source
from deadband.formats.ccsds.entries import Block, Entry

HEADER_KEYS = ("CLASSIFICATION", "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID")
MARKINGS = ("CLASSIFICATION", "MESSAGE_ID")
OBJECT_KEYS = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM")
_UNFENCED_METADATA = (*OBJECT_KEYS, "MEAN_ELEMENT_THEORY")  # in KVN, an OPM or OMM has no META_START
_VERSION_KEY = re.compile(r"CCSDS_([A-Z]{3})_VERS")
_KVN_OPENING = re.compile(r"^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=", re.MULTILINE | re.IGNORECASE)
_XML_OPENING = re.compile(r"<(?:\w+:)?(o[epmc]m|tdm|a[epc]m|[cr]dm)[\s>]", re.IGNORECASE)
_NEWEST_VERSION = 3


@dataclass
class MessageSegment:
    metadata: Block
    data: list[Entry] = field(default_factory=list)  # in the file's order, with comments and markers


@dataclass
class Message:
    kind: str  # OEM, TDM, ...
    version: str
    header: Block
    segments: list[MessageSegment] = field(default_factory=list)


def is_xml(source: Source) -> bool:
    return source.head.lstrip().startswith("<")


def message_kind(source: Source) -> str | None:
    """Of the first message in the file."""
    match = (_XML_OPENING if is_xml(source) else _KVN_OPENING).search(source.head)
    return match[1].upper() if match else None


def is_message(source: Source, kind: str) -> bool:
    return message_kind(source) == kind


def format_name(source: Source, kind: str) -> str:
    return f"CCSDS {kind} ({'XML' if is_xml(source) else 'KVN'})"


def read_messages(source: Source, kind: str | None = None) -> list[Message]:
    """Those of one kind, or all. A file holds several in an NDM wrapper, or one after another."""
    groups = message_entries(source, kind)
    messages = [_message(source, group) for group in groups]
    if not any(message.segments for message in messages):
        raise source.error("the file holds no data", groups[-1][-1].line if groups else 1)
    return messages


def message_entries(source: Source, kind: str | None = None) -> list[list[Entry]]:
    """The entries of each such message, from its version on."""
    from deadband.formats.ccsds.kvn import kvn_entries
    from deadband.formats.ccsds.xml import xml_entries

    groups: list[list[Entry]] = []
    for entry in xml_entries(source) if is_xml(source) else kvn_entries(source):
        if entry.key.startswith("CCSDS_") and _VERSION_KEY.fullmatch(entry.key):
            groups.append([entry])
        elif groups:
            groups[-1].append(entry)
        elif entry.key not in ("COMMENT", "MESSAGE_ID"):
            raise source.error(f"a message opens with CCSDS_{kind or 'xxx'}_VERS", entry.line)
    groups = [group for group in groups if kind in (None, group[0].key[6:9])]
    for opening, *_ in groups:
        if not re.fullmatch(rf"[0-{_NEWEST_VERSION}](\.\d+)?", opening.value):
            message = f"version {opening.value!r} is not one that deadband reads: 1.0 to {_NEWEST_VERSION}.0"
            raise source.error(f"{opening.key}: {message}", opening.line)
    return groups


def _message(source: Source, entries: list[Entry]) -> Message:
    opening = entries[0]
    result = Message(opening.key[6:9], opening.value, Block(source, opening.line))
    if result.kind in ("OPM", "OMM") and not any(entry.key == "META_START" for entry in entries):
        _fill_unfenced(result, entries[1:])
    else:
        _fill_fenced(result, entries[1:])
    header = result.header
    header.allow_only(HEADER_KEYS)
    # They travel as comments, and a writer makes them keywords again where its version has them.
    header.comments += [f"{key} = {header.get(key)}" for key in MARKINGS if key in header]
    return result


def _fill_fenced(message: Message, entries: list[Entry]) -> None:
    source, segments = message.header.source, message.segments
    block: Block | None = message.header
    for entry in entries:
        in_metadata = bool(segments and block)
        if entry.key == "META_START":
            if in_metadata:
                raise source.error("META_START again, before META_STOP", entry.line)
            block = Block(source, entry.line)
            segments.append(MessageSegment(block))
        elif entry.key == "META_STOP":
            if not in_metadata:
                raise source.error("META_STOP without META_START", entry.line)
            block = None
        elif block:
            block.add(entry)
        else:
            segments[-1].data.append(entry)
    if segments and block:
        raise source.error("this META_START has no META_STOP; the file may be cut short", block.line)


def _fill_unfenced(message: Message, entries: list[Entry]) -> None:
    """A comment belongs with the keyword that follows it."""
    segment = MessageSegment(Block(message.header.source, message.header.line))
    waiting: list[Entry] = []
    for entry in entries:
        waiting.append(entry)
        if entry.key == "COMMENT":
            continue
        if entry.key in HEADER_KEYS or entry.key in _UNFENCED_METADATA:
            for each in waiting:
                (message.header if entry.key in HEADER_KEYS else segment.metadata).add(each)
        else:
            segment.data += waiting
        waiting = []
    segment.data += waiting
    if segment.metadata.entries or segment.data:
        message.segments.append(segment)
