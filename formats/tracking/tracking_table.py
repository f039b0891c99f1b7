"""The plain-text files of tracking, as one entry of the registry."""

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source
from deadband.formats.tracking import strf_sites, tracking_csv, tracking_list

_FORMATS = (strf_sites, tracking_list, tracking_csv)


def recognise(source: Source) -> bool:
    return any(module.recognise(source) for module in _FORMATS)


def read(source: Source) -> Content:
    content: Content = next(module for module in _FORMATS if module.recognise(source)).read(source)
    return content
