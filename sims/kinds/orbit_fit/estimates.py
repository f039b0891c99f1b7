"""What a fit found, under the keys of the summary."""

from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, norm, wrap_angle
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.estimation.orbit_models import FlownOrbit
from deadband.kernel.estimation.orbit_problem import OrbitFit
from deadband.kernel.estimation.tracking import KINDS
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.solvers.least_squares import by_differences
from deadband.kernel.time import format_time
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.orbit_fit.judgement import AXES, local_root

_STATE_STEPS = np.repeat([1e-3, 1e-6], 3)


def orbit_summary(fit: OrbitFit) -> dict[str, Any]:
    """The elements are osculating, whatever the model."""
    epoch, state = fit.problem.model.epoch, fit.state
    local = norm(local_root(fit))
    return {
        "epoch_utc": format_time(epoch),
        "elements": {
            "epoch_utc": format_time(epoch),
            "frame": "GCRF",
            **Keplerian.from_state(state).summary(),
        },
        "elements_of_date": Keplerian.from_state(from_gcrf(epoch, state, "TOD")).summary(),
        "position_km": state[:3],
        "velocity_km_s": state[3:],
        "sigma": {
            "position_km": dict(zip(AXES, local[:3].tolist(), strict=True)),
            "velocity_m_s": dict(zip(AXES, (1000 * local[3:]).tolist(), strict=True)),
            **_element_sigmas(state, fit.state_root),
        },
    }


def coefficient_summary(fit: OrbitFit, start: FlightState) -> dict[str, dict[str, float]]:
    model, found = fit.problem.model, {}
    for name, value, sigma in zip(model.coefficients, fit.orbit[6:], fit.solution.sigmas[6:], strict=False):
        scales = {"bstar": 1.0}
        if isinstance(model, FlownOrbit):
            scales = {"area_to_mass_m2_kg": 1 / model.mass_kg}
            if start.vehicle:
                spacecraft = start.vehicle.spacecraft
                area = spacecraft.drag_area_m2 if name == "drag" else spacecraft.area_m2
                scales.update({"coefficient": 1 / area} if area else {})
        found[name] = {
            f"{prefix}{key}": float(number * scale)
            for key, scale in scales.items()
            for prefix, number in (("", value), ("sigma_", sigma))
        }
    return found


def offset_summary(fit: OrbitFit) -> dict[str, Any]:
    """`frequencies` has an entry for each pass, or one for all; `station_biases` one for each station."""
    size = fit.problem.orbit_size
    values, sigmas = fit.solution.parameters[size:].tolist(), fit.solution.sigmas[size:].tolist()
    frequencies: dict[tuple[int, ...], dict[str, Any]] = {}
    biases: dict[str, dict[str, float]] = {}
    for term, value, sigma in zip(fit.problem.offsets.terms, values, sigmas, strict=True):
        first = term.tracks[0]
        if term.name == "bias":
            kind = KINDS[first.kind]
            key = f"{first.kind}_{kind.suffix}"
            biases.setdefault(first.station or "", {}).update(
                {key: value * kind.scale, f"sigma_{key}": sigma * kind.scale}
            )
            continue
        entry = frequencies.setdefault(tuple(map(id, term.tracks)), {})
        entry["station"] = ", ".join(dict.fromkeys(track.station or "" for track in term.tracks))
        entry["start_utc"] = format_time(min(track.tt[0] for track in term.tracks))
        entry["stop_utc"] = format_time(max(track.tt[-1] for track in term.tracks))
        if term.name == "frequency":
            entry.update(transmitter_hz=term.nominal_hz + value, sigma_transmitter_hz=sigma)
        else:
            entry.update(drift_hz_s=value, sigma_drift_hz_s=sigma)
    return {"frequencies": list(frequencies.values()), "station_biases": biases}


def _element_sigmas(state: Array, root: Array) -> dict[str, float]:
    here = Keplerian.from_state(state).summary()
    is_angle = np.array([key.endswith("_deg") for key in here])

    def change(moved: Array) -> Array:
        difference = np.array(list(Keplerian.from_state(moved).summary().values())) - list(here.values())
        return np.asarray(np.where(is_angle, np.degrees(wrap_angle(np.radians(difference))), difference))

    sigmas = norm(by_differences(change, _STATE_STEPS)(state) @ root)
    return dict(zip(here, np.where(is_angle, np.minimum(sigmas, 180.0), sigmas).tolist(), strict=True))
