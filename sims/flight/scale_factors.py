"""Thrusters' scale factors in an OPM, which has no keyword for them."""

import json

from pydantic import ValidationError

from deadband.formats.schema.vehicle import VehicleKeys
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.snapshot import StatedSnapshot
from deadband.kernel.spacecraft.model import Vehicle

_KEY = "USER_DEFINED_SCALE_FACTOR_"


def opm_keys(vehicle: Vehicle | None) -> dict[str, str]:
    """A keyword cannot hold a thruster's name, so each value is: factor, sigma or -, and the name in quotes."""
    factors = vehicle.scale_factors.items() if vehicle else ()
    return {
        f"{_KEY}{number}": f"{factor:.9g} {f'{sigma:.4g}' if sigma else '-'} {json.dumps(name)}"
        for number, (name, (factor, sigma)) in enumerate(factors, 1)
    }


def factors_in(orbit: StatedSnapshot) -> VehicleKeys:
    found: dict[str, tuple[float, float | None]] = {}
    for key, text in orbit.stated.user_defined.items():
        if key.startswith(_KEY):
            try:
                factor, sigma, name = text.split(maxsplit=2)
                own = {
                    json.loads(name): {"factor": float(factor)}
                    | ({} if sigma == "-" else {"sigma": float(sigma)})
                }
                found |= VehicleKeys.model_validate({"scale_factors": own}).scale_factors or {}
            except (ValueError, TypeError, ValidationError):
                raise InputError(
                    f"the orbit's {key} is {text[:60]!r}, not a factor, a sigma and a name"
                ) from None
    return VehicleKeys.model_construct(scale_factors=found)
