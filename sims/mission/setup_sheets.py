"""What a budget rests on: the thrusters that fired, and the forces of each phase."""

from typing import Any

from deadband.formats.schema.vehicle import as_loaded
from deadband.kernel.burns.budget import feed_label
from deadband.sims.mission.phase import Phase
from deadband.sims.scenario.outcome import Sheet


def setup_sheets(phases: list[Phase]) -> list[Sheet]:
    forces = [
        {"phase": phase.name, **flight.forces.summary()}
        for phase in phases
        for flight in phase.outcome.flights[:1]
    ]
    titled = (("thrusters", "Thrusters", _thrusters(phases)), ("forces", "Forces of each phase", forces))
    return [Sheet.of_rows(name, title, rows) for name, title, rows in titled if rows]


def _thrusters(phases: list[Phase]) -> list[dict[str, Any]]:
    """Thrust and Isp are those with the tanks as loaded."""
    flights = [flight for phase in phases for flight in phase.outcome.flights]
    rows = []
    for name, design in {f.identity.name: f.vehicle.spacecraft for f in flights if f.vehicle}.items():
        burns = [each.burn for flight in flights if flight.identity.name == name for each in flight.burns]
        for thruster in design.thrusters:
            thrust_n, isp_s = as_loaded(design).performance(thruster)
            own = [burn for burn in burns if thruster.name in burn.thrusters]
            rows.append(
                {
                    "satellite": name,
                    "thruster": thruster.name,
                    "feed": feed_label(thruster.source),
                    "thrust_n": thrust_n,
                    "isp_s": isp_s,
                    "burn_count": len(own),
                    "burn_time_s": sum((burn.stop - burn.start for burn in own), 0.0),
                }
            )
    return rows
