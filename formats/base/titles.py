"""What the lines above a table's headings say of its frame, centre and time system. Only whole words count."""

import re
from collections.abc import Sequence

from deadband.kernel.errors import InputError
from deadband.kernel.orbits.reference import Reference

FRAME_KEYS = (
    "frame",
    "ref frame",
    "reference frame",
    "coordinate frame",
    "coordinate system",
    "coord system",
)
CENTER_KEYS = ("center", "centre", "center name", "central body", "center body", "origin")
TIME_KEYS = ("time system", "time scale", "time standard", "time reference", "time zone")
VAGUE_FRAMES = ("ECI", "INERTIAL", "INERT")

_WORD = re.compile(r"[^\W_]+(?:-\d+)?")
_PHRASES = {
    r"true ?equator,? ?mean ?equinox": "TEME",
    r"teme ?of ?date": "TEME",
    r"(true|mean|teme) ?of ?epoch": "OF-EPOCH",
    r"true ?(equator (and )?(true )?equinox )?of ?date": "TOD",
    r"mean ?(equator (and )?(mean )?equinox )?of ?date": "MOD",
    r"earth ?(cent(er|r)ed )?(earth )?fixed|fixed(?= position|$)|ecr": "ITRF",
    r"(earth)?mj2000eq|eme ?2000|eme2k|j2k": "EME2000",
    r"(earth)?mj2000ec": "ECLIPJ2000",
    r"wgs 84": "WGS84",
    r"(since|from|past|after) j2000": "",
}
_OTHER_AXES = re.compile(
    r"\b(OF-EPOCH|B1950|M50|FK4|GALACTIC|TOPOCENTRIC|LVLH|VVLH|RIC|RTN|RSW|VNC|GSE|GSM|CIRS|CIRF|TIRS|TIRF)\b"
)
_BODY = "sun|moon|mars|venus|jupiter"
_OTHER_CENTER = re.compile(
    rf"(?i)\b(?:(helio|seleno|bary)centric|({_BODY})(?=[-_ ]?(?:cent(?:er|r)ed|inertial|fixed|j2000|icrf)))"
)
_SYSTEM = r"(UTC|GMT|GPST?|TAI|TT|TDT|TDB|UT1|TCG|TCB|BDT|GLONASS|[ACEJKMPI][SD]T|CES?T|(?i:local))"
_IN_PROSE = re.compile(
    rf"\b{_SYSTEM}[ -](?i:time)\b|\b(?i:(?:times?|epochs?|dates?)(?: tags?| stamps?)?(?: are| is)?(?: in| ?[:=(]) ?)"
    rf"({_SYSTEM}(?:[-+]\d[\d:]*)?)(?![\w-])"
)


def stated(titles: Sequence[str], keys: Sequence[str]) -> str:
    """The value of `Key: value` or `Key = value`; or of `Key, value`, as a spreadsheet has it in two cells."""
    spelt = "|".join(key.replace(" ", "[ _-]?") for key in keys)
    pattern = rf"""(?i)(?:(?<![\w-])(?:{spelt})"?\s*[:=]|^\W*(?:{spelt})"?[,;\t])[\s,;"]*(.*?)"""
    ending = r"""(?:[,;|"\t]|  | (?:time |ref )?\w+\s*[:=]|$)"""
    values = {match[1].strip(): 0 for title in titles for match in re.finditer(pattern + ending, title)}
    if len({value.upper() for value in values if value}) > 1:
        raise InputError(f"the titles state the {keys[0]} more than once: {' and '.join(values)}")
    return max(values, default="")


def frame_in(text: str) -> str:
    """The frame that some words name, or nothing. One that we lack keeps its name, and is refused when used."""
    words = " ".join(_WORD.findall(text))
    for phrase, name in _PHRASES.items():
        words = re.sub(rf"(?i)\b(?:{phrase})\b", name, words)
    if other := _OTHER_AXES.search(words.upper()):
        return other[0].replace("OF-EPOCH", "of an epoch")
    # In lower case, these short names are ordinary words.
    known = [word.upper() for word in words.split() if word not in ("mod", "Mod", "Tod", "tod", "IGS")]
    axes = {Reference(word).axes: word for word in reversed(known) if Reference(word).is_usable}
    if re.search(r"(?i)\b(ecliptic|eclip|ecl)\b", words):
        is_j2000 = axes and set(axes) <= {"GCRF", "EME2000", "ECLIPJ2000"} and "DATE" not in known
        return "ECLIPJ2000" if is_j2000 else "ecliptic"
    if len(axes) > 1 and set(axes) != {"GCRF", "EME2000"}:
        raise InputError(
            f"several frames are named, {' and '.join(sorted(axes))}; state one, as `Frame: GCRF`"
        )
    return "GCRF" if len(axes) > 1 else min(axes.values(), default="")


def center_in(text: str) -> str:
    """A centre other than the Earth that prose names, or nothing."""
    match = _OTHER_CENTER.search(text)
    return (
        {"helio": "SUN", "seleno": "MOON", "bary": "a barycentre"}.get(
            (match[1] or "").lower(), match[0].upper()
        )
        if match
        else ""
    )


def time_system_in(titles: Sequence[str]) -> str:
    """From prose such as `GPS time` or `times in TAI`; nothing unless one system alone is named so."""
    found = {match[1] or match[2] for title in titles for match in _IN_PROSE.finditer(title)}
    return found.pop() if len(found) == 1 else ""


def mentioned_systems(titles: Sequence[str]) -> list[str]:
    found = re.findall(rf"\b{_SYSTEM}\b", " ".join(titles).replace("_", " "))
    return sorted(set(found) - {"UTC", "GMT"})
