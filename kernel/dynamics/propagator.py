"""Flies a state forward or backward through forces and burns."""

import math
from collections.abc import Iterable

import numpy as np

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.equinoctial import from_cartesian
from deadband.kernel.compiled.integrator import WORK_ROWS, integrate
from deadband.kernel.compiled.motion import Model
from deadband.kernel.constants import EARTH_RADIUS, GM_MOON, GM_SUN
from deadband.kernel.dynamics.atmosphere import density_table
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.tableau import TABLEAU
from deadband.kernel.dynamics.tables import sky_table
from deadband.kernel.dynamics.thrust import Burn, thrust_legs
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.gravity import acceleration_terms
from deadband.kernel.errors import InputError
from deadband.kernel.time import eop, format_time

TOLERANCE = 1e-11  # of each step's error in the elements; docs/performance.md gives its accuracy
REENTRY_HEIGHT_KM = 80.0  # above the equatorial radius; without drag, a path ends at that radius itself
_STEPS_AT_ONCE = 2048
_NO_AIR = np.zeros((1, 1, 1))


def propagate(
    forces: Forces,
    start: float,
    state: Array,
    stop: float,
    *,
    mass_kg: float = 1.0,
    burns: Iterable[Burn] = (),
    tolerance: float = TOLERANCE,
) -> Trajectory:
    """The path from a GCRF `state` at `start`. It ends early, marked `reentered`, if the satellite comes down."""
    steps, cursor, status = _fly(forces, start, state, stop, mass_kg, burns, tolerance, _STEPS_AT_ONCE)
    if not len(steps):
        steps = _instant(cursor)
    steps = steps if stop >= start else steps[::-1].copy()
    trajectory = Trajectory(steps, forces.gravity.gm_km3_s2, status == layout.REENTERED)
    if start == stop:
        trajectory.stop = float(stop)
    return trajectory


def final_state(
    forces: Forces,
    start: float,
    state: Array,
    stop: float,
    *,
    mass_kg: float = 1.0,
    burns: Iterable[Burn] = (),
    tolerance: float = TOLERANCE,
) -> Array:
    """As `propagate`, a fifth faster, when only the state at `stop` is wanted."""
    _, cursor, status = _fly(forces, start, state, stop, mass_kg, burns, tolerance, 0)
    if status == layout.REENTERED:
        raise InputError(f"the satellite comes down at {format_time(cursor[layout.TIME])} UTC")
    return Trajectory(_instant(cursor), forces.gravity.gm_km3_s2).states(stop)


class Stepper:
    """Flies one arc at a time, for a steering law that takes each from the orbit so far. It records nothing."""

    def __init__(self, forces: Forces, start: float, state: Array, stop: float, mass_kg: float) -> None:
        self._model = _model(forces, start, stop, TOLERANCE)
        self.cursor = _cursor(start, state, mass_kg, self._model.settings)
        self.elements = self.cursor[layout.ELEMENTS : layout.ELEMENTS + 6]  # a view, which moves with it
        self._leg, self._work = np.zeros((1, layout.LEG_COLUMNS)), np.zeros((WORK_ROWS, 6))
        self._no_steps = np.empty((0, layout.STEP_COLUMNS))

    def advance(self, stop: float, force_n: Vector = (0.0, 0.0, 0.0), flow_kg_s: float = 0.0) -> bool:
        """Under a force that is held in GCRF. The answer is false if the path ends on the way."""
        leg, status, column = self._leg[0], layout.PAUSED, layout.LEG_FORCE + 3
        leg[layout.LEG_END], leg[layout.LEG_FLOW] = stop, flow_kg_s
        leg[column], leg[column + 1], leg[column + 2] = force_n
        while status == layout.PAUSED:
            status = integrate(self.cursor, self._leg, self._model, TABLEAU, self._work, self._no_steps)[0]
        return status == layout.ARRIVED

    @property
    def mass_kg(self) -> float:
        return float(self.cursor[layout.MASS])

    @property
    def state(self) -> Array:
        trajectory = Trajectory(_instant(self.cursor), self._model.settings[layout.GM])
        return trajectory.states(self.cursor[layout.TIME])


def _instant(cursor: Array) -> Array:
    step = cursor[None].copy()
    step[0, layout.LENGTH] = 1.0
    return step


def _fly(
    forces: Forces,
    start: float,
    state: Array,
    stop: float,
    mass_kg: float,
    burns: Iterable[Burn],
    tolerance: float,
    capacity: int,
) -> tuple[Array, Array, int]:
    model = _model(forces, start, stop, tolerance)
    cursor = _cursor(start, state, mass_kg, model.settings)
    legs, work = thrust_legs(burns, start, stop), np.zeros((WORK_ROWS, 6))
    if _propellant_kg(legs, start) >= mass_kg:
        raise InputError(f"the burns need more propellant than the satellite's whole mass, {mass_kg:g} kg")
    recorded, status = [], layout.PAUSED
    while status == layout.PAUSED:
        steps = np.empty((capacity, layout.STEP_COLUMNS))
        status, legs_done, count = integrate(cursor, legs, model, TABLEAU, work, steps)
        legs = legs[legs_done:]
        recorded.append(steps[:count])
    if status == layout.STALLED:
        raise InputError(
            f"the orbit cannot be followed past {format_time(cursor[layout.TIME])} UTC: "
            "it falls straight down, or a force is far too large for the mass"
        )
    return np.concatenate(recorded), cursor, status


def _propellant_kg(legs: Array, start: float) -> float:
    spent = 0.0
    for leg in legs.tolist():
        spent += leg[layout.LEG_FLOW] * (leg[layout.LEG_END] - start) + leg[layout.LEG_IMPULSE_MASS]
        start = leg[layout.LEG_END]
    return spent


def _model(forces: Forces, start: float, stop: float, tolerance: float) -> Model:
    eop.warn_if_span_held(*sorted((start, stop)))
    first_day, sky = sky_table(forces.bodies, start, stop)
    settings = np.zeros(layout.SETTINGS)
    settings[layout.GM], settings[layout.RADIUS] = forces.gravity.gm_km3_s2, forces.gravity.radius_km
    settings[layout.DEGREE] = forces.degree
    settings[layout.SUN_GM], settings[layout.MOON_GM] = GM_SUN * forces.sun, GM_MOON * forces.moon
    settings[layout.RADIATION_AREA], settings[layout.DRAG_AREA] = (
        forces.radiation_area_m2,
        forces.drag_area_m2,
    )
    settings[layout.TIDES], settings[layout.RELATIVITY] = forces.solid_tides, forces.relativity
    settings[layout.MOON_SHADOW] = forces.moon_shadow
    settings[layout.FIRST_DAY], settings[layout.TOLERANCE] = first_day, tolerance
    settings[layout.FLOOR_RADIUS] = EARTH_RADIUS + (REENTRY_HEIGHT_KM if forces.drag_area_m2 else 0.0)
    order = forces.degree if forces.order is None else forces.order
    air = (
        density_table(forces.atmosphere, forces.activity, *sorted((start, stop)))
        if forces.drag_area_m2
        else _NO_AIR
    )
    terms = acceleration_terms(forces.gravity, forces.degree, order)
    return Model(settings, sky, terms, np.ascontiguousarray(air), np.empty(layout.SURROUNDINGS))


def _cursor(start: float, state: Array, mass_kg: float, settings: Array) -> Array:
    x, y, z, vx, vy, vz = np.asarray(state, dtype=float).tolist()
    radius = math.hypot(x, y, z)
    if not radius > settings[layout.FLOOR_RADIUS]:
        raise InputError(
            f"the orbit starts {radius:.1f} km from the Earth's centre, in the ground or thick air"
        )
    cursor = np.zeros(layout.STEP_COLUMNS)
    cursor[layout.SENSE] = from_cartesian(
        (x, y, z), (vx, vy, vz), settings[layout.GM], cursor[layout.ELEMENTS :]
    )
    if not (math.isfinite(sum(cursor[: layout.POLYNOMIAL].tolist())) and cursor[layout.ELEMENTS] > 1e-3):
        raise InputError("the velocity is zero or straight up or down, so this is not an orbit")
    cursor[layout.TIME], cursor[layout.MASS] = start, mass_kg
    cursor[layout.LENGTH] = 0.2 * math.sqrt(radius**3 / settings[layout.GM])
    return cursor
