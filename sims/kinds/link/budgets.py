"""From a link scenario's keys to its budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, angle_between, rotate_back
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.ground import link
from deadband.kernel.spacecraft.antenna import Antenna, Link
from deadband.kernel.spacecraft.model import Spacecraft, Vehicle
from deadband.sims.analysis.ground_station import Watch
from deadband.sims.kinds.link.schema import EndTable, Scenario
from deadband.sims.scenario.context import Context


@dataclass(frozen=True)
class Radio:
    """Both ends of the link. `antenna` is the spacecraft's, if the scenario names one."""

    scenario: Scenario
    antenna: Antenna | None
    frequency_hz: float
    power_dbw: float

    @classmethod
    def of(cls, scenario: Scenario, context: Context, spacecraft: Spacecraft | None) -> "Radio":
        sender, receiver = scenario.transmitter, scenario.receiver
        antenna, frequency, power = None, scenario.signal.frequency, sender.power
        if name := sender.antenna or receiver.antenna:
            with context.blame("transmitter" if sender.antenna else "receiver", "antenna"):
                if sender.antenna and receiver.antenna:
                    raise InputError("only one end of the link is the spacecraft")
                if spacecraft is None:
                    raise InputError(
                        "this needs a satellite with a [[spacecraft]] entry that has the antenna"
                    )
                antenna = spacecraft.antenna(name)
            frequency = frequency or (
                antenna.downlink_frequency_hz if sender.antenna else antenna.uplink_frequency_hz
            )
            power = antenna.power_dbw if power is None and sender.antenna else power
        if frequency is None:
            raise context.document.error(["signal", "frequency"], "this is required, and missing")
        if power is None:
            raise context.document.error(["transmitter", "power"], "this is required, and missing")
        return cls(scenario, antenna, frequency, power)

    def budget(self, range_km: Any, aspect: Any, doppler_hz: float | None) -> link.Budget:
        path, receiver = self.scenario.path, self.scenario.receiver
        transmit_gain, transmit_loss = self._gain_and_loss(self.scenario.transmitter, "downlink", aspect)
        receive_gain, receive_loss = self._gain_and_loss(receiver, "uplink", aspect)
        figure = receiver.noise_figure
        return link.Budget(
            frequency_hz=self.frequency_hz,
            range_km=range_km,
            power_dbw=self.power_dbw,
            transmit_gain_db=transmit_gain,
            transmit_loss_db=transmit_loss,
            atmosphere_loss_db=path.atmosphere_loss,
            other_loss_db=path.other_loss,
            fade_margin_db=path.fade_margin,
            receive_gain_db=receive_gain,
            feeder_loss_db=receive_loss,
            antenna_temperature_k=receiver.antenna_temperature,
            preamplifier_temperature_k=None if figure is None else link.noise_temperature_k(figure),
            later_stages_k=link.noise_temperature_k(receiver.later_noise_figure)
            / link.ratio_of(receiver.preamplifier_gain),
            bandwidth_hz=self._bandwidth_hz(doppler_hz),
            required_ratio_db=self.scenario.signal.required_carrier_to_noise,
        )

    def _gain_and_loss(self, end: EndTable, way: Link, aspect: Any) -> tuple[Any, float]:
        if end.antenna and self.antenna:
            if aspect is None:
                raise InputError("to read the spacecraft antenna's pattern, give path.aspect or add [track]")
            loss = self.antenna.downlink_loss_db if way == "downlink" else self.antenna.uplink_loss_db
            return self.antenna.gain_db(aspect, way), end.loss + loss
        gain = (
            link.dish_gain_db(end.diameter, self.frequency_hz, end.efficiency) if end.diameter else end.gain
        )
        return gain or 0.0, end.loss

    def _bandwidth_hz(self, doppler_hz: float | None) -> float:
        signal = self.scenario.signal
        if signal.bandwidth:
            return signal.bandwidth
        allowance = doppler_hz if signal.doppler_allowance is None else signal.doppler_allowance
        if allowance is None:
            raise InputError(
                "Carson's bandwidth needs the Doppler shift: give path.height or signal.doppler_allowance"
            )
        return link.carson_bandwidth_hz(signal.deviation or 0.0, signal.baseband or 0.0, allowance)


def aspects(seen: Watch, vehicle: Vehicle) -> Array:
    """The angle of the station from body +z, at each row."""
    states, attitude = seen.path.states(seen.tt), vehicle.facing
    if not attitude.spin_rate:
        axis = rotate_back(rtn_axes(states), attitude.body_to_rtn[:, 2])
    elif (fixed := attitude.axis_gcrf(seen.start.tt)) is not None:
        axis = fixed
    else:
        axis = vehicle.spacecraft.spin_sense * rtn_axes(states)[:, 2]
    return np.asarray(angle_between(axis, seen.sky.station.states(seen.tt)[:, :3] - states[:, :3]))
