"""The next station-keeping burn for a slot, as a single manoeuvre."""

import math
from typing import Literal

from deadband.formats.schema.slot import SlotTable
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.errors import InputError, warn
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.linear import EAST_WEST, LATITUDE, LONGITUDE
from deadband.kernel.geo.natural_drift import NaturalDrift
from deadband.kernel.time import format_time
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.context import LONGEST_BURN, PlanningContext
from deadband.sims.planning.stationkeeping.deadband import Deadband
from deadband.sims.planning.stationkeeping.keys import StrategyTable
from deadband.sims.planning.stationkeeping.on_station import require_geostationary

_LOOKS = (30 * DAY, YEAR, 5 * YEAR)


def next_burn(start: FlightState, slot: SlotTable, axis: Literal["east-west", "north-south"]) -> Burn:
    """The one that the `deadband` strategy would fire, in the last days before the satellite leaves the box."""
    require_geostationary(start, slot)
    row = LONGITUDE if axis == EAST_WEST else LATITUDE
    if row == LATITUDE and slot.latitude_tolerance is None:
        raise InputError("a north-south burn needs the slot's latitude_tolerance")
    box = Box.of(slot, slot.latitude_tolerance, start.tt)
    table, rules = StrategyTable(name="deadband"), BurnRules(longest_s=LONGEST_BURN)
    context = PlanningContext(
        start.tt, start.state, start.require_vehicle(), start.forces, box, table, rules, lambda _: []
    )
    forecasts = (context.forecast(start.tt + look) for look in _LOOKS)
    forecast = next((each for each in forecasts if math.isfinite(each.first_exit(row, box.limit(row)))), None)
    if forecast is None:
        raise InputError(f"no {axis} burn is needed: the satellite stays in the box for five years")
    if row == LONGITUDE and abs(offset := forecast.rows[row, 0]) > slot.longitude_tolerance:
        raise InputError(f"the satellite is outside the box, {math.degrees(offset):+.3f} deg from its centre")
    natural = NaturalDrift(start.forces, slot.longitude, Geostationary.from_state(start.tt, start.state))
    strategy = Deadband(context, natural, ErrorsTable(), {})
    leaves = forecast.first_exit(row, box.limit(row))
    firings = (
        strategy.east_west(context, leaves, [], pairs=False)
        if row == LONGITUDE
        else strategy.north_south(context, leaves, [])
    )
    if not firings:
        raise InputError(f"{start.identity.name} has no thruster that can make the {axis} burn alone")
    if len(firings) > 1:
        raise InputError(f"the {axis} correction needs {len(firings)} burns; use a stationkeeping scenario")
    burn, other = fire(firings[0].request, context.vehicle), LATITUDE if row == LONGITUDE else LONGITUDE
    if (sooner := forecast.first_exit(other, box.half_widths[other])) < burn.start:
        warn(
            f"{start.identity.name} leaves the box in {'latitude' if other == LATITUDE else 'longitude'} from "
            f"{format_time(sooner, digits=0)} UTC, before this {axis} burn; plan a burn for that first"
        )
    return burn
