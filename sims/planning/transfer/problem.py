"""What the planner is asked, and a rough answer for it to refine."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from deadband.kernel.burns.actuators import actuators
from deadband.kernel.constants import SIDEREAL_DAY
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.elements import Keplerian
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.engine import Engine
from deadband.sims.planning.geo_targeting.rules import BurnRules

MOST_BURNS = 12
MOST_DAYS = 120
HALF_DAY = SIDEREAL_DAY / 2
SAFE_LAST_BURN_M_S = 100.0
COST_OF_A_DAY_M_S = 0.1  # of two plans that are this close, the shorter wins


@dataclass(frozen=True, kw_only=True)
class Problem:
    now: FlightState
    longitude: float
    engine: Engine
    burn_count: int
    rules: BurnRules
    min_revolutions: float
    deadline: float
    first_apogee: int = 1
    earliest: float = float("-inf")  # for the middle of the first burn
    risk: float = 0.0  # the trims that a burn's errors call for, for each m/s of it

    def cost_of_last(self, delta_v_m_s: Any) -> Any:
        """The trims undo the last main burn's errors, so it should be small: but not too small to undo earlier ones."""
        return self.risk * (delta_v_m_s + SAFE_LAST_BURN_M_S**2 / delta_v_m_s)

    @property
    def longest_s(self) -> float:
        return min(self.engine.thruster.max_duration_s, self.rules.longest_s)

    @property
    def exhaust_m_s(self) -> float:
        thrust, flow = self.engine.thrust_and_flow(self.now.require_vehicle())
        return thrust / flow

    @property
    def trim_price(self) -> float:
        """A trim's delta-v in that of the engine. It is above 1, so that the engine does what it can."""
        vehicle = self.now.require_vehicle()
        along = [
            way.exhaust_velocity_m_s(vehicle) * abs(way.direction[1])
            for way in actuators(vehicle)
            if abs(way.direction[1]) > 0.5
        ]
        return min(max(self.exhaust_m_s / max(along, default=self.exhaust_m_s), 1.05), 2.0)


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
    return (half_days + 0.6) * HALF_DAY


def injection_orbit(start: FlightState) -> Keplerian:
    return Keplerian.from_state(from_gcrf(start.tt, start.state, "TOD"))
