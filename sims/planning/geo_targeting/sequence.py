"""Turns the linear program's amounts into burns that follow one another."""

import math

from deadband.kernel.arrays import Array
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.planning.geo_targeting.cells import Cells, Run

_GAP_S = 1.0  # between two burns; it covers the rounding of their edges
_MOST_RESIZINGS = 6


def burns_of(cells: Cells, amounts: Array, purpose: str) -> list[Burn]:
    """Each is at its run's centre, unless it must make way for another inside the cells that are open."""
    runs, vehicle = sorted(cells.runs(amounts)), cells.vehicle
    sized = []
    for run in runs:
        sized.append(_sized(cells, run, vehicle, purpose))
        vehicle = vehicle.after([sized[-1][1]])
    latest = _latest_starts(cells, runs, [burn.stop - burn.start for _, burn in sized])
    burns: list[Burn] = []
    vehicle = cells.vehicle
    for run, (request, burn), last_start in zip(runs, sized, latest, strict=True):
        rested = vehicle.rested_at(cells.actuators[run.column].group.thrusters)
        free = max(burns[-1].stop if burns else -math.inf, rested, _open_span(cells, run)[0])
        if not free <= burn.start <= last_start:
            start = max(min(burn.start, last_start), free + _GAP_S)
            burn = fire(request._replace(tt=start, is_centred=False), vehicle)
        burns.append(burn)
        vehicle = vehicle.after([burn])
    return burns


def _sized(cells: Cells, run: Run, vehicle: Vehicle, purpose: str) -> tuple[BurnRequest, Burn]:
    """Whole pulses, or a cold thruster, may take a burn past a limit of length that its amount keeps."""
    actuator = cells.actuators[run.column]
    shortest, longest = cells.rules.shortest(actuator), cells.rules.longest(actuator)
    delta_v = run.delta_v_m_s
    for attempt in range(_MOST_RESIZINGS):
        request = BurnRequest(run.centre, actuator, delta_v, purpose)
        burn = fire(request, vehicle)
        seconds = burn.stop - burn.start
        if shortest - 1e-3 <= seconds <= longest:
            break
        delta_v *= (min(max(seconds, shortest), longest) / seconds) ** (1 + attempt / 4)
    return request, burn


def _latest_starts(cells: Cells, runs: list[Run], seconds: list[float]) -> list[float]:
    """From which each burn and all that follow it still end inside their open cells."""
    latest: list[float] = []
    restarts: dict[str, float] = {}
    for run, length in zip(reversed(runs), reversed(seconds), strict=True):
        actuator = cells.actuators[run.column]
        rests = (restarts.get(name, math.inf) - actuator.restart_delay_s for name in actuator.thrusters)
        latest.append(min(_open_span(cells, run)[1], *latest[-1:], *rests) - length - 2 * _GAP_S)
        restarts.update(dict.fromkeys(actuator.thrusters, latest[-1]))
    return latest[::-1]


def _open_span(cells: Cells, run: Run) -> tuple[float, float]:
    first, last = cells.stretch(cells.is_open[:, run.column], run.first)
    return float(cells.edges[first]), float(cells.edges[last + 1])
