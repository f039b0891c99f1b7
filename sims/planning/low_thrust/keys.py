"""The keys of [transfer] that only an electric one has."""

from typing import Annotated

from pydantic import Field

from deadband.formats.schema.fields import (
    Days,
    Duration,
    Height,
    InUnit,
    Length,
    NotNegative,
    Positive,
    Table,
)
from deadband.kernel.constants import HOUR, YEAR
from deadband.sims.flight.errors import Fraction

LONGEST_S = 5 * YEAR


class ElectricKeys(Table):
    duration: Annotated[Days, Positive, Field(le=LONGEST_S)] | None = None
    """Electric: the least propellant in this time, checkout included, with coasts. By default, the least time."""
    checkout: Annotated[Days, NotNegative, Field(le=YEAR)] = 0.0
    """Electric: a coast before the first firing."""
    eclipse_restart_delay: Annotated[Duration, NotNegative, Field(le=12 * HOUR)] = 0.0
    """Electric: the wait after each eclipse. It needs `burn_in_eclipse = false`."""
    thrust_loss_per_year: Fraction = 0.0
    """Electric: the share of the thrust that the ageing arrays lose in a year from the start. The Isp is kept."""
    min_perigee_height: Annotated[Height, Field(ge=100)] | None = None
    """Electric: the lowest that the satellite may fly. By default 150 km, or 30 km under a first perigee near that."""
    max_turn_rate: Annotated[float, InUnit("rad/s", "deg/h"), Positive] | None = None
    """Electric: of the thrust axis, against the stars."""
    geo_belt_distance: Annotated[Length, Positive, Field(le=5000)] = 75.0
    """Electric: passages within this distance of the geostationary circle are listed."""
    trade_curve: bool = False
    """Electric: true also plans up to twice the least time, for a curve of propellant against time."""
