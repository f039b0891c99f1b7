"""[screen]: a catalogue to screen a flight against."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from deadband.formats.schema.fields import Length, Positive, Table

USUAL_WITHIN_KM = 50.0  # several times the error of a TLE at GEO


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class ScreenTable(Table):
    against: Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(_listed)]
    """Files of the neighbours' orbits, in any format."""
    within: Annotated[Length, Positive] = USUAL_WITHIN_KM
    """Approaches closer than this are listed."""
