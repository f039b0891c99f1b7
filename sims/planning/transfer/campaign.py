"""A sequence of main burns in the quick model, with corrections that make it agree with the full forces."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, as_vector, wrap_angle
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.dynamics import gauss
from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.earth.orientation import sidereal_time
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.transfer.problem import Aim, InitialGuess, Problem

_TOLERANCE = 1e-10  # of the integrator: metres, which the trims take up
_STEP_SWEEP = 0.1  # radians of the orbit in a step of the quick model; the corrections take up its error


class Ending(NamedTuple):
    """Of many plans at once. Times count from the guess's `first_time`."""

    orbits: gauss.Orbits  # left alone from the last burn to the end of acquisition
    ignition: Array  # of the first burn
    cut_off: Array  # of the last
    last_place: Array
    last_longitude: Array  # east of Greenwich, with whole turns
    delta_v_m_s: Array  # (burn, plan)
    margins: Array  # (any number, plan), of the rules of place, in radians
    time_margins: Array  # (any number, plan), of the rules of time, in seconds


class Campaign:
    """Its controls are an array (burn, 4, plan) of each burn's place, duration, yaw and pitch."""

    def __init__(self, problem: Problem, guess: InitialGuess) -> None:
        self.problem, self.guess, now = problem, guess, problem.now
        self.burns: list[Burn] = []  # as last corrected
        self._epoch = guess.first_time
        self._to_date = rotation_to(self._epoch, "TOD")
        self._greenwich = float(sidereal_time(self._epoch))
        self._origin = self._orbit_of(_state_at(now, self._epoch), guess.aims[0].place)
        self._defects = [np.zeros((4, 1), complex) for _ in range(len(guess.aims) + 1)]
        self._engine = [problem.thrust_and_flow] * len(guess.aims)  # each burn's mean, as last corrected
        self._spins = bool(now.require_vehicle().facing.spin_rate)

    def greenwich(self, seconds: Any) -> Any:
        return self._greenwich + EARTH_RATE * seconds

    def fly(self, controls: Array, correct: bool = False) -> Ending:
        """With `correct`, one plan is flown under the full forces too, which renews `burns` and the corrections."""
        flown, burns = self.problem.now if correct else None, []
        orbits, clock, mass = self._origin, np.zeros(controls.shape[-1]), self.problem.now.mass_kg
        delta_v, times, positions = [], [], []
        for index, (aim, (place, seconds, yaw, pitch)) in enumerate(
            zip(self.guess.aims, controls, strict=True)
        ):
            wait = gauss.time_to(orbits, place) - seconds / 2
            orbits, clock = self._coast(orbits, clock, wait, index, flown), clock + wait
            wait = gauss.time_to(orbits, place) - seconds / 2
            orbits, clock = gauss.coast(orbits, wait), clock + wait
            flat, north = np.sin(pitch) + 1j * np.cos(pitch) * np.cos(yaw), np.cos(pitch) * np.sin(yaw)
            if inertial := self._is_inertial(aim):
                flat, north = gauss.in_space(orbits[2], flat * np.exp(1j * place), north)
            if flown:
                direction = np.array([flat[0].real, flat[0].imag, north[0]])
                burn = self._fire(flown, aim, self._epoch + clock[0], float(seconds[0]), direction)
                flown = flown.after([burn], burn.stop, _state_at(flown, burn.stop, [burn]))
                self._engine[index] = burn.impulse_n_s / seconds[0], burn.propellant_kg / seconds[0]
                burns.append(burn)
            thrust, flow = self._engine[index]
            steps = int(
                np.clip(
                    math.ceil(aim.sweep / _STEP_SWEEP), 4 if self.problem.rules.restricts_place else 3, 10
                )
            )
            push, masses = (flat * thrust / 1000, north * thrust / 1000), (mass, mass - flow * seconds)
            orbits, path = gauss.burn(orbits, push, inertial, masses, seconds, steps)
            times.append(clock + seconds * np.linspace(0, 1, steps + 1)[:, None])
            positions.append(path)
            delta_v.append(thrust / flow * np.log(mass / masses[1]))
            clock, mass = clock + seconds, masses[1]
        if flown:
            self.burns = burns
        return Ending(
            orbits=self._coast(orbits, clock, self.guess.acquisition_s + 0 * clock, -1, flown),
            ignition=times[0][0],
            cut_off=clock,
            last_place=controls[-1, 0],
            last_longitude=orbits[3].real - self.greenwich(clock),
            delta_v_m_s=np.array(delta_v),
            margins=self._margins(np.concatenate(times), np.concatenate(positions)),
            time_margins=self._time_margins(times),
        )

    def _fire(self, now: FlightState, aim: Aim, start: float, seconds: float, direction: Array) -> Burn:
        """`direction` is in the axes of date if the burn is held in space, and otherwise in RTN."""
        inertial = self._is_inertial(aim)
        request = BurnRequest(
            start,
            self.problem.engine,
            purpose="apogee" if aim.at_apogee else "perigee",
            seconds=seconds,
            is_centred=False,
            direction=as_vector(direction @ self._to_date if inertial else direction),
            axes="GCRF" if inertial else "RTN",
        )
        return fire(request, now.vehicle)

    def _is_inertial(self, aim: Aim) -> bool:
        """A perigee burn sweeps too far to hold its attitude in space, and follows the orbit; a spinner cannot."""
        return aim.at_apogee or self._spins

    def _coast(
        self, orbits: gauss.Orbits, clock: Array, wait: Array, leg: int, flown: FlightState | None
    ) -> gauss.Orbits:
        orbits = gauss.coast(orbits, wait)
        if flown:
            real = self._orbit_of(_state_at(flown, self._epoch + clock[0] + wait[0]), orbits[3, 0].real)
            self._defects[leg] = real - orbits
            self._defects[leg][3] = wrap_angle(self._defects[leg][3].real)
        return np.asarray(orbits + self._defects[leg])

    def _orbit_of(self, state: Array, near: float) -> gauss.Orbits:
        return gauss.orbit_of((state.reshape(2, 3) @ self._to_date.T).ravel(), near)

    def _margins(self, seconds: Array, positions: Array) -> Array:
        problem = self.problem
        if not problem.rules.restricts_place:
            return seconds[:0]
        tt = np.clip(np.nan_to_num(self._epoch + seconds), problem.now.tt, problem.deadline)
        states = np.concatenate([positions @ self._to_date, 0 * positions], axis=-1)
        return problem.rules.margins(tt, states).reshape(-1, seconds.shape[-1])

    def _time_margins(self, times: list[Array]) -> Array:
        starts, stops = (self._epoch + np.array([each[edge] for each in times]) for edge in (0, -1))
        if not self.problem.restricts_time:
            return np.asarray(starts[:0])
        return self.problem.time_margins(starts, stops).reshape(-1, starts.shape[-1])


def _state_at(now: FlightState, tt: float, burns: Sequence[Burn] = ()) -> Array:
    return final_state(
        now.forces, now.tt, now.state, tt, mass_kg=now.mass_kg, burns=burns, tolerance=_TOLERANCE
    )
