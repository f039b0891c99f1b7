"""What a catalogue's element set tells of an orbit, as a prior for a fit."""

from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import DAY
from deadband.kernel.estimation.orbit_models import PHASE, SIZE, FlownOrbit, OrbitModel
from deadband.kernel.orbits.elements import mean_motion
from deadband.kernel.orbits.tle import ElementSet
from deadband.kernel.solvers.least_squares import by_differences

# One sigma at the set's epoch, for a low orbit; they grow with the orbit's size. They are round figures that make
# SGP4's usual kilometre, and a kilometre or two more each day. The data widen any that they contradict.
_LOW_ORBIT_KM = 7000.0
_SIZE_KM, _SHAPE_KM, _PLANE_KM, _ALONG_KM = 0.01, 0.15, 0.15, 1.0
_AGEING_S = 7 * DAY  # in which those double, by forces that SGP4 lacks
DRAG_SHARE = 0.4  # the air's density changes by about this much from one week to the next


def tle_rows(elements: ElementSet, given: OrbitModel, model: OrbitModel) -> list[Array]:
    """Rows of unit variance in `model`'s parameters less its guess: for the size, shape, plane and phase.

    `given` is the same orbit near the set's epoch. An error da in size moves the phase by -1.5 n da / a each second.
    """
    if not given.chart.is_closed:
        return []
    slopes = by_differences(lambda each: given.parameters_of(model.moved(each, given.epoch)), model.steps)(
        model.guess
    )
    size_km, age_s = given.guess[SIZE], given.epoch - elements.epoch
    lag = 1.5 * mean_motion(size_km) * age_s
    scale = size_km / _LOW_ORBIT_KM * (1 + abs(age_s) / _AGEING_S)
    drag_km = DRAG_SHARE * _moved_by_drag_km(elements, given.epoch)
    return [
        slopes[[SIZE]] / np.hypot(_SIZE_KM * scale, 2 * drag_km / max(abs(lag), 1.0)),
        slopes[1:3] * size_km / (_SHAPE_KM * scale),
        slopes[3:5] * 2 * size_km / (_PLANE_KM * scale),
        (slopes[[PHASE]] * size_km + lag * slopes[[SIZE]]) / np.hypot(_ALONG_KM * scale, drag_km),
    ]


def following(model: FlownOrbit, elements: ElementSet) -> FlownOrbit:
    """The flown orbit that keeps closest to the set for a day or two turns, with its drag if that is estimated.

    One that only starts from the set's state would leave it by kilometres a day.
    """
    reach_s = max(DAY / 2, DAY / elements.mean_motion_rev_day)
    coasting = replace(model, burns=(), corrections=None, first_mass_kg=model.mass_kg)
    if "drag" in model.coefficients and elements.bstar > 0:
        states, without = coasting.sampler(np.array([model.epoch + reach_s])), coasting.guess
        without[6] = 1e-9 * without[6]
        ours_km = norm(states(coasting.guess)[0, :3] - states(without)[0, :3])
        theirs_km = _moved_by_drag_km(elements, elements.epoch + reach_s)
        if min(ours_km, theirs_km) > 1e-3:
            area_m2 = float(model.forces.drag_area_m2 * theirs_km / ours_km)
            coasting = replace(coasting, forces=replace(model.forces, drag_area_m2=area_m2))
    tt = model.epoch + np.linspace(-reach_s, reach_s, 199)
    states, wanted, guess = coasting.sampler(tt), elements.states(tt)[:, :3].ravel(), coasting.guess

    def positions(steps: Array) -> Array:
        return states(guess + np.pad(steps, (0, len(guess) - 6)) * coasting.steps)[:, :3].ravel()

    here = positions(np.zeros(6))
    slopes = np.column_stack([positions(each) - here for each in np.eye(6)])
    guess[:6] += np.linalg.lstsq(slopes, wanted - here)[0] * coasting.steps[:6]
    return replace(model, forces=coasting.forces, state=coasting.chart.state(guess))


def _moved_by_drag_km(elements: ElementSet, tt: float) -> float:
    return float(norm(elements.teme_states(tt)[:3] - replace(elements, bstar=0.0).teme_states(tt)[:3]))
