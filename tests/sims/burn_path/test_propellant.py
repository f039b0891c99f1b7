"""Every kind charges a burn alike: the rocket equation by feed, from the spacecraft's file and burns.csv alone."""

import math

import numpy as np
import pytest

from support.burn_path import BLOWDOWN, DRY_KG, KINDS, SATELLITES, flown, number

G0 = 9.80665
each_kind = pytest.mark.parametrize("kind", KINDS)
each_satellite = pytest.mark.parametrize("satellite", SATELLITES)


def firings(flight):
    """Each burn that names a thruster, with that thruster's entry."""
    entries = {each["name"]: each for each in flight.spacecraft["thruster"]}
    return [(burn, entries[burn.thrusters]) for burn in flight.burns.itertuples() if burn.thrusters]


def performance(thruster, key, mass_kg):
    """In blowdown, by Boyle's law: 22 bar in 400 l with 900 kg on board, at a litre a kilogram."""
    if isinstance(thruster[key], str):
        return number(thruster[key])
    bar = 22 * 400 / (1300 - (mass_kg - DRY_KG))
    return np.interp(bar, BLOWDOWN[key]["pressure"][:-1], BLOWDOWN[key]["values"][:-1])


def useful_share(thruster):
    """What a spin leaves of the thrust."""
    if "pulse_width" in thruster:
        half = math.radians(number(thruster["pulse_width"])) / 2
        return math.sin(half) / half
    body = thruster.get("body_direction", [0, 0, 1])
    return abs(body[2]) / math.hypot(*body)


def rocket_delta_v(burn, thruster):
    isp_s = performance(thruster, "isp", burn.mass_kg + burn.propellant_kg / 2)
    return useful_share(thruster) * G0 * isp_s * math.log1p(burn.propellant_kg / burn.mass_kg)


@each_kind
@each_satellite
def test_each_burn_obeys_the_rocket_equation(kind, satellite):
    flight = flown(kind, satellite)
    assert flight.summary["status"] == "done" and len(flight.burns) >= 2
    for burn, thruster in firings(flight):
        # The delta-v is summed in the orbit's axes, which turn away from an inertial push by up to a turn a day.
        least = np.sinc(burn.duration_s / 86164) if thruster.get("direction") == "steered" else 1.0
        assert least - 1e-4 < burn.delta_v_m_s / rocket_delta_v(burn, thruster) < 1 + 1e-4
        middle_kg = burn.mass_kg + burn.propellant_kg / 2
        flow = performance(thruster, "thrust", middle_kg) / (G0 * performance(thruster, "isp", middle_kg))
        open_share = number(thruster.get("pulse_width", "360 deg")) / 360
        assert burn.propellant_kg / (flow * open_share) == pytest.approx(burn.duration_s, rel=1e-4, abs=2e-3)


@each_kind
@each_satellite
def test_each_feed_pays_for_its_own_thrusters(kind, satellite):
    flight = flown(kind, satellite)
    tanks = flight.spacecraft.get("tank", [{"feed": "propellant", **flight.spacecraft}])
    loaded = {tank["feed"]: number(tank["propellant"]) for tank in tanks}
    for burn, thruster in firings(flight):
        assert burn.feed == thruster.get("feed", tanks[0]["feed"])
    assert set(flight.burns["feed"]) <= set(loaded)
    used = {name: flight.burns["propellant_kg"][flight.burns["feed"] == name].sum() for name in loaded}
    assert {
        row["name"]: (row["loaded_kg"], row["used_kg"], row["left_kg"]) for row in flight.summary["feeds"]
    } == {name: pytest.approx((kg, used[name], kg - used[name])) for name, kg in loaded.items()}
    assert flight.summary["limiting_feed"] == max(loaded, key=lambda name: used[name] / loaded[name])
    assert flight.summary["dry_mass_kg"] == DRY_KG
    assert flight.summary["propellant_kg"] == pytest.approx(sum(used.values()))
    assert flight.burns["mass_kg"].min() == pytest.approx(DRY_KG + sum(loaded.values()) - sum(used.values()))


@each_kind
def test_a_canted_thruster_pushes_the_way_that_it_points(kind):
    fixed = [pair for pair in firings(flown(kind, "canted")) if pair[1]["direction"] != "steered"]
    assert fixed
    for burn, thruster in fixed:
        direction = np.array(thruster["direction"]) / math.hypot(*thruster["direction"])
        pushed = np.array([burn.dv_radial_m_s, burn.dv_along_m_s, burn.dv_normal_m_s])
        assert pushed / burn.delta_v_m_s == pytest.approx(direction, abs=1e-6)


@pytest.mark.parametrize(
    ("satellite", "name", "cosine"),
    [
        ("canted", "EAST", 1 / math.hypot(1, 0.3)),
        ("two-feeds", "EAST", 1.0),
        ("blowdown", "EAST", 1.0),
        ("failed", "EAST", 1.0),
        ("spinner", "RADIAL", 1.0),
    ],
)
def test_an_impulse_is_charged_to_the_cheapest_thruster_that_works(satellite, name, cosine):
    flight = flown("propagate", satellite)
    (thruster,) = (each for each in flight.spacecraft["thruster"] if each["name"] == name)
    impulses = flight.burns[flight.burns["thrusters"] == ""]
    assert len(impulses) == 4
    for burn in impulses.itertuples():
        assert cosine * rocket_delta_v(burn, thruster) == pytest.approx(0.5, rel=1e-4)


def test_a_solid_motor_is_a_feed_of_its_own_and_burns_whole():
    flight = flown("transfer", "canted", "solid")
    feeds = {row["name"]: row for row in flight.summary["feeds"]}
    (burn, motor), *trims = firings(flight)
    assert flight.summary["status"] == "done" and flight.summary["limiting_feed"] == "propellant"
    assert (burn.feed, burn.propellant_kg, burn.mass_kg) == (
        "MOTOR",
        pytest.approx(1330),
        pytest.approx(1900),
    )
    assert burn.delta_v_m_s == pytest.approx(rocket_delta_v(burn, motor), rel=5e-4)  # the axes turn 5 deg
    assert (feeds["MOTOR"]["used_kg"], feeds["MOTOR"]["left_kg"]) == pytest.approx((1330, 0))
    assert feeds["propellant"]["used_kg"] == pytest.approx(sum(trim.propellant_kg for trim, _ in trims))
