"""A flight as a plan: an OPM of its first state, with its burns as manoeuvres."""

from pathlib import Path

import numpy as np

from deadband.kernel.arrays import Array, as_vector, norm, unit
from deadband.kernel.burns.budget import drawn_kg
from deadband.kernel.dynamics.thrust import Burn, Impulse, ThrustArc
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.snapshot import PlannedBurn, Stated, StatedSnapshot
from deadband.sims.flight.fitted_areas import OPM_KEYS, areas_to_mass
from deadband.sims.flight.opm_condition import feed_keys, opm_keys
from deadband.sims.flight.record import Flight

_MOST_SHIFT_M = 0.1  # by which one constant thrust may leave the satellite off, in place of a burn's steps


def write_plan(path: Path, flight: Flight, frame: str) -> None:
    from deadband.formats.ccsds import opm

    trajectory, forces, vehicle = flight.trajectory, flight.forces, flight.vehicle
    tt, spacecraft = flight.plan_start, {}
    before = any(flown.burn.stop <= tt for flown in flight.planned_burns)  # an impulse at the very start
    mass_kg = float(trajectory.mass_kg(tt, before))
    if vehicle:
        design = vehicle.spacecraft
        lit_m2, front_m2 = (
            design.area_m2 or forces.radiation_area_m2,
            design.drag_area_m2 or forces.drag_area_m2,
        )
        spacecraft = {  # as they were flown, so a force that was off has a coefficient of zero
            "MASS": mass_kg,
            "SOLAR_RAD_AREA": lit_m2,
            "SOLAR_RAD_COEFF": forces.radiation_area_m2 / (lit_m2 or 1.0),
            "DRAG_AREA": front_m2,
            "DRAG_COEFF": forces.drag_area_m2 / (front_m2 or 1.0),
        }
    areas = {OPM_KEYS[name]: f"{ratio:.9g}" for name, ratio in areas_to_mass(forces, mass_kg).items()}
    bodies = "".join(f", the {name}" for name, is_on in (("Sun", forces.sun), ("Moon", forces.moon)) if is_on)
    stated = Stated(
        state=from_gcrf(tt, trajectory.states(tt, before), frame),
        reference=Reference(frame),
        burns=tuple(block for flown in flight.planned_burns for block in _blocks(flown.burn, trajectory)),
        spacecraft={key: float(value) for key, value in spacecraft.items()},
        user_defined=areas
        | opm_keys(vehicle)
        | feed_keys(vehicle, drawn_kg(each.burn for each in flight.planned_burns)),
        comments=(
            f"Flown with {forces.gravity.name} to degree {forces.degree}{bodies}",
            "Each manoeuvre is a constant thrust, held in its frame",
        ),
    )
    opm.write(path, [StatedSnapshot.of(flight.identity, tt, stated)])


def _blocks(burn: Burn, trajectory: Trajectory) -> list[PlannedBurn]:
    """One for the whole burn, unless its thrust turns or changes too much; then one for each step."""
    labels = {"Thrusters": "+".join(burn.thrusters), "Purpose": burn.purpose}
    comments = tuple(f"{label}: {text}" for label, text in labels.items() if text)
    parts, changes = burn.parts, np.array([_delta_v_m_s(part, trajectory) for part in burn.parts])
    runs = [(parts[index : index + 1], change) for index, change in enumerate(changes)]
    if len(parts) > 1 and len({part.axes for part in parts}) == 1:
        offsets_s = np.array([part.start + part.stop - burn.start - burn.stop for part in parts]) / 2
        if norm(offsets_s @ changes) < _MOST_SHIFT_M and np.ptp(unit(changes), axis=0).max() < 1e-5:
            runs = [(parts, changes.sum(axis=0))]
    return [
        PlannedBurn(
            start=own[0].start,
            duration_s=round(own[-1].stop - own[0].start, 6),
            mass_change_kg=-float(sum(part.propellant_kg for part in own)),
            frame=own[0].axes,
            delta_v_km_s=as_vector(change / 1000),
            comments=comments,
        )
        for own, change in runs
    ]


def _delta_v_m_s(part: ThrustArc | Impulse, trajectory: Trajectory) -> Array:
    """Force over mass, integrated by Gauss-Legendre quadrature."""
    if isinstance(part, Impulse):
        return np.array(part.delta_v_m_s)
    seconds = part.stop - part.start
    nodes, weights = np.polynomial.legendre.leggauss(4)
    masses_kg = trajectory.mass_kg(np.minimum(part.start + seconds * (nodes + 1) / 2, trajectory.stop))
    return np.asarray(np.multiply(part.force_n, seconds * (weights / 2 @ (1 / masses_kg))))
