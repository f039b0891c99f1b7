"""The engine of an electric transfer, and all that limits its firing."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.burns.timetable import Span
from deadband.kernel.constants import DAY, GM_EARTH, MINUTE, YEAR
from deadband.kernel.dynamics.averaged import CALENDAR_STEP_S, AveragedModel, calendar
from deadband.kernel.orbits.timeline import merged
from deadband.kernel.time.days import midnights
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.flight.state import FlightState

LEG_WITH_ERRORS_S = 2 * DAY  # between orbit determinations
_SHORTEST_PAUSE_S = MINUTE  # where the thruster states no restart delay
_SIGMAS = 4.5  # of the errors, by which a shadow is widened; a transfer has up to a thousand edges


@dataclass(frozen=True, kw_only=True)
class Limits:
    engine: Actuator
    thrust_n: float
    flow_kg_s: float
    rules: BurnRules
    epoch: float  # from which the arrays age
    loss_a_year: float = 0.0
    eclipse_delay_s: float = 0.0
    turn_rate: float = math.inf
    floor_km: float = 0.0
    chooses_pauses: bool = True  # of a duty limit, where thrust does least; or else they end each UTC day
    errors: ErrorsTable = field(default_factory=ErrorsTable)

    @property
    def rest_s(self) -> float:
        return max(self.engine.restart_delay_s, _SHORTEST_PAUSE_S)

    @property
    def longest_s(self) -> float:
        return min(self.engine.max_duration_s, self.rules.longest_s)

    @property
    def keys(self) -> list[str]:
        """Those that may keep the engine from following its plan."""
        given = {
            "max_turn_rate": self.turn_rate < math.inf,
            "eclipse_restart_delay": self.eclipse_delay_s,
            "min_burn_duration": self.rules.shortest(self.engine),
            "max_burn_duration": self.longest_s < math.inf,
            "max_firing_per_day": self.rules.daily_s,
            "forbidden": self.rules.forbidden,
        }
        return [key for key, value in given.items() if value]

    def power_share(self, tt: Floats) -> Floats:
        return (1 - self.loss_a_year) ** ((tt - self.epoch) / YEAR)

    def closed_spans(self, start: float, stop: float) -> list[Span]:
        """In order, and apart."""
        spans, daily = self.rules.forbidden_spans(start, stop), self.rules.daily_s or DAY
        if daily < DAY and not self.chooses_pauses:
            days = np.round(midnights(start - 2 * DAY, stop + 2 * DAY), 3).tolist()
            spans += [(opens + daily, closes) for opens, closes in pairwise(days)]
        return merged(spans)

    def doubt(self, seconds: float, axis_km: float, mass_kg: float) -> tuple[float, float]:
        """How far errors may move a shadow's edge, so long after an orbit determination: in s, and in km.

        A thrust error da changes the mean motion n at 3 n da / v, and the orbit's shape at about 2 da / v.
        """
        errors, speed, seconds = self.errors, math.sqrt(GM_EARTH / axis_km), min(seconds, LEG_WITH_ERRORS_S)
        gained = (errors.burn_size + errors.burn_direction) * 1e-3 * self.thrust_n / mass_kg * seconds / speed
        across_km = 2 * (gained * axis_km + errors.position) + errors.semi_major_axis
        late_s = 1.5 * (gained + errors.semi_major_axis / axis_km) * seconds
        return _SIGMAS * late_s, _SIGMAS * across_km

    def hampered(self, now: FlightState) -> FlightState:
        """For the trims: the engine as weak as it now is, and with time between burns for half a turn."""
        vehicle, (engine,) = now.require_vehicle(), self.engine.group.thrusters
        slowed = replace(
            engine,
            thrust_n=engine.thrust_n * float(self.power_share(now.tt)),
            restart_delay_s=max(engine.restart_delay_s, math.pi / self.turn_rate),
        )
        thrusters = tuple(
            slowed if each.name == engine.name else each for each in vehicle.spacecraft.thrusters
        )
        return replace(
            now, vehicle=replace(vehicle, spacecraft=replace(vehicle.spacecraft, thrusters=thrusters))
        )

    def averaged(self, now: FlightState, seconds: float) -> AveragedModel:
        """The model for so long from now. Pauses within a revolution or two count as a steady loss of thrust."""
        edges = now.tt + CALENDAR_STEP_S * np.arange(math.ceil(seconds / CALENDAR_STEP_S) + 1)
        shares = self._open_shares(edges) * self.power_share(edges[1:] - CALENDAR_STEP_S / 2)
        return AveragedModel(
            epoch=now.tt,
            calendar=calendar(now.tt, shares / (1 + self.rest_s / self.longest_s)),
            mass_kg=now.mass_kg,
            thrust_n=self.thrust_n,
            exhaust_m_s=self.thrust_n / self.flow_kg_s,
            shadow=float(self.rules.sunlit_by is not None),
            duty=min((self.rules.daily_s or DAY) / DAY, 1.0) if self.chooses_pauses else 1.0,
            restart_delay_s=self.eclipse_delay_s,
            rest_s=self.rest_s,
        )

    def _open_shares(self, edges: Array) -> Array:
        """Of each step, taken over the day about it, so that a daily pause leaves no ripple."""
        spans = np.array(self.closed_spans(edges[0] - DAY, edges[-1] + DAY)).reshape(-1, 2)
        if not len(spans):
            return np.ones(len(edges) - 1)
        lost = np.cumsum(np.diff(spans, prepend=spans[:, :1]))
        middles = (edges[1:] + edges[:-1]) / 2
        before, after = (np.interp(middles + side * DAY / 2, spans.ravel(), lost) for side in (-1, 1))
        return np.asarray(np.maximum(1 - (after - before) / DAY, 1e-6))
