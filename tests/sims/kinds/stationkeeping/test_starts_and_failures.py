import math

import numpy as np
import pytest
from astropy.time import Time

from deadband.kernel import InputError
from deadband.kernel.constants import DAY
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.time import format_time, parse_time
from support import INPUTS, PUBLIC_DATA, deadband, needs_public_data
from support.keeping import BURNS_ONLY, burn_rows, keep

STRATEGIES = ["cycle", "optimal", "deadband"]


def orbit(tt, longitude_deg, drift_deg_day=0.0, eccentricity=0j, inclination_deg=0j):
    elements = Geostationary(
        mean_longitude=math.radians(longitude_deg),
        drift=math.radians(drift_deg_day - 0.027) / DAY,
        eccentricity=eccentricity,
        inclination=inclination_deg * math.pi / 180,
    )
    state = elements.to_state(tt).tolist()
    return {"epoch": format_time(tt), "position": [*state[:3], "km"], "velocity": [*state[3:], "km/s"]}


@pytest.mark.parametrize("seed", range(18))
def test_any_orbit_inside_any_box_is_caught_and_held(seed):
    random = np.random.default_rng(seed)
    width, longitude, tt = (
        random.choice([0.05, 0.1, 0.3]),
        random.uniform(-180, 180),
        round(random.uniform(-3e8, 8e8)),
    )
    eccentricity, inclination = random.uniform(size=2) * np.exp(1j * random.uniform(0, math.tau, 2)) * width
    own = orbit(
        tt,
        longitude + width * random.uniform(-0.4, 0.4),
        random.uniform(-0.015, 0.015),
        eccentricity * 0.2 * math.pi / 180,
        0.9 * inclination,
    )
    slot = {
        "longitude": f"{longitude} deg",
        "longitude_tolerance": f"{width} deg",
        "latitude_tolerance": f"{width} deg",
    }
    satellite = ("DEMO", "GOES-5")[seed % 2]
    result = keep(
        satellite=satellite,
        strategy__name=STRATEGIES[seed % 3],
        start=own["epoch"],
        orbit=own,
        slot=slot,
        duration="90 d",
    )
    assert not result.failed
    assert result.summary["floor_delta_v_m_s"] <= result.summary["delta_v_m_s"]["total"] + 1e-6


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_inclination_that_fits_the_box_is_not_paid_for(strategy):
    own = orbit(parse_time("2021-01-01"), 128.2, inclination_deg=2)
    wide = {"slot__latitude_tolerance": "3 deg", "slot__longitude_tolerance": "0.2 deg"}
    result = keep(strategy__name=strategy, orbit=own, duration="60 d", **wide)
    assert not result.failed
    assert (
        result.summary["delta_v_m_s"]["north_south"] < 9
    )  # the secular drift is 7.9 m/s; 2 deg would be 107


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_large_scheduled_burn_in_mid_cycle_is_answered(strategy):
    kick = {"at": "2021-01-20T03:00", "delta_v": [0, 0.2, 0, "m/s"]}
    result = keep(strategy__name=strategy, burn=[kick], duration="40 d")
    assert not result.failed
    assert result.summary["delta_v_m_s"]["east_west"] < 1


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_start_outside_the_box_fails_unless_time_is_allowed(strategy):
    own = orbit(parse_time("2021-01-01"), 128.5, inclination_deg=0.1j)
    assert "starts outside its box" in keep(strategy__name=strategy, orbit=own, duration="40 d").verdict
    assert not keep(strategy__name=strategy, orbit=own, duration="40 d", strategy__acquisition="12 d").failed


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("propellant=10 kg", "ran dry on 2021-06-2"),
        ("strategy.cycle=60 d", "no room for the drift in a cycle of 60 d"),
        ('failure=[{thruster="WEST", at=2021-04-03T00:00:00Z}]', "lacks a working thruster"),
    ],
)
def test_a_failed_study_gives_status_1_the_date_the_reason_and_its_products(setting, words, tmp_path):
    finished = deadband("run", INPUTS / "keep-cycle.toml", "--set", setting, "--out", tmp_path, "--json")
    assert finished.status == 1
    assert words in finished.json["verdict"]
    assert abs(parse_time(finished.json["stop_utc"]) - parse_time(finished.json["failed_at_utc"])) < 120
    assert (tmp_path / "DEMO.oem").exists()


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"satellite": "DEMMO"}, "Did you mean 'DEMO'"),
        ({"duration": "-3 d"}, "stop before it starts"),
        ({"strategy__cycle": "3 h"}, "a cycle lasts from 1"),
        ({"failure": [{"thruster": "UP", "at": "2021-02-01"}]}, "no thruster 'UP'"),
        (
            {
                "orbit": {
                    "epoch": "2021-01-01",
                    "position": [7000, 0, 0, "km"],
                    "velocity": [0, 7.5, 0, "km/s"],
                }
            },
            "not near geostationary",
        ),
    ],
)
def test_bad_input_names_its_cause(overrides, words):
    with pytest.raises(InputError, match=words):
        keep(**overrides)


@needs_public_data
def test_deadband_burns_no_more_often_than_fengyun_2fs_operators(tmp_path):
    folder = PUBLIC_DATA / "geo" / "fengyun"
    logged = [
        line.split('"')[1][:10]
        for line in (folder / "manFY2F.txt").read_text().splitlines()
        if "-EW-" in line
    ]
    operators_days = np.diff(sorted(Time([day for day in logged if "2019" < day < "2022"]).jd))
    result = keep(
        strategy={"name": "deadband", "north_south": False},
        slot={"longitude": "112 E", "longitude_tolerance": "0.4 deg"},
        orbit={"file": str(folder / "Fengyun-2F.tle")},
        start="2020-01-10",
        **BURNS_ONLY,
    )
    gaps = np.diff(Time([row["start_utc"] for row in burn_rows(result, tmp_path)]).jd)
    assert not result.failed
    assert gaps[gaps > 2].mean() >= max(operators_days.mean(), 49)
