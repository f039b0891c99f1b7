"""What real spacecraft, stations and orbits are like. A value beyond that is used, with a warning."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from deadband.formats.base.document import Document
from deadband.formats.base.oddities import scale_oddity, shape_oddity, warn_of_oddity
from deadband.formats.base.toml_lines import Keys
from deadband.formats.schema.end_state import StateTable
from deadband.formats.schema.orbit import OrbitTable
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.spacecraft.model import Spacecraft


class Usual(NamedTuple):
    low: float
    high: float
    unit: str
    scale: float = 1.0  # from the unit that the schema holds


_ISP = Usual(20, 10_000, "s")
_RADIO = Usual(1, 1e9, "MHz", 1e-6)
_GROUND = Usual(-500, 9000, "m", 1e3)
_TANK_PRESSURE = Usual(0.5, 700, "bar", 1e-5)
_TANK_TEMPERATURE = Usual(200, 400, "K")
_ORBIT_ERROR = Usual(0, 10, "km")
# By how a dotted key ends; one that opens with a dot stands at the top of its file.
USUAL = {
    "isp": _ISP,
    "spacecraft.dry_mass": Usual(0.1, 500_000, "kg"),
    "spacecraft.radiation_coefficient": Usual(0, 2.5, ""),
    "spacecraft.drag_coefficient": Usual(0, 5, ""),
    "feed.density": Usual(20, 5000, "kg/m3"),
    "tank.pressure": _TANK_PRESSURE,
    "tanks.pressure": _TANK_PRESSURE,
    "tank.temperature": _TANK_TEMPERATURE,
    "tanks.temperature": _TANK_TEMPERATURE,
    "station.height": _GROUND,
    ".height": _GROUND,
    ".frequency": _RADIO,
    "signal.frequency": _RADIO,
    "antenna.frequency": _RADIO,
    "downlink_frequency": _RADIO,
    "uplink_frequency": _RADIO,
    "diameter": Usual(0.01, 500, "m", 1e3),
    "path.height": Usual(80, 2e6, "km"),
    "path.range": Usual(80, 2e6, "km"),
    "slot.min_separation": Usual(0.05, 500, "km"),
    "errors.position": _ORBIT_ERROR,
    "errors.semi_major_axis": _ORBIT_ERROR,
}
_MOST_AREA_M2_KG = 1.0
_MOST_PROPELLANT_SHARE = 0.95
_LEAST_PUSH_M_S2, _MOST_PUSH_M_S2 = 1e-7, 200.0
_MOST_CHEMICAL_ISP_S, _MOST_ELECTRIC_THRUST_N = 500.0, 6.0


def warn_of_odd_values(table: BaseModel, document: Document) -> None:
    for keys, value in _stated(table, ()):
        if oddity := _oddity(keys, value):
            warn_of_oddity(document.where(keys), oddity)


def spacecraft_oddities(spacecraft: Spacecraft) -> Iterator[str]:
    """Those that show only between its figures."""
    dry_kg, wet_kg = spacecraft.dry_mass_kg, spacecraft.dry_mass_kg + spacecraft.propellant_kg
    if (area := max(spacecraft.area_m2, spacecraft.drag_area_m2)) > _MOST_AREA_M2_KG * dry_kg:
        yield f"{area:g} m2 on {dry_kg:g} kg is a sail or a balloon; check the units"
    if spacecraft.propellant_kg > _MOST_PROPELLANT_SHARE * wet_kg:
        yield f"no tanks in {dry_kg:g} kg hold {spacecraft.propellant_kg:g} kg of propellant; check the units"
    if math.isfinite(spacecraft.propulsion_power_w) and not any(
        each.power_w for each in spacecraft.thrusters
    ):
        yield "propulsion_power limits nothing, since no thruster states its power"
    for each in spacecraft.thrusters:
        # The jet carries F c / 2, and no thruster draws less than that.
        jet_w = each.thrust_n * each.isp_s * STANDARD_GRAVITY / 2
        if each.isp_s > _MOST_CHEMICAL_ISP_S and 0 < each.power_w < jet_w:
            yield f"thruster {each.name} draws {each.power_w:g} W, but its jet carries {jet_w:.4g} W; check the units"
        push = each.thrust_n / (wet_kg + each.solid_propellant_kg)
        if not _LEAST_PUSH_M_S2 <= push <= _MOST_PUSH_M_S2:
            yield f"thruster {each.name} gives {each.thrust_n:g} N, which is {push:.3g} m/s2; check the units"
        elif each.isp_s > _MOST_CHEMICAL_ISP_S and each.thrust_n > _MOST_ELECTRIC_THRUST_N:
            yield (
                f"thruster {each.name} gives {each.thrust_n:g} N at an Isp of {each.isp_s:g} s, which no "
                "chemical or electric one does; check for N in place of mN, or an exhaust speed in place of Isp"
            )
        if (each.isp_curve or each.is_solid) and (oddity := _beyond(each.isp_s, _ISP)):
            yield f"the Isp of thruster {each.name}: {oddity}"


def _stated(value: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    yield keys, value
    if isinstance(value, BaseModel):
        for key in (key for key in type(value).model_fields if key in value.model_fields_set):
            yield from _stated(getattr(value, key), (*keys, key))
    elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
        for index, entry in enumerate(value):
            yield from _stated(entry, (*keys, index))


def _oddity(keys: Keys, value: Any) -> str | None:
    if isinstance(value, StateTable):
        state = value.build().state
        return scale_oddity(value.name, state) or shape_oddity(value.name, state, may_escape=True)
    if isinstance(value, OrbitTable) and value.file is None:
        state, name = value.gcrf_state(), "the satellite"
        return scale_oddity(name, state) or shape_oddity(name, state, may_escape=value.position is None)
    if not isinstance(value, float):
        return None
    *_, table, key = "", *(key for key in keys if isinstance(key, str))
    usual = USUAL.get(f"{table}.{key}") or USUAL.get(key)
    return _beyond(value, usual) if usual else None


def _beyond(value: float, usual: Usual) -> str | None:
    if usual.low <= value * usual.scale <= usual.high:
        return None
    stated, span = (
        f"{value * usual.scale:g} {usual.unit}",
        f"{usual.low:,.10g} to {usual.high:,.10g} {usual.unit}",
    )
    return f"{stated.strip()} is outside the usual {span.strip()}; check the number and its unit"
