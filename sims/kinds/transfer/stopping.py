"""A chemical transfer that stops on the way, and leaves the rest to an electric one."""

import math

from deadband.kernel.burns.budget import propellant_for_kg
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.time import format_time
from deadband.sims.flight.log import FlightLog
from deadband.sims.planning.transfer.problem import Problem, injection_orbit


def first_part(log: FlightLog, burns: list[Burn], total_m_s: float, problem: Problem) -> list[Burn] | None:
    """Those that bring the flight's delta-v to the total, or None if all fall short.

    The last is cut, and left out if it is then shorter than a burn may be.
    """
    left_kg = propellant_for_kg(total_m_s, problem.exhaust_m_s, log.start.mass_kg)
    left_kg -= sum(burn.propellant_kg for burn in log.burns)
    for index, burn in enumerate(burns):
        if burn.propellant_kg >= left_kg:
            last = burn.cut_to(left_kg) if left_kg > 0 else None
            is_allowed = last and last.stop - last.start >= problem.rules.shortest(problem.engine)
            return [*burns[:index], last] if last and is_allowed else burns[:index]
        left_kg -= burn.propellant_kg
    return None


def stopped_in_words(log: FlightLog) -> str:
    orbit = injection_orbit(log.now)
    return (
        f"{log.name} stops as asked on {format_time(log.tt, digits=0)} UTC, in an orbit {orbit.perigee_height_km:,.0f} "
        f"by {orbit.apogee_height_km:,.0f} km high and inclined {math.degrees(orbit.inclination):.2f} deg."
    )
