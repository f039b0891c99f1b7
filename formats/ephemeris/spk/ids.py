"""SPICE knows objects by number. A satellite's name travels in the file's comment area."""

import dataclasses
import json
import re
import zlib
from collections.abc import Sequence

from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.source import Identity

EARTH, MOON, SUN = 399, 301, 10
_CATALOG_BASE = -100_000  # NAIF's rule for Earth satellites: this, less the catalogue number
_MADE_UP = range(-2_000_000_000, -2_100_000_000, -1)  # beyond any nine-digit catalogue number
_NAMING = re.compile(r"^deadband object (-?\d{1,10}): (\[.*\])$", re.MULTILINE)


def naif_ids(identities: Sequence[Identity]) -> list[int]:
    """The user's, else NAIF's rule, else one that follows from the name; and no two alike."""
    wanted = [
        each.naif_id or (each.catalog_number and _CATALOG_BASE - each.catalog_number) for each in identities
    ]
    ids: list[int] = []
    for identity, number in zip(identities, wanted, strict=True):
        if number and (not -(2**31) < number < 2**31 or 0 < number < 1000):
            raise InputError(
                f"the SPICE ID {number} of {identity.name} is a planet's or too long; a satellite's is negative"
            )
        number = (
            number
            if number and number not in ids
            else _MADE_UP[zlib.crc32(name_key(identity.name).encode()) % 10**8]
        )
        while number in ids:
            number -= 1
        ids.append(number)
    return ids


def naming_line(identity: Identity, number: int) -> str:
    return f"deadband object {number}: {json.dumps([identity.name, identity.catalog_number, identity.designator])}"


def identities_in(comments: str, labels: dict[int, set[str]]) -> dict[int, Identity]:
    """`labels` holds the names of each object's segments. One that is the object's alone serves as its name."""
    identities = {}
    for number, own in labels.items():
        is_name = (
            len(own) == 1
            and all(own)
            and not any(own & other for key, other in labels.items() if key != number)
        )
        catalog_number = _CATALOG_BASE - number if -1_000_000 < number < _CATALOG_BASE else None
        name = min(own) if is_name and number < 0 else body_name(number)
        identities[number] = Identity(name, catalog_number, naif_id=number)
    for match in _NAMING.finditer(comments):
        try:
            name, catalog_number, designator = json.loads(match[2])
            identities[int(match[1])] = dataclasses.replace(
                identities[int(match[1])],
                name=str(name),
                catalog_number=catalog_number and int(catalog_number),
                designator=designator and str(designator),
            )
        except (ValueError, TypeError, LookupError, RecursionError, OverflowError):
            continue  # only a comment
    return identities


def body_name(number: int) -> str:
    from jplephem.names import target_names

    return str(target_names.get(number, number)).replace("_", " ") if number >= 0 else str(number)
