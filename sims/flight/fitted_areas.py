"""Drag and radiation coefficients that come with an orbit: those that a fit estimated, and an OPM's own."""

import math
from dataclasses import replace

from deadband.formats.schema.end_state import SavedState
from deadband.formats.schema.forces import ForcesTable
from deadband.kernel.dynamics.forces import Forces, feels_drag
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.snapshot import Snapshot, StatedSnapshot
from deadband.kernel.orbits.source import OrbitSource

OPM_KEYS = {name: f"USER_DEFINED_FITTED_{name.upper()}_M2_PER_KG" for name in ("drag", "radiation")}


def areas_to_mass(forces: Forces, mass_kg: float) -> dict[str, float]:
    """Those that were fitted, each times its coefficient, in m2/kg."""
    return {name: getattr(forces, f"{name}_area_m2") / mass_kg for name in forces.fitted}


def with_fitted_areas(
    forces: Forces, orbit: OrbitSource, table: ForcesTable, mass_kg: float | None
) -> Forces:
    """Fitted ones take the place of the spacecraft's, and an OPM's serve where there is no spacecraft."""
    wanted = {"drag": table.drag, "radiation": table.radiation_pressure}
    found = ({} if mass_kg else _of_the_opm(orbit)) | _handed_on(orbit)
    ratios = {name: ratio for name, ratio in found.items() if wanted[name] is not False}
    if not ratios or not isinstance(orbit, Snapshot):
        return forces
    mass = (orbit.mass_kg or mass_kg) if mass_kg else 1.0  # without a spacecraft, areas are per kilogram
    return replace(
        forces,
        drag_area_m2=ratios.get("drag", 0.0) * mass or forces.drag_area_m2,
        radiation_area_m2=ratios.get("radiation", 0.0) * mass or forces.radiation_area_m2,
        fitted=tuple(ratios),
    )


def _handed_on(orbit: OrbitSource) -> dict[str, float]:
    if isinstance(orbit, SavedState):
        saved = {"drag": orbit.table.fitted_drag, "radiation": orbit.table.fitted_radiation}
        return {name: ratio for name, ratio in saved.items() if ratio}
    stated = orbit.stated.user_defined if isinstance(orbit, StatedSnapshot) else {}
    return {name: _positive(key, stated[key]) for name, key in OPM_KEYS.items() if key in stated}


def _of_the_opm(orbit: OrbitSource) -> dict[str, float]:
    if not (isinstance(orbit, StatedSnapshot) and orbit.mass_kg):
        return {}
    stated, is_low = orbit.stated.spacecraft, feels_drag(Keplerian.from_state(orbit.state).perigee_height_km)
    areas = {
        "drag": stated.get("DRAG_AREA", 0.0) * stated.get("DRAG_COEFF", 0.0) * float(is_low),
        "radiation": stated.get("SOLAR_RAD_AREA", 0.0) * stated.get("SOLAR_RAD_COEFF", 0.0),
    }
    return {name: area / orbit.mass_kg for name, area in areas.items() if area > 0}


def _positive(key: str, text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"the orbit's {key} is {text!r}, not a positive number")
