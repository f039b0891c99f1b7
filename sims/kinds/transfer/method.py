"""Whether a transfer is chemical or electric. The keys of the other method are refused."""

from deadband.kernel.burns.actuators import Actuator
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.transfer.schema import Scenario
from deadband.sims.kinds.transfer.setup import WEAKEST_CHEMICAL_M_S2, possible_engines
from deadband.sims.planning.low_thrust.keys import ElectricKeys
from deadband.sims.scenario.context import Context

_CHEMICAL_KEYS = (
    "burns",
    "first_apogee",
    "apogees",
    "min_revolutions",
    "stations",
    "stations_in_sight",
    "backups",
    "stop_after",
)


def electric_engine(scenario: Scenario, start: FlightState, context: Context) -> Actuator | None:
    """None for a chemical transfer. Of several engines, that with the greatest Isp, and then the strongest."""
    table, engines = scenario.transfer, possible_engines(scenario, start, context)
    vehicle = start.require_vehicle()
    strongest = max(each.acceleration_m_s2(vehicle) for each in engines)
    method = table.method or ("electric" if strongest < WEAKEST_CHEMICAL_M_S2 else "chemical")
    for key in _CHEMICAL_KEYS if method == "electric" else ElectricKeys.model_fields:
        if key in table.model_fields_set:
            why = "as method says" if table.method else f"since its engine gives {1000 * strongest:.3g} mm/s2"
            raise context.document.error(
                ["transfer", key], f"this has no place in a transfer that is {method}, {why}"
            )
    if method == "chemical":
        return None
    if scenario.launch_window:
        raise context.document.error(
            ["launch_window"],
            "an electric transfer is steered anew for each launch; sweep orbit.epoch in a [study]",
        )
    return max(
        engines, key=lambda each: (round(each.exhaust_velocity_m_s(vehicle)), each.acceleration_m_s2(vehicle))
    )
