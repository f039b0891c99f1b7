"""Missions that fly in a fraction of a second, and the rocket equation worked backward."""

import math

G0 = 9.80665
SLOT = {"longitude": "19.2 E", "longitude_tolerance": "0.1 deg", "latitude_tolerance": "0.1 deg"}
GTO = {
    "epoch": "2021-03-10T22:15:00",
    "perigee_height": "250 km",
    "apogee_height": "35786 km",
    "inclination": "6 deg",
    "argument_of_perigee": "178 deg",
    "node_longitude": "121 W",
    "true_anomaly": "35 deg",
}


def spacecraft(isp="220 s", **keys):
    ways = {"EAST": [0, 1, 0], "WEST": [0, -1, 0], "NORTH": [0, 0, 1]}
    thrusters = [{"name": name, "thrust": "20 N", "isp": isp, "direction": way} for name, way in ways.items()]
    return {"name": "SAT", "dry_mass": "600 kg", "area": "10 m2", "thruster": thrusters, **keys}


def on_station(**keys):
    """120 days in the slot, and a move."""
    return {
        "kind": "mission",
        "satellite": "SAT",
        "start": "2021-01-01",
        "slot": SLOT,
        "strategy": {"cycle": "14 d"},
        "spacecraft": [spacecraft(propellant="40 kg")],
        "phase": [
            {"name": "service", "kind": "stationkeeping", "duration": "120 d"},
            {"kind": "relocation", "slot": {"longitude": "25 E"}, "relocation": {"drift_rate": "2 deg/d"}},
        ],
        **keys,
    }


def backward_load_kg(summary, margins, residual):
    """From the dry mass up, with only each phase's delta-v, Isp and attitude control."""
    load = 0.0
    for _ in range(50):
        mass = summary["dry_mass_kg"] + residual * load
        for row, margin in reversed(list(zip(summary["budget"], margins, strict=True))):
            mass += row["attitude_control_kg"] / 2
            mass *= math.exp(row["delta_v_m_s"] * (1 + margin) / (G0 * row["isp_s"]))
            mass += row["attitude_control_kg"] / 2
        load = mass - summary["dry_mass_kg"]
    return load


def assert_feeds_add_up(summary):
    for feed in summary["feeds"]:
        parts = ("used_kg", "attitude_control_kg", "margin_kg", "residual_kg", "spare_kg")
        assert math.isclose(sum(feed[key] for key in parts), feed["loaded_kg"], abs_tol=1e-6)
        assert math.isclose(sum(feed[key] for key in parts[2:]), feed["left_kg"], abs_tol=1e-6)
    loaded = sum(feed["loaded_kg"] for feed in summary["feeds"])
    assert math.isclose(summary["dry_mass_kg"] + loaded, summary["launch_mass_kg"])
