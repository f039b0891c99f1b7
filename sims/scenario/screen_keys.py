"""[screen]: a catalogue to screen a flight against."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from deadband.formats.schema.fields import Length, Positive, Table, as_list

USUAL_WITHIN_KM = 50.0  # several times the error of a TLE at GEO


class ScreenTable(Table):
    against: Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(as_list)]
    """Files of the neighbours' orbits, in any format."""
    within: Annotated[Length, Positive] = USUAL_WITHIN_KM
    """Approaches closer than this are listed."""
