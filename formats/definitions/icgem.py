"""Gravity fields in the format of the International Centre for Global Earth Models (.gfc)."""

import math
import re

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.text import Source
from deadband.formats.ccsds.entries import Block, Entry, read_number
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH
from deadband.kernel.earth.gravity import GravityField
from deadband.kernel.errors import warn

MOST_DEGREE = 360
_END = re.compile(r"^[ \t]*end_of_head.*", re.MULTILINE | re.IGNORECASE)
_KEYWORD = re.compile(
    r"\s*(product_type|modelname|(?:earth_)?gravity_constant|radius|max_degree|norm|tide_system)\s+(\S+)\s*(\(.*)?",
    re.IGNORECASE,
)
_VARYING = ("trnd", "dot", "asin", "acos")


def recognise(source: Source) -> bool:
    return bool(_END.search(source.head)) and "gravity_constant" in source.head.lower()


def read(source: Source) -> Content:
    head, body = (part.split("\n") for part in _END.split(source.rough_text, 1))
    keys = Block(source, 1)
    for number, line in enumerate(head, 1):
        if match := _KEYWORD.fullmatch(line):
            key = match[1].lower().removeprefix("earth_")
            keys.entries[key] = Entry(key, match[2], number)
    if keys.get("product_type", "gravity_field").lower() != "gravity_field":
        raise keys.error("product_type", "only a gravity_field is read")
    gm, radius = keys.number("gravity_constant") / 1e9, keys.number("radius") / 1e3
    if abs(gm / GM_EARTH - 1) > 1e-3 or abs(radius / EARTH_RADIUS - 1) > 1e-2:
        raise keys.error("gravity_constant", "this and the radius are not the Earth's, in m3/s2 and m")
    if (degree := keys.integer("max_degree")) < 0:
        raise keys.error("max_degree", "this is negative")
    terms = _terms(source, body, len(head), min(degree, MOST_DEGREE))
    if (norm := keys.get("norm", "fully_normalized").lower()) == "unnormalized":
        for n, m in zip(*np.tril_indices(len(terms)), strict=True):
            ratio = math.exp(min((math.lgamma(n + m + 1) - math.lgamma(n - m + 1)) / 2, 700))
            terms[n, m] *= ratio / math.sqrt((2 if m else 1) * (2 * n + 1))
    elif norm != "fully_normalized":
        raise keys.error("norm", "expected fully_normalized or unnormalized")
    tides = keys.get("tide_system", "tide_free").lower()
    if not (tide_free := tides in ("tide_free", "unknown")):
        warn(f"{source.where()}: the field is {tides}, and is used as it is; the shipped one is tide_free")
    name = keys.get("modelname", source.plain_name.stem)
    notes = [f"its terms beyond degree {MOST_DEGREE} are left out"] * (degree > MOST_DEGREE)
    field = GravityField(name, gm, radius, terms[..., 0].copy(), terms[..., 1].copy(), tide_free)
    return Content("ICGEM gravity field", gravity=field, notes=notes)


def _terms(source: Source, lines: list[str], first_line: int, degree: int) -> np.ndarray:
    """(degree, order, cosine or sine). Of several values in time, the last listed."""
    terms, varies = np.full((degree + 1, degree + 1, 2), np.nan), False
    for number, line in enumerate(lines, first_line):
        if not (cells := line.lower().split()) or cells[0].startswith("#"):
            continue
        if (
            cells[0] not in ("gfc", "gfct", *_VARYING)
            or len(cells) < 5
            or not re.fullmatch(r"[0-9]{2,10}", cells[1] + cells[2])
        ):
            raise source.error(f"expected gfc, a degree, an order, C and S, not {line[:60]!r}", number)
        n, m, varies = int(cells[1]), int(cells[2]), varies or cells[0] != "gfc"
        if m > n:
            raise source.error("the order is above the degree", number)
        if n <= degree and cells[0] not in _VARYING:
            terms[n, m] = [read_number(source, cell, number) for cell in cells[3:5]]
    if varies:
        warn(f"{source.where()}: the field's trends and periodic terms are left out")
    missing = [(n, m) for n, m in np.argwhere(np.tril(np.isnan(terms[..., 0]))).tolist() if n > 1]
    if missing:
        n, m = missing[0]
        warn(f"{source.where()}: terms that it lacks are taken as zero, from ({n}, {m}); it may be cut short")
    return np.asarray(np.nan_to_num(terms))
