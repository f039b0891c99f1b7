"""The orbit of a satellite that starts on station."""

from dataclasses import replace

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, SIDEREAL_DAY
from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.orbits.geostationary import Geostationary
from deadband.sims.stationkeeping.view import Strategy, View


def on_station(view: View, strategy: Strategy) -> Array:
    """The state whose means, over the day about the start, are at the slot's centre and on the strategy's aims."""
    now, aims = view.now, strategy.aims(view)
    later, wanted = strategy.wanted_longitude(view)
    if later < now + DAY:
        later, wanted = now + DAY, wanted * DAY / (later - now)
    elements, before = Geostationary.at_rest(view.box.centre), now - SIDEREAL_DAY / 2
    for _ in range(3):
        state = final_state(view.forces, now, elements.to_state(now), before, mass_kg=view.vehicle.mass_kg)
        track = replace(view, now=before, state=state, scheduled=lambda _: []).forecast(later + DAY)
        offset = track.mean_longitude(now)
        elements = Geostationary(
            mean_longitude=elements.mean_longitude - offset,
            drift=elements.drift + (wanted - track.mean_longitude(later) + offset) / (later - now),
            eccentricity=elements.eccentricity + aims.eccentricity(now) - track.eccentricity(now),
            inclination=elements.inclination + aims.inclination(now) - track.inclination(now),
        )
    return elements.to_state(now)
