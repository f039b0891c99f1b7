"""The sites.txt of strf: number, code, latitude, east longitude, height in metres and a label on each line."""

import re

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source

_SITE = re.compile(
    r"\s*(\d{4})\s+[A-Za-z]\w\s+([-+]?\d+\.\d+)\s+([-+]?\d+\.\d+)\s+([-+]?\d+(?:\.\d*)?)(\s.*)?"
)


def recognise(source: Source) -> bool:
    return bool(_SITE.fullmatch(next(iter(_rows(source.head).values()), "")))


def read(source: Source) -> Content:
    """Each site becomes a station named by its number."""
    from deadband.formats.base.document import Document

    stations = []
    for line, text in _rows(source.text).items():
        site = _SITE.fullmatch(text)
        if not site or abs(float(site[2])) > 90 or abs(float(site[3])) > 360:
            raise source.error(
                f"expected number, code, latitude, longitude and height, not {text[:80]!r}", line
            )
        place = {"latitude": f"{site[2]} deg", "longitude": f"{site[3]} deg", "height": f"{site[4]} m"}
        stations.append({"name": site[1], **place})
    return Content("strf sites", document=Document(source.path, {"station": stations}))


def _rows(text: str) -> dict[int, str]:
    return {line: row for line, row in enumerate(text.split("\n"), 1) if row.strip()[:1] not in ("", "#")}
