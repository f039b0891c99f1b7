"""Units as people and vendors spell them, turned into astropy's spelling."""

import re
import unicodedata

from deadband.kernel.errors import InputError

# In any letter case. Nothing in our files is electrical, so C, F, S, H, D and T are free for their everyday sense.
_SPELLINGS = {
    "deg": "° deg degs degree degrees",
    "rad": "rad radian radians",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
    "wk": "week weeks",
    "yr": "y yr yrs year years",
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "cm": "cm",
    "inch": "in inch inches",
    "ft": "ft foot feet",
    "m2": "sqm",
    "l": "liter liters litre litres",
    "cm3": "cc",
    "m/s": "mps",
    "ft/s": "fps",
    "kg": "kg kgs kilogram kilograms",
    "t": "t tonne tonnes",
    "lb": "lb lbs lbm pound pounds",
    "N": "n newton newtons",
    "mN": "millinewton millinewtons",
    "kN": "kn",
    "lbf": "lbf",
    "Pa": "pa",
    "kPa": "kpa",
    "bar": "bar bars bara",
    "psi": "psi psia",
    "Hz": "hz hertz",
    "kHz": "khz",
    "GHz": "ghz",
    "W": "w watt watts",
    "dB": "db",
    "cycle/min": "rpm",
    "cycle": "rev",
    "K": "k degk °k kelvin kelvins",
    "deg_C": "c degc °c celsius",
    "deg_F": "f degf °f fahrenheit",
    "/": "per",
}
_ANY_CASE = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_OWN_CASE = {"MHZ": "MHz", "Mhz": "MHz", "MPA": "MPa", "Mpa": "MPa", "Ns": "N s", "Nm": "N m"}
_MILLI_OR_MEGA = {"mn": "N", "mhz": "Hz", "mpa": "Pa", "mw": "W", "ms": "s", "mm": "m"}
_DOUBTFUL = {
    "ton": "may be metric, short or long; write t, kg or lb",
    "month": "has no fixed length; write days",
    "psig": "is a gauge pressure; add the air's, about 14.7 psi, and write psia",
    "barg": "is a gauge pressure; add the air's, about 1.01 bar, and write bar",
    "nm": "may be nanometres or nautical miles; write km or nmi",
}
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "·": " ", "⋅": " ", "⁻": "-", "_": None})
_WORD = re.compile(r"°?[^\W\d]+|°")
_LONGEST = 80


def astropy_spelling(written: str) -> str:
    text = unicodedata.normalize("NFKC", written.translate(_LOOKALIKES)).strip().rstrip(".")
    # astropy would take a number here for a factor, and "1 d 12 h" is no product.
    if len(text) > _LONGEST or re.search(r"(^|[\s*/])(?<!\*\*)[-+.(]*\d(?!\s*/)|\d\d", text):
        raise InputError(f"{written[:_LONGEST]!r} is not a unit; write one number and one unit")
    text = re.sub(r"(?i)(?:°|\bdeg(?:rees?)?)\s+([CFK]|celsius|fahrenheit|kelvin)\b", r"\1", text)
    text = re.sub(r"(?i)\bsq(?:uare|\.)?\s+([a-z]+)", r"\g<1>2", text)
    text = _WORD.sub(lambda word: _standard(word[0]), re.sub(r"(?<=[a-zA-Z])-(?=[a-zA-Z])", " ", text))
    if text in ("deg_C", "deg_F"):
        return text
    return text.replace("deg_C", "K").replace("deg_F", "deg_R")  # among other units, a degree is a difference


def _standard(word: str) -> str:
    lower = word.lower()
    if known := _OWN_CASE.get(word) or _ANY_CASE.get(lower):
        return known
    if doubt := _DOUBTFUL.get(lower) or _DOUBTFUL.get(lower.removesuffix("s")):
        raise InputError(f"{word!r} {doubt}")
    if (base := _MILLI_OR_MEGA.get(lower)) and word[1:] != base:
        raise InputError(f"{word!r} may be m{base} or M{base}; here the letter case tells milli from mega")
    return word
