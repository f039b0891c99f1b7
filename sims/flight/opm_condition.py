"""Thrusters' scale factors and the load of each feed in an OPM, which has no keywords for them."""

import json
import math
from collections.abc import Mapping

from pydantic import ValidationError

from deadband.formats.schema.vehicle import VehicleKeys
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.snapshot import StatedSnapshot
from deadband.kernel.spacecraft.model import Vehicle

_KEY = "USER_DEFINED_SCALE_FACTOR_"
_FEED_KEY = "USER_DEFINED_FEED_MASS_"


def opm_keys(vehicle: Vehicle | None) -> dict[str, str]:
    """A keyword cannot hold a thruster's name, so each value is: factor, sigma or -, and the name in quotes."""
    factors = vehicle.scale_factors.items() if vehicle else ()
    return {
        f"{_KEY}{number}": f"{factor:.9g} {f'{sigma:.4g}' if sigma else '-'} {json.dumps(name)}"
        for number, (name, (factor, sigma)) in enumerate(factors, 1)
    }


def feed_keys(vehicle: Vehicle | None, spent_since_kg: Mapping[str, float] | None = None) -> dict[str, str]:
    """Where the mass alone cannot tell them. Each value is the load in kg, and the feed's name in quotes."""
    if vehicle is None or len(vehicle.spacecraft.feeds) < 2:
        return {}
    loads = {f: vehicle.feeds_kg[f] + (spent_since_kg or {}).get(f, 0.0) for f in vehicle.spacecraft.feeds}
    return {
        f"{_FEED_KEY}{number}": f"{max(kg, 0.0):.6f} {json.dumps(name)}"
        for number, (name, kg) in enumerate(loads.items(), 1)
    }


def feeds_in(orbit: StatedSnapshot) -> dict[str, float]:
    found = {}
    for key, text in orbit.stated.user_defined.items():
        if key.startswith(_FEED_KEY):
            try:
                kg, name = text.split(maxsplit=1)
                if not 0 <= float(kg) < math.inf:
                    raise ValueError(kg)
                found[str(json.loads(name))] = float(kg)
            except ValueError:
                raise InputError(f"the orbit's {key} is {text[:60]!r}, not a mass and a name") from None
    return found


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
