"""What a fit found of its burns and thrusters."""

from typing import Any, NamedTuple

import numpy as np

from deadband.formats.schema.vehicle import LEAST_FACTOR
from deadband.kernel.arrays import norm
from deadband.kernel.dynamics.thrust import measure_burns
from deadband.kernel.estimation.orbit_models import FlownOrbit
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time
from deadband.sims.kinds.orbit_fit.burns import UNMEASURED_SIGMA
from deadband.sims.kinds.orbit_fit.fitting import Fitted
from deadband.sims.kinds.orbit_fit.schema import PriorTable

_ODD_SIGMAS = 4.0


class ScaleFactor(NamedTuple):
    factor: float
    sigma: float
    burn_count: int

    @property
    def is_sound(self) -> bool:
        """Measured, and that of a thruster which works; so fit to be handed on."""
        return self.sigma < UNMEASURED_SIGMA / 2 and LEAST_FACTOR <= self.factor <= 1 / LEAST_FACTOR


def scale_factors(fitted: Fitted) -> dict[str, ScaleFactor]:
    """Against the design's thrust, whatever factor the burns were planned with."""
    model, vehicle, solution = fitted.fit.problem.model, fitted.guess.start.vehicle, fitted.fit.solution
    if not (isinstance(model, FlownOrbit) and model.corrections and vehicle):
        return {}
    found, first = {}, 6 + len(model.coefficients)
    for index, name in enumerate(model.corrections.thrusters):
        before = vehicle.spacecraft.thruster(name).scale_factor
        found[name] = ScaleFactor(
            float(before * (1 + solution.parameters[first + index])),
            float(before * solution.sigmas[first + index]),
            int(np.count_nonzero(model.corrections.shares[:, index])),
        )
    return found


def calibrated(vehicle: Vehicle, fitted: Fitted) -> Vehicle:
    sound = {name: (each.factor, each.sigma) for name, each in scale_factors(fitted).items() if each.is_sound}
    return vehicle.with_scale_factors(sound)


def estimated_burns(fitted: Fitted) -> list[dict[str, Any]]:
    fit, model = fitted.fit, fitted.fit.problem.model
    if not (isinstance(model, FlownOrbit) and model.corrections):
        return []
    corrections, own = model.corrections, slice(6 + len(model.coefficients), fit.problem.orbit_size)
    values, root, burns = fit.orbit[own], fit.solution.covariance_root[own], model.burns_for(fit.orbit)
    path = model.trajectory(fit.orbit, burns[0].start - 1.0, max(burn.stop for burn in burns) + 1.0)
    sizes, sigmas = 1 + corrections.sizes @ values, norm(corrections.sizes @ root)
    return [
        {
            "start_utc": format_time(flown.burn.start),
            "thrusters": "+".join(
                name for name, share in zip(corrections.thrusters, shares, strict=True) if share
            )
            or "+".join(flown.burn.thrusters),
            "planned_m_s": planned.delta_v_m_s,
            "delta_v_m_s": flown.delta_v_m_s,
            "sigma_delta_v_m_s": float(sigma * planned.delta_v_m_s),
            "of_planned": float(size),
            **{
                f"dv_{axis}_m_s": float(part)
                for axis, part in zip(("radial", "along", "normal"), flown.rtn_m_s, strict=True)
            },
            "off_direction_deg": float(np.degrees(norm(values[angles]))),
            "sigma_direction_deg": float(np.degrees(norm(root[angles]).max())),
        }
        for planned, flown, size, sigma, shares, angles in zip(
            measure_burns(path, model.burns),
            measure_burns(path, burns),
            sizes,
            sigmas,
            corrections.shares,
            corrections.angles,
            strict=True,
        )
    ]


def calibration_cautions(fitted: Fitted, table: PriorTable | None) -> list[str]:
    model = fitted.fit.problem.model
    if not (isinstance(model, FlownOrbit) and model.corrections):
        return []
    found = [
        f"the scale factor of {name}, {each.factor:.3f} ± {each.sigma:.3f}, is poorly determined or that of a failed "
        "thruster, and is not handed on"
        for name, each in scale_factors(fitted).items()
        if not each.is_sound
    ]
    table, corrections = table or PriorTable(), model.corrections
    own = fitted.fit.orbit[len(fitted.fit.orbit) - 3 * len(model.burns) :].reshape(-1, 3)
    for burn, shares, (size, *angles) in zip(model.burns, corrections.shares, own, strict=True):
        is_odd_size = shares.any() and abs(size) > _ODD_SIGMAS * table.burn_size
        if is_odd_size or np.hypot(*angles) > _ODD_SIGMAS * table.burn_direction:
            key = "size" if is_odd_size else "direction"
            found.append(
                f"the {key} of the burn of {format_time(burn.start)} UTC is far beyond prior.burn_{key}, so the scale "
                "factors are doubtful; check the burn's time, or widen that"
            )
    return found
