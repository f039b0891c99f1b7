"""Messages written as KVN or XML, from one description.

    segments = [(metadata, [Group("attitudeState", {...}), ...])]
    write_messages(path, [message_text("AEM", "1.0", segments, xml=False)], xml=False)

Text is ASCII, as the standards ask, but for names: those stay as the user wrote them, in UTF-8.
"""

import datetime
import os
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

from deadband.formats.base.output import whole_file
from deadband.formats.ccsds.message import MARKINGS

Values = Mapping[str, str | int | float | Sequence[str] | None]  # None is left out; COMMENT takes a list
_SCHEMA = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="{}"'
_MASTER = "https://sanaregistry.org/r/ndmxml_unqualified/ndmxml-{0}.0.0-master-{0}.0.xsd"
_FIRST_MASTER = "https://sanaregistry.org/r/ndmxml/ndmxml-1.0-master.xsd"
_LONGEST_COMMENT = 254 - len("COMMENT ")


class Group(NamedTuple):
    """Keywords that XML puts in the element `tag`, if there is one."""

    tag: str
    values: Values


Segments = Iterable[tuple[Values, Iterable[Group | str]]]  # a str is data that is ready for the file


def write_messages(path: Path, messages: Sequence[Iterable[str]], xml: bool) -> None:
    wrapped = xml and len(messages) > 1
    with whole_file(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n' * xml + "<ndm>\n" * wrapped)
        for message in messages:
            file.writelines(message)
        file.write("</ndm>\n" * wrapped)


def message_text(
    kind: str, version: str, segments: Segments, xml: bool, comments: Sequence[str] = ()
) -> Iterator[str]:
    header = _header(kind, version, comments)
    if xml:
        schema = _SCHEMA.format(_FIRST_MASTER if version[0] == "1" else _MASTER.format(version[0]))
        yield f'<{kind.lower()} {schema} id="CCSDS_{kind}_VERS" version="{version}">\n'
        yield _xml(Group("header", header)) + "<body>\n"
        for metadata, data in segments:
            yield f"<segment>\n{_xml(Group('metadata', metadata))}<data>\n"
            yield from (part if isinstance(part, str) else _xml(part) for part in data)
            yield "</data>\n</segment>\n"
        yield f"</body>\n</{kind.lower()}>\n"
        return
    yield f"CCSDS_{kind}_VERS = {version}\n{_kvn(header)}"
    fence = "\n{}\n" if kind in ("OPM", "OMM") else "\nMETA_START\n{}META_STOP\n\n"
    for metadata, data in segments:
        yield fence.format(_kvn(metadata))
        yield from (part if isinstance(part, str) else _kvn(part.values) for part in data)


def _header(kind: str, version: str, comments: Sequence[str]) -> Values:
    """A comment such as `MESSAGE_ID = 17` becomes the keyword, in a version that has it."""
    keys = MARKINGS if version[0] == "3" else MARKINGS[1:] if (kind, version[0]) == ("TDM", "2") else ()
    found = {key: each for each in comments for key in keys if each.startswith(f"{key} = ")}
    classification, message_id = (
        found[key].partition(" = ")[2] if key in found else None for key in MARKINGS
    )
    return {
        "COMMENT": [each for each in comments if each not in found.values()],
        "CLASSIFICATION": classification,
        "CREATION_DATE": _now(),
        "ORIGINATOR": "deadband",
        "MESSAGE_ID": message_id,
    }


def _now() -> str:
    """SOURCE_DATE_EPOCH, the convention of reproducible builds, fixes it."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH", "")
    now = datetime.datetime.now(datetime.UTC)
    if fixed.isdecimal() and len(fixed) <= 10:
        now = datetime.datetime.fromtimestamp(int(fixed), datetime.UTC)
    return now.strftime("%Y-%m-%dT%H:%M:%S")


def _pairs(values: Values) -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if value is not None:
            for item in [value] if isinstance(value, str | int | float) else value:
                yield key, _text(item)


def _text(value: str | int | float) -> str:
    if isinstance(value, float):
        mantissa, mark, exponent = f"{value:.16g}".partition("e")
        if float(short := f"{value:.15g}") == value:
            mantissa, mark, exponent = short.partition("e")
        return f"{mantissa}{'' if '.' in mantissa else '.0'}{mark}{exponent}"
    text = str(value)
    return text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)


def _kvn(values: Values) -> str:
    return "".join(
        _comment(text) if key == "COMMENT" else f"{key} = {text}\n" for key, text in _pairs(values)
    )


def _comment(text: str) -> str:
    lines = textwrap.wrap(text, _LONGEST_COMMENT) if len(text) > _LONGEST_COMMENT else [text]
    return "".join(f"COMMENT {line}\n" for line in lines)


def _xml(group: Group) -> str:
    lines = []
    for key, text in _pairs(group.values):
        tag = opening = key
        if key.startswith("USER_DEFINED_"):
            tag, opening = "USER_DEFINED", f'USER_DEFINED parameter="{escape(key[13:])}"'
        lines.append(f"  <{opening}>{escape(text, quote=False)}</{tag}>\n")
    inner = "".join(lines)
    return f"<{group.tag}>\n{inner}</{group.tag}>\n" if group.tag and inner else inner
