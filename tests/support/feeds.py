"""A satellite with two feeds: a little hydrazine for a canted thruster, and much xenon."""

G0 = 9.80665
ORBIT = {
    "epoch": "2025-01-01T00:00:00",
    "frame": "TOD",
    "semi_major_axis": "42166 km",
    "eccentricity": 0.0001,
    "inclination": "0.01 deg",
    "raan": "0 deg",
    "argument_of_perigee": "0 deg",
    "mean_anomaly": "217 deg",
}
HYBRID = {
    "name": "SAT",
    "dry_mass": "1200 kg",
    "feed": [
        {"name": "HYDRAZINE", "mode": "regulated"},
        {"name": "XENON", "mode": "regulated", "density": "1600 kg/m3"},
    ],
    "tank": [
        {"name": "N2H4", "feed": "HYDRAZINE", "volume": "40 l", "propellant": "5 kg", "pressure": "20 bar"},
        {"name": "XE", "feed": "XENON", "volume": "100 l", "propellant": "120 kg", "pressure": "150 bar"},
    ],
    "thruster": [
        {"name": "EAST", "feed": "HYDRAZINE", "thrust": "10 N", "isp": "220 s", "direction": [0.5, 0.866, 0]},
        {"name": "ION", "feed": "XENON", "thrust": "0.3 N", "isp": "1600 s", "direction": [0, 0, 1]},
    ],
}


def feeds_of(result):
    return {feed["name"]: feed for feed in result.summary["feeds"]}
