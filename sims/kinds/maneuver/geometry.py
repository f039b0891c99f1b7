"""What the spacecraft and the station see through a burn. Each figure's key ends in its unit."""

from dataclasses import dataclass

import numpy as np

from deadband.kernel.arrays import Array, angle_between, rotate_back, wrap_angle
from deadband.kernel.burns.execution import Hold, disc, sight_line
from deadband.kernel.earth.bodies import shadow_margins
from deadband.kernel.errors import InputError
from deadband.kernel.ground.link import free_space_loss_db
from deadband.kernel.ground.station import Station
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.antenna import Antenna, Link
from deadband.kernel.spacecraft.model import Spacecraft
from deadband.kernel.spacecraft.sensors import Sensor
from deadband.sims.kinds.maneuver.flying import Flown
from deadband.sims.kinds.maneuver.schema import ConstraintsTable

_LINKS: tuple[Link, ...] = ("downlink", "uplink")


@dataclass(frozen=True)
class Watch:
    """The constraints, with the things that they name."""

    limits: ConstraintsTable
    sensors: tuple[Sensor, ...]
    station: Station | None
    antenna: Antenna | None

    @classmethod
    def of(cls, limits: ConstraintsTable, design: Spacecraft, pool: Pool) -> "Watch":
        antenna = design.antenna(limits.antenna) if limits.antenna else next(iter(design.antennas), None)
        for key in ("min_gain", "polarization", "station_threshold", "station_eirp"):
            if getattr(limits, key) is not None and antenna is None:
                raise InputError(f"{key} needs an antenna, and {design.identity.name} has none")
        if antenna and limits.polarization and not antenna.polarizations:
            raise InputError(f"polarization needs antenna {antenna.name} to list its polarizations")
        station = pool.stations[limits.station].masked_at(limits.min_elevation) if limits.station else None
        watch = cls(limits, tuple(map(design.sensor, limits.sensors)), station, antenna)
        watch.budgets()
        return watch

    def budgets(self) -> dict[Link, tuple[float, float]]:
        """For each link asked for: its margin in dB before the path and the pattern, and its frequency."""
        limits, antenna, budgets = self.limits, self.antenna, dict[Link, tuple[float, float]]()
        if antenna and limits.station_threshold is not None:
            if antenna.power_dbw is None or not (antenna.downlink_frequency_hz and antenna.has("downlink")):
                raise InputError(f"the downlink needs antenna {antenna.name}'s power, frequency and pattern")
            spare = (
                antenna.power_dbw - antenna.downlink_loss_db + limits.station_gain - limits.station_threshold
            )
            budgets["downlink"] = spare, antenna.downlink_frequency_hz
        if antenna and limits.station_eirp is not None:
            frequency = limits.uplink_frequency or antenna.uplink_frequency_hz
            if antenna.receiver_threshold_dbw is None or not (frequency and antenna.has("uplink")):
                raise InputError(
                    f"the uplink needs uplink_frequency, and antenna {antenna.name}'s threshold and pattern"
                )
            needed = antenna.receiver_threshold_dbw + antenna.receiver_margin_db
            budgets["uplink"] = limits.station_eirp - antenna.uplink_loss_db - needed, frequency
        return budgets


def sky_figures(flown: Flown, tt: Array) -> dict[str, Array]:
    states, bodies = flown.path.states(tt), flown.forces.bodies
    axis, position = flown.execution.body_axes(tt, states)[..., 2], states[..., :3]
    lines = {"sun": bodies.sun(tt) - position, "earth": -position, "moon": bodies.moon(tt) - position}
    angles = {f"{name}_aspect": angle_between(axis, line) for name, line in lines.items()}
    angles["sun_earth_separation"] = angle_between(lines["sun"], lines["earth"])
    angles["penumbra_clearance"], angles["umbra_clearance"] = shadow_margins(position, bodies.sun(tt))
    return {f"{name}_deg": np.degrees(angle) for name, angle in angles.items()}


def sensor_margin(flown: Flown, sensor: Sensor, tt: Array) -> Array:
    """In degrees; negative while the target is out of the field, or the Sun is hidden."""
    states, bodies = flown.path.states(tt), flown.forces.bodies
    body, line = flown.execution.body_axes(tt, states), sight_line(sensor.target, tt, states, bodies)
    aspect, radius = disc(sensor, body[..., 2], line)
    margin = sensor.margin(aspect, radius)
    if isinstance(flown.execution.pointing, Hold) and sensor.half_widths:
        x, y, _ = np.moveaxis(rotate_back(body, line), -1, 0)
        past, (behind, ahead) = wrap_angle(np.arctan2(y, x) - sensor.azimuth), sensor.half_widths
        aside = np.minimum(past + behind, ahead - past) * np.sin(aspect) + radius * (sensor.target == "earth")
        margin = np.minimum(margin, aside)
    if sensor.target == "sun":
        margin = np.minimum(margin, shadow_margins(states[..., :3], bodies.sun(tt))[1])
    return np.degrees(margin)


def station_figures(flown: Flown, watch: Watch, tt: Array) -> dict[str, Array]:
    station, antenna = watch.station, watch.antenna
    if station is None:
        return {}
    states = flown.path.states(tt)
    look, axis = station.look(tt, states), flown.execution.body_axes(tt, states)[..., 2]
    aspect = angle_between(axis, station.states(tt)[..., :3] - states[..., :3])
    figures = {
        "station_azimuth_deg": np.degrees(look.azimuth),
        "station_elevation_deg": np.degrees(look.elevation),
        "station_clearance_deg": np.degrees(station.clearance(look)),
        "station_range_km": look.range_km,
        "antenna_aspect_deg": np.degrees(aspect),
    }
    if antenna:
        figures |= {f"{link}_gain_dbi": antenna.gain_db(aspect, link) for link in _LINKS if antenna.has(link)}
    for link, (spare_db, frequency_hz) in watch.budgets().items():
        path_db = free_space_loss_db(frequency_hz, look.range_km)
        figures[f"{link}_margin_db"] = spare_db + figures[f"{link}_gain_dbi"] - path_db
    return figures
