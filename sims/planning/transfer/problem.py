"""What the planner is asked, and a rough answer for it to refine."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator, actuators
from deadband.kernel.burns.allocation import EAST, WEST, allocate, useful_exhaust_m_s
from deadband.kernel.burns.rules import BurnRules, Duty, planned_duty
from deadband.kernel.constants import DAY, SIDEREAL_DAY
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.geo.elements import against_plane
from deadband.kernel.orbits.elements import Keplerian
from deadband.sims.flight.state import FlightState

MOST_BURNS = 12
MOST_DAYS = 120
HALF_DAY = SIDEREAL_DAY / 2
SAFE_LAST_BURN_M_S = 100.0  # enough to undo an error of a few per cent in the burns before it
COST_OF_A_DAY_M_S = 0.1  # of two plans that are this close, the shorter wins
# Over 1, so that the engine does what it can; and limited, so that poor thrusters do not bend the main burns.
_TRIM_PRICES = 1.05, 2.0
_TRIM_ALIGNMENT = 0.5  # the cosine under which a thruster does not count as an east-west one


@dataclass(frozen=True, kw_only=True)
class Problem:
    now: FlightState
    longitude: float
    engine: Actuator  # the spacecraft turns to aim it
    burn_count: int
    rules: BurnRules
    min_revolutions: float
    deadline: float
    inclination: complex = 0j  # the vector to arrive with, of date
    first_apogee: int = 1
    apsides: tuple[int, ...] = ()  # of the main burns, numbered as in `Aim`, where they are not free
    # The attitudes stay near the impulsive ones, so that other launches get the same plan.
    steady: bool = False
    earliest: float = float("-inf")  # for the middle of the first burn
    risk: float = 0.0  # the trims that a burn's errors call for, for each m/s of it

    def cost_of_last(self, delta_v_m_s: Any) -> Any:
        """The trims undo the last main burn's errors, so it should be small: but not too small to undo earlier ones."""
        return self.risk * (delta_v_m_s + SAFE_LAST_BURN_M_S**2 / delta_v_m_s)

    @property
    def shortest_s(self) -> float:
        return self.rules.shortest(self.engine)

    @property
    def longest_s(self) -> float:
        return self.rules.longest(self.engine)

    @cached_property
    def thrust_and_flow(self) -> tuple[float, float]:
        """In N and kg/s, at the start. Of a spinner's thrust, only the part along its axis counts."""
        return self.engine.thrust_and_flow(self.now.require_vehicle())

    @property
    def exhaust_m_s(self) -> float:
        thrust, flow = self.thrust_and_flow
        return thrust / flow

    def seconds_for(self, delta_v_m_s: Any, mass_kg: Any) -> Any:
        """The rocket equation at a constant flow: m (1 - exp(-delta-v / exhaust velocity)) / flow."""
        thrust, flow = self.thrust_and_flow
        return -np.expm1(-delta_v_m_s * flow / thrust) * mass_kg / flow

    @cached_property
    def trim_price(self) -> float:
        """The propellant of a trim's m/s, over that of the engine's."""
        vehicle = self.now.require_vehicle()
        held = actuators(vehicle, self.now.tt)
        exhausts = [
            useful_exhaust_m_s(chosen, direction, vehicle)
            for direction in (EAST, WEST)
            if (chosen := allocate(direction, vehicle, held, least_alignment=_TRIM_ALIGNMENT))
        ]
        return float(np.clip(self.exhaust_m_s / max(exhausts, default=self.exhaust_m_s), *_TRIM_PRICES))

    @cached_property
    def rested_at(self) -> float:
        return self.now.require_vehicle().rested_at(self.engine.group.thrusters)

    @property
    def restricts_time(self) -> bool:
        return bool(self.rules.forbidden or self.rules.daily_s or self.engine.restart_delay_s)

    def time_margins(self, starts: Array, stops: Array) -> Array:
        """Seconds (rule, burn, plan) by which main burns keep the rules of time."""
        # A wild trial may have any times, and those far outside the run have no UTC day.
        starts, stops = (
            np.clip(np.nan_to_num(tt), self.now.tt - DAY, self.deadline + DAY) for tt in (starts, stops)
        )
        return self.rules.time_margins(self.engine, starts, stops, self.rested_at, self._duty)

    @cached_property
    def _duty(self) -> Duty:
        return planned_duty(self.now.recent) if self.rules.daily_s and self.now.recent else {}


class Aim(NamedTuple):
    """One main burn."""

    apsis: int  # apogee n is 2n - 1, and the perigee after it 2n
    place: float  # the true longitude of its middle, counting whole turns
    duration_s: float
    yaw: float  # from along-track toward the orbit normal
    pitch: float  # toward radial
    delta_v_m_s: float  # roughly
    sweep: float  # the angle through which the orbit turns meanwhile, roughly

    @property
    def at_apogee(self) -> bool:
        return self.apsis % 2 == 1


@dataclass(frozen=True, kw_only=True)
class InitialGuess:
    aims: tuple[Aim, ...]
    first_time: float  # near the middle of the first burn
    half_days: int  # from the last main burn to the last trim
    travel: float  # eastward, meanwhile
    trims_m_s: float  # roughly

    @property
    def acquisition_s(self) -> float:
        return float(acquisition_s(self.half_days))


def acquisition_s(half_days: Any) -> Any:
    """From the last main burn to the end, which is late enough for the last trim to slip by a quarter orbit."""
    return (half_days + 0.6) * HALF_DAY


def injection_orbit(start: FlightState, inclination: complex = 0j) -> Keplerian:
    """Against the equator of date, or the plane of an inclination vector."""
    return Keplerian.from_state(against_plane(from_gcrf(start.tt, start.state, "TOD"), inclination))
